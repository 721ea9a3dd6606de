"""The installer's commands, run by CPython on a folder. The emulated chip runs the real thing."""

import errno
import os
import re
import struct
from hashlib import sha256
from types import SimpleNamespace

import pytest
import serial
from mpremote.transport import TransportError

from pyranometer.device import bootsel, flashing
from pyranometer.device.installer import firmware_files, install_firmware
from pyranometer.errors import PyranometerError


class Prompt:
    def __init__(self, root, version=(1, 28, 0)):
        self.root, self.commands_left, self.damages = root, None, False
        self.serial = SimpleNamespace(write=lambda data: None, flush=lambda: None, close=lambda: None)
        self.enter_raw_repl = self.exit_raw_repl = lambda: None

        def rooted(function):
            return lambda *paths: function(*(root / path.lstrip("/") for path in paths))

        names = {
            "stat": os.stat,
            "listdir": os.listdir,
            "rmdir": os.rmdir,
            "remove": os.remove,
            "mkdir": os.mkdir,
            "rename": os.replace,
        }
        self._names = {
            "os": SimpleNamespace(**{name: rooted(function) for name, function in names.items()}),
            "sys": SimpleNamespace(
                implementation=SimpleNamespace(version=version, _machine="Raspberry Pi Pico with RP2040")
            ),
            "machine": SimpleNamespace(mem32={}),
            "open": lambda path, mode: SimpleNamespace(
                read=lambda size: (root / path.lstrip("/")).read_bytes()[:size]
            ),
        }

    def exec(self, code):
        self._count()
        exec(re.sub(r"import (os, sys|sys|machine; )", "", code), self._names)

    def exec_raw(self, code, timeout):
        self.exec(code)
        return b"", b""

    def eval(self, code):
        return eval(code, self._names)

    def fs_writefile(self, path, data, chunk_size):
        (self.root / path.lstrip("/")).write_bytes(data[:10])
        self._count()
        (self.root / path.lstrip("/")).write_bytes(data[1:] if self.damages else data)

    def fs_hashfile(self, path, algorithm):
        return sha256((self.root / path.lstrip("/")).read_bytes()).digest()

    def files(self):
        return {
            path.relative_to(self.root).as_posix(): path.read_bytes()
            for path in self.root.rglob("*")
            if path.is_file()
        }

    def _count(self):
        if self.commands_left is not None:
            self.commands_left -= 1
            if self.commands_left < 0:
                raise TransportError("timeout")


@pytest.fixture
def prompt(tmp_path, mocker):
    (tmp_path / "board" / "data").mkdir(parents=True)
    (tmp_path / "board" / "data" / "records").write_bytes(b"precious")
    board = Prompt(tmp_path / "board")
    mocker.patch("mpremote.transport_serial.SerialTransport", return_value=board)
    return board


def install(may_overwrite=False):
    install_firmware("COM3", lambda names: may_overwrite, lambda done, total: None)


def test_an_upgrade_interrupted_anywhere_leaves_the_old_firmware_and_can_be_run_again(prompt):
    for commands in range(len(firmware_files()) + 4):
        install()
        (prompt.root / "pyranometer_firmware" / "obsolete.py").write_bytes(b"")
        before = prompt.files()
        prompt.commands_left = commands
        with pytest.raises(PyranometerError, match="repeat"):
            install()
        assert before.items() <= prompt.files().items()
        prompt.commands_left = None
        install()
        assert prompt.files() == firmware_files() | {"data/records": b"precious"}


def test_it_asks_before_replacing_another_program(prompt):
    (prompt.root / "main.py").write_bytes(b"blink()")
    with pytest.raises(PyranometerError, match="--yes"):
        install()
    assert prompt.files()["main.py"] == b"blink()"
    install(may_overwrite=True)
    assert prompt.files()["main.py.bak"] == b"blink()"


def test_a_damaged_copy_replaces_nothing(prompt):
    prompt.damages = True
    with pytest.raises(PyranometerError, match="damaged"):
        install()
    assert "main.py" not in prompt.files()


def test_too_old_a_micropython(prompt):
    prompt._names["sys"].implementation.version = (1, 26, 0)
    with pytest.raises(PyranometerError, match=r"1\.26\.0.*1\.26\.1.*--uf2"):
        install()


@pytest.mark.parametrize(
    ("found", "drives", "words"),
    [
        ({}, [], "No board was found"),
        ({"COM3": "", "COM4": ""}, [], "Choose one with --port"),
        ({}, ["E:"], "add --uf2"),
    ],
)
def test_no_board_or_two(cli, mocker, found, drives, words):
    mocker.patch.object(flashing, "micropython_ports", return_value=found)
    mocker.patch.object(bootsel, "bootsel_drives", return_value=drives)
    assert words in cli("flash", fails=True).err


@pytest.mark.parametrize(
    ("code", "words"),
    [(errno.EACCES, "dialout"), (errno.EBUSY, "Close Thonny"), (errno.ENOENT, "Check the name")],
)
def test_a_port_that_does_not_open(cli, mocker, code, words):
    mocker.patch("serial.serial_for_url", side_effect=serial.SerialException(code, "could not open"))
    assert words in cli("flash", "--port", "COM3", fails=True).err


def uf2(family=0xE48BFF56, blocks=1):
    return struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, 0x10000000, 256, 0, blocks, family).ljust(
        512, b"\0"
    )


@pytest.mark.parametrize(
    ("image", "words"),
    [(b"<html>", "not a UF2"), (uf2(family=0xE48BFF59), "another chip"), (uf2(blocks=9), "cut short")],
    ids=range(3),
)
def test_a_wrong_image(cli, tmp_path, image, words):
    (tmp_path / "image.uf2").write_bytes(image)
    assert words in cli("flash", "--uf2", tmp_path / "image.uf2", fails=True).err


def test_the_image_goes_to_the_bootsel_drive_and_the_new_port_is_used(cli, tmp_path, mocker):
    drive, stick = tmp_path / "RPI-RP2", tmp_path / "stick"
    drive.mkdir()
    stick.mkdir()
    (drive / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nModel: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n")
    (tmp_path / "image.uf2").write_bytes(uf2())
    mocker.patch.object(bootsel, "_mount_points", return_value=[stick, drive])
    mocker.patch.object(flashing, "micropython_ports", side_effect=[{"COM3": ""}, {"COM3": "", "COM9": ""}])
    opened = mocker.patch.object(flashing.Link, "open", side_effect=PyranometerError("far enough"))
    cli("flash", "--uf2", tmp_path / "image.uf2", fails=True)
    assert (drive / "micropython.uf2").read_bytes() == uf2() and not list(stick.iterdir())
    opened.assert_called_once_with("COM9")
