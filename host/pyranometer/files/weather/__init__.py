"""Weather records, as days or months."""

from pyranometer.files.weather.merging import merge_weather
from pyranometer.files.weather.reading import read_pasted, read_weather

__all__ = ["merge_weather", "read_pasted", "read_weather"]
