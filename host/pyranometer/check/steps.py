"""Running the check. Each step opens the port afresh, so a front can wait for the user between steps."""

import sqlite3
import time
from pathlib import Path

from pyranometer.archive import boards, stations, twins
from pyranometer.archive.board_state import Hello, read_state
from pyranometer.check import board_steps, sensor_steps
from pyranometer.check.build import current_build
from pyranometer.check.probe import Probe, probe
from pyranometer.check.result import STEPS, Check, StepResult
from pyranometer.device.collector import Progress
from pyranometer.device.install.connecting import await_return
from pyranometer.device.visit import connected, visit_board
from pyranometer.errors import PyranometerError
from pyranometer.sensor.edit_hardware import record_build
from pyranometer.sensor.transaction import Outcome
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.position import sun_at
from pyranometer.solar.site import Station

INSTRUCTIONS = {
    "dark": "Cover the sensor with foil or black tape, so that no light reaches it.",
    "torch": "Uncover it, and shine a torch on it from a few centimetres.",
    "ceiling": "Hold a bright torch right over the bare photodiode, and keep rocking it a little.",
    "sun": "With its diffuser on, stand it level in full sun, clear of cloud and of your own shadow.",
    "coin cell": (
        "Switch off or disconnect any battery, and unplug the board: its LED must stop blinking. "
        "Wait a full minute, then plug it in again."
    ),
}

_CEILING_PROBES = 5


def start_check(
    db: sqlite3.Connection, home: Path, port: str, progress: Progress = lambda done, total: None
) -> Check:
    """Collects from the board, and makes the steps that need no hands."""
    check = Check(visit_board(db, home, port, progress=progress).board, port, time.time())
    hello = _last_hello(db, check)
    state = read_state(hello)
    (signal,) = _probes(db, home, check)
    untried = "Not tried, as it needs your hands. Run `pyranometer check` at a terminal."
    check.results = {name: StepResult(name, None, untried) for name in STEPS}
    check.needs_cut_test = state.needs_cut_test
    for result in (
        board_steps.judge_board(hello, state),
        board_steps.judge_firmware(hello, state),
        board_steps.judge_supply(hello, state, signal.sees_usb),
        board_steps.judge_i2c(state),
        sensor_steps.judge_input(signal, current_build(db, check.board)),
        board_steps.judge_coin_cell(hello, state),
    ):
        check.results[result.name] = result
    return check


def hand_steps(check: Check) -> dict[str, str]:
    """What the user must do before each of the other steps, in their order."""
    return {name: text for name, text in INSTRUCTIONS.items() if name != "coin cell" or check.needs_cut_test}


def run_step(
    db: sqlite3.Connection, home: Path, check: Check, name: str, place: Station | None = None
) -> StepResult:
    """Makes a step whose instruction has been followed. `place` stands in for the board's station."""
    build = current_build(db, check.board)
    if name == "dark":
        (signal,) = _probes(db, home, check)
        result = sensor_steps.judge_dark(signal, build)
        if result.passed:
            _keep(db, home, check, record_build(db, check.board, dark_v=signal.mean_v))
    elif name == "torch":
        result = sensor_steps.judge_torch(_probes(db, home, check)[0], build, check.results["dark"])
    elif name == "ceiling":
        result = _ceiling(db, home, check)
    elif name == "sun":
        result = _sun(db, home, check, place)
    elif name == "coin cell":
        result = _coin_cell(db, home, check)
    else:
        raise PyranometerError(f"There is no step {name!r}. Choose from {', '.join(INSTRUCTIONS)}.")
    check.results[name] = result
    return result


def skip_step(check: Check, name: str, reason: str = "It was skipped.") -> StepResult:
    """What was already found out about it stands."""
    if check.results[name].passed is None and name != "coin cell":
        check.results[name] = StepResult(name, None, reason)
    return check.results[name]


def obstacle(db: sqlite3.Connection, check: Check, name: str, place: Station | None = None) -> str:
    """Why a step cannot be judged now, whatever the user does; or nothing."""
    if name in ("ceiling", "sun") and False in (check.results["dark"].passed, check.results["torch"].passed):
        return "It cannot be judged until the fault above is mended."
    if name != "sun":
        return ""
    if (place := place or _station_of(db, check.board)) is None:
        return "It needs the place. Add the station first, or give --lat and --lon."
    elevation_deg = sun_at([time.time()], place.latitude_deg, place.longitude_deg).elevation_deg[0]
    if elevation_deg < sensor_steps.MIN_SUN_DEG:
        return (
            f"The sun is at {elevation_deg:.0f}°, and must be above {sensor_steps.MIN_SUN_DEG}°. "
            "Check again nearer noon."
        )
    return ""


def _ceiling(db: sqlite3.Connection, home: Path, check: Check) -> StepResult:
    if reason := obstacle(db, check, "ceiling"):
        return StepResult("ceiling", None, reason)
    signals = _probes(db, home, check, _CEILING_PROBES)
    result = sensor_steps.judge_ceiling(signals)
    if result.passed and (ceiling_v := sensor_steps.clipped_v(signals)):
        _keep(db, home, check, record_build(db, check.board, ceiling_v=ceiling_v))
    return result


def _sun(db: sqlite3.Connection, home: Path, check: Check, place: Station | None) -> StepResult:
    place = place or _station_of(db, check.board)
    if (reason := obstacle(db, check, "sun", place)) or place is None:
        return StepResult("sun", None, reason)
    clear_w_m2 = float(ClearSky.at(place).w_m2([time.time()])[0])
    return sensor_steps.judge_sun(_probes(db, home, check)[0], current_build(db, check.board), clear_w_m2)


def _coin_cell(db: sqlite3.Connection, home: Path, check: Check) -> StepResult:
    check.port = await_return(home, check.board, check.port)
    _require_same_board(check, visit_board(db, home, check.port).board)
    hello = _last_hello(db, check)
    state = read_state(hello)
    result = board_steps.judge_coin_cell(hello, state)
    if result.passed is None and state.needs_cut_test:
        cure = "Is a battery still connected? Try again, and wait the full minute."
        return StepResult("coin cell", None, f"The board did not lose power, or not for long enough. {cure}")
    return result


def _keep(db: sqlite3.Connection, home: Path, check: Check, saved: Outcome) -> None:
    """Tells the board of a level that has been saved, and notes the way back."""
    check.undo_tokens.append(saved.undo)
    visit_board(db, home, check.port)


def _probes(db: sqlite3.Connection, home: Path, check: Check, count: int = 1) -> list[Probe]:
    with connected(home, check.port) as link:
        hello = link.ask("hello")
        _require_same_board(check, twins.archive_id(db, hello["board"], hello["log"]))
        return [probe(link) for _ in range(count)]


def _require_same_board(check: Check, board: str) -> None:
    if board != check.board:
        raise PyranometerError(
            f"Board {board} is now on {check.port}, in place of {check.board}. Begin the check again."
        )


def _last_hello(db: sqlite3.Connection, check: Check) -> Hello:
    return boards.last_contact(db, check.board)[2]


def _station_of(db: sqlite3.Connection, board: str) -> Station | None:
    """Where the board is deployed, or else the only station."""
    if history := stations.deployments(db, board):
        return history[-1].station
    everywhere = stations.all_stations(db)
    return everywhere[0] if len(everywhere) == 1 else None
