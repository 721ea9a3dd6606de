"""Figures, printable pages and the station page."""
