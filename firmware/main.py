"""Runs on the board at power-up."""

import micropython

# Before the slow imports, so that a stray Ctrl-C cannot stop the logger from starting.
micropython.kbd_intr(-1)
try:
    from pyranometer_firmware.hardware import Hardware
    from pyranometer_firmware.logger import run

    run(Hardware())
finally:
    micropython.kbd_intr(3)
