"""Making a calibration, against a reference or from the sky. `operations.py` is the way in."""
