"""The optional DS3231 clock chip, believed only while it behaves."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

ABSENT = "absent"
UNSET = "unset"
STOPPED = "stopped"
NONSENSE = "nonsense"
STALLED = "stalled"
GOOD = "good"

# Further from a host than this, one of the two is wrong, and the chip is not overwritten.
AGREEMENT_S = 300

_ADDRESS = 0x68
_STATUS = 0x0F
_OSCILLATOR_STOPPED = 0x80
# Left in the unused first alarm when we set the chip. Without it, its time may be anyone's local time.
_SIGNATURE_REGISTER = 0x07
_SIGNATURE = b"\x50\x58\x13\x17"
_YEAR_2000_S = 946_684_800
_FIELD_LIMITS = ((0, 59), (0, 59), (0, 23), (1, 7), (1, 31), (1, 12), (0, 99))
_FIRST_CHECK_S = 3
_CHECK_EVERY_S = 6 * 3600


class Ds3231:
    def __init__(self, i2c: "I2C") -> None:
        self._i2c = i2c
        self.state = ABSENT
        self.next_check_s = 0
        self._last: tuple[int, int] | None = None

    def check(self, uptime_s: int) -> int | None:
        """Unix time, once the chip has been seen to keep pace with the board's own crystal."""
        unix_s = self._read()
        last, self._last = self._last, None
        self.next_check_s = uptime_s + _CHECK_EVERY_S
        if unix_s is None:
            return None
        self._last = (uptime_s, unix_s)
        if last is None:
            self.next_check_s = uptime_s + _FIRST_CHECK_S
            return None
        elapsed_s = uptime_s - last[0]
        if abs(unix_s - last[1] - elapsed_s) <= 1 + elapsed_s // 1000:
            return unix_s
        self.state = STALLED
        self._last = None
        self._write(_SIGNATURE_REGISTER, bytes(len(_SIGNATURE)))
        return None

    def offer(self, unix_s: int, uptime_s: int, trusted: bool) -> int:
        """Sets the chip unless it holds a good time that disagrees. Returns how far ahead it then is."""
        own_s = self._read()
        if own_s is not None and not trusted and abs(own_s - unix_s) > AGREEMENT_S:
            return own_s - unix_s
        registers = _to_registers(unix_s)
        if self.state != ABSENT and registers:
            self._write(0, registers + _SIGNATURE)
            self._write(_STATUS, b"\x00")
            self._last = None
            self.check(uptime_s)
        return 0

    def _read(self) -> int | None:
        try:
            registers = self._i2c.readfrom_mem(_ADDRESS, 0, _STATUS + 1)
        except OSError:
            self.state = ABSENT
            return None
        unix_s = _from_registers(registers)
        if registers[_STATUS] & _OSCILLATOR_STOPPED:
            self.state = STOPPED
        elif registers[_SIGNATURE_REGISTER : _SIGNATURE_REGISTER + len(_SIGNATURE)] != _SIGNATURE:
            self.state = STALLED if self.state == STALLED else UNSET
        else:
            self.state = NONSENSE if unix_s is None else GOOD
        return unix_s if self.state == GOOD else None

    def _write(self, register: int, data: bytes) -> None:
        try:
            self._i2c.writeto_mem(_ADDRESS, register, data)
        except OSError:
            self.state = ABSENT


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
