"""Measure solar radiation and compare it with sunshine models."""
