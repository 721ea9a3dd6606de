"""The command line. Heavy libraries are imported inside commands, so that start-up stays quick."""
