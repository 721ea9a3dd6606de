"""Calibrate a sensor against a reference pyranometer."""
