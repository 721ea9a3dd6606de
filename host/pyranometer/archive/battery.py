"""A board's battery, judged by the lowest voltage at VSYS on each day.

By day a charger lifts VSYS, and at a visit USB does, so only the day's low tells of the cell. The thresholds
are guesses, for one Li-ion cell behind a Schottky diode.
"""

from dataclasses import dataclass

MIN_VSYS_V = 1.8  # a Pico does not run on less
MIN_USB_V = 4.3  # more than a cell gives, and less than USB does through the Pico's diode
NEARLY_FLAT_V = 3.2

_FALL_V = 0.15
_RECOVERY_V = 0.03
_TREND_DAYS = 30
_CURE = "Clean the panel, look for shade on it, and check the charger's wires. An old cell needs replacing."


@dataclass(frozen=True)
class Battery:
    lows_v: tuple[float, ...] = ()  # for each day of logging up to a contact, the oldest first

    @property
    def volts(self) -> float | None:
        """The lowest of the last two days, as the last may not have had its night. None with no battery.

        >>> Battery((3.9, 3.8, 4.7)).volts, Battery((3.9, 4.7, 4.7)).volts
        (3.8, None)
        """
        return min(filter(_is_from_battery, self.lows_v[-2:]), default=None)

    def warnings(self) -> list[str]:
        volts = self.volts
        if volts is None:
            return []
        if volts < NEARLY_FLAT_V:
            return [
                f"The battery is nearly flat: VSYS fell to {volts:.2f} V. Charge it, or the board will soon "
                f"stop at night. {_CURE}"
            ]
        if usual_v := self._fallen_from_v(volts):
            return [
                f"The battery is losing ground: its daily low has fallen from {usual_v:.2f} V to "
                f"{volts:.2f} V. {_CURE}"
            ]
        return []

    def _fallen_from_v(self, volts: float) -> float | None:
        """The month's usual low, if the present one is well under that and is not on its way back up."""
        lows_v = [low_v for low_v in self.lows_v[-_TREND_DAYS:] if _is_from_battery(low_v)]
        if len(lows_v) < 3:
            return None
        usual_v = sorted(lows_v)[-2]  # the highest may be of a day with no night in it
        is_recovering = volts > min(lows_v[-7:]) + _RECOVERY_V
        return usual_v if volts <= usual_v - _FALL_V and not is_recovering else None


def _is_from_battery(low_v: float) -> bool:
    return MIN_VSYS_V <= low_v < MIN_USB_V
