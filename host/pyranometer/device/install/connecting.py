"""Finding the board to flash, giving it MicroPython, and waiting for its port and its logger."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TypeVar

from pyranometer.archive.board_state import INTO_BOOTSEL, RESTART
from pyranometer.device.install import bootsel
from pyranometer.device.install.prompt import SAFE_MODE_ADVICE
from pyranometer.device.link import AtPromptError, Link, LinkError, NoAnswerError
from pyranometer.device.locks import claimed
from pyranometer.device.ports import NO_BOARD, micropython_ports, only_port
from pyranometer.device.visit import WAIT_FOR_DAEMON_S
from pyranometer.errors import PyranometerError

_NEW_PORT_PATIENCE_S = 30
_PERMISSION_PATIENCE_S = 10  # a port that has just appeared may not have its permissions yet
_NO_PORT_ADVICE = (
    f"If it was a logger, a boot.py that never returns may be keeping USB off. {SAFE_MODE_ADVICE}"
)

_Result = TypeVar("_Result")


class NeedsMicroPythonError(PyranometerError):
    """The board is in BOOTSEL mode, and no image was given."""


def find_port(port: str | None, uf2: Path | None, safe_mode: bool, tell: Callable[[str], None]) -> str:
    """The port of the board to flash. `uf2` goes to a board in BOOTSEL mode, if there is one."""
    if safe_mode and not uf2:
        raise PyranometerError(f"--safe-mode needs --uf2 and a board in BOOTSEL mode. {SAFE_MODE_ADVICE}")
    if uf2:
        port = _install_micropython(uf2, port, safe_mode, tell)
    return port or _only_port()


def check_opens(port: str, is_new: bool) -> None:
    """Raises the reason if the port cannot be opened."""
    patiently(lambda: Link.open(port), _PERMISSION_PATIENCE_S if is_new else 0).close()


def await_return(home: Path, board: str, last_port: str) -> str:
    """The port of a board that has been plugged in again, which may have another name, once it answers."""

    def look() -> str:
        port = next((name for name, found in micropython_ports().items() if found == board), last_port)
        with claimed(home, port, WAIT_FOR_DAEMON_S):
            await_logger(port, 0).close()
        return port

    return patiently(look, _NEW_PORT_PATIENCE_S, through_silence=True)


def await_logger(port: str, patience_s: float) -> Link:
    """A link on which a logger has answered. It stops waiting as soon as the board shows that none will."""

    def greet() -> Link:
        with ExitStack() as on_failure:
            link = on_failure.enter_context(closing(Link.open(port)))
            link.ask("hello")
            on_failure.pop_all()
            return link

    return patiently(greet, patience_s, through_silence=True)


def patiently(attempt: Callable[[], _Result], patience_s: float, through_silence: bool = False) -> _Result:
    """Tries again while the port is gone, as it is at each reset, or also while it is silent."""
    deadline_s = time.monotonic() + patience_s
    while True:
        try:
            return attempt()
        except LinkError as error:
            is_final = isinstance(error, AtPromptError if through_silence else NoAnswerError)
            if is_final or time.monotonic() >= deadline_s:
                raise
            time.sleep(0.5)


def _install_micropython(
    uf2: Path, port: str | None, safe_mode: bool, tell: Callable[[str], None]
) -> str | None:
    image = bootsel.read_image(uf2)
    if safe_mode:
        image = bootsel.without_startup_files(image)
    drives = bootsel.bootsel_drives()
    if len(drives) > 1:
        raise PyranometerError("Two or more boards are in BOOTSEL mode. Unplug all but one.")
    ports_before = set(micropython_ports())
    if not drives:
        if safe_mode or not (port or ports_before):
            bootsel.refuse_pico_2()
            raise PyranometerError(
                f"No board in BOOTSEL mode was found. {INTO_BOOTSEL} Check that a drive called RPI-RP2 "
                "appears (open it, if your system mounts on demand), and try again."
            )
        tell("No board is in BOOTSEL mode, so MicroPython is left as it is.")
        return port
    tell(f"Copying {uf2.name} to {drives[0]}.")
    bootsel.copy_image(image, drives[0])

    def new_port() -> str:
        if appeared := set(micropython_ports()) - ports_before:
            return port or min(appeared)
        raise LinkError(
            f"The board did not come back as a serial port. {RESTART} Then run `pyranometer flash`. "
            + _NO_PORT_ADVICE
        )

    return patiently(new_port, _NEW_PORT_PATIENCE_S)


def _only_port() -> str:
    if micropython_ports():
        return only_port(None)
    if bootsel.bootsel_drives():
        raise NeedsMicroPythonError(
            "The board is in BOOTSEL mode. If it needs MicroPython, download the .uf2 file for its model "
            "from micropython.org/download, and add --uf2 FILE. If it is a logger already, leave the button "
            f"alone. {RESTART}"
        )
    bootsel.refuse_pico_2()
    raise PyranometerError(f"{NO_BOARD} {_NO_PORT_ADVICE}")
