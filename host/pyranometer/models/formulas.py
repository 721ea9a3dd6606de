"""The models' formulas that are more than a line. Each gives the clearness index K of each row."""

import numpy as np
import pandas as pd

from pyranometer.contents import Site
from pyranometer.models import mlbm
from pyranometer.models.model import Values
from pyranometer.solar.daylight import MJ_M2_PER_W_M2, extraterrestrial_mj_m2

_DAYS = np.arange(1, 367)
_YEAR_DAYS = 365


def polynomial(x: Values, *coefficients: float) -> Values:
    return np.asarray(np.polyval(coefficients[::-1], x), dtype=float)


def burari_coefficients(rows: pd.DataFrame, place: Site) -> tuple[Values, Values]:
    x, cosine = rows["sunshine_fraction"].to_numpy(), np.cos(np.radians(place.latitude_deg))
    return -0.110 + 0.235 * cosine + 0.323 * x, 1.449 - 0.553 * cosine - 0.694 * x


def burari(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    a, b = burari_coefficients(rows, place)
    return a + b * rows["sunshine_fraction"].to_numpy()


def seasonal(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    a, b, c, d = coefficients
    angle = 2 * np.pi * middle_days(rows) / _YEAR_DAYS
    return a + b * rows["sunshine_fraction"].to_numpy() + c * np.sin(angle) + d * np.cos(angle)


def middle_days(rows: pd.DataFrame) -> Values:
    """The day of the year in the middle of each row."""
    return (rows["first_day"].to_numpy() + rows["last_day"].to_numpy()) / 2


def awachie_okeke(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    return polynomial(rows["tmax_c"].to_numpy(), *coefficients) / rows["h0_mj_m2"].to_numpy()


def hargreaves(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    return coefficients[0] * np.sqrt(_range_c(rows))


def bristow_campbell(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    a, b, c = coefficients
    return a * (1 - np.exp(-b * _range_between_nights_c(rows) ** c))


def donatelli_campbell(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    """c stands for the paper's 1/Tnc, as Tnc has no limit where the nights' warmth does not matter."""
    a, b, c = coefficients
    tmax_c, tmin_c = rows["tmax_c"].to_numpy(), rows["tmin_c"].to_numpy()
    mean_factor = 0.017 * np.exp(np.exp(-0.053 * (tmax_c + tmin_c) / 2))
    night_factor = np.exp(c * tmin_c)
    return a * (1 - np.exp(-b * mean_factor * night_factor * _range_between_nights_c(rows) ** 2))


def mahmood_hubbard(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    clear_sky_term = _mean_over_rows(_corrected_clear_sky_mj_m2(place.latitude_deg) ** 0.91, rows)
    biased_mj_m2 = 0.182 * _range_c(rows) ** 0.69 * clear_sky_term
    return (biased_mj_m2 - 2.4999) / 0.8023 / _whole_h0_mj_m2(rows, place)


def supit_van_kappel(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    a, b, c = coefficients
    clear_share = np.clip(1 - rows["cloud_oktas"].to_numpy() / 8, 0, 1)
    return a * np.sqrt(_range_c(rows)) + b * np.sqrt(clear_share) + c / rows["h0_mj_m2"].to_numpy()


def box_model(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
    """The MLBM. A turbidity of NaN stands for the climatology."""
    turbidity = mlbm.turbidities(place, None if np.isnan(coefficients[0]) else coefficients[0])
    daily_mj_m2 = MJ_M2_PER_W_M2 * mlbm.daily_w_m2(place, turbidity)
    return _mean_over_rows(daily_mj_m2, rows) / _whole_h0_mj_m2(rows, place)


def _range_c(rows: pd.DataFrame) -> Values:
    return rows["tmax_c"].to_numpy() - rows["tmin_c"].to_numpy()


def _range_between_nights_c(rows: pd.DataFrame) -> Values:
    """Tmax less the mean of the minima before and after it. Over a month that is the plain range."""
    tmin_c = rows["tmin_c"].to_numpy()
    next_tmin_c = rows["next_tmin_c"].to_numpy() if "next_tmin_c" in rows else tmin_c
    return np.maximum(rows["tmax_c"].to_numpy() - (tmin_c + next_tmin_c) / 2, 0)


def _corrected_clear_sky_mj_m2(latitude_deg: float) -> Values:
    """Mahmood and Hubbard's ICSKY of days 1 to 366. It was made for the north, which the south mirrors."""
    days = _DAYS if latitude_deg >= 0 else (_DAYS + _YEAR_DAYS / 2) % _YEAR_DAYS
    latitude = np.radians(abs(latitude_deg))
    sine, cosine = np.sin(latitude), np.cos(latitude)
    daylight_share = min(0.5 + 0.007895 / cosine + 0.2168875 * np.tan(latitude), 1)
    longest_day_h = 0.267 * np.degrees(np.arcsin(np.sqrt(daylight_share)))
    arc = cosine * np.sin(np.pi * longest_day_h / 24)
    scale = 0.29 * cosine + 0.52
    mean_langley = scale * (sine * (46.355 * longest_day_h - 574.3885) + 816.41 * arc)
    swing_langley = scale * (sine * (574.355 - 1.509 * longest_day_h) - 26.59 * arc)
    clear_mj_m2 = 0.04188 * (mean_langley - swing_langley * np.cos(2 * np.pi * (days + 10.5) / _YEAR_DAYS))
    transmissivity = 0.8 + 0.12 * (np.abs(182 - days) / 183) ** 1.5
    return transmissivity * np.maximum(clear_mj_m2, 0)


def _whole_h0_mj_m2(rows: pd.DataFrame, place: Site) -> Values:
    """Over all the days of each row, where its own H0 is over those that have data."""
    return _mean_over_rows(extraterrestrial_mj_m2(place.latitude_deg, _DAYS), rows)


def _mean_over_rows(by_day: Values, rows: pd.DataFrame) -> Values:
    first, last = rows["first_day"].to_numpy(), rows["last_day"].to_numpy()
    totals = np.append(0, np.cumsum(by_day))
    return (totals[last] - totals[first - 1]) / (last - first + 1)
