"""What is derived from the archive on reading: dates, calibrated minutes, days, months and status."""
