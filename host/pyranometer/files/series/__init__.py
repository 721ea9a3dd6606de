"""Series of irradiance, or of a sensor's signal."""

from pyranometer.files.series.reading import read_at, read_sensor, read_series

__all__ = ["read_at", "read_sensor", "read_series"]
