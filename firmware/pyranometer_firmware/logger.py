"""The main loop: sample each second, commit each minute, and answer the host in between."""

from .ads1115 import Ads1115
from .bus import Bus
from .clock import WATCHDOG_MS, Clock
from .codec import HOST_CLOCK, RECORD_S, RTC_CLOCK, TRUSTED_CLOCK, Anchor
from .commands import answer
from .console import Console
from .ds3231 import Ds3231
from .faults import FLASH_IS_FULL, Faults, describe
from .log import FlashLog
from .sampling import Minute, die_temperature_c, read_burst
from .settings import Settings
from .store import Store
from .supply import Supply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import PicoHardware

LISTEN_EVERY_S = 300  # in low power, a host waits no longer than this to be let in

_LISTEN_S = 10
_DIE_EVERY_S = 1800
_BLINK_EVERY_S = 5
_STAY_AWAKE_S = 120  # for a host to set USB up, which it cannot do while the board sleeps
_GIVE_UP_S = 3 * RECORD_S
_HOST_PAUSE_S = 5
_SHORT_WAIT_MS = 100
_UNREAD_BYTES = 512


def run(hardware: "PicoHardware") -> None:
    """Logs until asked for the REPL."""
    hardware.start_watchdog(WATCHDOG_MS)
    logger = Logger(hardware)
    hardware.mark_started()
    while not logger.stopping:
        logger.step()
    stopped_s = logger.clock.uptime_s
    while logger.console.is_sending() and logger.clock.uptime_s - stopped_s <= _HOST_PAUSE_S:
        logger.step()
    logger.rtc.end_heartbeat()
    hardware.stop_watchdog()


class Logger:
    def __init__(self, hardware: "PicoHardware") -> None:
        self.hardware = hardware
        self.store = Store(hardware.flash)
        self.log = FlashLog(self.store, hardware.random_name())
        self.settings = Settings(self.store, self.log.last_revision)
        self.clock = Clock(hardware, self.log.last_boot)
        self.faults = Faults(self.store)
        self.bus = Bus(hardware)
        self.rtc = Ds3231(self.bus, self.store, hardware.was_power_cut, hardware.was_reset_by_pin)
        self.reference = Ads1115(self.bus, hardware.ticks_ms)
        self.supply = Supply(hardware, self.store)
        self.console = Console(hardware, self._answer)
        self.read_signal = hardware.open_adc(self.settings.values["pin"])
        self.stopping = False
        self.failure = ""  # why the flash did not take the latest record
        now_s = self.clock.advance()
        self._minute = Minute()
        self._start_s = self._sampled_s = self._committed_s = now_s
        self._awake_until_s = now_s + _STAY_AWAKE_S
        self._listened_s = now_s
        self._had_usb_power = True
        self._blinked_s = -1
        self._die_c = 0
        self._die_due_s = 0
        self._note_start()
        self.reference.read()  # so that it is converting by the first sample

    def step(self) -> None:
        """Does what is due, then waits for the next second or for the host."""
        now_s = self.clock.advance()
        try:
            self._measure(now_s)
        except Exception as error:
            self.note_fault(describe(error))
        try:
            self.console.serve(now_s)
        except Exception as error:
            self.note_fault(describe(error))
            # Even if console.py is damaged, `flash` must be able to get in.
            self.stopping = self.stopping or b"repl" in self.hardware.read_serial(_UNREAD_BYTES)
        while self.store.moved:
            path = ("/data/" + self.store.moved.pop()).rstrip("/")
            self.note_fault(path + " was in the way, and now has .stray after its name")
        # Without records there is nothing to lose by a reset, and it may clear the fault.
        if now_s - self._committed_s <= _GIVE_UP_S or now_s - self.console.active_s <= _HOST_PAUSE_S:
            self.clock.feed_watchdog()
        if not self.stopping:
            try:
                self._rest()
            except OSError as error:  # a Pico W's LED and USB sense are on its radio, which can fail
                self.note_fault(describe(error))
                self.hardware.wait(_SHORT_WAIT_MS, self.console.is_sending())

    def note_fault(self, text: str) -> None:
        self.faults.note(text, self.clock.boot, self.clock.uptime_s)

    def set_clock(self, unix_s: int, ms: int, trusted: bool) -> tuple[Anchor, int]:
        """Anchors the run to a host's time. Also returns how far ahead a DS3231 that disagrees is."""
        clock = self.clock
        clock.advance()
        second_began_s = unix_s + (ms - clock.ms + 500) // 1000
        rtc_ahead_s = self.rtc.offer(unix_s + (ms + 500) // 1000, clock.uptime_s, trusted)
        if not rtc_ahead_s:
            clock.align(second_began_s)
        anchor = (clock.boot, clock.uptime_s, second_began_s, TRUSTED_CLOCK if trusted else HOST_CLOCK)
        self.log.add_anchor(anchor)
        self.log.save()
        return anchor, rtc_ahead_s

    def configure(self, changes: dict) -> None:
        self.settings.change(changes)
        self.read_signal = self.hardware.open_adc(self.settings.values["pin"])

    def measure_vsys_mv(self) -> int | None:
        return self.supply.measure(self.settings.values["vref_uv"], self.log.chunk.next_seq)

    def _answer(self, line: bytes) -> bytes:
        # Here, so that the way to the prompt does not depend on commands.py being whole.
        if line.strip().lower() == b"repl":
            self.stopping = True
            return b"Logging has stopped. Ctrl-D, or a restart, starts it again.\r\n"
        return answer(self, line)

    def _note_start(self) -> None:
        failed_start = self.faults.take_failed_start()
        for happened, text in (
            (self.clock.was_reset, "the watchdog reset the board"),
            (failed_start, "an earlier start failed: " + failed_start),
            (self.log.was_damaged, "the open chunk was damaged"),
            (self.settings.is_lost, "its latest settings were damaged"),
        ):
            if happened:
                self.note_fault(text)
        try:
            self.log.prepare()
        except OSError as error:
            self.failure = describe(error)

    def _measure(self, now_s: int) -> None:
        if now_s >= self.rtc.next_check_s:
            self._consult_rtc(now_s)
        if now_s >= self.rtc.next_beat_s:
            self.rtc.beat(now_s)
        end_s = self.clock.record_end_after(self._start_s)
        if now_s > end_s:
            self._commit(end_s, now_s)
        if now_s - self._sampled_s >= self.hardware.sample_period_s:
            self._sampled_s = now_s
            self._minute.add(read_burst(self.read_signal))
            if now_s >= self.reference.due_s:
                self.reference.sample(now_s)
            if now_s == end_s:
                self._commit(end_s, now_s)

    def _consult_rtc(self, now_s: int) -> None:
        unix_s = self.rtc.check(now_s)
        if unix_s is not None:
            self.clock.align(unix_s)
            self.log.add_anchor((self.clock.boot, now_s, unix_s, RTC_CLOCK))

    def _commit(self, end_s: int, now_s: int) -> None:
        minute, self._minute = self._minute, Minute()
        self._start_s = now_s - (now_s - end_s) % RECORD_S
        reference_uv = self.reference.end_minute(minute.count)
        if not minute.count:
            return
        is_half_hour = now_s >= self._die_due_s
        if is_half_hour:
            self._die_due_s = now_s + _DIE_EVERY_S
            self._die_c = die_temperature_c(self.hardware.read_die, self.settings.values["vref_uv"])
        mean, low, high, flags = minute.summary(self.hardware.sample_period_s)
        record = (self.clock.boot, end_s, mean, low, high, flags, self.settings.revision, self._die_c)
        try:
            self.log.add_record(record, reference_uv)
            self.failure = ""
        except OSError as error:
            self.failure = describe(error)
            self.note_fault(self.failure)
        if self.failure in ("", FLASH_IS_FULL):  # no reset can make room
            self._committed_s = now_s
        self.measure_vsys_mv()
        if is_half_hour:
            self.supply.save()

    def _rest(self) -> None:
        hardware, clock = self.hardware, self.clock
        sending = self.console.is_sending()
        may_sleep = self.settings.values["low_power"] and not sending and self._is_left_alone()
        if clock.uptime_s != self._blinked_s:
            self._blinked_s = clock.uptime_s
            if self.faults.is_recent(clock.uptime_s):
                hardware.blink(3)
            elif clock.uptime_s % _BLINK_EVERY_S == 0:
                hardware.blink(1)
        clock.advance()
        wait_ms = (self._sampled_s + hardware.sample_period_s - clock.uptime_s) * 1000 - clock.ms
        if wait_ms < 0:
            wait_ms = 0
        # Never sleep on a hungry watchdog: if it bites in lightsleep, the board hangs until power is cut.
        if may_sleep and clock.uptime_s - self._committed_s < 2 * RECORD_S:
            hardware.lightsleep(wait_ms)
        else:
            hardware.wait(wait_ms, sending)

    def _is_left_alone(self) -> bool:
        """False after a start, a request or the arrival of USB power, and for a moment now and then.

        USB power alone proves no host, as a power bank gives it too. And on some boards its pin never moves.
        """
        now_s = self.clock.uptime_s
        has_usb_power = self.hardware.has_usb_power()
        if has_usb_power and not self._had_usb_power:
            self._awake_until_s = now_s + _STAY_AWAKE_S
        self._had_usb_power = has_usb_power
        if now_s <= max(self._awake_until_s, self.console.active_s + _STAY_AWAKE_S):
            return False
        if now_s - self._listened_s < LISTEN_EVERY_S - _LISTEN_S:
            return True
        self._listened_s = now_s
        self._awake_until_s = now_s + _LISTEN_S
        self.hardware.announce_usb()
        return False
