"""The summaries of a station's months, joined into tables of its days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.means.summary import MonthSummary
from pyranometer.solar.site import Station


@dataclass(frozen=True)
class Days:
    """Every day of each month that has any daylight record. All tables are indexed by date.

    `table` has a column for each of `MonthSummary`'s days, statistics and figures, and `setup`: a name that
    changes with the sensor or its calibration.
    """

    table: pd.DataFrame
    hours_w_m2: pd.DataFrame
    shares: pd.DataFrame  # of each day's measured light, with a column for each source
    starts_s: NDArray[np.int64]  # of each solar day


def dates_of(first: pd.Timestamp) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.datetime64(first, "D") + np.arange(first.days_in_month))


def join(months: dict[pd.Timestamp, MonthSummary], station: Station) -> Days:
    """`months` are in order, by their first days."""
    summaries, lengths = list(months.values()), [first.days_in_month for first in months]
    dates = pd.DatetimeIndex(np.concatenate([dates_of(first) for first in months]))
    by_day = [summary.days | summary.statistics for summary in summaries]
    columns = {name: np.concatenate([each[name] for each in by_day]) for name in by_day[0]}
    hours_w_m2 = pd.DataFrame(columns.pop("hours_w_m2"), dates)
    for name in summaries[0].figures:
        columns[name] = np.repeat([summary.figures[name] for summary in summaries], lengths)
    columns["setup"] = columns["sensor"]
    shares = {}
    for source in dict.fromkeys(name for summary in summaries for name in summary.shares):
        parts = [each.shares.get(source, np.zeros(n)) for each, n in zip(summaries, lengths, strict=True)]
        shares[source] = np.concatenate(parts)
    starts_s = dates.as_unit("s").asi8 - station.solar_offset_s
    return Days(pd.DataFrame(columns, dates), hours_w_m2, pd.DataFrame(shares, dates), starts_s)
