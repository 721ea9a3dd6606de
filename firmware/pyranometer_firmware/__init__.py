"""The logger that runs on the board. The host imports its formats."""

VERSION = "1.2.0"
