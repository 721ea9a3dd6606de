"""What a check is written with: the minutes that it measures, and the way that it flags days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.quality.flag import MAX_BIAS_PCT, Flag
from pyranometer.solar.position import Sun
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S

UNDO_IMPORT = "`pyranometer import --undo N` takes an import back."

Statistics = dict[str, NDArray]  # by name, a number for each day; NaN where it cannot be told


@dataclass(frozen=True)
class Minutes:
    """One board's or file's month. The arrays are solar days by their 1,440 minutes, and NaN in gaps."""

    station: Station
    middles_s: NDArray[np.int64]
    sun: Sun
    clear_w_m2: NDArray[np.float64]  # averaged over the same steps
    raw_w_m2: NDArray[np.float64]  # all that it read outdoors, and that the user has not marked as bad
    ghi_w_m2: NDArray[np.float64]  # what of that goes into the means, with clipped minutes raised
    quality: NDArray
    step_s: int
    record_ends_s: NDArray  # its own unmarked records, from two days before the month to two days after
    record_w_m2: NDArray

    @property
    def days(self) -> int:
        return len(self.middles_s)

    def day_of(self, unix_s: NDArray) -> NDArray[np.int64]:
        """The row of each instant, which may lie outside the month."""
        return ((unix_s - self.middles_s[0, 0] + 30) // DAY_S).astype("int64")


def flag_days(
    days: pd.DataFrame,
    where: pd.Series,
    *,
    kind: str,
    label: str,
    message: str = "",
    for_a_board: str = "",
    for_a_file: str = "",
    bias_pct: pd.Series | float = 0.0,
    max_bias_pct: float = MAX_BIAS_PCT,
    is_for_status: bool = True,
    is_about_the_sensor: bool = True,
) -> Iterator[Flag]:
    """A flag for the days of boards where `where` is true, and one for those of files, each with its cure.

    "{when}" in `message` stands for the dates. Modelled data has no sensor, so it draws no flag about one.
    """
    if is_about_the_sensor:
        where = where & ~days["is_modelled"]
    if not where.any():
        return
    by_day = pd.Series(bias_pct, days.index, dtype=float).fillna(0)
    for is_board, cure in ((True, for_a_board), (False, for_a_file)):
        if (affected := where & (days["from_board"] == is_board)).any():
            yield Flag(
                kind,
                label,
                f"{message} {cure}".strip(),
                max_bias_pct=max_bias_pct,
                is_for_status=is_for_status,
                bias_pct_by_day=by_day[affected],
            )


def row_quantiles(values: NDArray, share: float, min_count: NDArray | int) -> NDArray[np.float64]:
    """The quantile of each row's numbers, or NaN if it has too few. numpy's own is slow with NaN."""
    ordered, counts = np.sort(values, axis=1), np.isfinite(values).sum(axis=1)
    found = ordered[np.arange(len(values)), np.round(share * np.maximum(counts - 1, 0)).astype(int)]
    return np.where(counts >= min_count, found, np.nan)
