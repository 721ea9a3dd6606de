"""The app as a WSGI application: its journeys, behind the gate. A trial has the same pages, under /trial."""

import logging
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, Response, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from pyranometer.archive import backups
from pyranometer.errors import PyranometerError
from pyranometer.failures import EXPECTED
from pyranometer.files.tables.opening import LARGEST_BYTES
from pyranometer.web.app import pages
from pyranometer.web.app.gate import Gate
from pyranometer.web.app.jobs import in_words
from pyranometer.web.app.journeys import board, calibrate, downloads, home, results, station, visit, weather
from pyranometer.web.app.session import Session
from pyranometer.web.app.uploads import MAX_REQUEST_BYTES

# Figures and documents carry their own styles, but no script runs unless it is the app's own file.
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data:; frame-src 'self'; form-action 'self'; frame-ancestors 'self'; base-uri 'none'"
    ),
    "Referrer-Policy": "same-origin",  # the address holds the secret
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_STATIC_AGE_S = 86400  # they cannot go stale, as each run has another address
_MAX_PASTED_BYTES = 2 << 20
_TOO_LARGE = (
    f"That is too large. Files may have {LARGEST_BYTES >> 20} MB at a time, and pasted text "
    f"{_MAX_PASTED_BYTES >> 20} MB. Go back, and give it in parts."
)


def create_app(session: Session, secret: str) -> Flask:
    app = Flask(__name__, static_folder=Path(__file__).parents[1] / "static")
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=_MAX_PASTED_BYTES,
        SEND_FILE_MAX_AGE_DEFAULT=_STATIC_AGE_S,
    )
    app.extensions["pyranometer"] = session
    for journey in (home, board, station, visit, calibrate, weather, results, downloads):
        app.register_blueprint(journey.blueprint)
    app.before_request(_leave_ended_trial)
    app.after_request(_add_headers)
    app.url_defaults(_keep_choices)
    app.register_error_handler(Exception, _problem)
    routed = app.wsgi_app

    def with_trial(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["PATH_INFO"].startswith("/trial/"):
            environ["SCRIPT_NAME"] += "/trial"
            environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix("/trial")
            environ[pages.IS_TRIAL] = True
        return routed(environ, start_response)

    app.wsgi_app = Gate(with_trial, secret)  # type: ignore[method-assign]
    return app


def _leave_ended_trial() -> ResponseReturnValue | None:
    has_ended = request.environ.get(pages.IS_TRIAL) and pages.session().trial is None
    return redirect(pages.real_root(), 303) if has_ended else None


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    return response


def _keep_choices(endpoint: str, values: dict[str, Any]) -> None:
    """The station and the board that were chosen go from page to page in the address."""
    for choice in ("station", "board"):
        if endpoint != "static" and choice in request.args:
            values.setdefault(choice, request.args[choice])


def _problem(error: Exception) -> ResponseReturnValue:
    if isinstance(error, RequestEntityTooLarge):
        message, code = _TOO_LARGE, 413
    elif isinstance(error, HTTPException):
        message, code = error.description or "", error.code or 400
    else:
        message, code = in_words(error), 400 if isinstance(error, PyranometerError) else 500
        if not isinstance(error, EXPECTED):
            logging.getLogger("pyranometer").error("A page failed.", exc_info=error)
    is_damaged = isinstance(error, backups.DamagedArchiveError) or (
        isinstance(error, sqlite3.Error) and backups.is_damage(error)
    )
    return pages.show_plain(
        "problem.html", message=message, is_damaged=is_damaged, job=pages.last_job()
    ), code
