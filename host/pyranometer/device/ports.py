"""Finding boards' ports."""

from serial.tools import list_ports

_MICROPYTHON_RP2 = (0x2E8A, 0x0005)

NO_BOARD = (
    "No board was found. Plug it in with a USB cable that carries data (many only charge), or name its port "
    "with --port. A board without MicroPython needs `pyranometer flash --uf2 FILE`."
)


def micropython_ports() -> dict[str, str]:
    """The port and unique id of each RP2 board that runs MicroPython. No other device is ever opened."""
    return {
        port.device: (port.serial_number or "").lower()
        for port in list_ports.comports()
        if (port.vid, port.pid) == _MICROPYTHON_RP2
    }
