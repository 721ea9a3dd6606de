"""`check`."""

import sqlite3
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.archive import stations
from pyranometer.archive.board_state import SWITCH_ON
from pyranometer.archive.database import open_archive
from pyranometer.check import steps
from pyranometer.check.report import keep_report, result_text, save_report, summary
from pyranometer.check.result import Check
from pyranometer.cli.board import questions
from pyranometer.cli.board.collecting import BACKLOG_RECORDS, Port
from pyranometer.cli.options import AsJson, MaybeLatitude, MaybeLongitude, StationName
from pyranometer.cli.output import note, print_json, warn
from pyranometer.cli.progress import Bar
from pyranometer.device.ports import only_port
from pyranometer.device.visit import visit_board
from pyranometer.errors import PyranometerError
from pyranometer.home import home_folder
from pyranometer.solar.site import Station

app = typer.Typer()


@app.command()
def check(
    port: Port = None,
    kit: questions.IsKit = False,
    station: StationName = None,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    out: Annotated[Path | None, typer.Option(help="Save the results as plain text.")] = None,
    as_json: AsJson = False,
) -> None:
    """Test a newly built board, step by step. With --json or no terminal, only what needs no hands."""
    home = home_folder()
    has_hands = questions.is_attended() and not as_json
    with open_archive(home) as db:
        place = _place(db, station, lat, lon)
        if place and not has_hands:
            warn("The place is not used: the sun is checked only at a terminal, and without --json.")
        with Bar("Collecting {total} records", BACKLOG_RECORDS) as bar:
            visit = visit_board(db, home, only_port(port), progress=bar)
        warn(*visit.contact.warnings)
        questions.settle_build(db, home, visit.port, visit.board, kit, may_ask=has_hands)
        found = steps.start_check(db, home, visit.port)
        if has_hands:
            _lead_through(db, home, found, place)
        elif as_json:
            print_json({"board": found.board, "checks": [asdict(each) for each in found.results.values()]})
        else:
            print(*map(result_text, found.results.values()), summary(found), sep="\n")
        if out:
            save_report(db, found, out)
            note(f"The results are saved as {out}.")
    if found.has_failed:
        raise typer.Exit(1)


def _place(db: sqlite3.Connection, name: str | None, lat: float | None, lon: float | None) -> Station | None:
    if lat is None and lon is None:
        return stations.get_station(db, name) if name else None
    if lat is None or lon is None or name:
        raise PyranometerError("Give the place as --station, or as both --lat and --lon.")
    return Station("here", lat, lon)


def _lead_through(db: sqlite3.Connection, home: Path, found: Check, place: Station | None) -> None:
    instructions = steps.hand_steps(found)
    for name, result in found.results.items():
        if name not in instructions:
            print(result_text(result), flush=True)
        elif reason := steps.obstacle(db, found, name, place):
            print(result_text(steps.skip_step(found, name, reason)), flush=True)
        else:
            _lead_step(db, home, found, name, place)
    print(f"\n{summary(found)}", flush=True)
    note(f"The results are kept as {keep_report(db, home, found)}. {SWITCH_ON}")


def _lead_step(db: sqlite3.Connection, home: Path, found: Check, name: str, place: Station | None) -> None:
    note(f"\n{steps.INSTRUCTIONS[name]}")
    if not questions.agrees("Ready? Say no to skip this step.", default=True):
        print(result_text(steps.skip_step(found, name)), flush=True)
        return
    while True:
        try:
            result = steps.run_step(db, home, found, name, place)
        except PyranometerError as error:  # a cable that slips must not cost the steps before
            warn(str(error))
        else:
            print(result_text(result), flush=True)
            if result.passed:
                return
        if not questions.agrees("Try this step again?", default=False):
            return
