"""Installing the firmware so that a cut at any point leaves a board that logs.

The firmware goes up as one packed file, which a single rename makes main.py. Until then the old logger is
whole, and from then on the board can finish the install by itself. The packed file also fits beside a full
log, where a second copy of the code would not.
"""

import zlib
from base64 import b64encode
from collections.abc import Callable
from itertools import count
from pathlib import Path

import pyranometer_firmware
from pyranometer.archive.board_state import INTO_BOOTSEL
from pyranometer.device.install.bootsel import PICO_2_UNSUPPORTED
from pyranometer.device.install.on_board import BLOCK_BYTES, file_blocks
from pyranometer.device.install.prompt import TOOLS, Prompt
from pyranometer.device.install.stripping import stripped
from pyranometer.errors import PyranometerError

OLDEST_MICROPYTHON = (1, 26, 1)

_PACKAGE = pyranometer_firmware.__name__
_STAGING = "/upgrade"  # the first release left a folder of this name if it was interrupted
_PIECE_BYTES = 1024
_WINDOW_BITS = 13
_FOLDER_BLOCKS = 2
_UNPACKER = """
import micropython

micropython.kbd_intr(-1)
try:
    unpack({package!r}, {files!r})
finally:
    micropython.kbd_intr(3)
if __name__ == "__main__":
    import machine

    machine.soft_reset()
"""


def firmware_files() -> dict[str, bytes]:
    """The content of each file that the board needs, by its name. All but main.py go in the package."""
    folder = Path(pyranometer_firmware.__file__).parent
    # A wheel carries main.py inside the package; a checkout has it beside.
    sources = {"main.py": folder.parent / "main.py"} | {path.name: path for path in folder.glob("*.py")}
    return {
        name: stripped(path.read_text(encoding="utf-8")).encode() for name, path in sorted(sources.items())
    }


def check_micropython(prompt: Prompt, model: str) -> None:
    """Refuses a MicroPython that is too old, or for another board. `model` is what it calls the board."""
    version = prompt.value("sys.implementation.version[:3]")
    cure = (
        "Download the .uf2 file for this very model from micropython.org/download. "
        f"{INTO_BOOTSEL} Then run `pyranometer flash --uf2 FILE`."
    )
    if "RP2350" in model:
        raise PyranometerError(f"This board is a {model}. {PICO_2_UNSUPPORTED}")
    if "RP2040" not in model or "Pico" not in model:
        raise PyranometerError(
            f"This board's MicroPython is for a {model}, and the logger needs a Raspberry Pi Pico. "
            f"Is it one? {cure}"
        )
    if version < OLDEST_MICROPYTHON:
        found, needed = (".".join(map(str, numbers)) for numbers in (version, OLDEST_MICROPYTHON))
        raise PyranometerError(
            f"The board has MicroPython {found}, and the logger needs {needed} or later. {cure}"
        )


def other_programs(prompt: Prompt) -> list[str]:
    """Those of boot.py and main.py that are on the board and are not the logger's."""
    found = [name for name in ("boot.py", "main.py") if prompt.value(f"exists('/{name}')")]
    if "main.py" in found and not prompt.value("is_folder('/main.py')"):
        beginning = prompt.value("read('/main.py', 2000)")
        if not beginning or _PACKAGE.encode() in beginning:
            found.remove("main.py")
    return found


def install_firmware(
    prompt: Prompt, set_aside: list[str], progress: Callable[[int, int], None]
) -> dict[str, str]:
    """Copies and verifies the firmware. Records and settings, under /data, are not touched.

    Returns the new name of each file in `set_aside`. `progress` takes the steps done and their total.
    """
    files = firmware_files()
    packed = _packed_program(files)
    prompt.run(f"remove({_STAGING!r})")
    _make_room(prompt, files, packed)
    starts = range(0, len(packed), _PIECE_BYTES)
    prompt.run(f"file = open({_STAGING!r}, 'wb')")
    for done, start in enumerate(starts, start=1):
        prompt.run(f"file.write({packed[start : start + _PIECE_BYTES]!r})")
        progress(done, len(starts) + 1)
    prompt.run("file.close()")
    if prompt.value(f"checksum({_STAGING!r})") != zlib.crc32(packed):
        prompt.run(f"remove({_STAGING!r})")
        raise PyranometerError(
            "The firmware arrived on the board damaged, so nothing was replaced. Try another cable, and "
            "flash again."
        )
    backups = {name: _keep_as_backup(prompt, name) for name in set_aside}
    # One command, so that the board completes it even if the cable is pulled from the host's side.
    prompt.run(f"os.rename({_STAGING!r}, '/main.py')\nimport main")
    progress(len(starts) + 1, len(starts) + 1)
    return backups


def _packed_program(files: dict[str, bytes]) -> bytes:
    packed = []
    for name, content in files.items():
        squeezed = zlib.compress(content, level=9, wbits=_WINDOW_BITS)
        packed.append((f"/{_PACKAGE}/{name}", b64encode(squeezed)))
    return (TOOLS + _UNPACKER.format(package=f"/{_PACKAGE}", files=tuple(packed))).encode()


def _make_room(prompt: Prompt, files: dict[str, bytes], packed: bytes) -> None:
    packed_blocks = file_blocks(len(packed))
    needed = packed_blocks + _FOLDER_BLOCKS + sum(file_blocks(len(content)) for content in files.values())
    free, old_code = prompt.value(f"(free_blocks(), blocks('/{_PACKAGE}'))")
    # The logger's main.py is large if an install was cut short.
    old_main = 0 if "main.py" in other_programs(prompt) else prompt.value("blocks('/main.py')")
    if (short_blocks := needed - free - old_code - old_main) > 0:
        raise PyranometerError(_explain_no_room(prompt, short_blocks))
    if free < packed_blocks:
        # Only other files can crowd the flash so. A cut now leaves no logger until the next flash.
        prompt.run(f"remove('/{_PACKAGE}')")


def _explain_no_room(prompt: Prompt, short_blocks: int) -> str:
    paths = prompt.value("['/' + name for name in names('/')] + ['/data/' + name for name in names('/data')]")
    own = ("/data", "/data/settings", "/main.py", f"/{_PACKAGE}")
    others = [path for path in paths if path not in own and not path.startswith("/data/log-")]
    sizes = sorted(((prompt.value(f"blocks({path!r})"), path) for path in others), reverse=True)
    largest = ", ".join(f"{path!r} ({size * BLOCK_BYTES // 1024} KiB)" for size, path in sizes[:3] if size)
    return (
        f"The board's flash is {short_blocks * BLOCK_BYTES // 1024} KiB short of room for the firmware, so "
        f"nothing was changed. Remove files that are not the logger's{': ' * bool(largest)}{largest}. Type "
        "`repl` in a serial terminal, remove them with Thonny or mpremote, and flash again."
    )


def _keep_as_backup(prompt: Prompt, name: str) -> str:
    taken = prompt.value("names('/')")
    candidates = (f"{name}.bak" if number == 1 else f"{name}.{number}.bak" for number in count(1))
    backup = next(candidate for candidate in candidates if candidate not in taken)
    prompt.run(f"os.rename('/{name}', '/{backup}')")
    return backup
