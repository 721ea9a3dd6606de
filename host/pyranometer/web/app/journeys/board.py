"""Setting up a board: flashing it, saying what was built, and the check with its live reading."""

import sqlite3
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, cast, get_args

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from pyranometer.archive.board_state import SWITCH_ON
from pyranometer.archive.calibrations import SensorType
from pyranometer.check import build, steps
from pyranometer.check.build import Build
from pyranometer.check.report import keep_report, report_text, summary
from pyranometer.device.install.procedure import flash_board
from pyranometer.device.visit import read_live
from pyranometer.errors import PyranometerError
from pyranometer.sensor import edit
from pyranometer.solar.site import Station
from pyranometer.web.app import pages
from pyranometer.web.app.jobs import Done, Job, Undo
from pyranometer.web.app.session import Checking

blueprint = Blueprint("board", __name__, url_prefix="/board")


@blueprint.get("")
def page() -> str:
    workspace = pages.workspace()
    plugged = workspace.collector.plugged_in()
    only = plugged[0] if len(plugged) == 1 else None
    board = only.board if only else None
    with pages.reading() as db:
        # A check stays on the page while its board is unplugged, as its last step asks for just that.
        is_checking = workspace.check and board in (None, workspace.check.check.board)
        return pages.show(
            "board.html",
            db,
            count=len(plugged),
            plugged=only,
            built=_build_view(db, board) if board else None,
            checking=_check_view(db) if is_checking else None,
        )


@blueprint.get("/live")
def live() -> dict[str, Any]:
    workspace = pages.workspace()
    # One at a time: while a long collection holds the port, each would keep one of the server's threads.
    if not workspace.reading_live.acquire(blocking=False):
        return {}
    try:
        reading = read_live(workspace.home, pages.named_port())
    except PyranometerError:
        return {"ghi": "–", "signal": "–", "current": "–", "warning": "The board does not answer just now."}
    finally:
        workspace.reading_live.release()
    return {
        "ghi": f"{reading.ghi_w_m2:z.0f}",
        "signal": f"{reading.signal_v:.3f}",
        "current": f"{reading.current_ua:z.1f}",
        "warning": " ".join(reading.warnings),
    }


@blueprint.post("/flash")
def flash() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        workspace = pages.workspace()
        visit = flash_board(
            db,
            workspace.home,
            job,
            port=workspace.trial.port if workspace.trial else None,
            uf2=None if workspace.trial else next(iter(job.upload.paths), None),
            may_set_aside=lambda names: "set-aside" in job.typed,
        )
        workspace.collector.note_contact(visit.port, visit.contact)
        if visit.contact.state.failure:
            raise PyranometerError(" ".join(visit.contact.state.warnings()))
        return Done("The board is logging, and its clock is set.", job.notes)

    return pages.act("Installing", ".page", work)


@blueprint.post("/build")
def save_build() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        board = pages.named_board(db)
        current = build.current_build(db, board)
        built, is_new = _typed_build(current), job.typed.get("since") == "now"
        if is_new and built.sensor_type != current.sensor_type:
            raise PyranometerError("A new photodiode is noted with `pyranometer calibration replaced`.")
        is_first_answer = build.needs_build(db, board)
        outcome = build.save_build(
            db, pages.workspace().home, pages.named_port(), board, built, is_new_change=is_new
        )
        if is_first_answer:
            _begin_check(db, job)
        return Done(
            f"The board is built with {build.describe_build(built)}.",
            warnings=outcome.warnings,
            undo=Undo("saying what was built", lambda db: edit.undo(db, board, outcome.undo)),
            address=url_for(".page", _anchor="step") if is_first_answer and not outcome.warnings else None,
        )

    return pages.act("Saving what was built", ".page", work)


@blueprint.post("/check")
def start_check() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        _begin_check(db, job)
        return Done(address=url_for(".page", _anchor="step"))

    return pages.act("Checking the board", ".page", work)


@blueprint.post("/check/<name>")
def run_step(name: str) -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        workspace, checking = pages.workspace(), _checking()
        check, saved_before = checking.check, len(checking.check.undo_tokens)
        if name not in steps.hand_steps(check):
            raise PyranometerError("The check has no such step. Begin it again.")
        for plugged in workspace.collector.plugged_in():
            if plugged.board == check.board:  # it may have come back on another port
                check.port = plugged.port
        if "again" in job.typed:  # its instruction is shown first
            checking.tried.discard(name)
            return Done(address=url_for(".page", _anchor="step"))
        if "skip" in job.typed:
            steps.skip_step(check, name, steps.obstacle(db, check, name, _place()) or "It was skipped.")
        else:
            with workspace.trial.hands(name) if workspace.trial else nullcontext():
                steps.run_step(db, workspace.home, check, name, _place())
        checking.tried.add(name)
        keep_report(db, workspace.home, check)
        undo = None
        if tokens := check.undo_tokens[saved_before:]:
            undo = Undo(f"saving the {name} level", lambda db: edit.undo(db, check.board, tokens[0]))
        return Done(undo=undo, address=url_for(".page", _anchor="step"))

    return pages.act("Measuring", ".page", work)


@blueprint.get("/check.txt")
def check_report() -> Response:
    with pages.reading() as db:
        check = _checking().check
        return pages.attachment(report_text(db, check).encode(), f"check of {check.board}.txt", "text/plain")


def _begin_check(db: sqlite3.Connection, job: Job) -> None:
    workspace = pages.workspace()
    check = steps.start_check(db, workspace.home, pages.named_port(), job.progress("Collecting"))
    workspace.check = Checking(check)


def _checking() -> Checking:
    if checking := pages.workspace().check:
        return checking
    raise PyranometerError("No check is under way. Begin one on the Board page.")


def _place() -> Station | None:
    """A simulated board's is known before its station has been named."""
    return trial.station if (trial := pages.workspace().trial) else None


def _build_view(db: sqlite3.Connection, board: str) -> dict[str, Any]:
    is_needed = build.needs_build(db, board)
    offered = build.KIT if is_needed and pages.workspace().trial else build.suggested_build(db, board)
    return {
        "is_needed": is_needed,
        "words": build.describe_build(build.current_build(db, board)),
        "offered": offered,
        "is_kit": build.is_kit(offered),
        "has_bias": build.has_bias(offered),
    }


def _check_view(db: sqlite3.Connection) -> dict[str, Any]:
    checking = _checking()
    check = checking.check
    instructions = steps.hand_steps(check)
    current = checking.current_step
    return {
        "results": check.results,
        "instructions": instructions,
        "tried": checking.tried,
        "current": current,
        "obstacle": steps.obstacle(db, check, current, _place()) if current else "",
        "verdict": "" if current else f"{summary(check)} {SWITCH_ON}",
        "has_failed": check.has_failed,
    }


def _typed_build(current: Build) -> Build:
    rf_ohm, vref_v = pages.typed_number("rf", "Rf"), pages.typed_number("vref", "VREF")
    sensor_type = cast(SensorType, request.form.get("sensor"))
    if rf_ohm is None or vref_v is None or sensor_type not in get_args(SensorType):
        raise PyranometerError("Give the photodiode, Rf and VREF.")
    has_bias = "bias" in request.form
    nominal_dark_v = build.BIASED_DARK_V if has_bias else build.UNBIASED_DARK_V
    # A dark level that the check has measured is kept, unless the bias has changed.
    dark_v = current.dark_v if has_bias == build.has_bias(current) else nominal_dark_v
    return replace(current, rf_ohm=round(rf_ohm), vref_v=vref_v, sensor_type=sensor_type, dark_v=dark_v)
