"""`status`."""

import time
from dataclasses import asdict

import typer

from pyranometer.archive.database import open_archive
from pyranometer.cli.options import AsJson
from pyranometer.cli.output import print_json
from pyranometer.cli.progress import working
from pyranometer.device.locks import is_daemon_running
from pyranometer.home import home_folder
from pyranometer.report.board_facts import board_facts
from pyranometer.station.status import read_status
from pyranometer.station.status.stations import StationStatus

app = typer.Typer()


@app.command()
def status(as_json: AsJson = False) -> None:
    """Show each board and station, anything wrong, and what to do next."""
    home = home_folder()
    with open_archive(home, read_only=True) as db, working("Checking the records"):
        found = read_status(db, time.time())
    boards, stations, step = found.boards, found.stations, found.next_step.message
    is_running = is_daemon_running(home)
    if as_json:
        print_json(
            {
                "home": str(home),
                "daemon_running": is_running,
                "boards": list(map(asdict, boards)),
                "stations": list(map(asdict, stations)),
                "next_step": step,
            }
        )
        return
    print(f"Data in {home}. The daemon is {'running' if is_running else 'not running'}.")
    for board in boards:
        _print_section(f"Board {board.board}", board_facts(board), board.warnings)
        for advice in board.advice:
            if advice != step:
                print(f"  {advice}")
    for station in stations:
        _print_section(f"Station {station.name}", _station_facts(station), station.warnings)
        for advice in station.advice:
            print(f"  {advice}")
    if not boards and not stations:
        print("There is nothing here yet.")
    print(f"\nNext: {step}")


def _station_facts(station: StationStatus) -> dict[str, str]:
    facts = {"Boards": ", ".join(station.boards) or "none", "Imports": str(station.imports)}
    for mark in station.marks:
        effect = "kept as outdoors" if mark.outdoors else "left out"
        facts[f"Mark {mark.id}"] = f"{mark.start} to {mark.end}, {effect}. {mark.note}".rstrip()
    return facts


def _print_section(title: str, facts: dict[str, str], warnings: list[str]) -> None:
    print(f"\n{title}")
    for name, value in facts.items():
        print(f"  {name:<16}{value}")
    for warning in warnings:
        print(f"  Warning: {warning}")
