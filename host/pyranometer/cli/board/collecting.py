"""`pull`."""

import sqlite3
import time
from typing import Annotated

import typer

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import Ports, StationName
from pyranometer.cli.output import note, warn
from pyranometer.cli.progress import Bar
from pyranometer.device.live_reading import LiveReading
from pyranometer.device.ports import NO_BOARD, micropython_ports
from pyranometer.device.visit import Visit, deploy_unassigned, visit_board
from pyranometer.errors import PyranometerError
from pyranometer.home import home_folder
from pyranometer.solar.site import Station
from pyranometer.station.status.boards import record_warnings, reference_advice
from pyranometer.station.status.stations import station_status
from pyranometer_firmware import ads1115

app = typer.Typer()

BACKLOG_RECORDS = 1440
Port = Annotated[
    str | None, typer.Option("--port", metavar="PORT", help="A device or a pyserial URL. Default: search.")
]


@app.command()
def pull(
    port: Ports = None,
    station: StationName = None,
    trust_clock: Annotated[
        bool, typer.Option("--trust-clock", help="This computer's clock is right: overrule the board's.")
    ] = False,
    own_id: Annotated[
        bool | None,
        typer.Option("--own-id/--no-own-id", help="Another board has this one's id: keep the two apart."),
    ] = None,
) -> None:
    """Collect once. --station deploys an unassigned board there, from its first record."""
    home = home_folder()
    with open_archive(home) as db:
        site = stations.get_station(db, station) if station else None
        ports = port or sorted(micropython_ports())
        if not ports:
            raise PyranometerError(NO_BOARD)
        if own_id is not None and len(ports) > 1:
            raise PyranometerError(f"--own-id is for one board. Choose from {', '.join(ports)} with --port.")
        visits, failures = [], []
        for name in ports:
            try:
                with Bar("Collecting {total} records", BACKLOG_RECORDS) as bar:
                    visits.append(
                        visit_board(db, home, name, trust_clock=trust_clock, own_id=own_id, progress=bar)
                    )
            except PyranometerError as error:
                failures.append(str(error))
        try:
            if site:
                _deploy(db, [visit.board for visit in visits], site)
        except PyranometerError as error:
            failures.append(str(error))
        for visit in visits:
            report_visit(db, visit)
    if failures:
        raise PyranometerError(" ".join(failures))


def report_visit(db: sqlite3.Connection, visit: Visit) -> None:
    """Prints what was collected, what the board sees now, and whatever needs the user."""
    board, contact, now_s = visit.board, visit.contact, time.time()
    records = "record" if contact.new_records == 1 else "records"
    print(f"Board {board}: {contact.new_records} new {records}.", *contact.changes, sep="\n")
    _report_reading(visit.reading)
    if contact.state.battery.volts is not None:
        print(f"Battery: {contact.state.battery.volts:.2f} V at its lowest since yesterday")
    if count := contact.new_references:
        note(f"{count} of the new records {'has' if count == 1 else 'have'} the CMP3's reading too.")
        for advice in reference_advice(db, board, now_s):
            note(advice)
    warn(*visit.warnings, *record_warnings(db, board, now_s))
    if history := stations.deployments(db, board):
        warn(*station_status(db, history[-1].station).warnings)
    else:
        note(f"It is at no station yet: `pyranometer deploy {board} --station NAME`.")


def _report_reading(reading: LiveReading) -> None:
    print(
        f"Now: Vo = {reading.signal_v:.4f} V, Ip = {reading.current_ua:z.2f} µA, "
        f"G = {reading.ghi_w_m2:z.1f} W/m²"
    )
    if reading.reference_v is not None:
        print(f"CMP3: {reading.reference_v * 1000:z.3f} mV")
    elif reading.reference == ads1115.STARTING:
        print("CMP3: just found. Its logging starts now.")


def _deploy(db: sqlite3.Connection, boards: list[str], station: Station) -> None:
    for board in boards:
        if (history := stations.deployments(db, board)) and history[-1].station != station:
            warn(f"Board {board} stays at {history[-1].station.name}. To move it, use `pyranometer deploy`.")
    if deployed := deploy_unassigned(db, boards, station):
        note(f"Board {deployed} is deployed at {station.name}, from its first record.")
