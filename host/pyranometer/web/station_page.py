"""What the station page shows."""

import sqlite3
from dataclasses import dataclass
from datetime import date

from pyranometer.errors import PyranometerError
from pyranometer.report import means_tables, tables
from pyranometer.report.board_facts import board_facts
from pyranometer.report.document import Section
from pyranometer.report.figures import months as month_figures
from pyranometer.report.figures import sky_level
from pyranometer.report.modelling import compare_study
from pyranometer.report.results.comparisons import overview
from pyranometer.report.results.means import graded_months
from pyranometer.report.study import Study, study_of_station
from pyranometer.solar.site import Station
from pyranometer.station.station_data import StationData
from pyranometer.station.status.boards import board_status
from pyranometer.station.status.stations import MarkStatus, station_status
from pyranometer.web.day_view import NARROW_IN, Day, Latest, day_view, latest_reading, solar_date


@dataclass(frozen=True)
class StationPage:
    station: Station
    today: date
    latest: Latest | None
    warnings: list[str]
    day: Day
    months: Section
    boards: dict[str, dict[str, str]]  # the facts of each
    marks: list[MarkStatus]


def station_page(db: sqlite3.Connection, station: Station, day: date | None, now_s: float) -> StationPage:
    data = StationData(db, station)
    status = station_status(db, station)
    boards = [board_status(db, board, now_s) for board in status.boards]
    warnings = status.warnings + [warning for board in boards for warning in board.warnings]
    try:
        study = study_of_station(db, station)
    except PyranometerError as error:
        measured, months = None, Section("Months", [str(error)])
    else:
        measured, months = study.measured, _months(study)
        warnings += study.warnings
    today = solar_date(station, now_s)
    return StationPage(
        station,
        today,
        latest_reading(data, now_s),
        [warning for warning in dict.fromkeys(warnings) if warning not in months.paragraphs],
        day_view(data, measured, day or today, day in (None, today), NARROW_IN),
        months,
        {board.board: board_facts(board) for board in boards},
        status.marks,
    )


def _months(study: Study) -> Section:
    section = Section("Months")
    if study.measured:
        section.tables["means"] = tables.means(study.measured), "Monthly means."
        section.tables["parts"] = means_tables.uncertainty_parts(study.measured), means_tables.PARTS_EXPLAINED
    try:
        compared = overview(compare_study(study), NARROW_IN)
    except PyranometerError as error:
        section.paragraphs.append(str(error))
        if study.measured:
            months = graded_months(study, study.measured)
            figure = month_figures.means(months, study.observations.modelled_by, NARROW_IN)
            section.figures["course"] = figure, "Monthly means, with their uncertainties where known."
    else:
        section.paragraphs += compared.paragraphs
        section.figures |= compared.figures
        section.tables |= compared.tables
    if study.measured and (sky := sky_level.sky_level(study.measured, NARROW_IN)):
        section.figures["sky"] = sky, sky_level.CAPTION
    return section
