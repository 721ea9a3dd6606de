"""Installing the firmware at MicroPython's raw prompt, so that an interruption can simply be run again."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import pyranometer_firmware
from pyranometer.device.link import PORT_ERRORS
from pyranometer.errors import PyranometerError

OLDEST_MICROPYTHON = (1, 26, 1)

_PACKAGE = pyranometer_firmware.__name__
_STAGING = "/upgrade"
_PIECE_BYTES = 1024
_PATIENCE_S = 120
# Another program, or a logger that fails at start-up, may have left it running.
_STOP_WATCHDOG = "import machine; machine.mem32[0x4005B000] = 1 << 30"
_HELPERS = """
import os, sys
def exists(path):
    try:
        return bool(os.stat(path))
    except OSError:
        return False
def remove(path):
    if not exists(path):
        return
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + '/' + name)
        os.rmdir(path)
    else:
        os.remove(path)
"""


def firmware_files() -> dict[str, bytes]:
    """The content of each file that the board needs, by its path there."""
    folder = Path(pyranometer_firmware.__file__).parent
    sources = {f"{_PACKAGE}/{path.name}": path for path in sorted(folder.glob("*.py"))}
    # A wheel carries main.py inside the package; a checkout has it beside.
    sources["main.py"] = sources.pop(f"{_PACKAGE}/main.py", folder.parent / "main.py")
    return {name: path.read_bytes() for name, path in sources.items()}


def install_firmware(
    port: str, may_overwrite: Callable[[list[str]], bool], progress: Callable[[int, int], None]
) -> None:
    """Copies and verifies the firmware, and starts it. Records and settings, under /data, are not touched."""
    with _raw_prompt(port) as board:
        _check_micropython(board)
        board.exec(_STOP_WATCHDOG)
        board.exec(_HELPERS)
        foreign = _foreign_programs(board)
        if foreign and not may_overwrite(foreign):
            raise PyranometerError(
                f"The board holds another program ({', '.join(foreign)}), so nothing was changed. "
                "Add --yes to replace it."
            )
        _stage(board, firmware_files(), progress)
        for name in foreign:
            board.exec(f"os.rename('/{name}', '/{name}.bak')")
        # One command, so that the board completes the swap even if the cable is pulled from the host's side.
        _exec_patiently(
            board,
            f"exists('/{_PACKAGE}') and os.rename('/{_PACKAGE}', '{_STAGING}/old')\n"
            f"os.rename('{_STAGING}/{_PACKAGE}', '/{_PACKAGE}')\n"
            f"os.rename('{_STAGING}/main.py', '/main.py')\n"
            f"remove('{_STAGING}')",
        )


@contextmanager
def _raw_prompt(port: str) -> Iterator[Any]:
    from mpremote.transport import TransportError
    from mpremote.transport_serial import SerialTransport

    board = None
    try:
        board = SerialTransport(port, timeout=10)
        with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
            board.enter_raw_repl()
        yield board
    except (TransportError, *PORT_ERRORS) as error:
        raise PyranometerError(
            f"Installing on {port} stopped: {str(error).strip()}. Unplug the board, "
            "plug it in again and repeat "
            "`pyranometer flash`. Its records are safe."
        ) from error
    finally:
        if board:
            with suppress(*PORT_ERRORS):
                board.exit_raw_repl()
                board.serial.write(b"\x04")  # a soft reset runs main.py, and keeps the port
                board.serial.flush()
            with suppress(*PORT_ERRORS):
                board.serial.close()


def _exec_patiently(board: Any, code: str) -> None:
    """Removing a folder can take longer than the ten seconds that mpremote's own `exec` waits."""
    from mpremote.transport import TransportError

    if failure := board.exec_raw(code, timeout=_PATIENCE_S)[1]:
        raise TransportError(failure.decode(errors="replace").strip().splitlines()[-1])


def _check_micropython(board: Any) -> None:
    board.exec("import sys")
    version, machine = board.eval(
        "(sys.implementation.version[:3], getattr(sys.implementation, '_machine', ''))"
    )
    if version < OLDEST_MICROPYTHON:
        found, needed = (".".join(map(str, numbers)) for numbers in (version, OLDEST_MICROPYTHON))
        raise PyranometerError(
            f"The board has MicroPython {found}, and the logger needs {needed} or later. "
            "Download the .uf2 file for "
            "this very model from micropython.org/download, plug the board in with BOOTSEL held, and run "
            "`pyranometer flash --uf2 FILE`."
        )
    if "RP2040" not in machine or "Pico" not in machine:
        raise PyranometerError(f"This board is a {machine}. The logger needs a Pico or a Pico W.")


def _foreign_programs(board: Any) -> list[str]:
    present = [name for name in ("boot.py", "main.py") if board.eval(f"exists('/{name}')")]
    if "main.py" in present and board.eval(f"b'{_PACKAGE}' in open('/main.py', 'rb').read(2000)"):
        return []
    return present


def _stage(board: Any, files: dict[str, bytes], progress: Callable[[int, int], None]) -> None:
    _exec_patiently(board, f"remove('{_STAGING}'); os.mkdir('{_STAGING}'); os.mkdir('{_STAGING}/{_PACKAGE}')")
    for done, (name, content) in enumerate(files.items(), start=1):
        path = f"{_STAGING}/{name}"
        board.fs_writefile(path, content, chunk_size=_PIECE_BYTES)
        if board.fs_hashfile(path, "sha256") != sha256(content).digest():
            raise PyranometerError(
                f"{name} arrived on the board damaged, so nothing was replaced. Try another cable, "
                "and flash again."
            )
        progress(done, len(files))
