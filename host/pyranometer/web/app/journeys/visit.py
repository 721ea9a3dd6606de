"""At a visit: what was collected, the battery, the clock, the flags, and wiping the sensor."""

import sqlite3
import time

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from pyranometer.archive.cleanings import cleanings_at
from pyranometer.device.visit import visit_board
from pyranometer.report.board_facts import board_facts
from pyranometer.solar.site import Station
from pyranometer.station import cleaning
from pyranometer.web.app import pages
from pyranometer.web.app.jobs import Done, Job, Undo

blueprint = Blueprint("visit", __name__, url_prefix="/visit")


@blueprint.get("")
def page() -> str:
    with pages.reading() as db:
        now_s = time.time()
        status, station = pages.current_status(db), pages.shown_station(db)
        plugged = pages.workspace().collector.plugged_in()
        by_board = {each.board: each for each in plugged}
        name = station.name if station else None
        shown = [board for board in status.boards if board.board in by_board or board.station in (name, None)]
        return pages.show(
            "visit.html",
            db,
            status,
            boards=[(board, board_facts(board), by_board.get(board.board)) for board in shown],
            strangers=[each for each in plugged if each.board is None],
            flags=next((each.warnings for each in status.stations if each.name == name), []),
            wipes=cleaning.wipes(db, station) if station else [],
            reminder=cleaning.wipe_reminder(db, station, now_s) if station else "",
        )


@blueprint.post("/collect")
def collect() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        workspace, port = pages.workspace(), pages.named_port()
        is_trusted = "trust-clock" in request.form
        visit = visit_board(
            db, workspace.home, port, trust_clock=is_trusted, progress=job.progress("Collecting")
        )
        if is_trusted:
            workspace.collector.forget_warnings(port)
        workspace.collector.note_contact(port, visit.contact)
        count = visit.contact.new_records
        message = f"Everything is collected: {count:,} new record{'' if count == 1 else 's'}."
        return Done(f"The board's clock is set from this computer. {message}" if is_trusted else message)

    return pages.act("Collecting", ".page", work)


@blueprint.post("/wipe")
def wipe() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        station, now_s = pages.named_station(db), round(time.time())
        at = request.form.get("at")
        known = [each.number for each in cleanings_at(db, station)]
        noted = cleaning.note_cleaning(
            db, station, cleaning.time_of_wipe_s(at, station) if at else now_s, now_s
        )
        if noted.number in known:
            return Done("That wipe is noted already.")
        return Done(
            "The wipe is noted.",
            [noted.message],
            undo=Undo("noting the wipe", lambda db: _remove_wipe_at(db, station, noted.at_s)),
        )

    return pages.act("Noting the wipe", ".page", work)


@blueprint.post("/wipes/<int:number>/remove")
def remove_wipe(number: int) -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        station = pages.named_station(db)
        times_s = {each.number: each.at_s for each in cleanings_at(db, station)}
        cleaning.remove_cleaning(db, station, number)
        return Done(
            "The wipe is removed.",
            undo=Undo(
                "removing the wipe",
                lambda db: cleaning.note_cleaning(db, station, times_s[number], round(time.time())),
            ),
        )

    return pages.act("Removing the wipe", ".page", work)


def _remove_wipe_at(db: sqlite3.Connection, station: Station, at_s: int) -> None:
    """By its time, as one that was removed and brought back has a new number."""
    for each in cleanings_at(db, station):
        if each.at_s == at_s:
            cleaning.remove_cleaning(db, station, each.number)
