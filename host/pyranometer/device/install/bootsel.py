"""Copying MicroPython to a board that was plugged in with its BOOTSEL button held."""

import os
import string
import struct
import sys
from pathlib import Path

from pyranometer.errors import PyranometerError

_BLOCK_BYTES = 512
_HEADER_BYTES = 32
_PAYLOAD_BYTES = 256
_MAGIC = (0x0A324655, 0x9E5D5157)
_RP2040_FAMILY = 0xE48BFF56
_RP2350_FAMILIES = range(0xE48BFF57, 0xE48BFF5C)  # all but the RP2040's, of those that Raspberry Pi has
_MAX_BYTES = 8 << 20

PICO_2_UNSUPPORTED = (
    "The Pico 2 and other RP2350 boards are not supported: the logger runs only on the first Raspberry Pi "
    "Pico, whose chip is the RP2040."
)


def read_image(path: Path) -> bytes:
    """The content of a .uf2 file, if it is whole and for an RP2040."""
    with path.open("rb") as file:
        image = file.read(_MAX_BYTES)
    advice = "Download the .uf2 file for your board from micropython.org/download."
    if len(image) < _BLOCK_BYTES or struct.unpack_from("<2I", image) != _MAGIC:
        raise PyranometerError(f"{path} is not a UF2 image. {advice}")
    blocks, family = struct.unpack_from("<2I", image, 24)
    if family in _RP2350_FAMILIES:
        raise PyranometerError(
            f"{path} is for another chip, that of a Pico 2. {PICO_2_UNSUPPORTED} If yours is one of those, "
            "its file's name begins RPI_PICO-, with no 2."
        )
    if family != _RP2040_FAMILY:
        raise PyranometerError(f"{path} is for another chip than the RP2040. {advice}")
    if len(image) < blocks * _BLOCK_BYTES:
        raise PyranometerError(f"{path} is cut short. {advice}")
    return image


def without_startup_files(image: bytes) -> bytes:
    """MicroPython's image, changed to look for other names than boot.py and main.py, and so run neither.

    It has no safe mode on this chip, and starts USB only once boot.py has returned.
    """
    starts = range(_HEADER_BYTES, len(image), _BLOCK_BYTES)
    program = b"".join(image[start : start + _PAYLOAD_BYTES] for start in starts)
    for name in (b"boot.py\0", b"main.py\0"):
        if name not in program:
            raise PyranometerError("--safe-mode needs an image of MicroPython, and this is something else.")
        # The built-in _boot.py, which mounts the filesystem, is renamed too, wherever it is named.
        program = program.replace(name, name.replace(b".py", b".pz"))
    changed = bytearray(image)
    for index, start in enumerate(starts):
        payload = program[index * _PAYLOAD_BYTES : (index + 1) * _PAYLOAD_BYTES]
        changed[start : start + len(payload)] = payload
    return bytes(changed)


def bootsel_drives() -> list[Path]:
    """The drive of each board that is in BOOTSEL mode."""
    return [drive for drive in _mount_points() if b"RPI-RP2" in _description(drive)]


def refuse_pico_2() -> None:
    """For when no RP2040 has been found."""
    if any(b"RP2350" in _description(drive) for drive in _mount_points()):
        raise PyranometerError(
            f"The board in BOOTSEL mode is a Pico 2, or has its chip. {PICO_2_UNSUPPORTED}"
        )


def copy_image(image: bytes, drive: Path) -> None:
    """The board takes the image and restarts."""
    with (drive / "micropython.uf2").open("wb", buffering=0) as file:
        file.write(image)
        try:
            os.fsync(file.fileno())
        except OSError:
            return  # the board restarts at the last block, and takes its drive with it


def _mount_points() -> list[Path]:
    if sys.platform == "win32":
        return [Path(f"{letter}:\\") for letter in string.ascii_uppercase[3:]]
    patterns = ("Volumes/RP*", "media/RP*", "media/*/RP*", "run/media/*/RP*", "mnt/*")
    return [path for pattern in patterns for path in Path("/").glob(pattern)]


def _description(drive: Path) -> bytes:
    try:
        return (drive / "INFO_UF2.TXT").read_bytes()
    except OSError:
        return b""
