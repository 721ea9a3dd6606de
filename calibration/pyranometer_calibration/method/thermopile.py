"""The voltage of a thermopile that is wired straight to a converter, as irradiance."""

import pandas as pd

from pyranometer_calibration.errors import CalibrationError

# All are guessed. At night, the converter's offset and bias current and the thermopile's cooling stay within:
_NIGHT_W_M2 = 12.0
_MIN_NIGHT_SHARE = 0.15  # fewer dark minutes may all be twilight
_MIN_REVERSED_MINUTES = 10
_DAYLIGHT_W_M2 = 20.0


def irradiance_from(minutes_v: pd.Series, sensitivity_uv: float) -> tuple[pd.Series, list[str]]:
    """In W/m², above its level at night and the right way up; and what the user should know of that."""
    values_w_m2 = minutes_v.dropna() / (sensitivity_uv * 1e-6)
    warnings = []
    at_night = values_w_m2.abs() < _NIGHT_W_M2
    if at_night.mean() >= _MIN_NIGHT_SHARE:
        values_w_m2 -= values_w_m2[at_night].median()
    else:
        warnings.append(
            "The reference's records hold too little night to show its converter's offset, of up to 4 W/m². "
            "Keep the board powered through the nights."
        )
    if values_w_m2.abs().max() < _DAYLIGHT_W_M2:
        raise CalibrationError(
            f"The reference on the board never reads over {_DAYLIGHT_W_M2:.0f} W/m². "
            "Check that its cap is off, that it stands outdoors, and that its leads are not shorted."
        )
    is_reversed = values_w_m2 < -_NIGHT_W_M2
    if is_reversed.sum() >= _MIN_REVERSED_MINUTES:
        first, last = values_w_m2.index[is_reversed][[0, -1]]
        values_w_m2 = values_w_m2.mask(is_reversed, -values_w_m2)
        warnings.append(
            f"The reference's leads were reversed from {first:%Y-%m-%d} to {last:%Y-%m-%d}. "
            "Its sign was corrected, which costs nothing. Red belongs on A0, and blue on A1."
        )
    return values_w_m2, warnings
