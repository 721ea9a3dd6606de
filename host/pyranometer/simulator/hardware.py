"""The stand-in for the firmware's `PicoHardware`. Its time passes only while the firmware waits."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_DIE_AT_27_C_CODES_V = 883 * 3.27  # its code, times the VREF under which it has that code
_FULL_SCALE_BURST = 8 * 4128


class WatchdogReset(BaseException):
    """The firmware let its watchdog starve. Call `power_on(by_watchdog=True)` to go on."""


class SimulatedHardware:
    model = "Simulated Pico"

    def __init__(
        self, board_id: str, flash: "Any", adc: "Any", i2c: "Any", signal_v: "Callable[[float], float]"
    ) -> None:
        self.board_id = board_id
        self.flash = flash
        self.i2c = i2c
        i2c.pass_time = self.pass_time
        self.signal_v = signal_v  # the amplifier's output at a Unix time
        self.sample_period_s = 1
        self.drift_ppm = 0.0
        self.log_name = board_id[:12]
        self.usb_power = False  # as GP24 shows it
        self.vsys_v: Callable[[float], float] | None = lambda unix_s: 4.7  # None if nothing drives GP29
        self.is_input_floating = False
        self.has_supervisor = False  # on RUN, so that a power-up looks like a reset by that pin
        self.announcements = 0
        self.wake_s = float("inf")  # no wait goes past this time
        self.inbox = b""
        self.outbox = b""
        self.host_reads = True
        self.blinks = 0
        self.slept_ms = 0
        self.adc = adc
        self.power_on(0.0)

    def power_on(self, unix_s: float, by_watchdog: bool = False, by_pin: bool = False) -> None:
        """After a power cut, or else a reset by the watchdog or by the RUN pin."""
        self.unix_s = self._on_s = unix_s
        self._ms = self._fed_ms = self._watchdog_ms = 0
        is_cut = not (by_watchdog or by_pin)
        self.was_power_cut = is_cut and not self.has_supervisor
        self.was_reset_by_pin = by_pin or (is_cut and self.has_supervisor)
        if is_cut:
            self.i2c.is_hung = False
            for chip in self.i2c.chips.values():
                chip.cut_power()
        if not by_watchdog:
            self._scratch: tuple[int, ...] = (0, 0, 0, 0)
        self.pass_time(0)

    def pass_time(self, ms: int) -> None:
        bites = self._watchdog_ms and self._ms + ms - self._fed_ms >= self._watchdog_ms
        self._ms = self._fed_ms + self._watchdog_ms if bites else self._ms + ms
        self.unix_s = self._on_s + self._ms / (1000 + self.drift_ppm / 1000)
        if bites:
            raise WatchdogReset
        # A sample stands for the period before it.
        self.adc.set_input(self.signal_v(self.unix_s - self.sample_period_s / 2))

    def open_adc(self, pin: int) -> "Callable[[], int]":
        return self.adc.read_u16

    def read_die(self) -> int:
        return round(_DIE_AT_27_C_CODES_V / self.adc.vref_v) << 4

    def read_vsys(self) -> int | None:
        if self.vsys_v is None:
            return None
        return round(self.vsys_v(self.unix_s) / 3 / self.adc.vref_v * _FULL_SCALE_BURST)

    def read_pulled(self, pin: int, up: bool) -> int:
        if self.is_input_floating:
            return _FULL_SCALE_BURST - 8 if up else 0
        share = self.signal_v(self.unix_s) / self.adc.vref_v
        share += ((1 if up else 0) - share) / 51  # 50 kΩ against the filter's 1 kΩ
        return round(min(max(share, 0), 1) * _FULL_SCALE_BURST)

    def read_series(self, read_u16: "Callable[[], int]", count: int) -> list[int]:
        readings = []
        for _ in range(count):
            self.pass_time(1)
            readings.append(read_u16())
        return readings

    def is_bus_idle(self) -> bool:
        return not (self.i2c.is_hung or self.i2c.is_shorted)

    def free_bus(self) -> None:
        self.i2c.is_hung = False

    def random_name(self) -> str:
        return self.log_name

    def ticks_ms(self) -> int:
        return self._ms & 0x3FFFFFFF

    def start_watchdog(self, timeout_ms: int) -> None:
        self._watchdog_ms = timeout_ms
        self._fed_ms = self._ms

    def mark_started(self) -> None:
        """Only main.py needs to know, and the simulator does not run that."""

    def feed_watchdog(self, *words: int) -> None:
        self._fed_ms = self._ms
        self._scratch = words

    def take_scratch(self) -> tuple[int, ...]:
        words, self._scratch = self._scratch, (0, 0, 0, 0)
        return words

    def stop_watchdog(self) -> None:
        self._watchdog_ms = 0
        self.take_scratch()

    def blink(self, times: int) -> None:
        self.blinks += times

    def has_usb_power(self) -> bool:
        return self.usb_power

    def announce_usb(self) -> None:
        self.announcements += 1

    def read_serial(self, max_bytes: int) -> bytes:
        data, self.inbox = self.inbox[:max_bytes], self.inbox[max_bytes:]
        return data

    def write_serial(self, data: bytes) -> int:
        if not self.host_reads:
            return 0
        self.outbox += data
        return len(data)

    def wait(self, ms: int, to_write: bool) -> None:
        if self.inbox or (to_write and self.host_reads):
            ms = 0
        elif self.unix_s + ms / 1000 > self.wake_s:
            ms = max(round((self.wake_s - self.unix_s) * 1000), 1)
        self.pass_time(ms)

    def lightsleep(self, ms: int) -> None:
        self.slept_ms += ms
        self.wait(ms, False)
