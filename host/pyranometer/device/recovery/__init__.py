"""Recovering the records of a board that lost its files."""
