"""`flash`."""

import sqlite3
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive.board_state import SWITCH_ON
from pyranometer.archive.database import open_archive
from pyranometer.check import steps
from pyranometer.check.build import needs_build
from pyranometer.cli.board import questions
from pyranometer.cli.board.collecting import Port, report_visit
from pyranometer.cli.output import note, warn
from pyranometer.cli.progress import Bar, working
from pyranometer.device.install.procedure import flash_board
from pyranometer.device.visit import read_live
from pyranometer.errors import PyranometerError
from pyranometer.home import home_folder

app = typer.Typer()

_FEW_STEPS = 4


class _Terminal:
    def __init__(self, yes: bool, bars: ExitStack) -> None:
        self._yes, self._bars = yes, bars

    def tell(self, message: str) -> None:
        self._bars.close()
        note(message)

    def warn(self, message: str) -> None:
        self._bars.close()
        warn(message)

    def progress(self, title: str) -> Callable[[int, int], None]:
        return self._bars.enter_context(Bar(title, _FEW_STEPS))

    def may_set_aside(self, names: list[str]) -> bool:
        question = f"The board holds another program ({', '.join(names)}). Stop it, and keep it as .bak?"
        return self._yes or questions.agrees(question, default=False)


@app.command()
def flash(
    port: Port = None,
    uf2: Annotated[
        Path | None, typer.Option(help="MicroPython's image, for a board in BOOTSEL mode.")
    ] = None,
    kit: questions.IsKit = False,
    yes: Annotated[bool, typer.Option("--yes", help="Replace another program, and ask nothing.")] = False,
    recover: Annotated[
        bool, typer.Option("--recover", help="Search for a lost log, though the board has begun another.")
    ] = False,
    safe_mode: Annotated[
        bool, typer.Option("--safe-mode", help="With --uf2: get past a boot.py or main.py that never stops.")
    ] = False,
) -> None:
    """Install, upgrade or repair the firmware. Records are kept, and lost ones recovered."""
    home = home_folder()
    with open_archive(home) as db:
        with ExitStack() as bars:
            terminal = _Terminal(yes, bars)
            visit = flash_board(
                db,
                home,
                terminal,
                port=port,
                uf2=uf2,
                may_set_aside=terminal.may_set_aside,
                search=recover,
                safe_mode=safe_mode,
            )
        state = visit.contact.state
        is_new = needs_build(db, visit.board)
        if (kit or is_new) and not state.failure:
            questions.settle_build(db, home, visit.port, visit.board, kit, may_ask=not yes)
            visit = replace(visit, reading=read_live(home, visit.port))
        report_visit(db, visit)
        if state.failure:
            raise PyranometerError(
                "The firmware is installed, but the board cannot store records: see above."
            )
        print("The board is logging, and its clock is set.")
        if state.needs_cut_test and not yes:
            _lead_through_cut_test(db, home, visit.port)
        note(f"{'Test the build with `pyranometer check`. ' if is_new else ''}{SWITCH_ON}")


def _lead_through_cut_test(db: sqlite3.Connection, home: Path, port: str) -> None:
    """Without a terminal nothing is asked: the warning just printed says how to do it later."""
    question = "Test the DS3231's coin cell now? It takes two minutes."
    while questions.agrees(question, default=True):
        check = steps.start_check(db, home, port)
        note(steps.INSTRUCTIONS["coin cell"])
        if not questions.agrees("Is it plugged in again?", default=True):
            return
        with working("Waiting for the board"):
            result = steps.run_step(db, home, check, "coin cell")
        if result.passed:
            print(result.message)
            return
        warn(result.message)
        port, question = check.port, "Test it again, once that is mended?"
