"""Seconds since boot, counted in small integers, and where the UTC minute falls among them."""

from .codec import RECORD_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import PicoHardware

WATCHDOG_MS = 8000
TICKS_MASK = (1 << 30) - 1

_CHECK = 0x2B5E11A7


class Clock:
    def __init__(self, hardware: "PicoHardware", last_boot: int) -> None:
        self._hardware = hardware
        self._ticks_ms = hardware.ticks_ms()
        self.boot = last_boot + 1
        self.uptime_s = 0
        self.ms = 0
        self.phase_s = 0  # the uptime, modulo a minute, at which records end
        # A watchdog reset takes a known time, so the run goes on and keeps its anchors.
        boot, uptime_s, fine, check = hardware.take_scratch()
        self.was_reset = check == boot ^ uptime_s ^ fine ^ _CHECK
        if self.was_reset and boot >= last_boot:
            self.boot = boot
            self.phase_s, ms = divmod(fine, 1000)
            passed_s, self.ms = divmod(ms + WATCHDOG_MS + self._ticks_ms, 1000)
            self.uptime_s = uptime_s + passed_s

    def advance(self) -> int:
        """Brings `uptime_s` and `ms` up to date, and returns the first."""
        ticks_ms = self._hardware.ticks_ms()
        if ticks_ms != self._ticks_ms:
            ms = self.ms + ((ticks_ms - self._ticks_ms) & TICKS_MASK)
            self._ticks_ms = ticks_ms
            self.uptime_s += ms // 1000
            self.ms = ms % 1000
        return self.uptime_s

    def feed_watchdog(self) -> None:
        self.advance()
        fine = self.phase_s * 1000 + self.ms
        self._hardware.feed_watchdog(
            self.boot, self.uptime_s, fine, self.boot ^ self.uptime_s ^ fine ^ _CHECK
        )

    def align(self, unix_s: int) -> None:
        """Takes `unix_s` as the time at which the present second of uptime began."""
        self.phase_s = (self.uptime_s - unix_s) % RECORD_S

    def record_end_after(self, start_s: int) -> int:
        """The end of a record that begins at `start_s`: on the minute, and 31 to 90 s later."""
        earliest_s = start_s + RECORD_S // 2 + 1
        return earliest_s + (self.phase_s - earliest_s) % RECORD_S
