"""What a wipe of the diffuser measures: under a steady sun, the step in the signal is the dirt."""

from dataclasses import dataclass

import numpy as np

from pyranometer.means.sources import NO_RECORD, Grid, Kind, Merged
from pyranometer.quality.limits import Quality
from pyranometer.solar.minutes import rolling_mean_and_spread

# Tuned on real minutes with no wipe in them: these seldom let a step of `MIN_STEP_PCT` through.
SIDE_MIN = 5  # compared before and after
WIPING_MIN = 2  # left out between, for the hand's shadow
MIN_COS_ZENITH = 0.4
MIN_CLEAN_INDEX = 0.7  # of a clear sky
MAX_SPREAD = 0.01
MIN_STEP_PCT = 2
MIN_SEARCHED_STEP_PCT = 4  # at another minute than the one given
# Guessed.
SEARCH_MIN = 5  # by which the time given may be off
MIN_DIRTY_INDEX = 0.5  # below this, the step may be the end of a shadow
MAX_STEP_S = 60

NO_RECORDS = "there are no records from the minutes around it"


@dataclass(frozen=True)
class WipeStep:
    """It holds only what JSON does."""

    at_s: int  # where the step was found
    sensor: str = ""
    step_pct: float | None = None  # by which the signal rose
    why_not: str = ""


def measure_wipe(merged: Merged, grid: Grid, at_s: int) -> WipeStep:
    """The step at a time that lies within the grid, and not in its first or last hour."""
    minute = (at_s - grid.start_s) // 60
    reach = SIDE_MIN + WIPING_MIN // 2 + SEARCH_MIN
    around = slice(minute - reach, minute + reach)
    trace = merged.traces[merged.which.flat[minute]]
    quality = trace.quality.ravel()[around]
    if grid.sun.cos_zenith.flat[minute] < MIN_COS_ZENITH:
        return WipeStep(at_s, why_not="the sun was too low")
    if trace.source.kind == Kind.MODELLED_FILE or (quality[[0, -1]] == NO_RECORD).any():
        return WipeStep(at_s, why_not=NO_RECORDS)
    if trace.source.step_s > MAX_STEP_S:
        return WipeStep(at_s, why_not="that needs a record every minute")
    if (quality == Quality.SATURATED).any():
        return WipeStep(at_s, why_not="the signal was saturated")

    index = np.nan_to_num(trace.usable_w_m2.ravel()[around] / grid.clear_w_m2.ravel()[around])
    mean, spread = rolling_mean_and_spread(index, SIDE_MIN)
    steady = np.where((spread < MAX_SPREAD * mean) & (mean > MIN_DIRTY_INDEX), mean, np.nan)
    before, after = steady[: -SIDE_MIN - WIPING_MIN], steady[SIDE_MIN + WIPING_MIN :]
    steps_pct = np.where(after > MIN_CLEAN_INDEX, 100 * (after / before - 1), np.nan)
    # The time given holds, unless there is a clear step near it.
    best = int(np.nanargmax(steps_pct)) if (steps_pct > MIN_SEARCHED_STEP_PCT).any() else SEARCH_MIN
    if np.isnan(steps_pct[best]):
        return WipeStep(at_s, why_not="the sun was not steady")
    found_s = grid.start_s + 60 * (minute + best - SEARCH_MIN)
    return WipeStep(found_s, trace.source.sensor, round(float(steps_pct[best]), 2))
