"""What a modelled reference is worth: irradiance from satellite images, or from a weather model's reanalysis.

docs/reference/calibration-method.md has the evidence.
"""

import re

import numpy as np

_SATELLITE = re.compile(
    r"NASA.?POWER|CAMS|NSRDB|PVGIS|Solcast|Solargis|SARAH|LSA.?SAF|satellite", re.IGNORECASE
)
_REANALYSIS = re.compile(r"ERA.?5|MERRA|Open.?Meteo|reanalysis", re.IGNORECASE)

# Tuned on real stations: by the number of days, the error of the constant that is passed one time in twenty.
_DAYS = (7, 30, 91, 365)
_TRIED_SATELLITE_PCT = (15.0, 14.0, 12.0, 10.0)  # NASA POWER and CAMS
_OTHER_SATELLITE_PCT = (20.0, 19.0, 15.0, 14.0)  # LSA SAF's, the worst that was tried
_ERA5_PCT = (32.0, 22.0, 18.0, 15.0)
_OTHER_MODEL_PCT = (55.0, 44.0, 39.0, 33.0)  # MERRA-2's, the worst that was tried


def names_a_model(text: str) -> bool:
    return bool(_SATELLITE.search(text) or _REANALYSIS.search(text))


def is_satellite(provider: str) -> bool:
    """A provider that is not known to use satellites is taken for a reanalysis, which is worth far less."""
    return bool(_SATELLITE.search(provider)) and not _REANALYSIS.search(provider)


def uncertainty_pct(provider: str, days: int) -> float:
    """Of a constant from so many days of this provider's irradiance, at 95 %."""
    if is_satellite(provider):
        is_tried = re.search("POWER|CAMS", provider, re.IGNORECASE)
        by_days_pct = _TRIED_SATELLITE_PCT if is_tried else _OTHER_SATELLITE_PCT
    else:
        is_era5 = (
            re.search(r"ERA.?5|Open.?Meteo", provider, re.IGNORECASE) and "MERRA" not in provider.upper()
        )
        by_days_pct = _ERA5_PCT if is_era5 else _OTHER_MODEL_PCT
    return float(np.interp(np.log(days), np.log(_DAYS), by_days_pct))


def warning(provider: str) -> str:
    if is_satellite(provider):
        return (
            f"The reference, from {provider}, is estimated from satellite images, and is no measurement. "
            "It is no better than `calibrate --from-sky`, and in mountains it has been a quarter out."
        )
    return (
        f"The reference, from {provider}, is a model's, and is no measurement. It is too poor to calibrate "
        "on, so months that rest on it stay doubtful. `calibrate --from-sky` does far better."
    )
