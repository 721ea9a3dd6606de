"""`cleaned`."""

import time
from typing import Annotated

import typer

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import AsJson, StationName
from pyranometer.cli.output import print_json
from pyranometer.cli.progress import working
from pyranometer.errors import PyranometerError
from pyranometer.station import cleaning
from pyranometer.times import iso_instant, show_instant

app = typer.Typer()


@app.command()
def cleaned(
    station: StationName = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When, in the station's zone or else UTC. Default: now."),
    ] = None,
    show: Annotated[bool, typer.Option("--list", help="Show the wipes, and what each measured.")] = False,
    undo: Annotated[int | None, typer.Option(metavar="N", min=1, max=1 << 40, help="Take N back.")] = None,
    as_json: AsJson = False,
) -> None:
    """Note that the diffuser was wiped. Under a steady sun, that measures the dirt and makes it good."""
    if (at is not None) + show + (undo is not None) > 1:
        raise PyranometerError("Give only one of --at, --list and --undo.")
    with open_archive(read_only=show) as db, working("Measuring the dirt"):
        site, now_s = stations.get_station(db, station), time.time()
        if undo is not None:
            cleaning.remove_cleaning(db, site, undo)
            wipes = []
        elif show:
            wipes = cleaning.wipes(db, site)
        else:
            at_s = round(now_s) if at is None else cleaning.time_of_wipe_s(at, site)
            wipes = [cleaning.note_cleaning(db, site, at_s, now_s)]
    if as_json:
        print_json({"station": site.name, "cleanings": [_record(wipe) for wipe in wipes], "removed": undo})
    elif undo is not None:
        print(f"Cleaning {undo} is taken back.")
    else:
        for wipe in wipes:
            print(f"Cleaning {wipe.number}, on {show_instant(wipe.at_s)}. {wipe.message}")
        if not show:
            print(f"`pyranometer cleaned --undo {wipes[0].number}` takes it back.")
        elif not wipes:
            print(f"No cleaning has been noted at {site.name}.")


def _record(wipe: cleaning.Wipe) -> dict[str, object]:
    return {
        "number": wipe.number,
        "at": iso_instant(wipe.at_s),
        "step_pct": wipe.step_pct,
        "message": wipe.message,
    }
