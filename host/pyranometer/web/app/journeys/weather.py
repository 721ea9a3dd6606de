"""Adding weather, from a file or from typed sunshine hours. Nothing is stored until it has been looked at."""

import sqlite3
from dataclasses import dataclass

import pandas as pd
from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from pyranometer.archive import imports
from pyranometer.contents import Weather
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.files.weather import read_pasted
from pyranometer.report.table import Table, dated_table
from pyranometer.solar.site import Station
from pyranometer.station import importing
from pyranometer.station.importing import ReadFile, Stored
from pyranometer.web.app import pages
from pyranometer.web.app.jobs import Done, Job, Undo

blueprint = Blueprint("weather", __name__, url_prefix="/weather")

_PREVIEW_ROWS = 12
_HEADINGS = {
    "sunshine_h": "Sunshine, h a day",
    "sunshine_fraction": "Sunshine, share of the day",
    "ghi_mj_m2": "Radiation, MJ/m² a day",
    "tmax_c": "Highest °C",
    "tmin_c": "Lowest °C",
    "rh_pct": "Humidity %",
    "cloud_oktas": "Cloud, oktas",
}


@dataclass(frozen=True)
class ImportPreview:
    station: Station
    files: list[ReadFile]
    outcomes: list[Stored]  # of a dry run


@blueprint.get("")
def page() -> str:
    with pages.reading() as db:
        station = pages.shown_station(db)
        stored = imports.imports_at(db, station) if station else []
        return pages.show("weather.html", db, imports=[each for each in stored if each.id == each.number])


@blueprint.post("/file")
def read_file() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        station, paths = pages.named_station(db), job.upload.require_paths()

        def read(options: ReadOptions) -> list[ReadFile]:
            if job.typed.get("kind") == "series":
                return [importing.read_series_file(path, options, station) for path in paths]
            return [importing.read_weather_files(paths, options, station)]

        return _preview(db, station, job.upload.read(job.typed, read))

    return pages.act("Reading the file", ".page", work)


@blueprint.post("/sunshine")
def read_sunshine() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        station, text = pages.named_station(db), job.typed.get("text", "")
        weather = job.upload.read(job.typed, lambda options: read_pasted(text, options))
        return _preview(db, station, [importing.checked_weather(weather, station, "Typed sunshine hours")])

    return pages.act("Reading the sunshine hours", ".page", work)


@blueprint.get("/preview")
def preview() -> ResponseReturnValue:
    found = pages.proposal(ImportPreview)
    if found is None:
        return redirect(url_for(".page"), 303)
    with pages.reading() as db:
        files = zip(found.outcomes, map(_first_rows, found.files), strict=True)
        return pages.show("preview.html", db, preview=found, files=list(files))


@blueprint.post("/store")
def store() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        found = pages.proposal(ImportPreview)
        if found is None or found.station != pages.named_station(db):
            raise PyranometerError("That preview is out of date. Give the file again.")
        station = found.station
        numbers = [each.number for each in importing.store_files(db, station, found.files) if each.number]
        if not numbers:
            return Done(f"{station.name} has just these values already.")
        names = ", ".join(file.name for file in found.files)
        return Done(
            f"Added to {station.name}: {names}.",
            undo=Undo("adding the data", lambda db: [importing.undo_import(db, station, n) for n in numbers]),
        )

    return pages.act("Storing", ".page", work)


@blueprint.post("/imports/<int:number>/remove")
def remove(number: int) -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        removed = importing.undo_import(db, pages.named_station(db), number)
        return Done(
            "It is removed.", undo=Undo("removing the data", lambda db: importing.redo_import(db, removed))
        )

    return pages.act("Removing", ".page", work)


def _preview(db: sqlite3.Connection, station: Station, files: list[ReadFile]) -> Done:
    outcomes = importing.store_files(db, station, files, dry_run=True)
    return Done(address=url_for(".preview"), proposal=ImportPreview(station, files, outcomes))


def _first_rows(file: ReadFile) -> Table:
    if isinstance(file.contents, Weather):
        rows = file.contents.table.head(_PREVIEW_ROWS)
        columns = [(name, _HEADINGS.get(name, name), 2) for name in rows.select_dtypes("number")]
        return dated_table(rows, file.contents.period, columns)
    lit = file.contents.values[file.contents.values > 1].head(_PREVIEW_ROWS)  # a night's rows show nothing
    rows = pd.DataFrame({"end": lit.index.strftime("%Y-%m-%d %H:%M"), "ghi_w_m2": lit.to_numpy()})
    return Table(rows, [("end", "End of the interval, UTC", None), ("ghi_w_m2", "W/m²", 1)])
