"""Writing a figure with no more digits than its uncertainty allows.

An uncertainty is given to two significant digits, and its figure to the same place.
"""

import math
from collections.abc import Iterable

_UNKNOWN_DIGITS = 4  # significant, of a figure whose uncertainty is not known


def rounded(value: float, uncertainty: float | None, max_decimals: int = 9) -> str:
    """`uncertainty` is in the unit of `value`.

    >>> rounded(610.022, 36), rounded(5088.3, 300), rounded(0.19812, 0.0432)
    ('610', '5090', '0.198')
    """
    if not math.isfinite(value):
        return "-"
    if uncertainty and math.isfinite(uncertainty):
        decimals = _decimals_of(uncertainty, 2)
    else:
        decimals = max(_decimals_of(value or 1, _UNKNOWN_DIGITS), 0)
    decimals = min(decimals, max_decimals)
    return f"{round(value, decimals):z.{max(decimals, 0)}f}"


def rounded_pct(value: float, uncertainty_pct: float | None, max_decimals: int = 9) -> str:
    """The figure alone, where its uncertainty is in per cent of it.

    >>> rounded_pct(610.022, 5.9)
    '610'
    """
    return rounded(value, uncertainty_pct and abs(value) * uncertainty_pct / 100, max_decimals)


def column_decimals(values: Iterable[float], uncertainties_pct: Iterable[float], max_decimals: int) -> int:
    """One number of decimals for a whole column: that of its most certain value, so that none loses a digit.

    >>> column_decimals([231.47, 198.2], [6, 6], 1), column_decimals([231.47, 13.74], [6, 6], 1)
    (0, 1)
    """
    margins = (abs(value) * pct / 100 for value, pct in zip(values, uncertainties_pct, strict=True))
    needed = [_decimals_of(margin, 2) for margin in margins if 0 < margin < math.inf]
    return min(max(0, *needed), max_decimals) if needed else max_decimals


def percent(uncertainty_pct: float) -> str:
    """An uncertainty with its sign.

    >>> percent(5.94), percent(12.3), percent(0.456)
    ('5.9 %', '12 %', '0.46 %')
    """
    return f"{rounded(uncertainty_pct, uncertainty_pct, 2)} %"


def plus_minus(value: float, uncertainty: float | None, unit: str = "") -> str:
    """Both in one unit. An uncertainty that is None or NaN is left out.

    >>> plus_minus(231.47, 13.6, "W/m²")
    '231 ± 14 W/m²'
    """
    text = rounded(value, uncertainty)
    if uncertainty is not None and math.isfinite(uncertainty):
        text += f" ± {rounded(uncertainty, uncertainty)}" if uncertainty else " ± 0"
    return f"{text} {unit}".rstrip()


def plus_minus_pct(value: float, uncertainty_pct: float | None, unit: str = "") -> str:
    """With the uncertainty in per cent. One that is None or NaN is left out.

    >>> plus_minus_pct(610.022, 5.9, "W/m² per V")
    '610 W/m² per V ± 5.9 %'
    """
    text = f"{rounded_pct(value, uncertainty_pct)} {unit}".rstrip()
    if uncertainty_pct is None or not math.isfinite(uncertainty_pct):
        return text
    return f"{text} ± {percent(uncertainty_pct)}"


def p_value(p: float) -> str:
    """A probability, which is never written as zero.

    >>> p_value(0.0703), p_value(3e-9)
    ('0.070', '<0.001')
    """
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def _decimals_of(number: float, significant_digits: int) -> int:
    # Formatting rounds first, so that 9.96 counts as 10.
    exponent = int(f"{number:.{significant_digits - 1}e}".partition("e")[2])
    return significant_digits - 1 - exponent
