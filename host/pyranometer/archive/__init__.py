"""The SQLite archive of raw records, and what is derived from it on reading."""
