"""Runs on the board at power-up."""
