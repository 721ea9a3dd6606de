"""The daemon: keeps finding boards and collecting from them, and holds no port between contacts.

The browser app runs the same loop, beside a daemon or without one. They take turns by each port's lock.
"""

import logging
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from pyranometer.archive import backups, boards
from pyranometer.archive.database import explain_failure, open_archive
from pyranometer.device.collector import Contact, Progress, collect
from pyranometer.device.link import Link, NoAnswerError
from pyranometer.device.locks import BusyError, claimed, stop_request
from pyranometer.device.ports import micropython_ports
from pyranometer.errors import PyranometerError

SCAN_EVERY_S = 3.0
CONTACT_EVERY_S = 30.0
_NAP_S = 0.25
_TRIES_FOR_A_STRANGER = 3
_BACK_UP_AFTER_RECORDS = 360  # six hours of one board

logger = logging.getLogger("pyranometer")


class _StoppingError(Exception):
    """Breaks off a download between two transactions."""


@dataclass
class _PortState:
    board: str | None = None
    due_s: float = 0.0
    silences: int = 0
    complaint: str = ""
    troubles: Sequence[str] = ()  # what the board said of itself at the last contact


class Daemon:
    def __init__(
        self,
        db: sqlite3.Connection,
        home: Path,
        ports: Sequence[str],
        progress: Progress = lambda done, total: None,
        monotonic_s: Callable[[], float] = time.monotonic,
        clock: Callable[[], float] = time.time,
        *,
        on_contact: Callable[[str, Contact], None] = lambda port, contact: None,
        on_trouble: Callable[[str, str], None] = lambda port, message: None,
        is_asked_to_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self._stopping = False
        self._db = db
        self._home = home
        self._named_ports = ports
        self._progress = progress
        self._monotonic_s = monotonic_s
        self._clock = clock
        self._states: dict[str, _PortState] = {}
        self._on_contact = on_contact
        self._on_trouble = on_trouble
        self._is_asked_to_stop = is_asked_to_stop
        self._data_version = None
        self._contacts = self._last_contacts()
        self._records_since_backup = 0

    def run(self) -> None:
        """Until it is asked to stop. A damaged archive ends it with `DamagedArchiveError`."""
        while not self._should_stop():
            try:
                self.scan()
            except backups.DamagedArchiveError:
                raise
            except Exception as error:  # listing the ports can fail while one is being unplugged
                _raise_if_damage(error)
                logger.warning("Searching for boards failed (%r). It will be tried again.", error)
            for _ in range(round(SCAN_EVERY_S / _NAP_S)):
                time.sleep(0 if self._stopping else _NAP_S)

    def request_stop(self) -> None:
        """Safe in a signal handler, where taking a lock is not."""
        self._stopping = True

    def _should_stop(self) -> bool:
        self._stopping = self._stopping or self._is_asked_to_stop()
        return self._stopping

    def scan(self) -> None:
        """Contacts each board that is due, or all of them when another command has changed the archive."""
        found = dict.fromkeys(self._named_ports, "") or micropython_ports()
        self._states = {port: self._states.get(port, _PortState()) for port in found}
        changed = self._was_changed_by_a_command()
        for port, state in self._states.items():
            is_ours = self._named_ports or state.board or boards.is_known(self._db, found[port])
            # Someone else's MicroPython board is left alone until it is plugged in again.
            welcome = is_ours or state.silences < _TRIES_FOR_A_STRANGER
            if welcome and (changed or self._monotonic_s() >= state.due_s) and not self._stopping:
                self._contact(port, state)
        self._contacts = self._last_contacts()
        if self._records_since_backup >= _BACK_UP_AFTER_RECORDS:
            self._records_since_backup = 0
            backups.back_up_automatically(self._home)

    def _was_changed_by_a_command(self) -> bool:
        """Another collector's contact is no such change, or two loops would answer each other for ever."""
        data_version = self._db.execute("PRAGMA data_version").fetchone()[0]
        changed, self._data_version = data_version != self._data_version, data_version
        return changed and self._last_contacts() == self._contacts

    def _last_contacts(self) -> list[int | None]:
        return [boards.last_contact(self._db, board)[0] for board in boards.all_boards(self._db)]

    def _contact(self, port: str, state: _PortState) -> None:
        complaint = ""
        try:
            with claimed(self._home, port, wait_s=0), closing(Link.open(port)) as link:
                contact = collect(self._db, link, clock=self._clock, progress=self._on_progress)
            self._records_since_backup += contact.new_records
            self._report(port, state, contact)
            self._on_contact(port, contact)
            state.due_s = self._monotonic_s() + CONTACT_EVERY_S
        except (BusyError, _StoppingError):
            return
        except (PyranometerError, OSError) as error:
            state.silences += isinstance(error, NoAnswerError)
            complaint = str(error)
        except sqlite3.Error as error:
            _raise_if_damage(error)
            complaint = explain_failure(error)
        except Exception as error:  # one odd board must not stop the others from being collected
            complaint = f"Unexpected trouble with {port}: {error!r}. It will be tried again."
        if complaint and complaint != state.complaint:
            logger.warning("%s", complaint)
            self._on_trouble(port, complaint)
        state.complaint = complaint

    def _on_progress(self, done: int, total: int) -> None:
        self._progress(done, total)
        if self._should_stop():
            raise _StoppingError

    def _report(self, port: str, state: _PortState, contact: Contact) -> None:
        if state.board != contact.board or state.complaint or contact.new_records > 5:
            logger.info("Board %s on %s: %d new records.", contact.board, port, contact.new_records)
        state.board = contact.board
        for change in contact.changes:
            logger.info("Board %s: %s", contact.board, change)
        troubles = contact.state.warnings()
        new_troubles = [trouble for trouble in troubles if trouble not in state.troubles]
        state.troubles = troubles
        for warning in contact.warnings + new_troubles:
            logger.warning("Board %s: %s", contact.board, warning)


@contextmanager
def folders_daemon(home: Path, ports: Sequence[str], progress: Progress) -> Iterator[Daemon]:
    """For the holder of `sole_daemon`. It refuses a damaged archive, and `service stop` ends it."""
    stop_request(home).unlink(missing_ok=True)
    backups.check_archive(home)
    with open_archive(home) as db:
        yield Daemon(db, home, ports, progress, is_asked_to_stop=stop_request(home).exists)


def _raise_if_damage(error: Exception) -> None:
    if isinstance(error, sqlite3.Error) and backups.is_damage(error):
        raise backups.DamagedArchiveError(error) from error
