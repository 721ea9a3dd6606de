"""What all journeys share: showing a page, and running a form's work as a job."""

import io
import re
import sqlite3
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from flask import copy_current_request_context, current_app, redirect, request, send_file, url_for
from werkzeug.wrappers import Response

from pyranometer.archive import boards, stations
from pyranometer.archive.database import open_archive
from pyranometer.errors import PyranometerError
from pyranometer.files.tables.opening import LARGEST_BYTES
from pyranometer.report.pages import render
from pyranometer.solar.site import Station
from pyranometer.station.status import Status, read_status
from pyranometer.times import show_instant
from pyranometer.web.app.jobs import Done, Job, in_words
from pyranometer.web.app.messages import prose
from pyranometer.web.app.next_step import banner_for
from pyranometer.web.app.session import Session, Workspace
from pyranometer.web.app.uploads import Upload, save_upload

IS_TRIAL = "pyranometer.is_trial"  # in a request's environ

_PATIENCE_S = 1.5  # a job that takes longer gets a page with its progress

Work = Callable[[sqlite3.Connection, Job], Done]


def session() -> Session:
    return current_app.extensions["pyranometer"]


def workspace() -> Workspace:
    if not request.environ.get(IS_TRIAL):
        return session().real
    if trial := session().trial:
        return trial
    raise PyranometerError("The trial has ended.")


def real_root() -> str:
    return request.script_root.removesuffix("/trial") + "/"


def reading() -> AbstractContextManager[sqlite3.Connection]:
    return open_archive(workspace().home, read_only=True)


def current_status(db: sqlite3.Connection) -> Status:
    plugged_in = workspace().collector.plugged_in()
    connected = [each.board for each in plugged_in if each.board and not each.trouble]
    return read_status(db, time.time(), connected)


def shown_station(db: sqlite3.Connection) -> Station | None:
    """The one that the address names, or else the first. An action is stricter: see `named_station`."""
    every = stations.all_stations(db)
    named = [station for station in every if station.name == request.args.get("station")]
    return next(iter(named or every), None)


def named_station(db: sqlite3.Connection) -> Station:
    return stations.get_station(db, request.args.get("station"))


def named_board(db: sqlite3.Connection) -> str:
    return boards.find_board(db, request.args.get("board"))


def named_port() -> str:
    """Only a port on which the app has itself found a board is ever opened."""
    port = request.args.get("port")
    if port is None or port not in [each.port for each in workspace().collector.plugged_in()]:
        raise PyranometerError("The board is no longer plugged in. Plug it in, and try again.")
    return port


def last_job() -> Job | None:
    """The finished job whose outcome this page is to show."""
    job = workspace().jobs.find(request.args.get("job", type=int))
    return job if job and job.finished.is_set() else None


def proposal(kind: type) -> Any:
    """What the job in the address worked out, if it is of this kind."""
    job = last_job()
    return job.done.proposal if job and job.done and isinstance(job.done.proposal, kind) else None


def show(template: str, db: sqlite3.Connection, status: Status | None = None, **values: Any) -> str:
    """A page that leads with the next thing to do."""
    status, job = status or current_status(db), last_job()
    gone_back_from = workspace().jobs.find(request.args.get("again", type=int))
    return show_plain(
        template,
        banner=banner_for(status.next_step, workspace().collector.share is not None),
        status=status,
        station=shown_station(db),
        job=job,
        retry=job if job and job.error else gone_back_from,
        **values,
    )


def show_plain(template: str, **values: Any) -> str:
    """A page that needs no archive."""
    shared = {
        "url_for": url_for,
        "request": request,
        "prose": prose,
        "instant": show_instant,
        "in_words": in_words,
        "workspace": workspace(),
        "real_root": real_root(),
        "pulse": pulse(),
        "max_file_bytes": LARGEST_BYTES,
        "banner": None,
        "status": None,
        "station": None,
        "job": None,
        "retry": None,
    }
    return render(f"app/{template}", **(shared | values))


def pulse() -> dict[str, Any]:
    """What every page shows of the boards, and asks for again each few seconds."""
    collector = workspace().collector
    plugged = collector.plugged_in()
    if collector.failure:
        words = "Not collecting"
    elif collector.share is not None:
        words = f"Collecting: {collector.share:.0%}"
    else:
        words = {0: "No board plugged in", 1: "Board plugged in"}.get(len(plugged), "Boards plugged in")
    return {
        "words": words,
        "is_plugged_in": bool(plugged) and not collector.failure,
        "version": repr([collector.backlogs, [(each.port, each.board, each.trouble) for each in plugged]]),
        "page_share": workspace().page_share,
    }


def act(title: str, page: str, work: Work) -> Response:
    """Runs a form's work. Its outcome is shown on `page`; after an error, with all that was typed."""
    home = workspace().home

    def with_archive(job: Job) -> Done:
        with open_archive(home) as db:
            return work(db, job)

    return act_without_archive(title, page, with_archive)


def act_without_archive(title: str, page: str, work: Callable[[Job], Done]) -> Response:
    job = Job(title, request.form.get("form", ""), url_for(page), request.form.to_dict(), _upload())
    workspace().jobs.start(job, copy_current_request_context(work))
    job.finished.wait(_PATIENCE_S)
    return redirect(address_after(job), 303)


def address_after(job: Job) -> str:
    if not job.finished.is_set():
        return url_for("home.progress", number=job.number)
    address, _, card = ((job.done and job.done.address) or job.address).partition("#")
    card = "problem" if job.error else card
    return f"{address}{'&' if '?' in address else '?'}job={job.number}{f'#{card}' if card else ''}"


def attachment(content: bytes, name: str, media_type: str) -> Response:
    return send_file(io.BytesIO(content), media_type, as_attachment=True, download_name=name)


def typed_number(name: str, label: str) -> float | None:
    """None if the field is empty. A decimal comma will do, but not one that may part thousands."""
    text = request.form.get(name, "").strip().replace("−", "-")
    if text and not re.fullmatch(r"[+-]?\d{1,9}(\.\d+|,\d\d?)?", text):
        raise PyranometerError(
            f"{label}: {text!r} is not a plain number. Write only its figures, with no unit."
        )
    return float(text.replace(",", ".")) if text else None


def _upload() -> Upload:
    """The files that came with the form, or else those of the try before, with their answers."""
    if files := [file for file in request.files.getlist("files") if file.filename]:
        return save_upload(files, session().scratch / "uploads")
    earlier = workspace().jobs.find(request.form.get("earlier", type=int))
    return earlier.upload if earlier else Upload()
