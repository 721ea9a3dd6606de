"""Getting a board to MicroPython's raw prompt, whatever it is running, and running code there."""

import ast
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pyranometer.archive.board_state import INTO_BOOTSEL, RESTART
from pyranometer.device.link import PORT_ERRORS, Link, LinkError, NoAnswerError
from pyranometer.errors import PyranometerError

TOOLS = (Path(__file__).parent / "on_board.py").read_text(encoding="utf-8")

SAFE_MODE_ADVICE = (
    f"{INTO_BOOTSEL} Then run `pyranometer flash --uf2 FILE --safe-mode` with the MicroPython image for its "
    "model: that starts it without its boot.py and main.py, and keeps its records. Do not erase it with "
    "flash_nuke."
)

# A logger ignores Ctrl-C but heeds the word. Ctrl-C stops other programs, and Ctrl-A makes the prompt raw.
_STOP_ANYTHING = b"\rrepl\r\x03\x01"
_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_END = b"\x04"  # of a command, of its output and of its traceback; on an empty line, a soft reset
_LEAVE_RAW = b"\x02"
_STOP_PATIENCE_S = 60
_COMMAND_PATIENCE_S = 120
_MARK = b"in step"
_STOP_WATCHDOG = """
import machine, os
if 'RP2040' in os.uname().machine:
    machine.mem32[0x4005B000] = 1 << 30
"""
# On a battery, a board whose cable is pulled would otherwise wait at the prompt for ever.
_RESET_IF_ABANDONED = """
import machine
alarm = machine.Timer(mode=machine.Timer.ONE_SHOT, period=1800000, callback=lambda _: machine.reset())
"""
_FORGET_MODULES = "import sys; sys.modules.clear(); globals().clear(); import gc; gc.collect()"


class BoardError(PyranometerError):
    """Code raised an exception on the board."""


class Prompt:
    """The raw prompt on a link's port. The functions of `on_board` are defined there once it is prepared."""

    def __init__(self, link: Link) -> None:
        self._port = link.port
        self.name = link.name
        self._unread = bytearray()

    def seize(self) -> None:
        """Stops whatever runs, and its watchdog, which would give a failed logger's prompt eight seconds."""
        deadline_s = time.monotonic() + _STOP_PATIENCE_S
        self._write(_STOP_ANYTHING)
        while self._read_through(_BANNER, time.monotonic() + 2) is None:
            if time.monotonic() > deadline_s:
                raise NoAnswerError(
                    f"The board on {self.name} answers neither as a logger nor at Python's prompt. "
                    f"{RESTART} Then repeat `pyranometer flash`. If it stays silent, a program on "
                    f"it, such as a looping boot.py, is keeping this computer out. {SAFE_MODE_ADVICE}"
                )
            self._write(_STOP_ANYTHING)
        # Earlier tries may still be answered. What follows the mark is ours.
        self._write(_STOP_WATCHDOG.encode() + b"print(%r)" % _MARK.decode() + _END)
        self._expect(_MARK + b"\r\n" + _END + _END + b">")

    def prepare(self) -> None:
        """Frees the memory of what ran before. It writes nothing to the flash."""
        if self.value("'boot.py' in os.listdir('/')"):
            self.run(_FORGET_MODULES)  # a soft reset would run boot.py, which may never return
        else:
            self._write(_END)
            self._expect(_BANNER)
        self.run(_RESET_IF_ABANDONED)
        self.run(TOOLS)

    def run(self, code: str) -> bytes:
        """What the code prints."""
        self._write(code.encode() + _END)
        self._expect(b"OK")
        output, traceback = self._expect(_END), self._expect(_END + b">")
        if traceback:
            cause = traceback.decode(errors="replace").strip().splitlines()[-1]
            raise BoardError(
                f"The board on {self.name} failed while it was being flashed ({cause}). {RESTART} "
                "Then repeat `pyranometer flash`. Its records are safe."
            )
        return output

    def value(self, expression: str) -> Any:
        """An expression's value, which must be made of numbers, text, bytes, lists and the like."""
        output = self.run(f"print(repr({expression}))")
        try:
            return ast.literal_eval(output.decode(errors="replace").strip())
        except (SyntaxError, ValueError) as error:
            raise self._lost("its answer was garbled") from error

    def restart(self) -> None:
        """Runs the board's programs by a soft reset, which keeps its port."""
        self._write(b"\x03" + _LEAVE_RAW + _END)
        self._read_through(b"soft reboot", time.monotonic() + 5)

    @contextmanager
    def restarting_after(self) -> Iterator[None]:
        """Whether or not the work succeeds, the board is not left at the prompt."""
        try:
            yield
        finally:
            with suppress(LinkError):
                self.restart()

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except PORT_ERRORS as error:
            raise self._lost(str(error)) from error

    def _expect(self, ending: bytes) -> bytes:
        found = self._read_through(ending, time.monotonic() + _COMMAND_PATIENCE_S)
        if found is None:
            raise self._lost("it stopped answering")
        return found

    def _read_through(self, ending: bytes, deadline_s: float) -> bytes | None:
        """What comes before `ending`, or None if that does not come in time."""
        while ending not in self._unread:
            if time.monotonic() > deadline_s:
                return None
            try:
                data = self._port.read(1 << 16)
            except PORT_ERRORS as error:
                raise self._lost(str(error)) from error
            self._unread += data
            if not data:
                time.sleep(0.001)
        before, _, self._unread = self._unread.partition(ending)
        return bytes(before)

    def _lost(self, cause: str) -> LinkError:
        return LinkError(
            f"Flashing on {self.name} stopped ({cause}). {RESTART} Then repeat `pyranometer flash`. "
            "Its records are safe."
        )
