"""Copying MicroPython to a board that was plugged in with its BOOTSEL button held."""

import os
import string
import struct
import sys
from pathlib import Path

from pyranometer.errors import PyranometerError

_BLOCK_BYTES = 512
_MAGIC = (0x0A324655, 0x9E5D5157)
_RP2040_FAMILY = 0xE48BFF56
_LARGEST_BYTES = 8 << 20


def read_image(path: Path) -> bytes:
    with path.open("rb") as file:
        image = file.read(_LARGEST_BYTES)
    advice = "Download the .uf2 file for your board from micropython.org/download."
    if len(image) < _BLOCK_BYTES or struct.unpack_from("<2I", image) != _MAGIC:
        raise PyranometerError(f"{path} is not a UF2 image. {advice}")
    blocks, family = struct.unpack_from("<2I", image, 24)
    if family != _RP2040_FAMILY:
        raise PyranometerError(f"{path} is for another chip than the RP2040 (a Pico 2, perhaps). {advice}")
    if len(image) < blocks * _BLOCK_BYTES:
        raise PyranometerError(f"{path} is cut short. {advice}")
    return image


def bootsel_drives() -> list[Path]:
    return [drive for drive in _mount_points() if _is_rp2040(drive)]


def copy_image(image: bytes, drive: Path) -> None:
    with (drive / "micropython.uf2").open("wb", buffering=0) as file:
        file.write(image)
        try:
            os.fsync(file.fileno())
        except OSError:
            return  # the board restarts at the last block, and takes its drive with it


def _mount_points() -> list[Path]:
    if sys.platform == "win32":
        return [Path(f"{letter}:\\") for letter in string.ascii_uppercase[3:]]
    patterns = ("Volumes/RPI-RP2*", "media/RPI-RP2*", "media/*/RPI-RP2*", "run/media/*/RPI-RP2*", "mnt/*")
    return [path for pattern in patterns for path in Path("/").glob(pattern)]


def _is_rp2040(drive: Path) -> bool:
    try:
        return b"RPI-RP2" in (drive / "INFO_UF2.TXT").read_bytes()
    except OSError:
        return False
