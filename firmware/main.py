"""Runs pyranometer_firmware at power-up. It needs none of that package to report that it is broken."""

import json
import select
import sys
import time
from binascii import crc32

import machine
import micropython

_WATCHDOG_MS = 8000
_WATCHDOG_CTRL_CLEAR = 0x4005B000
_WATCHDOG_ENABLE = 1 << 30
_CLOCK_SCRATCH = 0x40058018  # the check word of the run's clock
_STARTING_SCRATCH = 0x40058020  # outlives a reset; the logger clears it once it is running
_RETRY_MS = 60_000
_CAUSE_PATH = "/data/start-fault"


def start() -> str:
    """Logs until asked for the prompt. Otherwise returns what went wrong."""
    if machine.mem32[_STARTING_SCRATCH] and machine.reset_cause() == machine.WDT_RESET:
        return "it hung while starting"
    machine.mem32[_STARTING_SCRATCH] = 1
    try:
        # Compiling takes seconds, so the larger modules come one by one.
        for module in ("codec", "hardware", "log", "commands", "logger"):
            watchdog.feed()
            __import__("pyranometer_firmware." + module)
        from pyranometer_firmware.hardware import PicoHardware
        from pyranometer_firmware.logger import run

        run(PicoHardware())
    except Exception as error:
        return f"{type(error).__name__}: {error}"[:100]
    return ""


def keep(cause: str) -> None:
    """For the logger to report once it runs. A cause that repeats costs the flash no wear."""
    try:
        with open(_CAUSE_PATH, "a+b") as file:
            if not file.seek(0, 2):
                file.write(cause.encode())
    except OSError:
        pass


def refusal(line: bytes, cause: str) -> bytes:
    """The reply to a host's frame, as frames.py would make it."""
    try:
        request_id = json.loads(line[3:-9])["id"]
    except (ValueError, KeyError, TypeError):
        return b""
    error = "the logger cannot start (" + cause + "). Run `pyranometer flash`, which keeps its records"
    body = b"@1 " + json.dumps({"id": request_id, "error": error, "cannot_start": cause}).encode()
    return body + b" %08x\n" % crc32(body)


def is_prompt_wanted(cause: str) -> bool:
    """Gives the cause to whoever asks, until the time comes to try again."""
    incoming, outgoing = select.poll(), select.poll()
    incoming.register(sys.stdin, select.POLLIN)
    outgoing.register(sys.stdout, select.POLLOUT)
    began_ms, line = time.ticks_ms(), b""
    while time.ticks_diff(time.ticks_ms(), began_ms) < _RETRY_MS:
        watchdog.feed()
        if not incoming.poll(500):
            continue
        byte = sys.stdin.buffer.read(1)
        if byte == b"\x03":
            return True
        if byte not in (b"\r", b"\n"):
            line = line[-400:] + byte
            continue
        if line.strip().lower() == b"repl" or b'"cmd":"repl"' in line:
            return True
        reply = refusal(line, cause) if line.startswith(b"@1 ") else b""
        if line.strip().lower() in (b"read", b"help", b"?"):
            reply = b"The logger cannot start (" + cause.encode() + b"). Run `pyranometer flash`.\r\n"
        if reply and outgoing.poll(0):
            sys.stdout.buffer.write(reply)
        line = b""
    return False


# Before the slow imports, so that neither a stray Ctrl-C nor a hang can stop the logger from starting.
micropython.kbd_intr(-1)
watchdog = machine.WDT(timeout=_WATCHDOG_MS)
try:
    failure = start()
    machine.mem32[_STARTING_SCRATCH] = 0
    if failure:
        machine.mem32[_CLOCK_SCRATCH] = 0  # the next reset takes no known time, so it begins a new run
        keep(failure)
        if not is_prompt_wanted(failure):
            machine.reset()
    machine.mem32[_WATCHDOG_CTRL_CLEAR] = _WATCHDOG_ENABLE
finally:
    micropython.kbd_intr(3)
