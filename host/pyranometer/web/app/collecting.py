"""Collecting from whatever is plugged in while the app runs. It takes turns with any daemon."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pyranometer.archive.database import open_archive
from pyranometer.device.collector import Contact
from pyranometer.device.daemon import Daemon
from pyranometer.device.ports import micropython_ports
from pyranometer.failures import EXPECTED, explain

_BACKLOG_RECORDS = 60  # fewer are not worth a progress bar, or a fresh page


@dataclass
class PluggedIn:
    """What has happened on a port since its board was plugged in."""

    port: str
    board: str | None = None  # None until a logger has answered
    new_records: int = 0
    messages: list[str] = field(default_factory=list)
    is_clock_wrong: bool = False  # its DS3231, or this computer
    trouble: str = ""


class Collector:
    def __init__(self, home: Path, ports: Sequence[str] = ()) -> None:
        """Without `ports`, it searches USB."""
        self.share: float | None = None  # of a long collection that is under way
        self.backlogs = 0  # how many of those have ended
        self.failure = ""  # why it has stopped
        self._home = home
        self._named_ports = ports
        self._seen: dict[str, PluggedIn] = {}
        self._thread: threading.Thread | None = None
        self._stopping = threading.Event()

    def start(self) -> None:
        self.failure = ""
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()

    def plugged_in(self) -> list[PluggedIn]:
        try:
            ports = self._named_ports or sorted(micropython_ports())
        except (OSError, TypeError):  # pyserial's, for a device that is being unplugged
            ports = sorted(self._seen)
        for gone in set(self._seen) - set(ports):
            self._seen.pop(gone, None)
        return [self._on(port) for port in ports]

    def forget_warnings(self, port: str) -> None:
        seen = self._on(port)
        seen.messages, seen.is_clock_wrong = [], False

    def note_contact(self, port: str, contact: Contact) -> None:
        seen = self._on(port)
        if seen.board != contact.board:
            seen = self._seen[port] = PluggedIn(port, contact.board)
        seen.trouble = ""
        seen.new_records += contact.new_records
        seen.messages = list(dict.fromkeys([*seen.messages, *contact.warnings]))
        seen.is_clock_wrong |= bool(contact.clock_ahead_s)
        self.backlogs += contact.new_records > _BACKLOG_RECORDS
        self.share = None

    def _on(self, port: str) -> PluggedIn:
        return self._seen.setdefault(port, PluggedIn(port))

    def _note_trouble(self, port: str, message: str) -> None:
        self._on(port).trouble, self.share = message, None

    def _note_progress(self, done: int, total: int) -> None:
        self.share = done / total if total > _BACKLOG_RECORDS else None

    def _run(self) -> None:
        try:
            with open_archive(self._home) as db:
                Daemon(
                    db,
                    self._home,
                    self._named_ports,
                    self._note_progress,
                    on_contact=self.note_contact,
                    on_trouble=self._note_trouble,
                    is_asked_to_stop=self._stopping.is_set,
                ).run()
        except EXPECTED as error:
            self.failure, self.share = explain(error), None
