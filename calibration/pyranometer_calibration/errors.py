"""The error by which a calibration is refused."""


class CalibrationError(ValueError):
    """The data cannot give a calibration. The message says what is wrong and what to do."""
