"""A simulated I²C bus and its chips. Like `hardware`, this also runs under MicroPython."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_NO_ANSWER = 5
_TIMED_OUT = 110
_HUNG_TRANSFER_MS = 150  # several times the driver's time-outs, to be safe


class SimulatedBus:
    """Chips have an `address`, and `read`, `write` and `cut_power`."""

    def __init__(self, *chips: "Any") -> None:
        self.chips = {chip.address: chip for chip in chips}
        self.is_hung = False  # a chip holds SDA low, until it is clocked
        self.is_shorted = False  # a line is low, whatever the board does
        self.pass_time: Callable[[int], None] = lambda ms: None

    def plug(self, chip: "Any") -> None:
        self.chips[chip.address] = chip

    def unplug(self, chip: "Any") -> None:
        del self.chips[chip.address]
        chip.cut_power()

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return self._chip(address).read(register, count)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._chip(address).write(register, data)

    def _chip(self, address: int) -> "Any":
        if self.is_hung or self.is_shorted:
            self.pass_time(_HUNG_TRANSFER_MS)
            raise OSError(_TIMED_OUT)
        if address not in self.chips:
            raise OSError(_NO_ANSWER)
        return self.chips[address]


class Ds3231Chip:
    """It comes with its oscillator-stopped flag set, as a new one does."""

    address = 0x68

    def __init__(self, true_unix_s: "Callable[[], float]") -> None:
        self._true_unix_s = true_unix_s
        self.has_cell = True
        self.is_ticking = True
        self.ahead_s = 0.0
        self._forget()

    def cut_power(self) -> None:
        runs_on_cell = not self.registers[0x0E] & 0x80
        if not self.has_cell:
            self._forget()
            self.ahead_s = 946_684_800 - self._true_unix_s()
        elif not runs_on_cell:
            self.registers[0x0F] |= 0x80

    def read(self, register: int, count: int) -> bytes:
        if self.is_ticking:
            year, month, day, hour, minute, second, weekday = time.gmtime(
                int(self._true_unix_s() + self.ahead_s)
            )[:7]
            fields = (second, minute, hour, weekday + 1, day, month, year % 100)
            self.registers[:7] = bytes([int(str(field), 16) for field in fields])
        return bytes(self.registers[register : register + count])

    def write(self, register: int, data: bytes) -> None:
        self.registers[register : register + len(data)] = data
        if register == 0:
            second, minute, hour, _, day, month, year = (int(f"{byte:x}") for byte in data[:7])
            # Years that begin in March put the leap day last.
            years, month = (year + 1999, month + 9) if month < 3 else (year + 2000, month - 3)
            leap_days = years // 4 - years // 100 + years // 400
            days = years * 365 + leap_days + (153 * month + 2) // 5 + day - 719_469
            self.ahead_s = days * 86400 + hour * 3600 + minute * 60 + second - self._true_unix_s()

    def _forget(self) -> None:
        self.registers = bytearray(19)
        self.registers[0x0E:0x10] = b"\x1c\x88"


_FULL_SCALES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATES_PER_S = (8, 16, 32, 64, 128, 250, 475, 860)
_CONVERT = 0x8000
_ONE_SHOT = 0x0100
_BIAS_V, _BIAS_OHM = 1.65, 10e6  # the resistor from A0 to 3V3, with A1 at half the supply
_INPUT_OHM = 710e3
_THERMOPILE_OHM = 100.0


class Ads1115Chip:
    """An ADS1115 with a thermopile across A0 and A1, and the bias resistors of docs/calibration.md."""

    address = 0x48

    def __init__(self, thermopile_v: "Callable[[], float]", true_unix_s: "Callable[[], float]") -> None:
        self._thermopile_v = thermopile_v
        self._true_unix_s = true_unix_s
        self.leads = "good"  # or "reversed", or "open"
        self.offset_v = 6e-6
        self.gain = 1.0005
        self.bits = 16  # an ADS1015 has 12
        self._noise_state = 1
        self.cut_power()

    def cut_power(self) -> None:
        self.registers = [0, 0x8583, 0x8000, 0x7FFF]
        self._ready_s: float | None = None

    def read(self, register: int, count: int) -> bytes:
        if register == 0 and self._ready_s is not None and self._true_unix_s() >= self._ready_s:
            self.registers[0] = self._convert() & 0xFFFF
            if self.registers[1] & _ONE_SHOT:
                self._ready_s = None
        return self.registers[register & 3].to_bytes(2, "big")[:count]

    def write(self, register: int, data: bytes) -> None:
        word = int.from_bytes(data, "big")
        if register == 1:
            is_started = word & _CONVERT or not word & _ONE_SHOT
            self._ready_s = self._true_unix_s() + 1.1 / _RATES_PER_S[word >> 5 & 7] if is_started else None
            self.registers[1] = word | _CONVERT if word & _ONE_SHOT else word & ~_CONVERT
        elif register:
            self.registers[register] = word

    def _convert(self) -> int:
        config = self.registers[1]
        volts = self._input_v() if config >> 12 & 7 == 0 else _BIAS_V
        self._noise_state = self._noise_state * 48271 % 2_147_483_647
        noise_codes = self._noise_state / 2_147_483_647  # one code from peak to peak, which also rounds
        codes = (volts * self.gain + self.offset_v) * 32768 / _FULL_SCALES_V[config >> 9 & 7] + noise_codes
        dropped = 16 - self.bits
        return min(max(int(codes // 1), -32768), 32767) >> dropped << dropped

    def _input_v(self) -> float:
        """The voltage of the node that the thermopile, the bias resistor and the input all join."""
        amps, siemens = _BIAS_V / _BIAS_OHM, 1 / _BIAS_OHM + 1 / _INPUT_OHM
        if self.leads != "open":
            amps += self._thermopile_v() * (-1 if self.leads == "reversed" else 1) / _THERMOPILE_OHM
            siemens += 1 / _THERMOPILE_OHM
        return amps / siemens
