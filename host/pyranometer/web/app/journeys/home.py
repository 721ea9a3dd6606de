"""The first page, and what belongs to no journey: progress, undo, the trial, the shortcut and quitting."""

import sqlite3
import time
from typing import Any

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from pyranometer.device import background
from pyranometer.report.pages import render
from pyranometer.station.station_data import StationData
from pyranometer.times import show_instant
from pyranometer.web.app import pages, shortcut
from pyranometer.web.app.jobs import Done, Job, Undo
from pyranometer.web.day_view import WIDE_IN, day_view, latest_reading, solar_date
from pyranometer.web.drawing import drawing

blueprint = Blueprint("home", __name__)

_MORNING_S = 9 * 3600
_PAGES = ("home", "board", "station", "visit", "calibrate", "weather", "results")


@blueprint.get("/")
def page() -> str:
    with drawing, pages.reading() as db:
        latest = day = None
        if station := pages.shown_station(db):
            data, now_s = StationData(db, station), time.time()
            if latest := latest_reading(data, now_s):
                # Early in the morning, the day before has more to show.
                shown = solar_date(station, latest.end_s - _MORNING_S)
                day = day_view(data, None, shown, shown == solar_date(station, now_s), WIDE_IN)
        return pages.show(
            "home.html", db, latest=latest, day=day, offers_shortcut=shortcut.can_offer_shortcut()
        )


@blueprint.get("/pulse")
def pulse() -> dict[str, Any]:
    return pages.pulse()


@blueprint.get("/jobs/<int:number>")
def progress(number: int) -> ResponseReturnValue:
    job = pages.workspace().jobs.find(number) or abort(404, "That work is long over.")
    if request.args.get("as") == "json":
        address = pages.address_after(job) if job.finished.is_set() else None
        return {"step": job.step, "share": job.share, "address": address}
    if job.finished.is_set():
        return redirect(pages.address_after(job), 303)
    return pages.show_plain("progress.html", running=job)


@blueprint.post("/undo")
def undo() -> ResponseReturnValue:
    def work(db: sqlite3.Connection, job: Job) -> Done:
        undone = pages.workspace().jobs.undo(db, request.form.get("change", type=int))
        return Done(f"Undone: {undone.change}.")

    journey = request.form.get("journey")
    return pages.act("Undoing", f"{journey if journey in _PAGES else 'home'}.page", work)


@blueprint.post("/start-trial")
def start_trial() -> ResponseReturnValue:
    def work(job: Job) -> Done:
        pages.session().start_trial(job)
        return Done(address=f"{pages.real_root()}trial/")

    return pages.act_without_archive("Preparing a simulated board", "home.page", work)


@blueprint.post("/end-trial")
def end_trial() -> ResponseReturnValue:
    pages.session().end_trial()
    return redirect(pages.real_root(), 303)


@blueprint.post("/shortcut")
def make_shortcut() -> ResponseReturnValue:
    def work(job: Job) -> Done:
        path = shortcut.make_shortcut(pages.session().real.home)
        return Done(
            "The shortcut is on your desktop. It opens the app with no terminal.",
            undo=Undo("making the shortcut", lambda db: shortcut.remove_shortcut(path)),
        )

    return pages.act_without_archive("Making the shortcut", "home.page", work)


@blueprint.post("/restore")
def restore() -> ResponseReturnValue:
    def work(job: Job) -> Done:
        workspace = pages.workspace()
        workspace.collector.stop()
        try:
            restored = background.restore(workspace.home)
        finally:
            workspace.collector.start()
        workspace.jobs.undoable.clear()
        return Done(
            f"The backup of {show_instant(restored.source.made_s)} is in place.",
            [f"The archive that it replaces is kept in {restored.set_aside}."] if restored.set_aside else [],
            address=url_for("home.page"),
        )

    return pages.act_without_archive("Restoring the latest backup", "home.page", work)


@blueprint.post("/quit")
def quit_app() -> str:
    pages.session().quitting.set()
    return render("app/closed.html", url_for=url_for)
