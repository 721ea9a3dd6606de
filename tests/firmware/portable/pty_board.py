"""Logs a day on littlefs, then runs the real main.py on stdin and stdout, with only `machine` faked."""

import os
import sys
import time

from rig import Rig, i2c_parts, parts

rig = Rig(lambda unix_s: 1.0, period_s=60).boot((time.time() - 86400 - 600) // 60 * 60)
rig.sync()
rig.run(86400)
rig = None
adc = parts.Adc()
adc.set_input(1.0)


class Anything:
    """Stands for a pin, the watchdog and the registers."""

    OUT = IN = CORE_TEMP = PULL_UP = PULL_DOWN = 4
    machine = "Raspberry Pi Pico with RP2040"

    def __init__(self, *arguments, **options):
        self.on = self.off = self.feed = lambda: 0
        self.value = lambda: 1
        self.read_u16 = adc.read_u16

    def __getitem__(self, address):
        return 0

    def __setitem__(self, address, word):
        pass


class Machine:
    Pin = ADC = WDT = Anything
    mem32 = Anything()
    WDT_RESET = 3

    def I2C(self, *arguments, **options):
        return i2c_parts.SimulatedBus()

    def unique_id(self):
        return b"\xe6\x60\x00\x00\x00\x00\xab\xcd"

    def reset_cause(self):
        return 1


class Os:
    uname = Anything
    urandom = staticmethod(os.urandom)


main = os.getenv("FIRMWARE") + "/main.py"
sys.modules["machine"], sys.modules["os"] = Machine(), Os()
with open(main) as file:
    exec(file.read())
