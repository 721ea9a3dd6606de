"""The steps that judge the photodiode and its amplifier, by the signal. No threshold has met a real board."""

from collections.abc import Sequence

from pyranometer.check.build import Build, has_bias
from pyranometer.check.probe import Probe
from pyranometer.check.result import StepResult
from pyranometer.device.live_reading import (
    CEILING_CAUSES,
    NO_SIGNAL_CAUSES,
    is_at_ceiling,
    is_at_floor,
    top_of_range_v,
)
from pyranometer.sensor.model import Hardware

MIN_SUN_DEG = 20

_FLOATING_PULL_V = 1.0  # calculated: the pulls move a pin that is driven through 1 kΩ by under 0.1 V
_MAX_NOISE_V = 0.008  # over three times what the ADC's published 8.7 effective bits give
_MAX_HUM_V = 0.005  # guessed: 3 W/m² on the kit
_RIPPLE_SHARE = 0.01  # guessed: the reference's ripple and passing light grow with the signal
_MAX_DARK_V = 0.12  # the kit's bias and offsets come to 0.10 V at most
_MIN_RESPONSE_V = 0.01  # guessed: well above the noise of a mean, and reached by a torch at the paper's gain
_MIN_CEILING_V = 2.9
_LOW_CEILING_V = 1.5  # an LM358 on 3.3 V stops near 2 V. Under this, a steady signal is just a weak light.
_FLAT_V = 0.01
_PEAK_W_M2 = 1500  # sun beside a bright cloud
_PEAK_TARGET_V = 2.8
_MIN_A_PER_W_M2 = 0.02e-6  # a twentieth of a BPW21's nominal current
_E6 = (1.0, 1.5, 2.2, 3.3, 4.7, 6.8)


def judge_input(signal: Probe, build: Build) -> StepResult:
    """In any light."""
    if fault := _wiring_fault(signal, build):
        return StepResult("input", False, fault)
    return StepResult("input", True, f"It reads {signal.mean_v:.3f} V{_noise_text(signal)}.")


def judge_dark(signal: Probe, build: Build) -> StepResult:
    if fault := _wiring_fault(signal, build):
        return StepResult("dark", False, fault)
    level = f"Covered, it reads {1000 * signal.mean_v:.1f} mV{_noise_text(signal)}."
    if signal.mean_v > _MAX_DARK_V:
        cure = (
            "Light may be getting in: use foil or black tape, not a hand. If it stays, check the two bias "
            "resistors and the amplifier's supply, and clean off any flux."
        )
        return StepResult("dark", False, f"{level} It should be under {1000 * _MAX_DARK_V:.0f} mV. {cure}")
    return StepResult("dark", True, f"{level} That is saved as its dark level.")


def judge_torch(signal: Probe, build: Build, dark: StepResult) -> StepResult:
    """Against the dark level that the step before it saved."""
    rise_v = signal.mean_v - build.dark_v
    if signal.pull_v > _FLOATING_PULL_V:
        return StepResult("torch", False, _wiring_fault(signal, build))
    if not dark.passed and rise_v > -_MIN_RESPONSE_V:
        return StepResult("torch", None, "It cannot be judged until the step `dark` has passed.")
    if rise_v >= _MIN_RESPONSE_V:
        return StepResult("torch", True, f"Light raises the signal by {rise_v:.3f} V, as it should.")
    if dark.passed and rise_v <= -_MIN_RESPONSE_V:
        fault = f"Light lowers the signal by {-rise_v:.3f} V, so the photodiode is reversed. Turn it round."
        return StepResult("torch", False, fault)
    cure = f"{NO_SIGNAL_CAUSES} Check too that both of the photodiode's legs are soldered."
    return StepResult(
        "torch", False, f"Light does not raise the signal, which is {signal.mean_v:.3f} V. {cure}"
    )


def clipped_v(signals: Sequence[Probe]) -> float | None:
    """The level at which the signal stood still. Under a rocking torch, only clipping does that."""
    means_v = [signal.mean_v for signal in signals]
    return min(means_v) if max(means_v) - min(means_v) <= _FLAT_V else None


def judge_ceiling(signals: Sequence[Probe]) -> StepResult:
    highest_v, flat_v = max(signal.mean_v for signal in signals), clipped_v(signals)
    is_high = highest_v >= min(_MIN_CEILING_V, top_of_range_v(signals[0].vref_v))
    if is_high and flat_v:
        clipping_v = Hardware(ceiling_v=flat_v).clipping_v
        saved = f"That is saved, and minutes that reach {clipping_v:.2f} V count as saturated."
        return StepResult("ceiling", True, f"The signal stops at {flat_v:.2f} V. {saved}")
    if is_high:
        return StepResult("ceiling", True, f"The signal reaches {highest_v:.2f} V or more, which is enough.")
    if flat_v and flat_v > _LOW_CEILING_V:
        cure = (
            "Fit a rail-to-rail amplifier, such as the MCP6002: an LM358 will not do. If the torch was "
            "lying still, try again while you rock it."
        )
        fault = f"The signal stops at {flat_v:.2f} V, short of {_MIN_CEILING_V} V, so bright sun is cut off."
        return StepResult("ceiling", False, f"{fault} {cure}")
    cure = "Try a brighter torch, closer, with the diffuser off. With a small Rf no torch is bright enough."
    return StepResult(
        "ceiling", None, f"The signal reached only {highest_v:.2f} V, and not its ceiling. {cure}"
    )


def judge_sun(signal: Probe, build: Build, clear_w_m2: float) -> StepResult:
    """Takes the sky to be clear, and asks whether the brightest sun will fit the ADC's range."""
    light_v = signal.mean_v - build.dark_v
    seen = f"It reads {signal.mean_v:.2f} V, where a clear sky gives {clear_w_m2:.0f} W/m²."
    ceiling_v = min(Hardware(ceiling_v=build.ceiling_v).clipping_v, top_of_range_v(signal.vref_v))
    if signal.mean_v >= ceiling_v:
        cure = f"Fit an Rf of {_standard_ohm(build.rf_ohm / 2)} Ω, and check again. {CEILING_CAUSES}"
        return StepResult("sun", False, f"{seen} That is saturated. {cure}")
    if light_v < max(_MIN_RESPONSE_V, _MIN_A_PER_W_M2 * clear_w_m2 * build.rf_ohm):
        cure = "Take off any cover, and stand it in full sun. If it was there, check the photodiode and Rf."
        return StepResult("sun", False, f"{seen} That is almost nothing. {cure}")
    peak_light_v = light_v * _PEAK_W_M2 / clear_w_m2
    peak = f"{seen} The brightest sun, of {_PEAK_W_M2} W/m², would give {build.dark_v + peak_light_v:.2f} V"
    best_ohm = _standard_ohm(build.rf_ohm * (min(_PEAK_TARGET_V, ceiling_v) - build.dark_v) / peak_light_v)
    if build.dark_v + peak_light_v >= ceiling_v:
        return StepResult(
            "sun", False, f"{peak}, which is too much. Fit an Rf of {best_ohm} Ω, and check again."
        )
    if best_ohm >= 2 * build.rf_ohm:
        advice = (
            f"If the sun was truly clear of cloud and haze, an Rf of {best_ohm} Ω would give finer steps."
        )
        return StepResult("sun", True, f"{peak}, which works. {advice}")
    return StepResult("sun", True, f"{peak}: keep the Rf of {build.rf_ohm} Ω.")


def _wiring_fault(signal: Probe, build: Build) -> str:
    """What is wrong and its cure, or nothing."""
    allowance_v = _RIPPLE_SHARE * signal.mean_v
    reads = f"The input reads {signal.mean_v:.3f} V"
    if signal.pull_v > _FLOATING_PULL_V:
        return (
            "The input is floating: nothing drives the ADC's pin. Check the wire from the amplifier's output "
            "to that pin (GP26 is pin 31), and the amplifier's supply."
        )
    if is_at_floor(signal.mean_v, build.dark_v):
        unbiased = " If it has no bias resistors, check again and say so." if has_bias(build) else ""
        return f"{reads}, below even the dark level of {build.dark_v:.3f} V. {NO_SIGNAL_CAUSES}{unbiased}"
    if is_at_ceiling(signal.mean_v, signal.vref_v):
        return f"{reads}, at or near the rail. {CEILING_CAUSES}"
    if signal.hum_v > _MAX_HUM_V + allowance_v:
        return (
            f"{reads}, with {1000 * signal.hum_v:.0f} mV of mains hum. Shorten or shield the photodiode's "
            "wires, check Cf and the wire to AGND, and try with the laptop's charger unplugged."
        )
    if (noise_v := signal.noise_v or 0) > _MAX_NOISE_V + allowance_v:
        return (
            f"{reads}, with {1000 * noise_v:.0f} mV of noise. The ADC's pin may be floating. Check its wire, "
            "the wire to AGND, and both Cf and the filter's capacitor."
        )
    return ""


def _noise_text(signal: Probe) -> str:
    return "" if signal.noise_v is None else f", with {1000 * signal.noise_v:.1f} mV RMS of noise"


def _standard_ohm(max_ohm: float) -> int:
    """The largest common resistor that is no larger."""
    values_ohm = [round(value * 10**power) for power in range(1, 7) for value in _E6]
    return max((ohm for ohm in values_ohm if ohm <= max_ohm), default=values_ohm[0])
