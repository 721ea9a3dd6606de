"""What `flash` and `check` ask the person at the terminal. With nobody there, nothing is asked."""

import sqlite3
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.check import build as builds
from pyranometer.check.build import KIT, Build, describe_build
from pyranometer.cli.output import note, warn
from pyranometer_firmware.settings import LIMITS

IsKit = Annotated[
    bool, typer.Option("--kit", help="It is the recommended build, and has been from its first record.")
]


def is_attended() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


def agrees(question: str, default: bool) -> bool:
    """No, unless a person is there to say yes."""
    if not is_attended():
        return False
    try:
        return typer.confirm(question, default=default, err=True)
    except typer.Abort as abort:
        if isinstance(abort.__context__, KeyboardInterrupt):
            raise
        return False  # Windows calls NUL a terminal, and it has no answer to give


def settle_build(
    db: sqlite3.Connection, home: Path, port: str, board: str, is_kit: bool, may_ask: bool
) -> None:
    """Finds out what the board was built with, and saves that."""
    is_first_answer = builds.needs_build(db, board)
    build, is_new_change = None, False
    if is_kit and (is_first_answer or not builds.is_kit(builds.current_build(db, board))):
        build = KIT
    elif not is_kit and may_ask and is_attended():
        try:
            build, is_new_change = _ask_build(builds.suggested_build(db, board), is_first_answer)
        except typer.Abort as abort:
            if isinstance(abort.__context__, KeyboardInterrupt):
                raise
    if build:
        outcome = builds.save_build(db, home, port, board, build, is_new_change=is_new_change)
        note(" ".join(outcome.lines))
        warn(*outcome.warnings)
    elif builds.needs_build(db, board):
        assumed = describe_build(builds.current_build(db, board))
        note(
            f"Until you say what was built, it is taken to have {assumed}. "
            "Run `pyranometer check` at a terminal, or `pyranometer check --kit` for the recommended build."
        )


def _ask_build(suggested: Build, is_first_answer: bool) -> tuple[Build | None, bool]:
    """The build, if there is anything to save, and whether it has only just been changed."""
    what = "Is it the recommended build, with" if builds.is_kit(suggested) else "Is it built with"
    if _confirm(f"{what} {describe_build(suggested)}?", True):
        return (suggested if is_first_answer else None), False
    build = _ask_parts(suggested)
    if is_first_answer:
        return build, False
    if build == suggested:
        return None, False
    return build, _confirm("Have you just changed that? Say no if the earlier answer was a slip.", True)


def _ask_parts(suggested: Build) -> Build:
    is_silicon = _confirm(
        "Is the photodiode bare silicon, such as a BPW34? A BPW21 is not.", suggested.sensor_type == "silicon"
    )
    build = replace(suggested, sensor_type="silicon" if is_silicon else "visible", rf_ohm=_ask_rf(suggested))
    has_bias = builds.has_bias(suggested)
    if _confirm("Has it the two bias resistors, of 470 kΩ and 10 kΩ?", has_bias) != has_bias:
        build = replace(build, dark_v=builds.UNBIASED_DARK_V if has_bias else builds.BIASED_DARK_V)
    has_lm4040 = suggested.vref_v == builds.LM4040_VREF_V
    if _confirm("Has it an LM4040-3.0 on ADC_VREF?", has_lm4040) != has_lm4040:
        build = replace(build, vref_v=builds.RAIL_VREF_V if has_lm4040 else builds.LM4040_VREF_V)
    return build


def _ask_rf(suggested: Build) -> int:
    low, high = LIMITS["rf_ohm"]
    while True:
        rf_ohm = typer.prompt("Rf in ohms (2.2 kΩ is 2200)", default=suggested.rf_ohm, type=int, err=True)
        if low <= rf_ohm <= high:
            return rf_ohm
        note(f"Give a number from {low} to {high}.")


def _confirm(question: str, default: bool) -> bool:
    return typer.confirm(question, default=default, err=True)
