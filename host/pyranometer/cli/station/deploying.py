"""`deploy`, `undeploy` and `deployments`."""

import sqlite3
from typing import Annotated

import typer

from pyranometer.archive import boards, stations
from pyranometer.archive.database import open_archive
from pyranometer.archive.stations import FOR_EVER_S, FROM_FIRST_RECORD_S, Move
from pyranometer.cli.options import AsJson, Board, StationName
from pyranometer.cli.output import note, print_json, print_table, warn
from pyranometer.station import deploying
from pyranometer.times import iso_instant, show_instant

app = typer.Typer()

_Since = Annotated[
    str | None,
    typer.Option(
        metavar="TIME",
        help="A date or an ISO time, in the station's zone or else UTC; `first` for its first record.",
    ),
]


@app.command()
def deploy(board: Board = None, station: StationName = None, since: _Since = None) -> None:
    """Put a board at a station, or correct the start of its stay there.

    The default is from its first record, or for a move, from now.
    """
    with open_archive() as db:
        board, site = boards.find_board(db, board), stations.get_station(db, station)
        _print_deployed(db, board, deploying.deploy(db, board, site, since))


@app.command()
def undeploy(board: Board = None, since: _Since = None) -> None:
    """Take a board from its station. Its time on a desk then does not count there."""
    with open_archive() as db:
        board = boards.find_board(db, board)
        _print_deployed(db, board, deploying.undeploy(db, board, since))


@app.command()
def deployments(
    board: Annotated[
        str | None, typer.Argument(help="A board's id, or the start or end of it. Default: all.")
    ] = None,
    remove: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=1 << 40, help="Take number N back. No record is lost."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List where each board was and when, or remove an entry."""
    with open_archive(read_only=remove is None) as db:
        shown = [boards.find_board(db, board)] if board else boards.all_boards(db)
        if remove is not None:
            removed = deploying.remove_move(db, remove, shown)
            note(f"Deployment {remove} is removed. It was: {deploying.describe_move(removed)}")
        moves = [move for each in shown for move in stations.moves(db, each)]
    if as_json:
        print_json({"deployments": [_as_json(move) for move in moves]})
    elif moves:
        print_table(["Number", "Board", "Station", "From", "Until"], map(_as_row, moves))
    else:
        note("No board is at any station. Use `pyranometer deploy`.")


def _print_deployed(db: sqlite3.Connection, board: str, deployed: deploying.Deployed) -> None:
    print(*deploying.describe_history(db, board), sep="\n")
    for message in deployed.notes:
        note(message)
    warn(*deployed.warnings)


def _as_row(move: Move) -> list[str]:
    until = "" if move.until_s == FOR_EVER_S else show_instant(move.until_s)
    place = move.station.name if move.station else "(none)"
    return [str(move.number), move.board, place, deploying.show_since(move.since_s), until]


def _as_json(move: Move) -> dict[str, object]:
    return {
        "number": move.number,
        "board": move.board,
        "station": move.station.name if move.station else None,
        "since": None if move.since_s == FROM_FIRST_RECORD_S else iso_instant(move.since_s),
        "until": None if move.until_s == FOR_EVER_S else iso_instant(move.until_s),
    }
