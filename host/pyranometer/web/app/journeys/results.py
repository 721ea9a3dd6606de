"""The months, the calendar and each day's curve, the comparison, and marking a bad period."""

import sqlite3
import time

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from pyranometer.archive import stations
from pyranometer.errors import PyranometerError
from pyranometer.report import means_tables
from pyranometer.report.figures.months import means
from pyranometer.report.figures.sky_level import CAPTION, sky_level
from pyranometer.report.modelling import compare_study
from pyranometer.report.results.comparisons import overview
from pyranometer.report.results.means import graded_months
from pyranometer.report.study import Study, study_of_station
from pyranometer.station import editing
from pyranometer.station.station_data import StationData
from pyranometer.web.app import pages
from pyranometer.web.app.calendar import year_calendar
from pyranometer.web.app.jobs import Done, Job, Undo
from pyranometer.web.day_view import WIDE_IN, day_view, parse_day, solar_date
from pyranometer.web.drawing import drawing

blueprint = Blueprint("results", __name__, url_prefix="/results")


@blueprint.get("")
def page() -> str:
    """The months."""
    with drawing, pages.reading() as db:
        study, obstacle = _study(db)
        if study is None or (measured := study.measured) is None:
            return pages.show("results.html", db, months=None, obstacle=obstacle)
        return pages.show(
            "results.html",
            db,
            study=study,
            months=means_tables.months(measured),
            means=means(graded_months(study, measured), measured.modelled_by, WIDE_IN),
            parts=means_tables.uncertainty_parts(measured),
            parts_explained=means_tables.PARTS_EXPLAINED,
            sky_caption=CAPTION,
            sky=sky_level(measured, WIDE_IN),
        )


@blueprint.get("/days")
def days() -> str:
    with pages.reading() as db:
        study, obstacle = _study(db)
        measured = study.measured if study else None
        calendar = measured and year_calendar(measured.days, request.args.get("year", type=int))
        marks = stations.marks(db, station, every=True) if (station := pages.shown_station(db)) else []
        return pages.show("days.html", db, calendar=calendar, obstacle=obstacle, marks=marks)


@blueprint.get("/days/<text>")
def day(text: str) -> ResponseReturnValue:
    shown = parse_day(text)
    with drawing, pages.reading() as db:
        station = pages.shown_station(db)
        if station is None:
            return redirect(url_for(".page"), 303)
        study, _ = _study(db)
        is_today = shown == solar_date(station, time.time())
        view = day_view(StationData(db, station), study.measured if study else None, shown, is_today, WIDE_IN)
        return pages.show("day.html", db, day=view)


@blueprint.get("/comparison")
def comparison() -> str:
    with drawing, pages.reading() as db:
        study, obstacle = _study(db)
        section, warnings = None, []
        try:
            if study:
                compared = compare_study(study)
                section, warnings = overview(compared, WIDE_IN), compared.warnings
        except PyranometerError as error:
            obstacle = str(error)
        return pages.show("comparison.html", db, section=section, warnings=warnings, obstacle=obstacle)


@blueprint.post("/mark")
def mark() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        start, end = (_typed_time(edge) for edge in ("start", "end"))
        is_outdoors = request.form.get("meaning") == "outdoors"
        made = editing.mark(
            db, pages.named_station(db), start, end, request.form.get("note", ""), is_outdoors
        )
        return Done(
            "The period counts as outdoors." if is_outdoors else "The period is left out of all means.",
            undo=Undo("marking the period", lambda db: editing.unmark(db, made.id)),
        )

    return pages.act("Marking the period", ".days", work)


@blueprint.post("/marks/<int:number>/remove")
def unmark(number: int) -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        station, removed = editing.unmark(db, number)
        return Done(
            "The mark is removed.",
            undo=Undo("removing the mark", lambda db: editing.restore_mark(db, station, removed)),
        )

    return pages.act("Removing the mark", ".days", work)


def _study(db: sqlite3.Connection) -> tuple[Study | None, str]:
    """The station's study, or else the reason why there is none."""
    station = pages.shown_station(db)
    if station is None:
        return None, ""
    try:
        return study_of_station(db, station, progress=pages.workspace().note_page_progress), ""
    except PyranometerError as error:
        return None, str(error)


def _typed_time(edge: str) -> str:
    day_text, clock = request.form.get(edge, ""), request.form.get(f"{edge}-time")
    return f"{day_text}T{clock}" if clock else day_text
