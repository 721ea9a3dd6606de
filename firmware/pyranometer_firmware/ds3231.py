"""The optional DS3231 clock chip, believed only while it behaves."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .bus import Bus
    from .store import Store

ABSENT = "absent"
MISSING = "missing"  # absent, where there used to be one
UNSET = "unset"
NONSENSE = "nonsense"
# Verdicts, kept in flash. It runs from the supply without a coin cell, so only a power cut can prove it good.
UNTESTED = "untested"
GOOD = "good"
STOPPED = "stopped"
STALLED = "stalled"

# Further from a host than this, one of the two is wrong, and the chip is not overwritten.
AGREEMENT_S = 300

_ADDRESS = 0x68
_CONTROL = 0x0E
_STATUS = 0x0F
_RUN_AFRESH = b"\x1c\x00"  # control as at power-up, which runs on the cell; status cleared
_OSCILLATOR_STOPPED = 0x80
# Left in the unused first alarm when we set the chip. Without it, its time may be anyone's local time.
_SIGNATURE_REGISTER = 0x07
_SIGNATURE = b"\x50\x58\x13\x17"
# Until it has proved good, the unused second alarm holds the time at which the board last ran.
_HEARTBEAT_REGISTER = 0x0B
_HEARTBEAT_BYTES = 3
_HEARTBEAT_MASK = 0xFFFFFF
_BEAT_EVERY_S = 10
_MIN_CUT_S = 40  # longer than a beat and a start together, and shorter than the minute asked of users
_YEAR_2000_S = 946_684_800
_FIELD_LIMITS = ((0, 59), (0, 59), (0, 23), (1, 7), (1, 31), (1, 12), (0, 99))
_FIRST_CHECK_S = 3
_RETRY_S = 20
_SEARCH_EVERY_S = 600  # on a board that has never had one, once it has run for as long
_CHECK_EVERY_S = 6 * 3600
_VERDICT_PATH = "clock"


class Ds3231:
    def __init__(self, bus: "Bus", store: "Store", after_cut: bool, after_run_pin: bool) -> None:
        self._bus = bus
        self._store = store
        # Both hold only until the chip is first read.
        self._after_cut = after_cut
        self._after_run_pin = after_run_pin
        self._found = ABSENT  # at the last reading: ABSENT, UNSET, NONSENSE or GOOD
        verdict = (store.read_frame(_VERDICT_PATH) or {}).get("verdict")
        self._verdict = verdict if verdict in (UNTESTED, GOOD, STOPPED, STALLED) else ""
        self.next_check_s = self.next_beat_s = 0
        self._last: tuple[int, int] | None = None

    def state(self) -> str:
        if self._found == ABSENT:
            return MISSING if self._verdict else ABSENT
        if self._found == GOOD or (self._found == UNSET and self._verdict in (STOPPED, STALLED)):
            return self._verdict
        return self._found

    def needs_setting(self) -> bool:
        return self._found in (UNSET, NONSENSE)

    def check(self, uptime_s: int) -> int | None:
        """Unix time, once the chip has been seen to keep pace with the board's own crystal."""
        unix_s = self.read()
        is_expected = self._verdict or uptime_s < _SEARCH_EVERY_S
        self.next_check_s = uptime_s + (_RETRY_S if is_expected else _SEARCH_EVERY_S)
        if unix_s is None:
            return None
        last, self._last = self._last, (uptime_s, unix_s)
        if last is None:
            self.next_check_s = uptime_s + _FIRST_CHECK_S
            return None
        elapsed_s = uptime_s - last[0]
        # A thousandth is far more than a sleeping board loses.
        if abs(unix_s - last[1] - elapsed_s) <= 1 + elapsed_s // 1000:
            self.next_check_s = uptime_s + _CHECK_EVERY_S
            return unix_s
        self._last = None
        self._found = UNSET
        self._judge(STALLED)
        self._bus.write(_ADDRESS, _SIGNATURE_REGISTER, bytes(len(_SIGNATURE)))
        return None

    def beat(self, uptime_s: int) -> None:
        """Notes that the board is running, so that its next start can tell how long it was off."""
        self.next_beat_s = uptime_s + _BEAT_EVERY_S
        if self._last and self._verdict != GOOD:
            self._write_heartbeat(self._last[1] + uptime_s - self._last[0])

    def end_heartbeat(self) -> None:
        """Time spent at Python's prompt must not pass for a power cut."""
        if self._last:
            self._write_heartbeat(0)

    def offer(self, unix_s: int, uptime_s: int, trusted: bool) -> int:
        """Sets the chip unless it holds a good time that disagrees. Returns how far ahead it then is."""
        own_s = self.read()
        if own_s is not None and not trusted and abs(own_s - unix_s) > AGREEMENT_S:
            return own_s - unix_s
        registers = _to_registers(unix_s)
        if self._found == ABSENT:
            if trusted and not self._bus.is_stuck:
                self._judge("")  # the user's way to say that it was taken off on purpose
        elif registers:
            self._set(registers)
            self._last = None
            self.check(uptime_s)
            self.beat(uptime_s)
        return 0

    def read(self) -> int | None:
        """Unix time, if the chip holds one that we gave it. It brings the state up to date."""
        registers = self._read_registers()
        if registers is None:
            self._found = ABSENT
            return None
        after_cut, after_run_pin = self._after_cut, self._after_run_pin
        self._after_cut = self._after_run_pin = False
        is_ours = registers[_SIGNATURE_REGISTER : _SIGNATURE_REGISTER + len(_SIGNATURE)] == _SIGNATURE
        has_stopped = registers[_STATUS] & _OSCILLATOR_STOPPED
        if has_stopped or not is_ours:
            self._found = UNSET
            self._last = None
            # A new chip reports having stopped too. Only the verdict tells that one was set before.
            if has_stopped and (is_ours or self._verdict):
                self._judge(STOPPED)
            elif self._verdict == GOOD:
                self._judge(UNTESTED)
            return None
        unix_s = _from_registers(registers)
        self._found = NONSENSE if unix_s is None else GOOD
        if not self._verdict:
            self._judge(UNTESTED)
        elif unix_s is not None and (after_cut or (after_run_pin and _was_off(registers, unix_s))):
            self._judge(GOOD)
        return unix_s

    def _write_heartbeat(self, unix_s: int) -> None:
        data = (unix_s & _HEARTBEAT_MASK).to_bytes(_HEARTBEAT_BYTES, "big")
        self._bus.write(_ADDRESS, _HEARTBEAT_REGISTER, data)

    def _set(self, registers: bytes) -> None:
        """The signature goes first and comes back last, so that a chip set only in part is not believed."""
        blank = bytes(len(_SIGNATURE))
        for register, data in (
            (_SIGNATURE_REGISTER, blank),
            (_CONTROL, _RUN_AFRESH),
            (0, registers + _SIGNATURE),
        ):
            if not self._bus.write(_ADDRESS, register, data):
                return

    def _read_registers(self) -> bytes | None:
        """Two readings that agree, as a plug being pulled can garble one, and a tick can part two."""
        previous = None
        for _ in range(4):
            registers = self._bus.read(_ADDRESS, 0, _STATUS + 1)
            if registers is None or registers == previous:
                return registers
            previous = registers
        return None

    def _judge(self, verdict: str) -> None:
        if verdict != self._verdict:
            self._verdict = verdict
            self._store.keep_frame(_VERDICT_PATH, {"verdict": verdict})


def _was_off(registers: bytes, unix_s: int) -> bool:
    """With a supervisor on RUN, a power-up looks like a reset. Only the time that has passed tells which."""
    beat_s = int.from_bytes(registers[_HEARTBEAT_REGISTER : _HEARTBEAT_REGISTER + _HEARTBEAT_BYTES], "big")
    return beat_s != 0 and _MIN_CUT_S <= (unix_s - beat_s) & _HEARTBEAT_MASK <= _HEARTBEAT_MASK // 2


def _month_lengths(year: int) -> tuple[int, ...]:
    return (31, 28 if year % 4 else 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _from_registers(registers: bytes) -> int | None:
    fields = []
    for byte, (low, high) in zip(registers, _FIELD_LIMITS):
        value = (byte >> 4) * 10 + (byte & 15)
        if byte & 15 > 9 or not low <= value <= high:
            return None
        fields.append(value)
    second, minute, hour, _, day, month, year = fields
    lengths = _month_lengths(year)
    if day > lengths[month - 1]:
        return None
    days = year * 365 + (year + 3) // 4 + sum(lengths[: month - 1]) + day - 1
    return _YEAR_2000_S + days * 86400 + hour * 3600 + minute * 60 + second


def _to_registers(unix_s: int) -> bytes | None:
    """None outside the chip's years, 2000 to 2099."""
    days, second = divmod(unix_s - _YEAR_2000_S, 86400)
    year = days * 4 // 1461
    if not 0 <= year <= 99:
        return None
    day = days - year * 365 - (year + 3) // 4
    month = 1
    for length in _month_lengths(year):
        if day < length:
            break
        day -= length
        month += 1
    fields = (second % 60, second // 60 % 60, second // 3600, (days + 5) % 7 + 1, day + 1, month, year)
    return bytes([field // 10 << 4 | field % 10 for field in fields])
