"""The Raspberry Pi Pico. No other module touches `machine`, and the simulator stands in for this one."""

import os
import select
import sys
import time

import machine

from .flash import Flash
from .sampling import BURST, read_burst

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_WATCHDOG_CTRL_CLEAR = 0x4005B000  # writing a bit here clears it in the watchdog's CTRL register
_WATCHDOG_ENABLE = 1 << 30
_SCRATCH = (0x4005800C, 0x40058010, 0x40058014, 0x40058018)
_STARTING_SCRATCH = 0x40058020  # set by main.py
_POWERED_SCRATCH = 0x40058024  # only the loss of power and the RUN pin clear it
_CHIP_RESET = 0x40064008
_HAD_RUN = 1 << 16
_USB_FRAME = 0x50110048  # SOF_RD: a host that has not given up on us counts it up each millisecond
_USB_CTRL_SET = 0x5011204C
_USB_CTRL_CLEAR = 0x5011304C
_USB_PULL_UP = 1 << 16
_VSYS_PIN = 29
_UNDRIVEN_BURST = BURST * 190  # 0.15 V. Against the pull-down, the least VSYS of a Pico gives 0.26 V.
_PULL_MS = 20  # four times as long as a pull takes to charge the filter's 100 nF
_SDA_PIN = 4
_SCL_PIN = 5
_BUS_TIMEOUT_US = 5000  # three times the longest transfer
_HALF_CLOCK_US = 5


class PicoHardware:
    sample_period_s = 1

    def __init__(self) -> None:
        self.board_id = machine.unique_id().hex()
        self.model = os.uname().machine
        self.flash = Flash("/data")
        self._has_radio = "Pico W" in self.model
        is_cold = not machine.mem32[_POWERED_SCRATCH]
        had_run = bool(machine.mem32[_CHIP_RESET] & _HAD_RUN)
        self.was_power_cut = is_cold and not had_run
        # Not if it has been in BOOTSEL since, which it leaves by the watchdog after an unknown time.
        self.was_reset_by_pin = is_cold and had_run and machine.reset_cause() != machine.WDT_RESET
        machine.mem32[_POWERED_SCRATCH] = 1
        self._sda, self._scl = machine.Pin(_SDA_PIN), machine.Pin(_SCL_PIN)
        self._open_bus()
        self.read_die = machine.ADC(machine.ADC.CORE_TEMP).read_u16
        self._led = machine.Pin("LED", machine.Pin.OUT)
        self._usb_power = machine.Pin("WL_GPIO2" if self._has_radio else 24, machine.Pin.IN)
        self._input = select.poll()
        self._input.register(sys.stdin, select.POLLIN)
        self._output = select.poll()
        self._output.register(sys.stdout, select.POLLOUT)

    def open_adc(self, pin: int) -> "Callable[[], int]":
        # By its Pin: opening it by channel number leaves the pull-down on.
        return machine.ADC(machine.Pin(pin)).read_u16

    def read_vsys(self) -> int | None:
        """A burst of VSYS/3. None on a Pico W, whose radio has that pin, and where nothing drives it."""
        if self._has_radio or self.read_pulled(_VSYS_PIN, False, 1) < _UNDRIVEN_BURST:
            return None
        read = self.open_adc(_VSYS_PIN)
        read_burst(read)  # the first readings are low, as the divider is weak
        return read_burst(read)

    def read_pulled(self, pin: int, up: bool, ms: int = _PULL_MS) -> int:
        """A burst with the pin's own weak pull on. That hardly moves a pin which something drives."""
        read = self.open_adc(pin)
        machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_UP if up else machine.Pin.PULL_DOWN)
        time.sleep_ms(ms)
        burst = read_burst(read)
        self.open_adc(pin)
        time.sleep_ms(ms)
        return burst

    def read_series(self, read_u16: "Callable[[], int]", count: int) -> list[int]:
        """A reading each millisecond."""
        readings = [0] * count
        began_us = time.ticks_us()
        for index in range(count):
            time.sleep_us(max(1000 * index - time.ticks_diff(time.ticks_us(), began_us), 0))
            readings[index] = read_u16()
        return readings

    def is_bus_idle(self) -> bool:
        return bool(self._sda.value() and self._scl.value())

    def free_bus(self) -> None:
        """A chip cut off in mid-byte holds SDA low. Nine clocks end any byte, and a stop follows."""
        for pin in (self._scl, self._sda):
            pin.init(machine.Pin.OPEN_DRAIN, machine.Pin.PULL_UP, value=1)
        for _ in range(9):
            if self._sda.value():
                break
            self._pulse_low(self._scl)
        self._pulse_low(self._sda)  # a start and a stop, with SCL high
        self._open_bus()

    def random_name(self) -> str:
        return os.urandom(6).hex()

    def ticks_ms(self) -> int:
        return time.ticks_ms()

    def start_watchdog(self, timeout_ms: int) -> None:
        self._watchdog = machine.WDT(timeout=timeout_ms)

    def mark_started(self) -> None:
        """Tells the next run of main.py that this start did not hang."""
        machine.mem32[_STARTING_SCRATCH] = 0

    def feed_watchdog(self, *words: int) -> None:
        """Also leaves four words that outlive the watchdog's reset."""
        self._watchdog.feed()
        for address, word in zip(_SCRATCH, words):
            machine.mem32[address] = word

    def take_scratch(self) -> list[int]:
        """The four words, once only, and only after the watchdog's reset."""
        by_watchdog = machine.reset_cause() == machine.WDT_RESET
        words = [machine.mem32[address] if by_watchdog else 0 for address in _SCRATCH]
        for address in _SCRATCH:
            machine.mem32[address] = 0
        return words

    def stop_watchdog(self) -> None:
        # MicroPython has no call for this. The Pico SDK's watchdog_disable clears the same bit.
        machine.mem32[_WATCHDOG_CTRL_CLEAR] = _WATCHDOG_ENABLE
        self.take_scratch()

    def blink(self, times: int) -> None:
        for flash in range(times):
            time.sleep_ms(100 if flash else 0)
            self._led.on()
            time.sleep_ms(20)
            self._led.off()

    def has_usb_power(self) -> bool:
        return bool(self._usb_power.value())

    def announce_usb(self) -> None:
        """Looks newly plugged in, to a host that found the board asleep and gave up on it."""
        frame = machine.mem32[_USB_FRAME]
        time.sleep_ms(3)
        if machine.mem32[_USB_FRAME] == frame:
            machine.mem32[_USB_CTRL_CLEAR] = _USB_PULL_UP
            time.sleep_ms(100)
            machine.mem32[_USB_CTRL_SET] = _USB_PULL_UP

    def read_serial(self, max_bytes: int) -> bytearray:
        data = bytearray()
        while len(data) < max_bytes and self._input.poll(0):
            data.extend(sys.stdin.buffer.read(1))
        return data

    def write_serial(self, data: bytes) -> int:
        """Writes nothing while the host is not reading, as each write would stall for half a second."""
        return sys.stdout.buffer.write(data) or 0 if self._output.poll(0) else 0

    def wait(self, ms: int, to_write: bool) -> None:
        """Idles until the port can be read, or written if `to_write`."""
        if to_write:
            self._output.poll(min(ms, 20))
        else:
            self._input.poll(ms)

    def lightsleep(self, ms: int) -> None:
        machine.lightsleep(ms)

    def _open_bus(self) -> None:
        """Also resets the controller."""
        # The stubs lack `timeout`.
        self.i2c = machine.I2C(  # type: ignore[call-overload]
            0, sda=self._sda, scl=self._scl, freq=100_000, timeout=_BUS_TIMEOUT_US
        )

    def _pulse_low(self, pin: machine.Pin) -> None:
        for level in (0, 1):
            pin.value(level)
            time.sleep_us(_HALF_CLOCK_US)
