"""A board on stdin and stdout: real littlefs, the real main.py, and stand-ins for the chip and prompt."""

import os
import select
import sys
import time

import i2c_parts
import micropython
from nor import BLOCK, BLOCKS, Nor

IMAGE, FILESYSTEM_BLOCKS, WRITES_LEFT, VERSION, CLOCK = sys.argv[1:]
FLASH_START = 0x10200000 - BLOCKS * BLOCK
BANNER = b"raw REPL; CTRL-B to exit\r\n>"
writes_left = int(WRITES_LEFT)
say = sys.stdout.buffer.write


def count_write():
    global writes_left
    writes_left -= 1
    if writes_left == -1:
        say(b"<power cut>")
        time.sleep(3600)


class Anything:
    """Stands for a pin, the ADC, the watchdog and a timer."""

    OUT = IN = CORE_TEMP = OPEN_DRAIN = PULL_UP = PULL_DOWN = ONE_SHOT = 4
    machine = "Raspberry Pi Pico" + " W" * (int(FILESYSTEM_BLOCKS) < BLOCKS) + " with RP2040"

    def __init__(self, *arguments, **options):
        self.on = self.off = self.feed = self.value = self.init = lambda *arguments, **options: 1
        self.number = getattr(arguments[0], "number", arguments[0]) if arguments else None
        self.read_u16 = lambda: (1950 if self.number == 29 else 1000) << 4  # GP29 shows USB's 4.7 V


class Registers(dict):
    def __getitem__(self, address):
        return self.get(address, 0)


class StandIn:
    """A module with some names replaced."""

    def __init__(self, module, **names):
        self._module = module
        for name, value in names.items():
            setattr(self, name, value)

    def __getattr__(self, name):
        return getattr(self._module, name)


def read_raw(address, count):
    nor.file.seek(address - FLASH_START)
    return bytearray(nor.file.read(count))


def make_bus():
    """The DS3231 is `absent`, `new`, or has been `set` by a logger and has a cell."""
    if CLOCK == "absent":
        return i2c_parts.SimulatedBus()
    chip = i2c_parts.Ds3231Chip(time.time)
    if CLOCK == "set":
        chip.write(0x07, b"\x50\x58\x13\x17")
        chip.write(0x0E, b"\x1c\x00")
    return i2c_parts.SimulatedBus(chip)


def soft_reset():
    raise SystemExit


def forget_modules():
    sys.modules.clear()
    sys.modules.update(stand_ins)


def run(code, names):
    """The traceback, if it fails."""
    try:
        exec(code, names)
    except Exception as error:
        return f"Traceback (most recent call last):\r\n{type(error).__name__}: {error}\r\n".encode()
    return b""


def start(is_raw):
    forget_modules()
    nor.mount()
    for name in ("boot.py",) if is_raw else ("boot.py", "main.py"):
        if name in os.listdir("/"):
            with open(name) as file:
                traceback = run(file.read(), {"__name__": "__main__"})
            if traceback:
                say(traceback)
                return


def prompt(is_raw):
    """Returns at a soft reset, with the mode to go on in. As before 1.28, a bare LF is ignored."""
    line, names = bytearray(), {"__name__": "__main__", "print": lambda text: say(f"{text}\r\n".encode())}
    say(BANNER if is_raw else b">>> ")
    while byte := sys.stdin.buffer.read(1):
        if byte in b"\x01\x02\x03":
            is_raw, line = {b"\x01": True, b"\x02": False}.get(byte, is_raw), bytearray()
            say(BANNER if byte == b"\x01" else b"" if is_raw else b"\r\n>>> ")
        elif byte == b"\x04" and not line:
            say(b"MPY: soft reboot\r\n")
            return is_raw
        elif is_raw and byte == b"\x04":
            say(b"OK")
            code, line = bytes(line).replace(b"sys.modules.clear()", b"forget_modules()"), bytearray()
            names.update(forget_modules=forget_modules)
            traceback = run(code, names)
            names["print"] = lambda text: say(f"{text}\r\n".encode())
            say(b"\x04" + traceback + b"\x04>")
        elif is_raw:
            line.extend(byte)
        elif byte != b"\n":
            say(b"\r\n>>> " if byte == b"\r" else byte)
    sys.exit()


bus = make_bus()
nor = Nor(IMAGE, int(FILESYSTEM_BLOCKS), count_write)
version = tuple(int(number) for number in VERSION.split("."))
stand_ins = {
    "machine": StandIn(
        None,
        Pin=Anything,
        ADC=Anything,
        WDT=Anything,
        Timer=Anything,
        I2C=lambda *arguments, **options: bus,
        mem32=Registers(),
        WDT_RESET=3,
        reset_cause=lambda: 1,
        unique_id=lambda: b"\xe6\x60\x00\x00\x00\x00\xab\xcd",
        soft_reset=soft_reset,
    ),
    "os": StandIn(os, uname=Anything),
    "sys": StandIn(sys, implementation=StandIn(None, version=version)),
    "uctypes": StandIn(None, bytearray_at=read_raw),
    "micropython": StandIn(micropython, kbd_intr=lambda byte: None),
    "select": select,
}
sys.path[:] = [""]
is_raw = False
while True:
    try:
        start(is_raw)
    except SystemExit:
        continue
    is_raw = prompt(is_raw)
