"""From a board in its box, or a running logger, to a logger with this firmware and a set clock."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, Protocol

from pyranometer.device import bootsel
from pyranometer.device.collector import Contact, collect
from pyranometer.device.installer import install_firmware
from pyranometer.device.link import Link, LinkError, NoAnswerError
from pyranometer.device.locks import claimed
from pyranometer.device.ports import NO_BOARD, micropython_ports
from pyranometer.errors import PyranometerError

_PATIENCE_S = 180


class Operator(Protocol):
    """The person at the keyboard."""

    def tell(self, message: str) -> None: ...
    def progress(self, done: int, total: int) -> None: ...
    def may_overwrite(self, names: list[str]) -> bool: ...


def flash(
    db: sqlite3.Connection, home: Path, port: str | None, uf2: Path | None, operator: Operator
) -> tuple[Contact, dict[str, Any]]:
    """Returns the first contact with the new firmware, and its first reading."""
    if uf2:
        port = _install_micropython(uf2, port, operator)
    port = port or _only_port()
    with claimed(home, port, wait_s=_PATIENCE_S):
        # A port that has just appeared may not have its permissions yet.
        with closing(_patiently(lambda: Link.open(port), 10 if uf2 else 0)) as link:
            _stop_logger(db, link, operator)
        operator.tell(f"Installing the firmware on {port}.")
        install_firmware(port, operator.may_overwrite, operator.progress)
        with closing(Link.open(port)) as link:
            _patiently(lambda: link.ask("hello"), _PATIENCE_S)
            return collect(db, link), link.ask("reading")


def _install_micropython(uf2: Path, port: str | None, operator: Operator) -> str | None:
    image = bootsel.read_image(uf2)
    drives = bootsel.bootsel_drives()
    if len(drives) > 1:
        raise PyranometerError("Two or more boards are in BOOTSEL mode. Unplug all but one.")
    ports_before = set(micropython_ports())
    if not drives:
        if not (port or ports_before):
            raise PyranometerError(
                "No board in BOOTSEL mode was found. Hold its BOOTSEL button while you plug it in, "
                "check that "
                "a drive called RPI-RP2 appears (open it, if your system mounts on demand), and try again."
            )
        operator.tell("No board is in BOOTSEL mode, so MicroPython is left as it is.")
        return port
    operator.tell(f"Copying {uf2.name} to {drives[0]}.")
    bootsel.copy_image(image, drives[0])

    def new_port() -> str:
        if appeared := set(micropython_ports()) - ports_before:
            return port or min(appeared)
        raise LinkError(
            "The board did not come back as a serial port. Plug it in again, and run `pyranometer flash`."
        )

    return _patiently(new_port, 30)


def _only_port() -> str:
    ports = sorted(micropython_ports())
    if len(ports) > 1:
        raise PyranometerError(f"There are {len(ports)} boards ({', '.join(ports)}). Choose one with --port.")
    if not ports:
        raise PyranometerError(
            "The board is in BOOTSEL mode and needs MicroPython. Download the .uf2 file for its model from "
            "micropython.org/download, and add --uf2 FILE."
            if bootsel.bootsel_drives()
            else NO_BOARD
        )
    return ports[0]


def _stop_logger(db: sqlite3.Connection, link: Link, operator: Operator) -> None:
    """A logger ignores Ctrl-C and has a watchdog, so it must be asked. Its run is anchored first."""
    try:
        link.ask("hello")
    except NoAnswerError:
        return
    operator.tell("Collecting from the running logger first.")
    for warning in collect(db, link, progress=operator.progress).warnings:
        operator.tell(f"Warning: {warning}")
    link.ask("repl")


def _patiently(attempt: Callable[[], Any], patience_s: float) -> Any:
    deadline_s = time.monotonic() + patience_s
    while True:
        try:
            return attempt()
        except LinkError:
            if time.monotonic() >= deadline_s:
                raise
            time.sleep(0.5)
