"""Finding boards' ports."""

from serial.tools import list_ports

from pyranometer.archive.board_state import LOW_POWER_WAIT
from pyranometer.errors import PyranometerError

_MICROPYTHON_RP2 = (0x2E8A, 0x0005)

NO_BOARD = (
    "No board was found. Plug it in with a USB cable that carries data (many only charge), or name its port "
    f"with --port. {LOW_POWER_WAIT} A board without MicroPython needs `pyranometer flash --uf2 FILE`."
)


def micropython_ports() -> dict[str, str]:
    """The port and unique id of each RP2 board that runs MicroPython. No other device is ever opened."""
    return {
        port.device: (port.serial_number or "").lower()
        for port in list_ports.comports()
        if (port.vid, port.pid) == _MICROPYTHON_RP2
    }


def only_port(port: str | None) -> str:
    """The port that was named, or else that of the only board."""
    found = [port] if port else sorted(micropython_ports())
    if len(found) > 1:
        raise PyranometerError(f"There are {len(found)} boards ({', '.join(found)}). Choose one with --port.")
    if not found:
        raise PyranometerError(NO_BOARD)
    return found[0]
