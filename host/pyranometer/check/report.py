"""A check as plain text, to read, to keep or to send to someone who can help."""

import platform
import sqlite3
import textwrap
from importlib.metadata import version
from pathlib import Path

from pyranometer import saving
from pyranometer.check.build import current_build, describe_build
from pyranometer.check.result import Check, StepResult
from pyranometer.times import show_instant, utc_datetime

_VERDICTS = {True: "pass", False: "FAIL", None: "--"}
_WIDTH = 100
_MESSAGE_COLUMN = 17


def result_text(result: StepResult) -> str:
    lead = f"{_VERDICTS[result.passed]:<6}{result.name}".ljust(_MESSAGE_COLUMN)
    indent = " " * _MESSAGE_COLUMN
    return textwrap.fill(
        result.message, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )


def summary(check: Check) -> str:
    def names(passed: bool | None) -> list[str]:
        return [result.name for result in check.results.values() if result.passed is passed]

    sentences = [f"{len(names(True))} of {len(check.results)} steps passed."]
    if failed := names(False):
        sentences.append(f"Failed: {', '.join(failed)}.")
    if untried := names(None):
        sentences.append(f"Not judged: {', '.join(untried)}.")
    return " ".join(sentences)


def report_text(db: sqlite3.Connection, check: Check) -> str:
    lines = [
        f"Check of board {check.board}, {show_instant(check.began_s)}",
        f"Built with: {describe_build(current_build(db, check.board))}",
        f"Checked by pyranometer {version('pyranometer')} on {platform.system()}, at port {check.port}",
        "",
        *map(result_text, check.results.values()),
        "",
        summary(check),
    ]
    return "\n".join(lines) + "\n"


def save_report(db: sqlite3.Connection, check: Check, path: Path) -> None:
    with saving.replacing(path, "check") as partial:
        partial.write_text(report_text(db, check), encoding="utf-8")


def keep_report(db: sqlite3.Connection, home: Path, check: Check) -> Path:
    """Saves it in the data folder, where a later check's noise and levels can be held against it."""
    path = home / "checks" / f"{check.board}-{utc_datetime(check.began_s):%Y%m%d-%H%M%S}.txt"
    path.parent.mkdir(exist_ok=True)
    save_report(db, check, path)
    return path
