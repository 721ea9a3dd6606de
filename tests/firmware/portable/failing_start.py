"""Runs the real main.py with a logger that fails as the argument says, and prints how it ended."""

import os
import sys
import time

from rig import Rig

from pyranometer_firmware import logger

STARTING_SCRATCH = 0x40058020
WATCHDOG_CTRL_CLEAR = 0x4005B000


class ResetError(BaseException):
    pass


class Machine:
    WDT_RESET = 3

    def __init__(self, has_hung):
        self.mem32 = {STARTING_SCRATCH: has_hung}
        self.reset_cause = lambda: self.WDT_RESET if has_hung else 1
        self.WDT = lambda timeout: self
        self.feed = lambda: None

    def reset(self):
        raise ResetError


class FastTime:
    ticks_diff = staticmethod(time.ticks_diff)

    def ticks_ms(self):
        return time.ticks_ms() * 50


class HardwareModule:
    def PicoHardware(self):
        raise OSError(19)


rig = Rig()
sys.modules["machine"] = machine = Machine(sys.argv[1] == "hang")
sys.modules["time"] = FastTime()
sys.modules["pyranometer_firmware.hardware"] = HardwareModule()
if sys.argv[1] == "import":
    del logger.run
try:
    with open(os.getenv("FIRMWARE") + "/main.py") as file:
        exec(file.read(), {})
    print("prompt" if WATCHDOG_CTRL_CLEAR in machine.mem32 else "prompt, with the watchdog running")
except ResetError:
    print("reset")
print(rig.boot().ask("hello")["faults"]["last"])
print(rig.boot().ask("hello")["faults"]["count"])
