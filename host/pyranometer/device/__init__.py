"""Talking to boards. Nothing here loads numpy, pandas or pvlib."""
