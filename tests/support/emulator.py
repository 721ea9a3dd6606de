"""A real MicroPython image on the rp2040py emulator, with the host on the board's time.

The chip runs only while the host waits for it, and the host's clock is the chip's. So nothing depends on
the time of day, or on how fast this machine is.
"""

import importlib
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import serial
from rp2040py.boards import BoardSpec
from rp2040py.device.base_device import BaseDevice, ResetCause
from rp2040py.execute_batch import execute_batch
from rp2040py.memory_map import FLASH_START_ADDRESS
from rp2040py.peripherals.i2c import R_TX_EMPTY, I2CMode

from pyranometer.device import collector
from pyranometer.device.link import Link
from pyranometer.simulator.i2c_parts import SimulatedBus

PORT = "emulated"
BOARD = "f" * 16  # its flash chip has no number
BEGAN_S = 1_790_000_000 // 60 * 60
INSTRUCTIONS_A_TICK = 64
NAP_NS = 10_000_000
FILESYSTEM = slice(0xA0000, 0x200000)
_SDA, _SCL = 4, 5
_TIMED_MODULES = ("link", "install.prompt", "install.connecting", "install.procedure")


def ask(command, **arguments):
    with closing(Link.open(PORT)) as link:
        return link.ask(command, **arguments)


class EmulatedPico:
    """It is on `PORT`. `flash` is the content of its filesystem's 352 blocks."""

    def __init__(self, image, monkeypatch, flash=None, began_s=BEGAN_S):
        self.device = BaseDevice(board=BoardSpec(image=Path(image)))
        self.mcu = self.device.mcu
        self.bus = SimulatedBus()
        self.i2c = _I2cBridge(self.mcu.i2c[0], self.bus)
        self.resets = 0
        self.inbox = self.outbox = b""
        self._began_s = began_s
        self._hung = False
        self._wanted = None
        self._pause = self.mcu.clock.create_alarm(lambda: setattr(self.device.simulator, "stopped", True))
        if flash:
            self.mcu.flash[FILESYSTEM] = flash
        self.device.cdc.on_serial_data = self._on_output
        self.mcu.watchdog.on_watchdog_trigger = lambda: self._reset(ResetCause.WATCHDOG)
        self._control_read = self.mcu.usb_ctrl.on_endpoint_read
        self.mcu.usb_ctrl.on_endpoint_read = self._on_endpoint_read
        self.mcu.core.pc = FLASH_START_ADDRESS
        self.mcu.adc.channel_values[4] = 883  # the die at 27 °C
        self._pull_bus_up()
        self._take_over_host(monkeypatch)

    @property
    def seconds(self):
        return self.mcu.clock.nanos / 1e9

    def unix_s(self):
        return self._began_s + self.seconds

    @property
    def flash(self):
        return bytes(self.mcu.flash[FILESYSTEM])

    @property
    def is_on_usb(self):
        return self.device.cdc._initialized

    def run_for(self, seconds):
        simulator, clock = self.device.simulator, self.mcu.clock
        until_ns = clock.nanos + seconds * 1e9
        while clock.nanos < until_ns:
            self._feed_input()
            if self._hung:
                clock.tick(NAP_NS)
                continue
            simulator.stopped = False
            self._pause.schedule(until_ns - clock.nanos + 1)
            execute_batch(simulator, INSTRUCTIONS_A_TICK)

    def cut_power(self, seconds):
        self._began_s += seconds
        for chip in self.bus.chips.values():
            chip.cut_power()
        self._reset(ResetCause.POWER_ON)

    def pull_run_pin(self, after_s=0):
        """Time may pass first, as it does before a supervisor lets a board start."""
        self._began_s += after_s
        self._reset(ResetCause.RUN_PIN)

    def set_vsys(self, volts):
        steps = round(volts / 3 / 3.27 * 4128)
        self.mcu.adc.channel_values[3] = steps - 8 * ((steps + 512) // 1032)  # less the wide codes below it

    def hang(self):
        """Stops the processor until the watchdog resets it."""
        self._hung = True

    def type(self, text, seconds=1):
        """What a terminal would show."""
        self.inbox, self.outbox = self.inbox + text, b""
        self.run_for(seconds)
        return self.outbox

    def _reset(self, cause):
        self.resets += 1
        self._hung, self._wanted, self.inbox, self.outbox = False, None, b"", b""
        self.device.hard_reset(cause=cause)
        self._pull_bus_up()

    def _pull_bus_up(self):
        for pin in (_SDA, _SCL):
            self.mcu.gpio[pin].set_input_value(True)

    def _take_over_host(self, monkeypatch):
        self.host_time = SimpleNamespace(monotonic=lambda: self.seconds, sleep=self.run_for, time=self.unix_s)
        for name in _TIMED_MODULES:
            monkeypatch.setattr(importlib.import_module(f"pyranometer.device.{name}"), "time", self.host_time)
        monkeypatch.setitem(collector.collect.__kwdefaults__, "clock", self.unix_s)
        monkeypatch.setattr(serial, "serial_for_url", lambda *arguments, **options: _UsbPort(self))

    def _on_output(self, data):
        self.outbox += data

    def _on_endpoint_read(self, endpoint, size):
        # The emulator would answer each read at once with no bytes, where a real host stays silent.
        if endpoint == self.device.cdc._out_endpoint:
            self._wanted = (endpoint, size)
            self._feed_input()
        else:
            self._control_read(endpoint, size)

    def _feed_input(self):
        if self.inbox and self._wanted and self.is_on_usb:
            (endpoint, size), self._wanted = self._wanted, None
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, self.inbox[:size])
            self.inbox = self.inbox[size:]


class _UsbPort:
    """As a real one, it is not there until the board has started USB, and is lost when the board resets."""

    def __init__(self, pico):
        if not pico.is_on_usb:
            raise serial.SerialException("there is no such port")
        self._pico, self._resets = pico, pico.resets
        pico.outbox = b""

    def read(self, size):
        self._check()
        data, self._pico.outbox = self._pico.outbox[:size], self._pico.outbox[size:]
        return data

    def write(self, data):
        self._check()
        self._pico.inbox += data

    def close(self):
        pass

    def _check(self):
        if self._pico.resets != self._resets:
            raise serial.SerialException("the device has gone")


class _I2cBridge:
    """Joins the chip's I²C controller to simulated chips. None answers the next `failures` transfers."""

    def __init__(self, controller, bus):
        self.failures = 0
        self._controller, self._bus = controller, bus
        self._chip = None
        self._register, self._written, self._to_read = 0, b"", b""
        controller.on_connect = self._connect
        controller.on_write_byte = self._write_byte
        controller.on_read_byte = self._read_byte
        controller.on_stop = self._stop

    def _connect(self, address, mode):
        self._finish_write()
        self._chip = self._bus.chips.get(address)
        if self._chip and self.failures:
            self._chip, self.failures = None, self.failures - 1
        if self._chip and mode == I2CMode.READ:
            self._to_read = self._chip.read(self._register, 19)
        is_answered = self._chip is not None
        self._controller.complete_connect(is_answered)
        if not is_answered:
            self._controller._set_interrupts(R_TX_EMPTY)  # as the real controller does, and the emulator not

    def _write_byte(self, value):
        self._written += bytes([value])
        self._controller.complete_write(True)

    def _read_byte(self, ack):
        value, self._to_read = self._to_read[0], self._to_read[1:]
        self._controller.complete_read(value)

    def _stop(self):
        self._finish_write()
        self._controller.complete_stop()

    def _finish_write(self):
        written, self._written = self._written, b""
        if written:
            self._register = written[0]
        if written[1:]:
            self._chip.write(self._register, written[1:])
