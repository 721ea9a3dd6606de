"""Records at guessed times count in a month's mean, and in nothing that needs a true time."""

from dataclasses import replace
from math import nan

import numpy as np

from pyranometer.means.summary import MonthSummary
from pyranometer.solar.completeness import DEFAULT_MIN_COVERAGE

# What only dated records can show of a day, with its value where there are none.
_NEEDS_A_TIME = {"coverage": 0.0, "hours_w_m2": [nan] * 24, "rare_min": 0, "impossible_min": 0}


def combined(dated: MonthSummary | None, fuller: MonthSummary) -> MonthSummary:
    """From the summaries of a month's dated records, if it has any, and of those with the guessed ones."""
    days = {name: list(values) for name, values in fuller.days.items()}
    for name, blank in _NEEDS_A_TIME.items():
        days[name] = dated.days[name] if dated else [blank] * len(days[name])
    days["guessed"] = np.maximum(np.subtract(fuller.days["coverage"], days["coverage"]), 0).tolist()
    if dated is None:
        return replace(fuller, days=days, pairs=[])

    # A guess must not displace what another source measured at a known time.
    for day in np.flatnonzero(np.array(days["coverage"]) >= DEFAULT_MIN_COVERAGE):
        for name, values in dated.days.items():
            days[name][day] = values[day]
    statistics = {
        name: np.where(np.isnan(values), fuller.statistics[name], values).tolist()
        for name, values in dated.statistics.items()
    }
    return replace(fuller, days=days, statistics=statistics, pairs=dated.pairs)
