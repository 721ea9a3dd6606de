"""The test bench for checks that run under both CPython and MicroPython.

Under MicroPython the flash is real littlefs on a simulated NOR chip; under CPython it is the simulator's.
"""

import gc
import os
import sys
from binascii import a2b_base64

from pyranometer_firmware.codec import decode_chunk, decode_with_references, find_chunks
from pyranometer_firmware.flash import Flash
from pyranometer_firmware.frames import decode_frame, encode_frame
from pyranometer_firmware.logger import Logger

IS_MICROPYTHON = sys.implementation.name == "micropython"
collect = gc.collect if IS_MICROPYTHON else lambda: None
if IS_MICROPYTHON:
    import i2c_parts
    import parts
    import vfs
    from hardware import SimulatedHardware, WatchdogReset
else:
    from pyranometer.simulator import i2c_parts, parts
    from pyranometer.simulator.hardware import SimulatedHardware, WatchdogReset

__all__ = ["WatchdogReset", "i2c_parts", "parts"]

START_S = 1_700_000_040  # a whole minute
BLOCK = 4096
_ERASED = b"\xff" * BLOCK


class Random:
    """The same numbers under both interpreters."""

    def __init__(self, seed):
        self._state = seed * 7919 + 1

    def below(self, limit):
        self._state = self._state * 48271 % 2_147_483_647
        return self._state % limit


class NorChip:
    """Kept in a file, so that it takes none of the heap. After `operations_left`, power fails mid-write."""

    def __init__(self, blocks):
        self.blocks = blocks
        self.erases = [0] * blocks
        self.operations_left = None
        self.is_dead = False
        self._random = Random(5)
        self._file = open(os.getenv("NOR_IMAGE"), "w+b")  # noqa: SIM115
        for _ in range(blocks):
            self._file.write(_ERASED)

    def readblocks(self, block, buffer, offset=0):
        self._file.seek(block * BLOCK + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block, data, offset=0):
        if self.is_dead:
            return -5
        if self._fails_now():
            # Some bytes are written, and the next only in part.
            done = self._random.below(len(data))
            data = bytes(data[:done]) + bytes([data[done] | self._random.below(256)])
        self._file.seek(block * BLOCK + offset)
        self._file.write(data)
        return -5 if self.is_dead else 0

    def ioctl(self, operation, block):
        if operation != 6:
            return {4: self.blocks, 5: BLOCK}.get(operation, 0)
        if self.is_dead:
            return -5
        start, end = 0, BLOCK
        if self._fails_now():
            start = self._random.below(BLOCK) * self._random.below(2)
            end = start + self._random.below(BLOCK - start)
        self.erases[block] += 1
        self._file.seek(block * BLOCK + start)
        self._file.write(_ERASED[start:end])
        return -5 if self.is_dead else 0

    def _fails_now(self):
        if self.operations_left is not None:
            self.operations_left -= 1
            self.is_dead = self.operations_left < 0
        return self.is_dead


class Rig:
    def __init__(self, signal_v=lambda unix_s: 1.0, blocks=64, has_rtc=False, period_s=1, thermopile_v=None):
        self.chip = None
        self.stamps_files = False  # the time would seed littlefs's choice of blocks, so no run would repeat
        if IS_MICROPYTHON:
            collect()
            self.chip = NorChip(blocks)
            vfs.VfsLfs2.mkfs(self.chip, progsize=256)
        self.rtc = i2c_parts.Ds3231Chip(lambda: self.hardware.unix_s)
        self.reference = i2c_parts.Ads1115Chip(
            lambda: thermopile_v(self.hardware.unix_s - period_s / 2), lambda: self.hardware.unix_s
        )
        self.bus = i2c_parts.SimulatedBus()
        self.hardware = SimulatedHardware(
            "e66000000000abcd", parts.MemoryFlash(blocks), parts.Adc(), self.bus, signal_v
        )
        if has_rtc:
            self.bus.plug(self.rtc)
        if thermopile_v:
            self.bus.plug(self.reference)
        self.hardware.sample_period_s = period_s
        self.mount()

    def mount(self):
        if self.chip:
            self.chip.operations_left, self.chip.is_dead = None, False
            try:
                vfs.umount("/data")
            except OSError:
                pass
            # A failure here is what would make the board reformat itself.
            vfs.mount(vfs.VfsLfs2(self.chip, progsize=256, mtime=self.stamps_files), "/data")
            self.hardware.flash = Flash("/data")

    def boot(self, unix_s=None, by_watchdog=False, by_pin=False):
        self.logger = None
        self.hardware.power_on(unix_s or max(self.hardware.unix_s, START_S), by_watchdog, by_pin)
        self.logger = Logger(self.hardware)
        return self

    def run(self, seconds):
        until_s = self.hardware.wake_s = self.hardware.unix_s + seconds
        while self.hardware.unix_s <= until_s:
            self.logger.step()
        self.hardware.wake_s = float("inf")

    def send(self, data):
        """Whatever the board says in reply, with next to no time passing."""
        hardware = self.hardware
        hardware.inbox += data
        while hardware.inbox or self.logger.console.is_sending():
            hardware.wake_s = hardware.unix_s
            self.logger.step()
        hardware.wake_s = float("inf")
        reply, hardware.outbox = hardware.outbox, b""
        return reply

    def ask(self, command, **arguments):
        arguments["cmd"] = command
        return decode_frame(self.send(b"\n" + encode_frame(arguments)))

    def sync(self, error_s=0, trusted=False):
        unix_s, ms = divmod(int((self.hardware.unix_s + error_s) * 1000), 1000)
        return self.ask("sync", unix_s=unix_s, ms=ms, trusted=trusted)

    def chunks(self, seq=0, decode=decode_chunk):
        """Each chunk's first number, records and anchors, fetched as a host would. Records last one turn."""
        offset, unread = 0, b""
        while True:
            reply = self.ask("fetch", seq=seq, offset=offset)
            page = a2b_base64(reply["data"])
            seq, offset, unread = reply["segment"] or 0, reply["offset"] + len(page), unread + page
            for chunk in find_chunks(unread + a2b_base64(reply.get("open", ""))):
                unread = unread[unread.find(chunk) + len(chunk) :]
                collect()  # or the host's work, done here in the board's heap, would fragment it
                decoded = decode(chunk)
                yield decoded
                decoded[1].clear()
            if "open" in reply:
                return
            if "next" in reply:
                seq, offset, unread = reply["next"], 0, b""

    def records(self):
        return [record for _, records, _ in self.chunks() for record in records]

    def references(self):
        return [each for decoded in self.chunks(decode=decode_with_references) for each in decoded[3]]

    def anchors(self):
        return [anchor for _, _, anchors in self.chunks() for anchor in anchors]


def flickering(seed):
    """A signal that costs as many bits as the worst broken cloud."""
    random = Random(seed)
    return lambda unix_s: 0.2 + random.below(2500) / 1000
