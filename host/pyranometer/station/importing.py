"""Putting users' files into a station: all are read first, then all are stored, or none."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pyranometer.archive import imports
from pyranometer.contents import Series, Site, Weather
from pyranometer.files.exported import grades_in, is_modelled
from pyranometer.files.options import ReadOptions
from pyranometer.files.series import read_at
from pyranometer.files.weather import merge_weather, read_weather
from pyranometer.models.observations import observe
from pyranometer.models.plausibility import plausibility_warnings
from pyranometer.solar.site import Station


@dataclass(frozen=True)
class ReadFile:
    name: str
    contents: Series | Weather


@dataclass(frozen=True)
class Stored:
    name: str
    understood: list[str]
    warnings: list[str]
    number: int | None  # None if the station has just these values already


def read_series_file(path: Path, options: ReadOptions, station: Station, name: str | None = None) -> ReadFile:
    name = name or path.name
    series = read_at(path, options, station, "W/m²")
    if series.exported is not None and is_modelled(grades_in(series.exported, station.solar_offset_s)):
        series = replace(series, modelled_by=name)
    return ReadFile(name, series)


def read_weather_files(
    paths: Sequence[Path], options: ReadOptions, station: Station, name: str | None = None
) -> ReadFile:
    near = Site(station.latitude_deg, station.longitude_deg)
    weather = read_weather(paths, options, station_name=station.name, near=near)
    return checked_weather(weather, station, name or ", ".join(path.name for path in paths))


def checked_weather(weather: Weather, station: Station, name: str) -> ReadFile:
    """With warnings of what is implausible at this station."""
    weather.warnings.extend(plausibility_warnings(observe(Site(station.latitude_deg), weather)))
    weather.understood.extend(f"Not used, in {line}" for line in weather.unused_columns)
    return ReadFile(name, weather)


def store_files(
    db: sqlite3.Connection, station: Station, files: Sequence[ReadFile], dry_run: bool = False
) -> list[Stored]:
    results = []
    with db:
        for at, file in enumerate(files):
            overlaps = _overlap_warnings(db, station, file)
            later = [each.contents for each in files[at + 1 :]]
            number = imports.store(db, station, file.name, file.contents, later)
            understood = [line.removeprefix(f"{file.name}: ") for line in file.contents.understood]
            warnings = [*file.contents.warnings, *(overlaps if number else [])]
            results.append(Stored(file.name, understood, warnings, number))
        if dry_run:
            db.rollback()
    return results


def undo_import(
    db: sqlite3.Connection, station: Station, number: int, dry_run: bool = False
) -> imports.RemovedRows:
    with db:
        removed = imports.undo(db, station, number)
        if dry_run:
            db.rollback()
    return removed


def redo_import(db: sqlite3.Connection, removed: imports.RemovedRows) -> None:
    with db:
        imports.redo(db, removed)


def _overlap_warnings(db: sqlite3.Connection, station: Station, file: ReadFile) -> list[str]:
    """Where this file and what is stored already cover the same time, which of them is used."""
    contents = file.contents
    if isinstance(contents, Weather):
        return merge_weather([replace(contents, warnings=[]), *imports.stored_weather(db, station)]).warnings
    first_s, last_s = contents.ends_s[0] - contents.step_s, contents.ends_s[-1]
    earlier = imports.imports_at(db, station, imports.SERIES)
    overlapped = [each for each in earlier if each.first_s - each.step_s < last_s and each.last_s > first_s]
    measured = [each for each in overlapped if not each.modelled_by]
    modelled = [each for each in overlapped if each.modelled_by]
    warnings = []
    if contents.modelled_by and measured:
        warnings.append(
            f"{file.name}: it is not a measurement, so it is used only where import {measured[0].number} "
            f"({measured[0].file_name}) has no value. To compare the two, undo it and import it "
            "into a station of its own."
        )
    if differing := imports.count_differing(db, modelled if contents.modelled_by else measured, contents):
        warnings.append(
            f"{file.name}: {differing} of its values differ from those of an earlier import. "
            "The newer prevail."
        )
    return warnings
