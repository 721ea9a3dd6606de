"""The checks on a station's days. Every module in this folder is one, and is found by itself.

A check holds its statistic, its thresholds and its text, in one or both of these functions:

    def measure(minutes: Minutes) -> Statistics       # of one month; the result is cached
    def flags(days: pd.DataFrame) -> Iterator[Flag]   # over the station's whole record

`days` is indexed by date. It has every check's statistics, the columns of `means.summary.MonthSummary`, and
`is_on_time`, which is false while the clock is wrong. Records at guessed times are measured only by a check
that sets `ALLOWS_GUESSED_TIMES`.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np
import pandas as pd

from pyranometer.quality.check import Minutes, Statistics
from pyranometer.quality.checks import clock
from pyranometer.quality.flag import Flag


@cache
def all_checks() -> list[ModuleType]:
    return [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]


def measure(minutes: Minutes, are_times_guessed: bool = False) -> Statistics:
    """Every check's statistics of a month."""
    statistics: Statistics = {}
    for check in all_checks():
        if hasattr(check, "measure"):
            is_blind = are_times_guessed and not getattr(check, "ALLOWS_GUESSED_TIMES", False)
            for name, values in check.measure(minutes).items():
                statistics[name] = np.full(minutes.days, np.nan if is_blind else values, dtype=float)
    return statistics


def examine(days: pd.DataFrame) -> list[Flag]:
    """Every check's flags."""
    days = days.assign(is_on_time=clock.is_on_time(days))
    return [flag for check in all_checks() for flag in check.flags(days)]
