"""A fifth of a second of the signal, parted into its mean, the mains' hum, lamps' flicker and noise."""

import time
from dataclasses import dataclass

import numpy as np

from pyranometer.device.link import Link, RefusedError
from pyranometer_firmware.sampling import FULL_SCALE_STEPS

_INTERVAL_S = 0.001
_DURATION_S = 0.2
_MAINS_HZ = (50, 60)


@dataclass(frozen=True)
class Probe:
    """Firmware before 1.2.0 gives only the mean."""

    mean_v: float
    vref_v: float
    noise_v: float | None = None  # RMS of single readings, without the hum and the flicker
    hum_v: float = 0.0  # amplitude at the mains' frequency
    pull_v: float = 0.0  # how far the pin's own weak pulls move it, from down to up
    sees_usb: bool | None = None


def probe(link: Link) -> Probe:
    vref_v = link.ask("settings")["values"]["vref_uv"] / 1e6
    try:
        reply = link.ask("probe")
    except RefusedError as error:
        if "unknown command" not in str(error):
            raise
        time.sleep(_DURATION_S)
        return Probe(link.ask("reading")["signal_v"], vref_v)
    step_v = vref_v / FULL_SCALE_STEPS
    signal_v = np.array(reply["steps"]) * step_v
    amplitudes_v = 2 * np.abs(np.fft.rfft(signal_v)) / len(signal_v)
    frequencies_hz = np.fft.rfftfreq(len(signal_v), _INTERVAL_S).round()
    is_hum = np.isin(frequencies_hz, _MAINS_HZ)
    is_flicker = np.isin(frequencies_hz / 2, _MAINS_HZ)  # a lamp is lit twice in each cycle
    periodic_variance = np.sum(amplitudes_v[is_hum | is_flicker] ** 2) / 2
    return Probe(
        mean_v=float(signal_v.mean()),
        vref_v=vref_v,
        noise_v=float(np.sqrt(max(signal_v.var() - periodic_variance, 0))),
        hum_v=float(amplitudes_v[is_hum].max()),
        pull_v=(reply["pulled_up_steps"] - reply["pulled_down_steps"]) * step_v,
        sees_usb=reply["usb_power"],
    )
