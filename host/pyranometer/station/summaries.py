"""The summaries of a station's months. Each is derived once, and again when anything behind it changes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyranometer.means.days import Days, join
from pyranometer.means.guesses import combined
from pyranometer.means.summary import MonthSummary, summarise_month
from pyranometer.means.wipes import WipeStep, measure_wipe
from pyranometer.station.station_data import Month, Reading, StationData

Progress = Callable[[int, int], None]  # is told the months done, and how many there are


@dataclass(frozen=True)
class Summaries:
    days: Days  # as they were read, with no correction for dirt or drift
    months: dict[pd.Timestamp, MonthSummary]
    calibrations: set[tuple[str, str]]  # each board and calibration id that the records were converted by
    wipes: dict[int, WipeStep]  # by the cleaning's number; one in a month without records is not here


def summaries_of(data: StationData, progress: Progress | None = None) -> Summaries | None:
    """None if the station has no dated daylight record."""
    extents = {month: data.extent(month) for month in data.months()}
    lacking = []
    if progress:
        lacking = [month for month in extents if not data.cache.has(_name(data, month), extents[month])]
    documents = {}
    for month, extent in extents.items():
        if document := data.cache.get(_name(data, month), extent, partial(_derive, data, month)):
            documents[pd.Timestamp(month.name)] = document
        if progress and month in lacking:
            progress(lacking.index(month) + 1, len(lacking))
    if not documents:
        return None
    months = {first: MonthSummary.from_json(document["summary"]) for first, document in documents.items()}
    return Summaries(
        join(months, data.station),
        months,
        {(board, name) for document in documents.values() for board, name in document["calibrations"]},
        {number: WipeStep(**step) for document in documents.values() for number, step in document["wipes"]},
    )


def _name(data: StationData, month: Month) -> str:
    return f"month {month.name} {data.station.name}"


def _derive(data: StationData, month: Month) -> dict[str, Any] | None:
    reading = data.read(month)
    summary = _summary_of(reading, month)
    wipes = [
        (cleaning.number, vars(measure_wipe(reading.merged, reading.grid, cleaning.at_s)))
        for cleaning in data.cleanings
        if reading and month.start_s <= cleaning.at_s < month.end_s
    ]
    if data.has_guesses(month):
        reading = data.with_guesses.read(month)
        if fuller := _summary_of(reading, month, are_times_guessed=True):
            summary = combined(summary, fuller)
    if reading is None or summary is None:
        return None
    used = []
    for records in reading.records:
        if "board" in records:
            first, last = np.searchsorted(records["end_s"], [month.start_s, month.end_s], side="right")
            names = dict.fromkeys(records["calibration"].iloc[first:last].tolist())
            used += [[records["board"].iloc[0], name] for name in names]
    return {"summary": summary.to_json(), "calibrations": used, "wipes": wipes}


def _summary_of(
    reading: Reading | None, month: Month, are_times_guessed: bool = False
) -> MonthSummary | None:
    """None without a record from daylight."""
    if reading is None:
        return None
    summary = summarise_month(reading.merged, reading.grid, month.days, are_times_guessed)
    return summary if any(summary.days["has_records"]) else None
