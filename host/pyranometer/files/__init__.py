"""Reading users' tables and writing ours."""
