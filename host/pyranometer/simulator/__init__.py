"""Simulated hardware for the real firmware."""
