"""A flash image brought to life by the MicroPython interpreter, behind a port that `flash` can open."""

import os
import subprocess
from dataclasses import dataclass
from itertools import count

import serial

from pyranometer.device.install.installer import install_firmware
from pyranometer.device.install.prompt import Prompt
from pyranometer.device.link import Link, LinkError
from support.flash_images import board_files

PORT = r"\\.\COM10"  # as a regular expression, this name is an error
_CUT = b"<power cut>"


class PromptBoard:
    """It stands in for the port too. Its DS3231, `clock`, is absent, new, or set."""

    def __init__(self, image, monkeypatch, version="1.26.1", clock="absent"):
        self.image, self.version, self.clock = image, version, clock
        self._process = None
        monkeypatch.setattr(serial, "serial_for_url", self._open)

    def power_up(self, writes_left=-1):
        """Power fails after `writes_left` erases and writes of the flash, if that is not negative."""
        self.cut_power()
        command, environment = self.image.interpreter("prompt_board.py")
        command += [str(writes_left), self.version, self.clock]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen(command, env=environment, bufsize=0, **pipes)
        os.set_blocking(self._process.stdout.fileno(), False)
        return self

    def cut_power(self):
        if self._process:
            self._process.kill()
            self._process.communicate()
        self._process = None

    @property
    def has_power(self):
        return self._process is not None

    def read(self, size):
        self._check_power()
        data = self._process.stdout.read(size) or b""
        if _CUT in data:
            self.cut_power()
            self._check_power()
        return data

    def write(self, data):
        self._check_power()
        self._process.stdin.write(data)

    def close(self):
        pass

    def _open(self, name, *arguments, **options):
        assert name == PORT
        self._check_power()
        return self

    def _check_power(self):
        if not self.has_power:
            raise serial.SerialException("the device has gone")


@dataclass
class AfterCut:
    """The board at its next power-up, with no host to help."""

    next_seq: int
    is_upgraded: bool
    has_whole_code: bool


def cut_installs(board, every):
    """Cuts the power at each `every`th erase or write of an upgrade, from the same flash each time."""
    before, old_code = board.image.data, board.image.code()
    for writes in count(0, every):
        board.cut_power()
        board.image.data = before
        prompt = Prompt(Link(board.power_up(writes_left=writes), PORT))
        try:
            prompt.seize()
            prompt.prepare()
            install_firmware(prompt, [], lambda done, total: None)
        except LinkError:
            assert not board.has_power
        else:
            return
        hello = Link(board.power_up(), PORT, timeout_s=20).ask("hello")
        board.cut_power()
        code = board.image.code()
        code.pop("upgrade", None)
        yield AfterCut(hello["next_seq"], code == board_files(), code in (old_code, board_files()))
