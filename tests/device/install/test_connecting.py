"""Finding the board, and giving it MicroPython."""

import errno
import struct
from types import SimpleNamespace

import pytest
import serial

from pyranometer.device.install import bootsel, connecting
from pyranometer.device.install.installer import check_micropython
from pyranometer.errors import PyranometerError
from pyranometer.simulator import bench
from pyranometer.simulator.port import SocketPort, plugged_in


@pytest.mark.parametrize(
    ("found", "drives", "words"),
    [
        ({}, [], "No board was found"),
        ({}, [], "boot.py that never returns"),
        ({"COM3": "", "COM4": ""}, [], "Choose one with --port"),
        ({}, ["E:"], "add --uf2"),
    ],
)
def test_no_board_or_two(cli, mocker, found, drives, words):
    ports = [SimpleNamespace(device=name, vid=0x2E8A, pid=5, serial_number="") for name in found]
    mocker.patch("serial.tools.list_ports.comports", return_value=ports)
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
    [(b"<html>", "not a UF2"), (uf2(family=0x68ED2B88), "another chip"), (uf2(blocks=9), "cut short")],
    ids=range(3),
)
def test_a_wrong_image(cli, tmp_path, image, words):
    (tmp_path / "image.uf2").write_bytes(image)
    assert words in cli("flash", "--uf2", tmp_path / "image.uf2", fails=True).err


@pytest.mark.parametrize("family", [0xE48BFF59, 0xE48BFF57, 0xE48BFF56, None])
def test_a_pico_2_in_bootsel_mode_is_plainly_not_supported(cli, tmp_path, mocker, family):
    (tmp_path / "INFO_UF2.TXT").write_text(
        "UF2 Bootloader v1.0\nModel: Raspberry Pi RP2350\nBoard-ID: RP2350\n"
    )
    (tmp_path / "image.uf2").write_bytes(uf2(family or 0))
    mocker.patch.object(bootsel, "_mount_points", return_value=[tmp_path])
    mocker.patch.object(connecting, "micropython_ports", return_value={})
    error = cli("flash", *(["--uf2", tmp_path / "image.uf2"] if family else []), fails=True).err
    assert "Pico 2" in error and "not supported" in error and "Download" not in error
    assert not (tmp_path / "micropython.uf2").exists()


def test_a_pico_2_with_micropython_on_it_is_plainly_not_supported(mocker):
    with pytest.raises(PyranometerError, match="not supported") as refusal:
        check_micropython(mocker.Mock(), "Raspberry Pi Pico2 with RP2350")
    assert "Download" not in str(refusal.value)


def test_a_simulated_board_is_left_as_it_is(cli):
    with plugged_in(bench.kit_board(lambda unix_s: 0), SocketPort()) as port:
        assert "G = 0." in cli("flash", "--port", port, "--kit").out.replace("-0.", "0.")


def test_the_image_goes_to_the_bootsel_drive_and_the_new_port_is_used(cli, tmp_path, mocker):
    drive, stick = tmp_path / "RPI-RP2", tmp_path / "stick"
    drive.mkdir()
    stick.mkdir()
    (drive / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nModel: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n")
    (tmp_path / "image.uf2").write_bytes(uf2())
    mocker.patch.object(bootsel, "_mount_points", return_value=[stick, drive])
    mocker.patch.object(connecting, "micropython_ports", side_effect=[{"COM3": ""}, {"COM3": "", "COM9": ""}])
    opened = mocker.patch.object(connecting.Link, "open", side_effect=PyranometerError("far enough"))
    cli("flash", "--uf2", tmp_path / "image.uf2", fails=True)
    assert (drive / "micropython.uf2").read_bytes() == uf2() and not list(stick.iterdir())
    opened.assert_called_once_with("COM9")


def test_safe_mode_renames_the_startup_files_even_across_two_blocks():
    program = (b"x" * 252 + b"boot.py\0main.py\0").ljust(512, b"y")
    image = b"".join(uf2(blocks=2)[:32] + program[at : at + 256] + bytes(224) for at in (0, 256))
    changed = bootsel.without_startup_files(image)
    assert changed == image.replace(b".py\0", b".pz\0") != image
    with pytest.raises(PyranometerError, match="something else"):
        bootsel.without_startup_files(uf2())


def test_safe_mode_needs_an_image(cli):
    assert "needs --uf2" in cli("flash", "--safe-mode", fails=True).err
