"""Reading weather records, from one file or several."""

from collections.abc import Callable, Collection, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from pyranometer.contents import Period, Site, Weather
from pyranometer.errors import PyranometerError
from pyranometer.files import names, quality_columns, radiation
from pyranometer.files.formats import open_table
from pyranometer.files.notes import FileError, Notes, UnclearError, account_for, attempt
from pyranometer.files.options import ReadOptions, ReadRequest
from pyranometer.files.questions import Question, QuestionsError
from pyranometer.files.reshaping import unfolded, widened
from pyranometer.files.selection import dated_rows, each_time_once, free_columns
from pyranometer.files.stamps.steps import find_intervals
from pyranometer.files.stamps.time_columns import find_time_columns
from pyranometer.files.statement import ValueColumn
from pyranometer.files.tables.opening import workbook_kind
from pyranometer.files.tables.workbooks import sheet_sources
from pyranometer.files.weather.columns import WeatherJob, chosen_columns
from pyranometer.files.weather.days import (
    daily_values,
    dates_and_period,
    days_of_hours,
    has_several_rows_a_day,
)
from pyranometer.files.weather.merging import merge_weather
from pyranometer.files.weather.pasted import pasted_source
from pyranometer.files.weather.values import RELATED, VARIABLES, base_of, in_our_units, read_variables

_PASTED = Path("Pasted text")


def read_weather(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    options: ReadOptions | None = None,
    *,
    station_name: str | None = None,
    near: Site | None = None,
    needs: Collection[str] | None = None,
) -> Weather:
    """Reads hourly, daily or monthly weather, and joins several files of it.

    Parameters
    ----------
    paths : str or path, or a sequence of them
        Delimited text (plain, gzip or zip), .xlsx, .xls, Parquet or NASA POWER's JSON. Where
        files disagree, the first prevails.
    options : ReadOptions, optional
        What the files do not say of themselves.
    station_name : str, optional
        The station to take from a file with several, if the file has one of that name or number.
    near : Site, optional
        The place in question. It picks a regional file's nearest point, and a file for a site over
        100 km from it gets a warning.
    needs : collection of str, optional
        The columns of `table` that are needed; by default all. Any other that is unclear in a file is left
        out, and not asked about.

    Returns
    -------
    Weather
        `table`, with daily means of those that the files hold of `sunshine_h`, `sunshine_fraction`,
        `ghi_mj_m2`, `tmax_c`, `tmin_c`, `rh_pct` and `cloud_oktas`; `period`; `site` and `modelled_by`,
        where a file states them; and the lines `understood` and `warnings`.

    Raises
    ------
    PyranometerError
        If a file cannot be read, or is ambiguous. The message names the option that settles it.

    Examples
    --------
    >>> bauchi = pyranometer.read_weather("bauchi.csv")
    >>> bauchi.period, len(bauchi.table)
    ('month', 12)
    """
    options = options or ReadOptions()
    files = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    if not files:
        raise PyranometerError("Give a weather file.")
    requests = []
    for path, sheets in zip(files, _sheets_of_each(files, options.values_of("sheet")), strict=True):
        notes = Notes()
        # A question on the sheet waits, to be asked with those on the first sheet.
        sources = attempt(str(path), Notes(), partial(sheet_sources, path, sheets, True, notes))
        request = ReadRequest(path, options, "weather", near, station_name)
        first, *others = [replace(request, source=source) for source in sources] or [request]
        requests += [(first, notes), *((other, Notes()) for other in others)]
    return _read_all(requests, options, needs)


def read_pasted(text: str, options: ReadOptions | None = None, variable: str = "sunshine") -> Weather:
    """Reads monthly values that were pasted or typed. They are of `variable`, unless a header says not."""
    options, notes = options or ReadOptions(), Notes()
    source = attempt(str(_PASTED), notes, lambda: pasted_source(text, variable, notes))
    return _read_all([(ReadRequest(_PASTED, options, "weather", source=source), notes)], options, None)


def _sheets_of_each(paths: list[Path], sheets: list[str]) -> list[list[str]]:
    """As many sheets as workbooks are paired with them in order. Otherwise each is searched for all."""
    is_workbook = [bool(attempt(str(path), Notes(), partial(workbook_kind, path))) for path in paths]
    if sum(is_workbook) != len(sheets):
        return [sheets] * len(paths)
    waiting = iter(sheets)
    return [[next(waiting)] if takes_one else [] for takes_one in is_workbook]


def _read_all(
    requests: list[tuple[ReadRequest, Notes]], options: ReadOptions, needs: Collection[str] | None
) -> Weather:
    needed = VARIABLES if needs is None else [base_of(column) for column in needs]
    try:
        return _read_job(requests, options, WeatherJob(needed, list(options.variable), overrides_names=True))
    except QuestionsError as error:
        if not options.variable or all(question.option != "variable" for question in error.questions):
            raise
    # There are too few items of --variable to go round, so they are for the files that do not name theirs.
    return _read_job(requests, options, WeatherJob(needed, list(options.variable), overrides_names=False))


def _read_job(requests: list[tuple[ReadRequest, Notes]], options: ReadOptions, job: WeatherJob) -> Weather:
    """The questions on all the files are raised together."""
    all_notes = [deepcopy(notes) for _, notes in requests]
    paths = [request.path for request, _ in requests]
    parts: list[Weather] = []
    questions: list[Question] = []
    for (request, _), notes in zip(requests, all_notes, strict=True):
        sheet = f": sheet {request.source.sheet}" if request.source and paths.count(request.path) > 1 else ""
        try:
            weather = attempt(f"{request.path}{sheet}", notes, partial(_read, request, job, notes))
            parts.append(_with_notes(weather, request.path.name + sheet, notes))
        except QuestionsError as error:
            questions += error.questions
    if questions:
        # One answer serves every file, but for --variable, which is given once for each.
        distinct = {
            (each.option, each.choices, each.option == "variable" and each.file_name): each
            for each in questions
        }
        raise QuestionsError(distinct.values())
    _check_columns(options, all_notes, job)
    followed, unused = account_for(options, all_notes)
    weather = merge_weather(parts)
    subject = ", ".join(dict.fromkeys(path.name for path in paths))
    weather.understood.extend(f"{subject}: {line}" for line in followed)
    weather.warnings.extend(f"{subject}: {line}" for line in unused)
    if weather.table.empty:
        raise PyranometerError(
            f"{subject}: none of the weather that is needed was found. {weather.unrecognised()}"
        )
    return weather


def _with_notes(weather: Weather, name: str, notes: Notes) -> Weather:
    return replace(
        weather,
        understood=[f"{name}: {line}" for line in notes.understood],
        warnings=[f"{name}: {line}" for line in notes.warnings],
        unused_columns=[f"{name}: {listing}" for listing in weather.unused_columns],
    )


def _check_columns(options: ReadOptions, notes: list[Notes], job: WeatherJob) -> None:
    used = {each for note in notes for each in note.used_options}
    for item in options.column:
        if ("column", item) not in used and not any("column" in note.why_unused for note in notes):
            raise PyranometerError(
                f"No weather file has just one column for --column {item}. "
                f"Give a name or number from: {'; '.join(dict.fromkeys(job.listings))}."
            )


def _read(request: ReadRequest, job: WeatherJob, notes: Notes) -> Weather:
    options = request.options
    table = open_table(request, notes)
    if not table.stated.time_columns:
        table = unfolded(table, request.path.name, notes) or table
    roles = find_time_columns(table, options.time_columns)
    table = widened(table, roles, names.weather_variable, notes)
    job.listings.append(table.listing())
    is_hourly = has_several_rows_a_day(table, roles)
    free = free_columns(table, roles)
    try:
        chosen = chosen_columns(table, free, request, job, is_hourly, notes)
    except UnclearError as error:
        notes.questions.append(error.question)
        dated_rows(table, roles, [], [], request, notes)  # for its questions on the dates and the station
        raise
    if "ghi" in chosen and chosen["ghi"].index in table.stated.instant_columns:
        table = table.stating(replace(table.stated, label="middle"))
    if quality_columns.is_of_records(table):
        chosen.pop("temp", None)  # the chip's, and not the air's
    rows = dated_rows(
        table, roles, chosen.values(), quality_columns.export_columns(table).values(), request, notes
    )
    period: Period = "day"
    intervals = find_intervals(table, roles, rows.stamps, options, None, notes) if is_hourly else None
    if intervals:
        dates = days_of_hours(rows, intervals, options, notes)
        is_unsound = quality_columns.unsound_records(table, rows.columns, False, notes)
    else:
        dates, period = dates_and_period(table, roles, rows, options, notes)
        is_unsound = quality_columns.invalid_means(table, rows.columns, notes)
        if period == "day" and "ghi" in chosen and table.stated.warning_if_daily:
            notes.warnings.append(table.stated.warning_if_daily)

    def convert(columns: dict[str, ValueColumn], own: Notes) -> pd.DataFrame:
        variables = read_variables(table, rows, columns, intervals, period, options, own)
        for variable in variables.values():
            variable.values[is_unsound] = np.nan
        if intervals:
            return daily_values(variables, dates, intervals, rows.place, own)
        return in_our_units(variables, dates, period != "day", own)

    frame = _converted(chosen, convert, job, notes)
    grades = quality_columns.month_grades(table, rows.columns, dates) if "ghi" in chosen else None
    if chosen:
        frame = _each_date_once(frame, period, is_hourly, grades, notes)
    used = {index for column in chosen.values() for index in column.indices}
    unused = [index for index in free if index not in used and table.has_numbers(index)]
    is_derived = table.stated.sunshine_is_derived or quality_columns.has_derived_sunshine(table, rows.columns)
    return Weather(
        frame,
        period,
        sunshine_is_derived=is_derived,
        site=rows.site,
        modelled_by=radiation.modelled_by(table, chosen.get("ghi"), notes),
        unused_columns=[table.listing(unused)] if unused else [],
        grades=grades,
    )


def _converted(
    chosen: dict[str, ValueColumn],
    convert: Callable[[dict[str, ValueColumn], Notes], pd.DataFrame],
    job: WeatherJob,
    notes: Notes,
) -> pd.DataFrame:
    """Our columns. A variable that is unclear and not needed is left out, and is taken out of `chosen`."""
    found: dict[str, pd.Series] = {}
    groups = dict.fromkeys(frozenset({name, RELATED.get(name, name)} & set(chosen)) for name in chosen)
    # A column of maxima is better than the highest of the hours' temperatures, so it comes later.
    for group in sorted(groups, key=lambda group: "temp" not in group):
        own, problem = Notes(), ""
        is_needed = any(map(job.needs, group))
        try:
            frame = convert({name: column for name, column in chosen.items() if name in group}, own)
        except UnclearError as error:
            own.questions.append(error.question)
        except FileError as error:
            if is_needed:
                raise
            problem = str(error)
        if not is_needed and (problem or own.questions):
            why = problem or own.questions[0].text.partition(" Which")[0]
            notes.understood.append(f"{' and '.join(sorted(group))}: left out, as it is not needed. {why}")
            for name in group:
                del chosen[name]
            continue
        notes.extend(own)
        found |= {} if own.questions else dict(frame.items())
    index = next(iter(found.values())).index if found else pd.DatetimeIndex([], dtype="datetime64[s]")
    return pd.DataFrame({name: values.to_numpy() for name, values in found.items()}, index)


def _each_date_once(
    frame: pd.DataFrame, period: Period, is_hourly: bool, grades: pd.DataFrame | None, notes: Notes
) -> pd.DataFrame:
    frame = frame.dropna(how="all")
    if not frame.empty:
        frame = each_time_once(frame, list(frame.columns), notes).dropna(how="all")
    if frame.empty and grades is not None and len(grades):
        why = "; ".join(dict.fromkeys(filter(None, grades["notes"])))
        graded = " or ".join(grades["grade"].unique())
        raise FileError(f"none of its rows is valid: its months are graded {graded}. {why}".strip())
    if frame.empty and is_hourly:
        raise FileError("it has no whole day of values. Bring a series in with `pyranometer import`.")
    if frame.empty:
        raise FileError(
            "its weather columns hold no values. Check that it is the right file, sheet and station."
        )
    notes.check_not_future(frame.index[-1].timestamp())
    span = "" if period == "long-term" else f", {frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}"
    notes.understood.append(f"Period: {len(frame)} {'days' if period == 'day' else 'months'}{span}")
    return frame
