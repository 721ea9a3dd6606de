"""Copying the part of a board's raw flash in which it may ever have kept files."""

import binascii
from collections.abc import Callable
from dataclasses import dataclass

from pyranometer.device.install.prompt import Prompt
from pyranometer.device.recovery.littlefs import BLOCK_BYTES
from pyranometer.errors import PyranometerError

_FLASH_ADDRESS = 0x10000000  # where the RP2040 maps its flash
# In blocks from the start of the flash. Either image may once have been put on any board.
_PICO_START, _PICO_W_START = 160, 300
_MIN_MICROPYTHON_BLOCKS = 128  # less than any image keeps for itself
_ERASED = b"\xff"
_BLOCKS_A_QUESTION = 512  # so that the board answers each in good time
_ATTEMPTS = 3


@dataclass(frozen=True)
class FlashCopy:
    """From the start of a Pico's filesystem, which is its block 0, to the end of the flash."""

    data: bytes
    filesystem_start: int = 0  # of the board's present image

    def starts_for(self, block: int) -> list[int]:
        """Where a filesystem that includes this block may start."""
        starts = sorted({0, _PICO_W_START - _PICO_START, self.filesystem_start})
        return [start for start in starts if 0 <= start <= block]


def copy_flash(prompt: Prompt, progress: Callable[[int, int], None]) -> FlashCopy:
    """The board says how large its filesystem is. Blank blocks are not sent."""
    filesystem_blocks = prompt.value("os.statvfs('/')[0] * os.statvfs('/')[2]") // BLOCK_BYTES
    # MicroPython keeps its files at the end of the flash, whose size is a power of two.
    flash_blocks = 1 << (filesystem_blocks + _MIN_MICROPYTHON_BLOCKS - 1).bit_length()
    addresses = range(_address(_PICO_START), _address(flash_blocks), BLOCK_BYTES)
    used = []
    for first in range(0, len(addresses), _BLOCKS_A_QUESTION):
        some = addresses[first : first + _BLOCKS_A_QUESTION]
        used += prompt.value(f"[at for at in {some!r} if raw_bytes(at, 16) != {_ERASED * 16!r}]")
    blocks = dict.fromkeys(addresses, _ERASED * BLOCK_BYTES)
    for done, address in enumerate(used, start=1):
        blocks[address] = _copy_block(prompt, address)
        progress(done, len(used))
    return FlashCopy(b"".join(blocks.values()), flash_blocks - filesystem_blocks - _PICO_START)


def _address(block: int) -> int:
    return _FLASH_ADDRESS + block * BLOCK_BYTES


def _copy_block(prompt: Prompt, address: int) -> bytes:
    """The board drops what it prints while this computer is too busy to read."""
    for _ in range(_ATTEMPTS):
        try:
            block = binascii.a2b_base64(prompt.run(f"send_raw({address}, {BLOCK_BYTES})"))
        except binascii.Error:
            continue
        if len(block) == BLOCK_BYTES:
            return block
    raise PyranometerError(
        "The board's flash could not be read whole, so nothing was written to it. Try another cable, and "
        "flash again."
    )
