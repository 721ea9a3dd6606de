"""Geometry, quality, averages and sunshine, as pure functions."""
