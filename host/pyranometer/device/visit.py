"""What a user does with a board that is plugged in. Each takes its turn at the port with the daemon."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from pyranometer.archive import stations, twins
from pyranometer.device.collector import Contact, Progress, collect
from pyranometer.device.link import Link
from pyranometer.device.live_reading import LiveReading, read_now
from pyranometer.device.locks import claimed
from pyranometer.errors import PyranometerError
from pyranometer.sensor.board_sync import learn_revisions
from pyranometer.solar.site import Station

WAIT_FOR_DAEMON_S = 300


@dataclass(frozen=True)
class Visit:
    """What was collected from a board, and what it sees now."""

    port: str
    contact: Contact
    reading: LiveReading

    @property
    def board(self) -> str:
        return self.contact.board

    @property
    def warnings(self) -> list[str]:
        return self.reading.warnings + self.contact.warnings + self.contact.state.warnings()


@contextmanager
def connected(home: Path, port: str) -> Iterator[Link]:
    with claimed(home, port, WAIT_FOR_DAEMON_S), closing(Link.open(port)) as link:
        yield link


def visit_board(
    db: sqlite3.Connection,
    home: Path,
    port: str,
    *,
    trust_clock: bool = False,
    own_id: bool | None = None,
    progress: Progress = lambda done, total: None,
) -> Visit:
    """Collects from a board. `own_id` parts it from another with the same id, or if False, joins them."""
    with connected(home, port) as link:
        changes = [] if own_id is None else _settle_id(db, link, own_id)
        contact = collect(db, link, trust_clock=trust_clock, progress=progress)
        contact.changes[:0] = changes
        return Visit(port, contact, read_now(link))


def read_live(home: Path, port: str) -> LiveReading:
    with connected(home, port) as link:
        return read_now(link)


def deploy_unassigned(db: sqlite3.Connection, boards: list[str], station: Station) -> str | None:
    """Deploys the one of these boards that has never been at a station, from its first record."""
    unassigned = [board for board in boards if not stations.deployments(db, board)]
    if len(unassigned) > 1:
        raise PyranometerError(
            f"{len(unassigned)} boards are unassigned, so none was deployed. Their records are collected: "
            "use `pyranometer deploy`."
        )
    if not unassigned:
        return None
    with db:
        stations.deploy(db, unassigned[0], station, stations.FROM_FIRST_RECORD_S)
    return unassigned[0]


def _settle_id(db: sqlite3.Connection, link: Link, own_id: bool) -> list[str]:
    hello = link.ask("hello")
    chip_id, log_name = hello["board"], hello["log"]
    if not own_id:
        with db:
            twins.rejoin(db, chip_id, log_name)
        return [f"It is kept as board {chip_id}, with every other log of that id."]
    if twins.archive_id(db, chip_id, log_name) != chip_id:
        return []
    with db:
        board = twins.separate(db, chip_id, log_name)
        own_revisions = twins.take_own_revisions(db, board)
    learn_revisions(db, board, log_name, own_revisions)
    with db:
        twins.part_calibrations(db, chip_id, board)
    return [
        f"It is kept as board {board}, apart from the other {chip_id}. Run `pyranometer check` to say what "
        "it is built with, `pyranometer deploy` to place it, and `pyranometer calibration list` on each of "
        "the two. Repeat this command on any other computer that collects from it."
    ]
