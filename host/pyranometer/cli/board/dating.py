"""`runs` and `date`."""

from typing import Annotated

import typer

from pyranometer.archive import boards, stations
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import Board
from pyranometer.cli.output import print_table, warn
from pyranometer.cli.progress import working
from pyranometer.errors import PyranometerError
from pyranometer.times import parse_instant_s
from pyranometer.timestamps import timeline
from pyranometer.timestamps.messages import describe, name_runs
from pyranometer.timestamps.overrides import set_start

app = typer.Typer()


@app.command()
def runs(board: Board = None) -> None:
    """List a board's runs and their dates. A run lasts from a power-up to the next cut."""
    with open_archive(read_only=True) as db:
        board = boards.find_board(db, board)
        with working("Dating the runs"):
            dated_runs = timeline.dated_runs(db, board)
    rows = [
        [str(dated.run.id), str(dated.run.records), dated.source, describe(dated)] for dated in dated_runs
    ]
    print_table(["Run", "Records", "Time source", "When"], rows)


@app.command()
def date(
    board: Board = None,
    *,
    run: Annotated[int, typer.Option(help="The run's number, from `pyranometer runs`.")],
    start: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="When it was powered up. Given a date alone, the sun finds the time."
        ),
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Take an earlier --start back.")] = False,
) -> None:
    """Say when a run began. This is for where neither a clock nor the sun could tell."""
    if bool(start) == clear:
        raise PyranometerError("Give either --start TIME or --clear.")
    with open_archive() as db, db:
        board = boards.find_board(db, board)
        history = stations.deployments(db, board)
        zone = stations.latest_zone(history)
        override_s = (
            (parse_instant_s(start, zone), parse_instant_s(start, zone, end_of_day=True)) if start else None
        )
        with working("Dating the runs"):
            outcome = set_start(db, board, run, override_s)
    print(f"Run {run}: {describe(outcome.dated)}")
    if outcome.gained:
        print(f"That also dates {name_runs(outcome.gained)}, or makes the date surer.")
    warn(*outcome.warnings)
