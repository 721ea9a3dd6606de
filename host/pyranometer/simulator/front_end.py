"""The photodiode and its amplifier, built well or built wrongly."""

import math
from dataclasses import dataclass
from typing import Literal

Misbuild = Literal["reversed diode", "open Rf", "no supply", "floating pin", "mains hum"]

_FLOOR_V = 0.005  # as near to ground as the amplifier's output goes
_OPEN_RF_LEAK_V = 5.0  # with no feedback, the least stray current takes the output to its ceiling
_FLOATING_V = 0.6
_HUM_V = 0.02


@dataclass
class FrontEnd:
    """As it comes, it is ideal: no bias, and no ceiling."""

    bias_v: float = 0.0
    ceiling_v: float = math.inf
    misbuild: Misbuild | None = None
    mains_hz: int = 50

    def output_v(self, light_v: float, unix_s: float) -> float:
        """At the ADC's pin. `light_v` is the photocurrent times Rf."""
        match self.misbuild:
            case "reversed diode":
                return max(self.bias_v - light_v, _FLOOR_V)
            case "open Rf":
                light_v += _OPEN_RF_LEAK_V
            case "no supply":
                return 0.0
            case "floating pin":
                return _FLOATING_V
            case "mains hum":
                light_v += _HUM_V * math.sin(2 * math.pi * self.mains_hz * (unix_s % 1))
        return min(self.bias_v + light_v, self.ceiling_v)
