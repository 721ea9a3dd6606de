"""Months held against the sky, on real stations, which must be in ../shared/data."""

from collections import Counter

import numpy as np
import pandas as pd

from pyranometer.means.ramps import Ramp, spread_drift
from pyranometer.means.sources import FILES, Grid, Kind, Source, merge
from pyranometer.means.wipes import MIN_STEP_PCT, measure_wipe
from pyranometer.quality.limits import assess
from support.real_stations import JUDGING, TUNING
from support.sensor_faults import FAULTS, Year
from support.sensor_months import DAY_S, days_of, graded
from support.skies import SHARED_DATA

GROUPS = {"tuning": TUNING, "judging": JUDGING}
BOARD_PCT = 9  # a calibration's uncertainty with its season's; an import's is 3


def false_flags(folder):
    """Every station as it is. Some of its flags are true, as no record is perfect."""
    for group, stations in GROUPS.items():
        for real in stations:
            months, flags = graded(days_of(real.station, real.ghi_w_m2, real.step_s))
            months = months[months["grade"] != "missing"]
            flagged = {(flag.kind, date.replace(day=1)) for flag in flags for date in flag.by_day.index}
            kinds = Counter(kind for kind, first in sorted(flagged) if first in months.index)
            doubtful, wide = (months["grade"] == "doubtful").sum(), (months["sensor"] > 5).sum()
            yield (
                f"{real.name} ({group}): {len(months)} months, {doubtful} doubtful, "
                f"{wide} with over 5 % for the sensor; months flagged: {dict(kinds)}"
            )


def faults(folder):
    """Each fault on a year of each station: the trusted months that lie outside their uncertainty."""
    for group, stations in GROUPS.items():
        years = [Year(real, seed) for seed, real in enumerate(stations)]
        truths = [graded(_days(year, year.true_w_m2))[0] for year in years]
        for name, fault in FAULTS.items():
            found = [(_days(year, fault(year)), []) for year in years]
            yield f"{group}, {name}: {_scores(found, truths)}"
        for name, is_even in (
            ("drift of 15 % in a year", True),
            ("a step of 15 % between calibrations", False),
        ):
            spreadings = [_drifted(year, is_even) for year in years]
            scores = _scores([(each.days, [each.flag]) for each in spreadings], truths)
            spread = sum(each.is_spread for each in spreadings)
            yield f"{group}, {name}: {scores}; spread at {spread} of {len(years)}"


def wipes(folder):
    """Wipes that took off nothing, and 5 %, at random minutes between 10 and 14 h."""
    random = np.random.default_rng(0)
    for real in (each for each in TUNING + JUDGING if each.step_s == 60):
        ends_s, ghi_w_m2 = real.ghi_w_m2.index.as_unit("s").asi8, real.ghi_w_m2.to_numpy(dtype=float)
        starts_s = np.unique((ends_s + real.station.solar_offset_s) // DAY_S)[1:-1] * DAY_S
        steps_pct = {0: [], 5: []}
        for start_s in starts_s - real.station.solar_offset_s:
            rows = slice(*np.searchsorted(ends_s, [start_s, start_s + DAY_S], side="right"))
            for at_s in start_s + 60 * random.integers(600, 840, 3):
                for dirt_pct, found in steps_pct.items():
                    dirty_w_m2 = ghi_w_m2[rows] / np.where(ends_s[rows] <= at_s, 1 + dirt_pct / 100, 1)
                    found.append(_step_pct(real.station, start_s, ends_s[rows], dirty_w_m2, at_s))
        clean, dirty = (pd.Series(found, dtype=float) for found in steps_pct.values())
        yield (
            f"{real.name}: {dirty.notna().mean():.0%} of {len(dirty)} were measured; 5 % came out as "
            f"{dirty.mean():.1f} ± {dirty.std():.1f} (s.d.), and nothing as over {MIN_STEP_PCT} % in "
            f"{(clean > MIN_STEP_PCT).sum()} of {clean.count()}"
        )


def _days(year, ghi_w_m2):
    return days_of(year.real.station, ghi_w_m2, year.real.step_s)


def _drifted(year, is_even):
    elapsed = year.day / year.day[-1]
    loss = (1 - 1 / 1.15) * (elapsed if is_even else elapsed > year.random.uniform(0.2, 0.8))
    start_s, end_s = year.true_w_m2.index[[0, -1]].as_unit("s").asi8
    return spread_drift(_days(year, year.scaled(1 - loss)), Ramp(FILES, start_s, end_s, 15), "")


def _scores(found, truths):
    parts = []
    for (days, flags), truth in zip(found, truths, strict=True):
        months = graded(days, flags)[0].assign(true_w_m2=truth["ghi_w_m2"][truth["grade"] != "missing"])
        parts.append(months[months["grade"] != "missing"].dropna(subset="true_w_m2"))
    months = pd.concat(parts)
    trusted = months[months["grade"] != "doubtful"]
    errors_pct = 100 * (trusted["ghi_w_m2"] / trusted["true_w_m2"] - 1).abs()
    outside = errors_pct > trusted["uncertainty_pct"]
    for_a_board = errors_pct > np.sqrt(trusted["uncertainty_pct"] ** 2 - 3**2 + BOARD_PCT**2)
    worst = f" (by up to {errors_pct[outside].max():.0f} %)" if outside.any() else ""
    return (
        f"{len(months)} months, {len(months) - len(trusted)} doubtful; "
        f"outside: {outside.sum()} of an import's{worst}, {for_a_board.sum()} of a board's"
    )


def _step_pct(station, start_s, ends_s, ghi_w_m2, at_s):
    if len(ends_s) < 2:
        return None
    zeros, grid = np.zeros(len(ends_s)), Grid(station, start_s, 1)
    source = Source(
        "", Kind.FILE, ends_s, 60, ghi_w_m2, assess(ends_s, 60, ghi_w_m2, zeros, station), zeros, zeros
    )
    return measure_wipe(merge([source], grid, np.ones((1, 1440), bool)), grid, at_s).step_pct


ALL = (false_flags, faults, wipes) if SHARED_DATA.is_dir() else ()
