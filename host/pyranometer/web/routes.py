"""The station page's routes. They only read, and answer only to this computer's own names."""

import ipaddress
import socket
import sqlite3
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException

from pyranometer.archive import boards, stations
from pyranometer.archive.database import explain_failure, open_archive
from pyranometer.errors import PyranometerError
from pyranometer.files.writing import csv_bytes
from pyranometer.report.export import export_pieces
from pyranometer.report.pages import html_text, render
from pyranometer.report.results import build_report
from pyranometer.report.study import study_of_station
from pyranometer.station.station_data import StationData
from pyranometer.web.day_view import parse_day
from pyranometer.web.drawing import drawing
from pyranometer.web.station_page import station_page

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def create_app(home: Path, listening_on: str = "127.0.0.1") -> Flask:
    app = Flask(__name__, static_folder=None)

    @app.before_request
    def check_host() -> None:
        if not _is_own_name(request.headers.get("Host", ""), listening_on):
            abort(400, "This page answers only at the address that `pyranometer serve` printed.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    app.add_url_rule("/", "index", lambda: _page(home, request.args.get("station"), request.args.get("date")))
    app.add_url_rule("/report", "report", lambda: _report(home, request.args["station"]))
    app.add_url_rule(
        "/<any(minute, day, month):period>s.csv",
        "download",
        lambda period: _download(home, request.args["station"], period),
    )
    for kind in (HTTPException, PyranometerError, sqlite3.Error):
        app.register_error_handler(kind, _problem)
    return app


def _is_own_name(host: str, listening_on: str) -> bool:
    """Another site's name may be made to point here, but a bare address cannot be another site's."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    is_private = listening_on in ("127.0.0.1", "::1", "localhost")
    try:
        return ipaddress.ip_address(name).is_loopback or not is_private
    except ValueError:
        own = socket.gethostname().lower()
        return name == "localhost" or (not is_private and name in (listening_on.lower(), own, f"{own}.local"))


def _page(home: Path, name: str | None, day_text: str | None) -> str:
    day = parse_day(day_text) if day_text else None
    with drawing, open_archive(home, read_only=True) as db:
        every = stations.all_stations(db)
        unassigned = [board for board in boards.all_boards(db) if not stations.deployments(db, board)]
        if not every and name is None:
            return render("welcome.html", unassigned=unassigned)
        station = every[0] if name is None else stations.get_station(db, name)
        page = station_page(db, station, day, time.time())
        return render("station.html", stations=every, unassigned=unassigned, page=page)


def _report(home: Path, name: str) -> str:
    with drawing, open_archive(home, read_only=True) as db:
        return html_text(build_report(study_of_station(db, stations.get_station(db, name))))


def _download(home: Path, name: str, period: str) -> Response:
    def content() -> Iterator[bytes]:
        with open_archive(home, read_only=True) as db:
            yield from csv_bytes(export_pieces(StationData(db, stations.get_station(db, name)), period))

    pieces = content()
    # The first piece is taken here, so that an error becomes a page and not a broken download.
    return Response(
        chain([next(pieces)], pieces),
        mimetype="text/csv",
        headers={"Content-Disposition": f"attachment; filename={period}s.csv"},
    )


def _problem(error: Exception) -> tuple[str, int]:
    if isinstance(error, HTTPException):
        return render("problem.html", message=error.description), error.code or 400
    if isinstance(error, sqlite3.Error):
        return render("problem.html", message=explain_failure(error)), 500
    return render("problem.html", message=str(error)), 404
