"""The logger that runs on the board. The host imports its formats."""
