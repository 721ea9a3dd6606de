"""Simulated chips. Like `hardware`, this also runs under MicroPython, for the firmware's tests."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

VREF_V = 3.27
OFFSET_STEPS = 15
_NOISE_STEPS = 2.0
_WIDE_CODES = (511, 1535, 2559, 3583)
_WIDE_STEPS = 9
_STEPS = 4096 + len(_WIDE_CODES) * (_WIDE_STEPS - 1)
OFFSET_V = OFFSET_STEPS * VREF_V / _STEPS


class Adc:
    """The RP2040's converter, with its noise, its offset and the wide codes of erratum E11."""

    def __init__(self, seed: int = 1) -> None:
        self._state = seed % 2_147_483_646 + 1
        self._level = 0.0
        self.set_input(0.0)

    def set_input(self, volts: float) -> None:
        self._level = volts / VREF_V * _STEPS + OFFSET_STEPS + 0.5

    def read_u16(self) -> int:
        state = self._state = self._state * 48271 % 2_147_483_647
        # The sum of three uniform bytes has a deviation of 128, and is close enough to a bell.
        noise = ((state & 255) + (state >> 8 & 255) + (state >> 16 & 255) - 382.5) * (_NOISE_STEPS / 128)
        step = int(self._level + noise)
        for wide in _WIDE_CODES:
            if step <= wide:
                break
            step = max(step - _WIDE_STEPS + 1, wide)
        code = 0 if step < 0 else 4095 if step > 4095 else step
        return code << 4 | code >> 8


class Ds3231Chip:
    """A DS3231 on an I²C bus. It comes with its oscillator-stopped flag set, as a new one does."""

    def __init__(self, true_unix_s: "Callable[[], float]") -> None:
        self._true_unix_s = true_unix_s
        self.registers = bytearray(19)
        self.registers[0x0F] = 0x80
        self.ahead_s = 0.0
        self.is_ticking = True

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        if self.is_ticking:
            year, month, day, hour, minute, second, weekday = time.gmtime(
                int(self._true_unix_s() + self.ahead_s)
            )[:7]
            fields = (second, minute, hour, weekday + 1, day, month, year % 100)
            self.registers[:7] = bytes([int(str(field), 16) for field in fields])
        return bytes(self.registers[register : register + count])

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.registers[register : register + len(data)] = data
        if register == 0:
            second, minute, hour, _, day, month, year = (int(f"{byte:x}") for byte in data[:7])
            years, month = (year + 1999, month + 9) if month < 3 else (year + 2000, month - 3)
            days = (
                years * 365
                + years // 4
                - years // 100
                + years // 400
                + (153 * month + 2) // 5
                + day
                - 719_469
            )
            self.ahead_s = days * 86400 + hour * 3600 + minute * 60 + second - self._true_unix_s()


class EmptyBus:
    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        raise OSError(5)


class MemoryFlash:
    """The firmware's `Flash` in memory, with the room that a Pico's littlefs has beside the code."""

    def __init__(self, blocks: int = 320) -> None:
        self.files: dict[str, bytes] = {}
        self._folders: set[str] = set()
        self._blocks = blocks

    def names(self, folder: str) -> list[str]:
        prefix = folder + "/" if folder else ""
        inside = [
            path[len(prefix) :] for path in list(self.files) + list(self._folders) if path.startswith(prefix)
        ]
        return sorted(name for name in inside if "/" not in name)

    def size(self, path: str) -> int:
        return len(self.files[path])

    def read(self, path: str, offset: int = 0, length: int = -1) -> bytes:
        return self.files[path][offset : None if length < 0 else offset + length]

    def write(self, path: str, data: bytes) -> None:
        self.files[path] = data

    def append(self, path: str, data: bytes) -> None:
        self.files[path] = self.files.get(path, b"") + data

    def remove(self, path: str) -> None:
        del self.files[path]

    def make_folder(self, path: str) -> None:
        self._folders.add(path)

    def free_blocks(self) -> int:
        return self._blocks - sum(
            (len(data) + 4095) // 4096 for data in self.files.values() if len(data) > 512
        )
