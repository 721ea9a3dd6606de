"""From ADC codes to one minute's mean, minimum and maximum."""

from .codec import RECORD_S, SATURATED, SHORT_OF_SAMPLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Erratum RP2040-E11: codes 511, 1535, 2559 and 3583 are each about nine codes wide. Signals are therefore
# counted in steps, the width of an ordinary code, of which the full scale has 4096 + 4 · 8.
FULL_SCALE_STEPS = 4128
BURST = 8

_SATURATED_BURST = BURST * (FULL_SCALE_STEPS - 16)  # noise keeps a clipped input off the top code
_ENOUGH_S = RECORD_S * 9 // 10


def read_burst(read_u16: "Callable[[], int]") -> int:
    """The sum of a burst of readings, in steps. Each counts as the middle of its code."""
    total = 0
    for _ in range(BURST):
        code = read_u16() >> 4
        total += code
        if code >= 511:
            total += (code + 512) >> 10 << 3
            if code & 1023 == 511:
                total += 4
    return total


def to_steps(reading_u16: int) -> int:
    """One reading, corrected as in `read_burst`."""
    return read_burst(lambda: reading_u16) // BURST


def die_temperature_c(read_u16: "Callable[[], int]", vref_uv: int) -> int:
    """The data sheet's line: 0.706 V at 27 °C, falling 1.721 mV a degree."""
    die_uv = read_burst(read_u16) * (vref_uv // FULL_SCALE_STEPS) // BURST
    return 27 + (706_000 - die_uv + 860) // 1721


class Minute:
    """The bursts of one record."""

    def __init__(self) -> None:
        self.count = 0
        self._total = 0
        self._lowest = BURST * FULL_SCALE_STEPS
        self._highest = 0

    def add(self, burst: int) -> None:
        self.count += 1
        self._total += burst
        if burst < self._lowest:
            self._lowest = burst
        if burst > self._highest:
            self._highest = burst

    def summary(self, sample_period_s: int) -> tuple[int, int, int, int]:
        """The mean in quarter steps, the minimum and maximum in steps, and the flags."""
        readings = self.count * BURST
        flags = SATURATED if self._highest >= _SATURATED_BURST else 0
        if self.count * sample_period_s < _ENOUGH_S:
            flags |= SHORT_OF_SAMPLES
        return (
            _rounded(4 * self._total, readings),
            _rounded(self._lowest, BURST),
            _rounded(self._highest, BURST),
            flags,
        )


def _rounded(total: int, count: int) -> int:
    """Halves go to the even side, so that rounding adds no bias."""
    quotient, remainder = divmod(2 * total + count, 2 * count)
    return quotient if remainder else quotient & ~1
