"""The report, the workbook and a backup, as files."""

import sqlite3
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, abort
from werkzeug.wrappers import Response

from pyranometer.archive.backups import back_up
from pyranometer.report.pages import html_text
from pyranometer.report.results import build_report
from pyranometer.report.study import Study, study_of_station
from pyranometer.report.word import WORD_MEDIA_TYPE, word_bytes
from pyranometer.report.workbook import WORKBOOK_MEDIA_TYPE, workbook_bytes
from pyranometer.times import utc_datetime
from pyranometer.web.app import pages
from pyranometer.web.drawing import drawing

blueprint = Blueprint("downloads", __name__)


@blueprint.get("/report.docx")
def word() -> Response:
    with drawing, pages.reading() as db:
        study = _study(db)
        return pages.attachment(
            word_bytes(build_report(study)), f"{study.title} report.docx", WORD_MEDIA_TYPE
        )


@blueprint.get("/report.html")
def report() -> str:
    with drawing, pages.reading() as db:
        return html_text(build_report(_study(db)))


@blueprint.get("/workbook.xlsx")
def workbook() -> Response:
    with pages.reading() as db:
        study = _study(db)
        return pages.attachment(workbook_bytes(study), f"{study.title}.xlsx", WORKBOOK_MEDIA_TYPE)


@blueprint.get("/backup.sqlite")
def backup() -> Response:
    with pages.reading() as db, TemporaryDirectory(dir=pages.session().scratch) as folder:
        back_up(db, copy := Path(folder) / "backup.sqlite")
        name = f"pyranometer {utc_datetime(time.time()):%Y-%m-%d}.sqlite"
        return pages.attachment(copy.read_bytes(), name, "application/vnd.sqlite3")


@blueprint.get("/samples/<name>")
def sample(name: str) -> Response:
    trial = pages.workspace().trial
    if trial is None or name not in trial.samples:
        abort(404, "There is no such sample.")
    return pages.attachment(trial.samples[name].encode(), name, "text/csv")


def _study(db: sqlite3.Connection) -> Study:
    workspace = pages.workspace()
    study = study_of_station(db, pages.named_station(db), progress=workspace.note_page_progress)
    if workspace.trial:
        study.warnings.insert(0, workspace.trial.NOTICE)
    return study
