"""The one thing that a user should do next."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from pyranometer.archive.board_state import CUT_TEST
from pyranometer.sensor.state import MAX_AGE_DAYS
from pyranometer.station.status.boards import FEW_DAYS_LEFT, BoardStatus
from pyranometer.station.status.stations import StationStatus

_DEALT_WITH = {"indoors", "overlap", "weak-supply"}  # findings that the means allow for by themselves
_ADD_STATION = "`pyranometer station add NAME --lat L --lon L`"


@dataclass(frozen=True)
class NextStep:
    """`message` gives the command. A front that has no commands goes by the rest."""

    kind: str
    message: str
    board: str | None = None
    station: str | None = None


@dataclass(frozen=True)
class BoardNeeds:
    """What the next step needs to know of the boards, beyond their public status. Each holds their ids."""

    build: Collection[str]  # nobody has said what they are built with
    sky: Collection[str]  # a calibration from the sky would improve them
    contact: Collection[str]  # nothing is collecting from them now, so new settings wait for the user


def next_step(
    boards: Sequence[BoardStatus], stations: Sequence[StationStatus], needs: BoardNeeds
) -> NextStep:
    return next(_steps(boards, stations, needs))


def _steps(
    boards: Sequence[BoardStatus], stations: Sequence[StationStatus], needs: BoardNeeds
) -> Iterator[NextStep]:
    """What could lose records comes first, then what makes figures wrong, then the results."""
    if not boards and not stations:
        message = "Run `pyranometer app`, or plug a board in and run `pyranometer flash`."
        yield NextStep("flash", message)
    ever_deployed = {board for station in stations for board in station.boards}
    # A board that has been taken down needs no care, but its records may need a calibration.
    in_use = [board for board in boards if board.station or board.board not in ever_deployed]
    for board in in_use:
        if board.days_left is None or board.days_left < FEW_DAYS_LEFT:
            message = f"Plug board {board.board} in and run `pyranometer pull`, before records are lost."
            yield NextStep("collect", message, board.board, board.station)
        if board.board in needs.build and board.board not in ever_deployed:
            message = f"Say what board {board.board} is built with, and test it: `pyranometer check`."
            yield NextStep("build", message, board.board)
    if not stations:
        yield NextStep("add-station", f"Say where the board will stand: {_ADD_STATION}.")
    for board in in_use:
        for kind, message in _setting_up(board, stations, needs):
            yield NextStep(kind, message, board.board, board.station)
    for board in boards:
        if board.board in needs.sky:
            yield NextStep("calibrate-from-sky", _from_sky(board, boards), board.board, board.station)
    for board in in_use:
        for kind, message in _improving(board):
            yield NextStep(kind, message, board.board, board.station)
    yield from _results(stations)


def _setting_up(
    board: BoardStatus, stations: Sequence[StationStatus], needs: BoardNeeds
) -> Iterator[tuple[str, str]]:
    if board.station is None:
        name = _quoted(stations[0].name) if len(stations) == 1 else "NAME"
        yield "deploy", f"Put the board at its station: `pyranometer deploy {board.board} --station {name}`."
    if board.rtc_needs_test:
        yield "test-clock", f"Make sure of the DS3231 on board {board.board}. {CUT_TEST}"
    if board.settings_pending and board.board in needs.contact:
        message = f"Plug board {board.board} in and run `pyranometer pull`, to give it its new settings."
        yield "send-settings", message


def _from_sky(board: BoardStatus, boards: Sequence[BoardStatus]) -> str:
    option = f" --board {board.board}" if len(boards) > 1 else ""
    command = f"`pyranometer calibrate --from-sky{option} --apply`"
    if board.calibration is None:
        return (
            f"Board {board.board} has days enough to be calibrated from the clear sky: {command}. "
            "Past records are recomputed. A week beside a CMP3 is better still, if you can borrow one."
        )
    return f"Board {board.board} has a longer record now, which gives a better calibration: {command}."


def _improving(board: BoardStatus) -> Iterator[tuple[str, str]]:
    beside_a_cmp3 = "beside a CMP3 for a week, then run `pyranometer calibrate`."
    if board.calibration is None:
        yield (
            "calibrate",
            f"Let board {board.board} log outdoors, and wipe its diffuser weekly. "
            "After two weeks of high sun the clear sky can calibrate it. "
            f"Or stand it {beside_a_cmp3} Past records are recomputed.",
        )
    elif (board.calibration_age_days or 0) > MAX_AGE_DAYS:
        yield "calibrate", f"Board {board.board}'s calibration is old. Stand it {beside_a_cmp3}"
    for advice in board.advice:
        yield "advice", advice


def _results(stations: Sequence[StationStatus]) -> Iterator[NextStep]:
    for station in stations:
        if set(station.findings) - _DEALT_WITH:
            message = (
                f"Read the warnings on {station.name}. "
                f"`pyranometer monthly{_option(station, stations)}` shows which months they touch."
            )
            yield NextStep("read-flags", message, station=station.name)
    for station in stations:
        if station.boards or station.imports:
            message = f"Write up the results: `pyranometer report{_option(station, stations)}`."
            yield NextStep("report", message, station=station.name)
    name = stations[0].name
    message = (
        f"Give {name} some data: `pyranometer pull --station {_quoted(name)}` for a board, "
        "or `pyranometer import FILE` for another logger's file."
    )
    yield NextStep("add-data", message, station=name)


def _option(station: StationStatus, stations: Sequence[StationStatus]) -> str:
    return f" --station {_quoted(station.name)}" if len(stations) > 1 else ""


def _quoted(name: str) -> str:
    """Shells quote in different ways, so a name that one might act on is left for the user to type."""
    if all(letter.isalnum() or letter in "_-." for letter in name):
        return name
    return f'"{name}"' if all(letter.isalnum() or letter in "_-.,' " for letter in name) else "NAME"
