"""Calibrating from the sky, a wired CMP3 or a file. Nothing is stored until the certificate has been seen."""

import sqlite3
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from flask import Blueprint, abort, redirect, request, send_from_directory, url_for
from flask.typing import ResponseReturnValue

from pyranometer.calibrate.operations import apply_calibration, make_calibration
from pyranometer.calibrate.outcome import NewCalibration
from pyranometer.calibrate.request import CalibrationRequest
from pyranometer.calibrate.wired import wired_progress
from pyranometer.errors import PyranometerError
from pyranometer.report.certificate import certificate_html, write_certificate
from pyranometer.rounding import plus_minus_pct
from pyranometer.sensor import edit
from pyranometer.sensor.listing import current_history, list_calibrations
from pyranometer.station.measurements import calibration_warnings
from pyranometer.web.app import pages
from pyranometer.web.app.jobs import Done, Job, Undo
from pyranometer.web.app.wired_figure import side_by_side
from pyranometer.web.drawing import drawing

blueprint = Blueprint("calibrate", __name__, url_prefix="/calibrate")


@blueprint.get("")
def page() -> str:
    with drawing, pages.reading() as db:
        status, station = pages.current_status(db), pages.shown_station(db)
        named = [each for each in status.boards if each.board == request.args.get("board")]
        here = [each for each in status.boards if station and each.station == station.name]
        board = next(iter(named or here or status.boards), None)
        if board is None:
            return pages.show("calibrate.html", db, status, board=None)
        wired = wired_progress(db, board.board)
        return pages.show(
            "calibrate.html",
            db,
            status,
            board=board,
            wired=wired,
            figure=wired and side_by_side(wired.minutes),
            constant=_constant,
            certified=[path.stem for path in _certificates().glob("*.html")],
            history=list_calibrations(current_history(db, board.board))["calibrations"],
        )


@blueprint.post("/from-<any(sky, wired, file):source>")
def make(source: str) -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        asked = CalibrationRequest(
            board=pages.named_board(db),
            from_sky=source == "sky",
            sensitivity=job.typed.get("sensitivity", "").strip() or None,
            reference_uncertainty_pct=pages.typed_number("uncertainty", "Uncertainty"),
            start=job.typed.get("start") or None,
            end=job.typed.get("end") or None,
            reference_files=job.upload.require_paths() if source == "file" else (),
        )
        made = job.upload.read(
            job.typed, lambda options: make_calibration(db, replace(asked, reading=options), job.working)
        )
        return Done(address=url_for(".review"), proposal=made)

    return pages.act("Calibrating", ".page", work)


@blueprint.get("/review")
def review() -> ResponseReturnValue:
    made = pages.proposal(NewCalibration)
    if made is None:
        return redirect(url_for(".page"), 303)
    with pages.reading() as db:
        constant = _constant(made.calibration.constant, made.calibration.uncertainty_pct)
        return pages.show("review.html", db, made=made, constant=constant)


@blueprint.get("/certificate.html")
def certificate() -> ResponseReturnValue:
    made = pages.proposal(NewCalibration) or abort(404, "That result is no longer held. Calibrate again.")
    with drawing:
        html = certificate_html(made)
    if "save" in request.args:
        return pages.attachment(html.encode(), f"certificate {made.calibration.id}.html", "text/html")
    return html


@blueprint.get("/certificates/<name>")
def kept_certificate(name: str) -> ResponseReturnValue:
    return send_from_directory(_certificates(), name, mimetype="text/html")


@blueprint.post("/apply")
def apply() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        made = pages.proposal(NewCalibration)
        if made is None or made.board is None:
            raise PyranometerError("That result is no longer held. Calibrate again.")
        # Before it is applied, so that a failure here changes nothing. The archive holds no certificate.
        with drawing:
            write_certificate(made, _certificates() / f"{made.calibration.id}.html")
        return _done(db, made.board, apply_calibration(db, made), "applied", "applying the calibration")

    return pages.act("Applying the calibration", ".page", work)


@blueprint.post("/withdraw")
def withdraw() -> ResponseReturnValue:
    return _change(edit.withdraw, "withdrawn", "withdrawing the calibration")


@blueprint.post("/reinstate")
def reinstate() -> ResponseReturnValue:
    return _change(edit.reinstate, "back", "bringing the calibration back")


def _certificates() -> Path:
    return pages.workspace().home / "certificates"


def _constant(constant_w_m2_per_v: float, uncertainty_pct: float | None) -> str:
    if uncertainty_pct:
        return plus_minus_pct(constant_w_m2_per_v, uncertainty_pct, "W/m² per V")
    return f"{constant_w_m2_per_v:g} W/m² per V"


def _change(
    operation: Callable[[sqlite3.Connection, str, str], edit.Outcome], state: str, change: str
) -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        board = pages.named_board(db)
        return _done(db, board, operation(db, board, job.typed.get("id", "")), state, change)

    return pages.act("Working out the past again", ".page", work)


def _done(db: sqlite3.Connection, board: str, outcome: edit.Outcome, state: str, change: str) -> Done:
    return Done(
        f"The calibration is {state}.",
        outcome.lines,
        outcome.warnings + calibration_warnings(db, board),
        Undo(change, lambda db: edit.undo(db, board, outcome.undo)),
    )
