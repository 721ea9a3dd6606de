"""A station's days and months, with all that must be said beside them."""

import sqlite3
from dataclasses import replace

import pandas as pd

from pyranometer.archive import stations
from pyranometer.errors import PyranometerError
from pyranometer.means.days import Days
from pyranometer.means.grading import PARTS, grade_months, judge_days
from pyranometer.means.sources import FILES
from pyranometer.quality.checks import examine, level
from pyranometer.quality.flag import Flag
from pyranometer.sensor.messages import descriptions
from pyranometer.sensor.model import METHODS, Interval
from pyranometer.solar.completeness import DEFAULT_MIN_COVERAGE, DOUBTFUL
from pyranometer.solar.daylight import MJ_M2_PER_W_M2
from pyranometer.solar.site import Measurements, Station
from pyranometer.station.corrections import corrections_of
from pyranometer.station.dating_flags import MIN_SHARE
from pyranometer.station.provenance import NOTED_METHODS, provenance_flags, warnings_on_dating
from pyranometer.station.sky_flags import against_the_last_calibration, given_the_history
from pyranometer.station.station_data import (
    IMPORT_UNCERTAINTY_PCT,
    MODELLED_UNCERTAINTY_PCT,
    StationData,
    modelled_name,
)
from pyranometer.station.summaries import Progress, Summaries, summaries_of

_DAYS_IN_STATUS = 366


class NoDaylightError(PyranometerError):
    """A station has no dated record from a time when the sun was up."""


def measurements(
    data: StationData, min_coverage: float = DEFAULT_MIN_COVERAGE, progress: Progress | None = None
) -> Measurements:
    """A station's days and graded months.

    `min_coverage` is the share of its daylight, from 0 to 1, that a valid day needs. `progress` is called
    as months that are not in the cache are derived. Raises `NoDaylightError` if there is nothing to average.
    """
    summaries = summaries_of(data, progress)
    if summaries is None:
        raise NoDaylightError(_why_nothing(data))
    corrected, flags = _examined(data, summaries)
    table = corrected.table
    days = judge_days(table, min_coverage)
    months = grade_months(table, days["valid"], flags)
    of_the_month = months.reindex(days.index, method="ffill")
    days = days.assign(month_grade=of_the_month["grade"], month_notes=of_the_month["notes"])
    first, last = days.index[table["has_records"]][[0, -1]]
    estimates = table[["sunshine_h", "is_informed"]].assign(
        ghi_mj_m2=table["ghi_w_m2"] * MJ_M2_PER_W_M2, is_trusted=of_the_month["is_trusted"]
    )
    sentences = [flag.text for flag in flags if flag.message]
    return Measurements(
        data.station,
        days[first:last],
        months.drop(columns=["is_trusted", *PARTS]),
        corrected.hours_w_m2[first:last],
        estimates,
        caveats=list(dict.fromkeys([*warnings_on_dating(data), *sentences, *_tallies(table, months)])),
        calibrations=_calibrations(data, summaries),
        modelled_by=" and ".join(_providers(data, summaries)) or None,
        calibration_methods=_calibration_methods(data, summaries),
        uncertainty_parts=months[PARTS],
        sky_levels=level.monthly_levels(table),
        calibrated_s=_calibration_times_s(data, summaries),
        cleaned_s=[cleaning.at_s for cleaning in data.cleanings],
    )


def provenance(data: StationData) -> list[str]:
    """What must be said beside any of a station's records, even if none is from daylight."""
    try:
        measured = measurements(data)
    except NoDaylightError:
        return warnings_on_dating(data)
    return measured.caveats + month_lines(measured.months)


def month_lines(months: pd.DataFrame) -> list[str]:
    """The notes of `Measurements.months` in sentences, for outputs that have no row for a month."""
    noted = months[(months["notes"] != "") | (months["grade"] == DOUBTFUL)]
    lines = []
    for (grade, notes), alike in noted.groupby(["grade", "notes"], sort=False):
        names = alike.index.strftime("%Y-%m")
        subject = (
            f"{names[0]} is" if len(names) == 1 else f"{len(names)} months from {names[0]} to {names[-1]} are"
        )
        lines.append(f"{subject} graded {grade}. Notes: {notes or 'too uncertain'}.")
    return lines


def station_flags(db: sqlite3.Connection, station: Station) -> list[Flag]:
    """What is wrong with the sensor or the files, over a station's last 366 days with records."""
    data = StationData(db, station)
    summaries = summaries_of(data)
    if summaries is None:
        return []
    days, flags = _examined(data, summaries)
    since = days.table.index[days.table["has_records"]][-_DAYS_IN_STATUS:][0]
    recent = [replace(flag, bias_pct_by_day=flag.by_day[since:]) for flag in flags if flag.is_for_status]
    # An export's flags, one for each month, all say the same.
    by_text = {flag.text: flag for flag in recent if len(flag.by_day)}
    return [replace(flag, message=text) for text, flag in by_text.items()]


def calibration_warnings(db: sqlite3.Connection, board: str) -> list[str]:
    """What the sky says against the calibration that a board was last given, at its last station."""
    visited = [deployment.station for deployment in stations.deployments(db, board)]
    if not visited or (summaries := summaries_of(data := StationData(db, visited[-1]))) is None:
        return []
    days, flags = _examined(data, summaries)
    return against_the_last_calibration(data.histories[board], days, flags)


def _examined(data: StationData, summaries: Summaries) -> tuple[Days, list[Flag]]:
    """The corrected days, and every flag on them."""
    corrections = corrections_of(data, summaries)
    days = corrections.days
    flags = given_the_history(examine(days.table), data, days)
    return days, [*flags, *corrections.flags, *provenance_flags(data, summaries)]


def _intervals_used(data: StationData, summaries: Summaries) -> list[Interval]:
    return [
        interval
        for board, history in data.histories.items()
        for interval in history.intervals
        if (board, interval.name) in summaries.calibrations
    ]


def _calibration_methods(data: StationData, summaries: Summaries) -> list[str]:
    methods = [
        METHODS[interval.method].public if interval.calibration else interval.method
        for interval in _intervals_used(data, summaries)
    ]
    if (summaries.days.table["sensor"] == FILES).any():
        for stored in data.imports:
            notes = " ".join(grade.notes for grade in data.import_grades[stored.id])
            stated = [method for method, label in NOTED_METHODS.items() if label in notes]
            methods += [] if stored.modelled_by else stated or ["imported"]
    return list(dict.fromkeys(methods))


def _calibration_times_s(data: StationData, summaries: Summaries) -> list[int]:
    return sorted(
        {each.calibration.measured_s for each in _intervals_used(data, summaries) if each.calibration}
    )


def _why_nothing(data: StationData) -> str:
    cure = "Collect some with `pyranometer pull --station NAME`, or bring a file with `pyranometer import`."
    if data.deployments:
        cure += " `pyranometer deployments` shows from when each board counts here."
    return " ".join(
        [f"Station {data.station.name!r} has no dated daylight records.", cure, *warnings_on_dating(data)]
    )


def _providers(data: StationData, summaries: Summaries) -> list[str]:
    """Those whose modelled radiation was used."""
    used = summaries.days.shares.columns[summaries.days.shares.max() > MIN_SHARE]
    providers = {each.modelled_by for each in data.imports if each.modelled_by}
    return sorted(provider for provider in providers if modelled_name(provider) in used)


def _calibrations(data: StationData, summaries: Summaries) -> list[str]:
    sentences = []
    for board, history in data.histories.items():
        sentences += descriptions(history, [name for owner, name in summaries.calibrations if owner == board])
    if sentences:
        sentences.append(
            "A calibration's uncertainty carries over in full to every mean: averaging does not reduce it."
        )
    return sentences + _assumptions(data)


def _assumptions(data: StationData) -> list[str]:
    """What the uncertainty takes for granted of imported files."""
    sentences = []
    stated = [
        each for each in data.imports if any(grade.uncertainty_pct for grade in data.import_grades[each.id])
    ]
    assumed = [each for each in data.imports if each not in stated]
    if stated:
        sentences.append("Series that this program exported keep the uncertainty that they state.")
    if any(not each.modelled_by for each in assumed):
        sentences.append(
            "Imported series are taken as their logger calibrated them, "
            f"and that is assumed good to {IMPORT_UNCERTAINTY_PCT:g} %."
        )
    if any(each.modelled_by for each in assumed):
        sentences.append(f"Modelled series are assumed good to {MODELLED_UNCERTAINTY_PCT:g} %.")
    return sentences


def _tallies(days: pd.DataFrame, months: pd.DataFrame) -> list[str]:
    notes = []
    words = ("impossible", "stuck", "dead", "marked")
    if counts := [f"{total} {word}" for word in words if (total := days[f"{word}_min"].sum())]:
        notes.append(f"Daylight minutes left out: {', '.join(counts)}.")
    if rare_min := days["rare_min"].sum():
        notes.append(
            f'{rare_min} daylight minutes are outside the BSRN\'s "extremely rare" limits, and were kept.'
        )
    if empty := len(pd.date_range(months.index[0], months.index[-1], freq="MS")) - len(months):
        notes.append(f"Months without any record, between the first and the last shown: {empty}.")
    return notes
