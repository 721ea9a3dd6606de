"""`simulate`."""

import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.cli.options import finite
from pyranometer.cli.output import note, warn
from pyranometer.cli.reading import reads_files, tell_of
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.files.series import read_at
from pyranometer.simulator.board import DESIGN_CONSTANT_W_M2_PER_V
from pyranometer.simulator.port import PtyPort, SocketPort, serve
from pyranometer.simulator.scenario import Scenario, play
from pyranometer.simulator.sky import Sky
from pyranometer.times import parse_instant_s

_LONG_STEP_S = 1800

app = typer.Typer()


@app.command()
@reads_files
def simulate(
    reading: ReadOptions,
    sky: Annotated[Path, typer.Option(help="A series of irradiance.")],
    outage: Annotated[
        list[str] | None, typer.Option(metavar="TIME/HOURS", help="Cut the power, as in 2016-06-10T05:00Z/3.")
    ] = None,
    rtc: Annotated[bool, typer.Option("--rtc", help="Fit a DS3231.")] = False,
    drift_ppm: Annotated[
        float, typer.Option(min=-450, max=450, callback=finite, help="How fast the crystal runs.")
    ] = 0,
    constant: Annotated[
        float | None,
        typer.Option(min=100, max=100_000, callback=finite, help="The sensor's true W/m² per volt."),
    ] = None,
    uncalibrated: Annotated[
        bool, typer.Option("--uncalibrated", help="The board does not hold that constant.")
    ] = False,
    reference_sensitivity: Annotated[
        float | None,
        typer.Option(
            min=1,
            max=40,
            callback=finite,
            metavar="UV",
            help="Wire a CMP3 of this many µV per W/m² to the board.",
        ),
    ] = None,
    pty: Annotated[bool, typer.Option("--pty", help="Serve on a pseudo-terminal, not a socket.")] = False,
) -> None:
    """Be a board that has logged a sky file. Prints its port, and runs until stopped."""
    scenario = Scenario(
        [_outage_s(text, reading.timezone) for text in outage or []],
        rtc,
        drift_ppm,
        constant or DESIGN_CONSTANT_W_M2_PER_V,
        not uncalibrated,
        reference_sensitivity,
    )
    series = read_at(sky, reading, None, "W/m²")
    tell_of(series, sky.name)
    light = Sky(series)
    if light.bridged_minutes:
        warn(f"{light.bridged_minutes} minutes that the file lacks are bridged by straight lines.")
    if series.step_s >= _LONG_STEP_S:
        warn(
            "Each value is held for its whole step, which the checks may take for a stuck or clipped signal."
        )
    port = PtyPort() if pty else SocketPort()
    board = play(light, scenario)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    print(port.name, flush=True)
    note(
        f"Simulated board {board.hardware.board_id} is plugged in. "
        f"Try `pyranometer pull --port {port.name}`. Stop with Ctrl-C."
    )
    serve(board, port, stop)


def _outage_s(text: str, zone: str | None) -> tuple[float, float]:
    start, _, hours = text.rpartition("/")
    if not start or not hours.replace(".", "", 1).isdecimal():
        raise PyranometerError(
            f"--outage {text} is not clear. Write it as TIME/HOURS, such as 2016-06-10T05:00Z/3."
        )
    start_s = parse_instant_s(start, zone)
    return start_s, start_s + 3600 * float(hours)
