"""The Pico's own converter and flash, simulated. Like `hardware`, this also runs under MicroPython."""

from pyranometer_firmware.flash import BLOCK_BYTES, FILE, FOLDER, NO_SPACE

VREF_V = 3.27
OFFSET_STEPS = 15
_NOISE_STEPS = 2.0
_NOISE_SCALE = _NOISE_STEPS / 128
_NOISE_MEAN = 382.5 * _NOISE_SCALE
# Codes 511, 1535, 2559 and 3583 are each 8 steps wider than the others.
_WIDE_EVERY_STEPS = 1024 + 8
_STEPS = 4 * _WIDE_EVERY_STEPS
OFFSET_V = OFFSET_STEPS * VREF_V / _STEPS
_INLINE_BYTES = 512
_NO_FILE, _IS_FOLDER = 2, 21


class Adc:
    """The RP2040's converter, with its noise, its offset and the wide codes of erratum E11."""

    def __init__(self, seed: int = 1) -> None:
        self._state = seed % 2_147_483_646 + 1
        self.vref_v = VREF_V
        self.offset_steps: float = OFFSET_STEPS
        self._level = 0.0
        self.set_input(0.0)

    def set_input(self, volts: float) -> None:
        self._level = volts / self.vref_v * _STEPS + self.offset_steps + 0.5 - _NOISE_MEAN

    def read_u16(self) -> int:
        state = self._state = self._state * 48271 % 2_147_483_647
        # The sum of three uniform bytes has a deviation of 128, and is close enough to a bell.
        step = int(self._level + ((state & 255) + (state >> 8 & 255) + (state >> 16 & 255)) * _NOISE_SCALE)
        # Written out, as a simulation spends most of its time here.
        if step <= 511:
            code = step if step > 0 else 0
        elif step >= _STEPS:
            code = 4095
        else:
            wide_codes, beyond = divmod(step - 511, _WIDE_EVERY_STEPS)
            code = 511 + 1024 * wide_codes + (beyond - 8 if beyond > 8 else 0)
        return code << 4 | code >> 8


class MemoryFlash:
    """The firmware's `Flash` in memory, with the room that a Pico's littlefs has beside the code."""

    def __init__(self, blocks: int = 308) -> None:
        self.files: dict[str, bytes] = {}
        self._folders: set[str] = {""}
        self._blocks = blocks

    def kind(self, path: str) -> int:
        return FILE if path in self.files else FOLDER if path in self._folders else 0

    def names(self, folder: str) -> list[str]:
        prefix = folder + "/" if folder else ""
        inside = [
            path[len(prefix) :] for path in list(self.files) + list(self._folders) if path.startswith(prefix)
        ]
        return sorted(name for name in inside if name and "/" not in name)

    def size(self, path: str) -> int:
        return len(self.read(path))

    def read(self, path: str, offset: int = 0, length: int = -1) -> bytes:
        if path not in self.files:
            raise OSError(_NO_FILE)
        return self.files[path][offset : None if length < 0 else offset + length]

    def write(self, path: str, data: bytes) -> None:
        if path not in self.files:
            self._check_name(path)
        if len(data) > _INLINE_BYTES:
            more_blocks = _blocks(data) - _blocks(self.files.get(path, b""))
            if max(more_blocks, 1) > self.free_blocks():  # littlefs copies a block to change it
                raise OSError(NO_SPACE)
        self.files[path] = data

    def append(self, path: str, data: bytes) -> None:
        self.write(path, self.files.get(path, b"") + data)

    def remove(self, path: str) -> None:
        del self.files[path]

    def set_aside(self, path: str) -> None:
        target = path + ".stray"
        while self.kind(target):
            target += ".stray"

        def renamed(old: str) -> str:
            return target + old[len(path) :] if (old + "/").startswith(path + "/") else old

        self.files = {renamed(old): data for old, data in self.files.items()}
        self._folders = {renamed(old) for old in self._folders}

    def make_folder(self, path: str) -> None:
        self._check_name(path)
        if self.free_blocks() < 2:
            raise OSError(NO_SPACE)
        self._folders.add(path)

    def free_blocks(self) -> int:
        return self._blocks - sum(map(_blocks, self.files.values()))

    def _check_name(self, path: str) -> None:
        if path in self._folders:
            raise OSError(_IS_FOLDER)
        if path.rpartition("/")[0] not in self._folders:
            raise OSError(_NO_FILE)


def _blocks(data: bytes) -> int:
    return (len(data) + BLOCK_BYTES - 1) // BLOCK_BYTES if len(data) > _INLINE_BYTES else 0
