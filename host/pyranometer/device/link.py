"""Requests and replies over a serial port, repeated until they arrive whole."""

import errno
import random
import re
import sys
import time
from collections.abc import Callable
from typing import Any, Protocol, Self

import serial

from pyranometer.archive.board_state import LOW_POWER_WAIT, RESTART
from pyranometer.errors import PyranometerError
from pyranometer_firmware.frames import PROTOCOL_VERSION, decode_frame, encode_frame, frame_version

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    PORT_ERRORS = (OSError, termios.error)  # an unplug may raise the second, which is no OSError

_SILENT_ATTEMPTS = 3
_GARBLED_ATTEMPTS = 25
_MAX_LINE_BYTES = 16384
# Python echoes a request after its prompt, and takes it for a decorator that more lines will follow.
_ECHO_AT_PROMPT = re.compile(rb"(>>>|\.\.\.) +@\d+ \{")


class LinkError(PyranometerError):
    """The port cannot be opened, or has gone."""


class NoAnswerError(LinkError):
    """The port is open, but no logger answers on it."""


class AtPromptError(NoAnswerError):
    """The board is at Python's prompt."""


class RefusedError(PyranometerError):
    """The board understood a request, and could not carry it out."""


class Port(Protocol):
    """A serial port whose `read` does not wait."""

    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> object: ...
    def close(self) -> None: ...


class Link:
    """A conversation with one logger. `timeout_s` is the wait for a first reply, and grows with each try."""

    def __init__(self, port: Port, name: str, timeout_s: float = 1.5) -> None:
        self.port = port
        self.name = name
        self.timeout_s = timeout_s
        # A random start, so that a stale reply to another process is not taken for ours.
        self._request_id = random.randrange(1 << 28)

    @classmethod
    def open(cls, name: str) -> Self:
        """Opens a device, such as COM3 or /dev/ttyACM0, or a pyserial URL."""
        try:
            port = serial.serial_for_url(name, 115200, timeout=0, write_timeout=5, exclusive=True)
        except (*PORT_ERRORS, ValueError) as error:
            raise LinkError(_explain_closed_port(name, error)) from error
        return cls(port, name)

    def close(self) -> None:
        try:
            self.port.close()
        except PORT_ERRORS:
            return  # it has been unplugged, which closes it too

    def ask(self, command: str, **arguments: Any) -> dict[str, Any]:
        """The reply to a command of docs/formats.md, as in `link.ask("fetch", seq=0, offset=0)`."""
        return self._exchange(lambda: {"cmd": command, **arguments})

    def sync(self, clock: Callable[[], float], trusted: bool = False) -> dict[str, Any]:
        """Tells the board the time, which is read afresh for each attempt."""

        def request() -> dict[str, Any]:
            unix_s, ms = divmod(round(clock() * 1000), 1000)
            return {"cmd": "sync", "unix_s": unix_s, "ms": ms, "trusted": trusted}

        return self._exchange(request)

    def _exchange(self, request: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        # Every attempt has the same id, so that a slow reply to an earlier one still counts.
        self._request_id += 1
        silences = 0
        for _ in range(_GARBLED_ATTEMPTS):
            message = request()
            try:
                # This ends whatever half line the board is holding. Before 1.28, Python heeds only the CR.
                self.port.write(b"\r\n" + encode_frame({"id": self._request_id, **message}))
                reply, garbled = self._await_reply(self.timeout_s * (silences + 1))
            except PORT_ERRORS as error:
                raise LinkError(
                    f"Lost {self.name} ({error}). Plug the board in again; nothing is lost."
                ) from error
            if reply is not None:
                if "error" in reply:
                    raise RefusedError(
                        f"The board on {self.name} refused {message['cmd']}: {reply['error']}."
                    )
                return reply
            silences = 0 if garbled else silences + 1
            if silences >= _SILENT_ATTEMPTS:
                break
        raise NoAnswerError(
            f"No logger answers on {self.name}. Try another cable. {LOW_POWER_WAIT} If that fails: "
            f"{RESTART} If it stays silent, run `pyranometer flash`: it sets up a new board, and repairs a "
            "logger without losing its records."
        )

    def _await_reply(self, timeout_s: float) -> tuple[dict[str, Any] | None, bool]:
        """The reply, or else whether a damaged one was seen."""
        began_s = time.monotonic()
        deadline_s = began_s + timeout_s
        pending = b""
        garbled = False
        while time.monotonic() < deadline_s:
            data = self.port.read(4096)
            if not data:
                time.sleep(0.001)
                continue
            *lines, pending = (pending[-_MAX_LINE_BYTES:] + data).split(b"\n")
            self._refuse_prompt(pending, *lines)
            is_busy = pending.startswith(b"@")
            for line in lines:
                reply = self._reply_in(line)
                if reply is not None and reply.get("id") == self._request_id:
                    return reply, False
                if reply is None and line.count(b'":') >= 2 and b'"cmd"' not in line:
                    garbled = True
                    deadline_s = min(deadline_s, time.monotonic() + 0.05)
                is_busy = is_busy or reply is not None
            if is_busy:  # a reply is on its way, or earlier requests are still being answered
                deadline_s = min(time.monotonic() + timeout_s, began_s + 10 * timeout_s)
        return None, garbled

    def _refuse_prompt(self, *lines: bytes) -> None:
        if any(_ECHO_AT_PROMPT.match(line) for line in lines):
            raise AtPromptError(
                f"The board on {self.name} is at Python's prompt, not logging. Run `pyranometer flash`. "
                "It starts a new board or a stopped logger, and if a logger has lost its files, it first "
                "searches the flash to recover the records. Copy nothing to the board before that."
            )

    def _reply_in(self, line: bytes) -> dict[str, Any] | None:
        self._refuse_other_version(line)
        message = decode_frame(line[max(line.find(b"@"), 0) :])
        return None if message is None or "cmd" in message else message  # the second is our own echo

    def _refuse_other_version(self, line: bytes) -> None:
        version = frame_version(line)
        if version not in (None, PROTOCOL_VERSION):
            raise PyranometerError(
                f"The board on {self.name} speaks protocol {version}, and this program {PROTOCOL_VERSION}. "
                "Install a newer pyranometer on this computer."
            )


def _explain_closed_port(name: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    # Windows reports a port in use as "access denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{name} is in use. Close Thonny, mpremote or the terminal that has it open."
    if code == errno.EACCES:
        return (
            f"No permission to open {name}. On Linux run `sudo usermod -aG dialout $USER` "
            "(the group is uucp on Arch), then restart the computer."
        )
    return f"Cannot open {name} ({error}). Check the name and the cable, or leave out --port to search."
