"""A wrong clock, longitude or latitude: the daylight in the data is not the sun's.

The tests themselves are in `solar.twilight`, as the reader of files applies them too.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from pyranometer.quality.check import UNDO_IMPORT, Minutes, Statistics, flag_days, row_quantiles
from pyranometer.quality.flag import Flag
from pyranometer.quality.limits import Quality
from pyranometer.solar import twilight

# All guessed.
BIAS_PCT_PER_HOUR_SQUARED = 4  # light falls in the night, or outside the limits
MAX_CLOCK_BIAS_PCT = 2  # which an error of about 45 minutes reaches
MIN_SUNLIT_NIGHT_MIN = 15
SUNLIT_NIGHTS, WITHIN_DAYS = 2, 7
BIAS_PER_SUNLIT_SHARE = 3  # as much is missing at the other end of the day, and gaps are filled wrongly
MIN_SUNLIT_BIAS_PCT = 10
MAX_SHORTFALL_MIN = 210  # of daylight; cloud alone shortens a northern winter's day by hours
MIN_SHORT_DAYS, SHORT_WITHIN_DAYS = 5, 11
SHORT_DAYS_BIAS_PCT = 30
NEARBY = pd.Timedelta(days=3)
_MIDDAY = slice(10 * 60, 14 * 60)


def measure(minutes: Minutes) -> Statistics:
    """By how much each day's light is centred after noon and outlasts the sun, and its sunlight at night."""
    seen = twilight.seen_days(minutes.record_ends_s, minutes.step_s, minutes.record_w_m2, minutes.station)
    rows = minutes.day_of(seen.middles_s)
    is_here = (rows >= 0) & (rows < minutes.days)
    late_min, longer_min = np.full((2, minutes.days), np.nan)
    late_min[rows[is_here]], longer_min[rows[is_here]] = seen.late_min[is_here], seen.longer_min[is_here]
    was_indoors = (minutes.quality[:, _MIDDAY] == Quality.INDOORS).any(axis=1)
    late_min[was_indoors] = longer_min[was_indoors] = np.nan

    night_w_m2 = np.where(minutes.quality == Quality.NIGHT, minutes.raw_w_m2, np.nan)
    dark_w_m2 = np.nan_to_num(row_quantiles(night_w_m2[:, ::15], 0.1, 12))
    sunlit = twilight.is_sunlit_at_night(night_w_m2 - dark_w_m2[:, None], minutes.sun.cos_zenith)
    total_w_m2 = np.maximum(np.nansum(minutes.raw_w_m2, axis=1), 1)
    return {
        "late_min": late_min,
        "longer_min": longer_min,
        "sunlit_night_min": sunlit.sum(axis=1),
        "sunlit_night_pct": 100 * np.where(sunlit, night_w_m2, 0).sum(axis=1) / total_w_m2,
    }


def is_on_time(days: pd.DataFrame) -> pd.Series:
    late_min = _lasting_late_min(days)
    return ~(late_min.abs() > 0) & ~(_has_sunlit_nights(days, late_min) & days["late_min"].isna())


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    wrong_clock = partial(
        flag_days,
        days,
        kind="clock",
        for_a_board="The clock or the station's longitude is wrong: check `pyranometer runs`.",
        for_a_file="The file's clock, the station's longitude or the time zone is wrong (--timezone, or "
        f"--force-timezone if the file states a wrong one). {UNDO_IMPORT}",
        max_bias_pct=MAX_CLOCK_BIAS_PCT,
        is_about_the_sensor=False,
    )
    late_min = _lasting_late_min(days)
    for astray, word in ((late_min > 0, "late"), (late_min < 0, "early")):
        if astray.any():
            offset = f"{late_min[astray].abs().median():.0f} min {word}"
            yield from wrong_clock(
                astray,
                label=f"clock {offset}",
                message=f"The sun in the data is about {offset} {{when}}.",
                bias_pct=(BIAS_PCT_PER_HOUR_SQUARED * (late_min / 60) ** 2).clip(upper=100),
            )
    sunlit, is_whole = _has_sunlit_nights(days, late_min), days["late_min"].notna()
    sunlit_pct = (BIAS_PER_SUNLIT_SHARE * days["sunlit_night_pct"]).clip(upper=100)
    # Without whole days, all that can be seen of a wrong clock is sunlight where there should be none.
    yield from wrong_clock(
        sunlit & ~is_whole,
        label="clock or longitude wrong",
        message="The sun in the data is up while it is night at the station {when}.",
        bias_pct=sunlit_pct.clip(lower=MIN_SUNLIT_BIAS_PCT),
    )
    yield from flag_days(
        days,
        sunlit & is_whole,
        kind="impossible",
        label="impossible readings",
        message="There are impossible readings, as bright as day, while the sun is down {when}. "
        "They are left out.",
        for_a_board="Look for a floodlight or a bad contact, and check the station's latitude.",
        for_a_file="They are probably spikes. If they last for hours, check the station's latitude.",
        bias_pct=sunlit_pct,
        is_about_the_sensor=False,
    )
    longer_min = (
        days["longer_min"].rolling(SHORT_WITHIN_DAYS, center=True, min_periods=MIN_SHORT_DAYS).median()
    )
    yield from flag_days(
        days,
        _to_nearby_days(longer_min.dropna(), days) < -MAX_SHORTFALL_MIN,
        kind="latitude",
        label="days too short",
        message="Daylight is hours shorter than the sun is up {when}.",
        for_a_board="Check the station's latitude (south is negative), and the dates in `pyranometer runs`.",
        for_a_file="Check the station's latitude (south is negative), "
        "and the order of day and month in the file.",
        bias_pct=SHORT_DAYS_BIAS_PCT,
        is_about_the_sensor=False,
    )


def _lasting_late_min(days: pd.DataFrame) -> pd.Series:
    """The median over the days around each, or 0 where weather could explain that."""
    around = days["late_min"].dropna().rolling(twilight.ENOUGH_DAYS, center=True, min_periods=2)
    late_min = around.median()
    return _to_nearby_days(late_min.where(twilight.is_clock_wrong(late_min, around.count()), 0), days)


def _has_sunlit_nights(days: pd.DataFrame, late_min: pd.Series) -> pd.Series:
    """Nights with sunlight that no lateness of the days explains. One alone may be a torch."""
    sunlit = (days["sunlit_night_min"] >= MIN_SUNLIT_NIGHT_MIN) & (days["stuck_min"] == 0)
    sunlit &= ~(late_min.abs() > 0)
    return sunlit & (sunlit.rolling(WITHIN_DAYS, center=True, min_periods=1).sum() >= SUNLIT_NIGHTS)


def _to_nearby_days(values: pd.Series, days: pd.DataFrame) -> pd.Series:
    """A day cut at dawn or dusk is taken to be like the nearest whole one."""
    nearest = values.reindex(days.index, method="nearest", tolerance=NEARBY)
    return nearest.where(days["has_records"] & (days["indoors_min"] == 0))
