"""Naming a station, and putting boards at it."""

import sqlite3

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from pyranometer.archive import boards, stations
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.coordinates import parse_position, show_position
from pyranometer.solar.site import Station
from pyranometer.station import deploying, editing
from pyranometer.web.app import pages
from pyranometer.web.app.jobs import Done, Job, Undo

blueprint = Blueprint("station", __name__, url_prefix="/station")


@blueprint.get("")
def page() -> str:
    with pages.reading() as db:
        station, every_board = pages.shown_station(db), boards.all_boards(db)
        return pages.show(
            "station.html",
            db,
            facts=_facts(station) if station else {},
            histories={board: deploying.describe_history(db, board) for board in every_board},
            unplaced=[board for board in every_board if not stations.deployments(db, board)],
        )


@blueprint.post("/add")
def add() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        board = boards.find_board(db, job.typed["place"]) if "place" in job.typed else None
        saved = editing.add_station(db, _typed_station())
        station = saved.station
        notes = ["Its earlier imports and marks are back."] if saved.was_removed else []
        if board:
            deploying.deploy(db, board, station)
            notes += deploying.describe_history(db, board)
        return Done(
            f"{station.name} is at {show_position(station.latitude_deg, station.longitude_deg)}.",
            notes,
            saved.warnings,
            Undo(f"adding {station.name}", lambda db: editing.remove_station(db, station.name)),
            url_for(".page", station=station.name),
        )

    return pages.act("Adding the station", ".page", work)


@blueprint.post("/edit")
def edit() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        before = pages.named_station(db)
        saved = editing.edit_station(db, before.name, _typed_station())
        name = saved.station.name
        return Done(
            f"{name} is corrected, and its past is worked out again.",
            warnings=saved.warnings,
            undo=Undo(f"correcting {name}", lambda db: editing.edit_station(db, name, before)),
            address=url_for(".page", station=name),
        )

    return pages.act("Correcting the station", ".page", work)


@blueprint.post("/remove")
def remove() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        removed = editing.remove_station(db, pages.named_station(db).name)
        name = removed.station.name
        return Done(
            f"{name} is removed. No record is lost.",
            undo=Undo(f"removing {name}", lambda db: editing.restore_station(db, removed)),
            address=url_for(".page", station=None),
        )

    return pages.act("Removing the station", ".page", work)


@blueprint.post("/move")
def move() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        board, since = pages.named_board(db), request.form.get("since") or None
        if "away" in request.form:
            moved = deploying.undeploy(db, board, since)
        else:
            moved = deploying.deploy(db, board, pages.named_station(db), since)
        return Done(
            " ".join(deploying.describe_history(db, board)),
            warnings=moved.warnings,
            undo=Undo("moving the board", lambda db: deploying.restore(db, board, moved.before)),
        )

    return pages.act("Moving the board", ".page", work)


def _typed_station() -> Station:
    return Station(
        request.form.get("name", ""),
        *parse_position(request.form.get("position", "")),
        pages.typed_number("elevation", "Elevation"),
        request.form.get("timezone", "").strip() or None,
    )


def _facts(station: Station) -> dict[str, str]:
    return {
        "Position": show_position(station.latitude_deg, station.longitude_deg),
        "Elevation": ClearSky.at(station).altitude_text,
        "Time zone": station.timezone or "none, so the times that you type are in UTC",
    }
