"""What a board sees at this moment, and whether a sound sensor could give that."""

from dataclasses import dataclass

from pyranometer.device.link import Link
from pyranometer.sensor.model import Hardware

NO_SIGNAL_CAUSES = (
    "The amplifier may have no supply, the photodiode may be reversed, or the wire to the ADC's pin may be "
    "off or touching ground."
)
CEILING_CAUSES = "Rf may be open or too large, or the ADC's pin may be touching 3V3."

_MIN_OFFSET_V = 0.003  # the ADC's own offset is reported at 9 to 15 mV
_BELOW_DARK_V = 0.03  # guessed: more than a dark level drifts, and less than the bias
_TOP_OF_RANGE = 0.98
_BRIGHT_W_M2 = 200
_DARK_THERMOPILE_V = 1e-4  # 20 W/m² on the least sensitive CMP3


@dataclass(frozen=True)
class LiveReading:
    signal_v: float
    current_ua: float
    ghi_w_m2: float
    reference: str | None  # a state from the firmware's `ads1115`
    reference_v: float | None
    dark_v: float  # as the board has been told
    vref_v: float

    @property
    def warnings(self) -> list[str]:
        found = []
        check = "`pyranometer check` tests the build."
        if is_at_floor(self.signal_v, self.dark_v):
            found.append(
                f"The input is at {self.signal_v:.3f} V, below even the dark level of {self.dark_v:.3f} V, "
                f"so this reading means nothing. {NO_SIGNAL_CAUSES} {check}"
            )
        elif is_at_ceiling(self.signal_v, self.vref_v):
            found.append(
                f"The input is at {self.signal_v:.2f} V, at or near the rail, so it is saturated and this "
                f"reading means nothing. {CEILING_CAUSES} {check}"
            )
        elif self.ghi_w_m2 > _BRIGHT_W_M2 and self._is_thermopile_dark():
            found.append(
                "The photodiode sees light and the CMP3 none. Is it covered, or are its two leads touching?"
            )
        return found

    def _is_thermopile_dark(self) -> bool:
        return self.reference_v is not None and abs(self.reference_v) < _DARK_THERMOPILE_V


def read_now(link: Link) -> LiveReading:
    reply, settings = link.ask("reading"), link.ask("settings")["values"]
    return LiveReading(
        reply["signal_v"],
        reply["current_ua"],
        reply["ghi_w_m2"],
        reply.get("reference"),
        reply.get("reference_v"),
        settings["dark_uv"] / 1e6,
        settings["vref_uv"] / 1e6,
    )


def is_at_floor(signal_v: float, dark_v: float) -> bool:
    """Without a bias, only an input that reads less than the ADC's offset can be told from the dark."""
    return signal_v < max(dark_v - _BELOW_DARK_V, _MIN_OFFSET_V)


def is_at_ceiling(signal_v: float, vref_v: float) -> bool:
    return signal_v >= min(Hardware().clipping_v, top_of_range_v(vref_v))


def top_of_range_v(vref_v: float) -> float:
    return _TOP_OF_RANGE * vref_v
