"""A sensor's months worked out from a series, as the product does it but without an archive."""

import numpy as np
import pandas as pd

from pyranometer.means.days import join
from pyranometer.means.grading import grade_months, judge_days
from pyranometer.means.sources import Grid, Kind, Source, merge
from pyranometer.means.summary import summarise_month
from pyranometer.quality.checks import examine
from pyranometer.quality.limits import assess

DAY_S = 86400


def days_of(station, ghi_w_m2, step_s, kind=Kind.FILE, calibration_pct=3.0):
    """As the product reads them: a solar month at a time, with two days on each side."""
    all_ends_s, all_w_m2 = ghi_w_m2.index.as_unit("s").asi8, ghi_w_m2.to_numpy(dtype=float)
    solar_s = (all_ends_s - step_s // 2 + station.solar_offset_s).astype("datetime64[s]")
    months = {}
    for first in pd.DatetimeIndex(np.unique(solar_s.astype("datetime64[M]"))):
        start_s = int(first.timestamp()) - station.solar_offset_s - 2 * DAY_S
        grid = Grid(station, start_s, first.days_in_month + 4)
        rows = slice(*np.searchsorted(all_ends_s, [start_s, start_s + grid.days * DAY_S], side="right"))
        ends_s, values, zeros = all_ends_s[rows], all_w_m2[rows], np.zeros(rows.stop - rows.start)
        quality = assess(ends_s, step_s, values, zeros, station)
        source = Source("sensor", kind, ends_s, step_s, values, quality, zeros + calibration_pct, zeros)
        summary = summarise_month(
            merge([source], grid, np.zeros((grid.days, 1440), bool)), grid, slice(2, -2)
        )
        if any(summary.days["has_records"]):
            months[first] = summary
    return join(months, station)


def graded(days, flags=()):
    """The months, and every flag."""
    flags = [*examine(days.table), *flags]
    return grade_months(days.table, judge_days(days.table, 0.9)["valid"], flags), flags
