"""The lag between two clocks, from the clouds that both instruments saw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer_calibration.errors import CalibrationError
from pyranometer_calibration.grid import DAY_S, Samples

_MAX_LAG_MIN = 14 * 60 + 30  # any time zone

# The rest are guessed, and were checked on real pairs whose clocks were then moved.
_MIN_CORRELATION = 0.6  # of the fine structure, over the whole record
_MIN_DAILY_CORRELATION = 0.85
_MAX_RIVAL_SHARE = 0.8  # of the best correlation, that another lag may reach
_MIN_RIVAL_DISTANCE_MIN = 5
_WEAK_CORRELATION = 0.5
_REVERSED_CORRELATION = -0.95
_MAX_STEP_FOR_DAILY_LAG_S = 900
_MIN_DAILY_SAMPLES = 30
_COARSE_STEP_S = 600
_MIN_OVERLAP_SHARE = 0.3  # of the most that any lag has, in pairs and in variance
_MIN_PAIRS = 8
_MIN_ZONE_LAG_MIN = 20
_ZONE_STEP_MIN = 15
_SAME_LAG_S = 60
_MIN_LONE_JUMP_S = 1800
_SUMMER_TIME_TOLERANCE_S = 300


@dataclass(frozen=True)
class Alignment:
    """Lags are the reference's clock minus the sensor's."""

    lag_s: float
    warnings: list[str]
    noons_s: NDArray  # on the sensor's clock, where the lag changes
    lags_s: NDArray

    def at(self, sensor_s: NDArray) -> NDArray:
        if not len(self.noons_s):
            return np.full(len(sensor_s), self.lag_s)
        return self.lags_s[np.searchsorted((self.noons_s[1:] + self.noons_s[:-1]) / 2, sensor_s)]


def fixed(lag_s: float, *warnings: str) -> Alignment:
    return Alignment(lag_s, list(warnings), np.array([]), np.array([]))


def noon_of_day_s(samples: Samples) -> float:
    """The time of day, on the series' own clock, about which its light is centred."""
    weights = samples.values - samples.values.min()
    return float(
        np.angle(weights @ np.exp(2j * np.pi * (samples.ends_s % DAY_S) / DAY_S)) * DAY_S / (2 * np.pi)
    )


def overlap_s(sensor: Samples, reference: Samples) -> tuple[int, int]:
    """The period that the two may share, whatever the lag."""
    first_s, last_s = max(sensor.ends_s[0], reference.ends_s[0]), min(sensor.ends_s[-1], reference.ends_s[-1])
    if last_s - first_s < -60 * _MAX_LAG_MIN:
        raise no_overlap(sensor, reference)
    return int(first_s) - 60 * _MAX_LAG_MIN, int(last_s) + 60 * _MAX_LAG_MIN


def no_overlap(sensor: Samples, reference: Samples) -> CalibrationError:
    spans = [
        " to ".join(np.datetime_as_string(each.ends_s[[0, -1]].astype("datetime64[s]"), unit="m"))
        for each in (sensor, reference)
    ]
    return CalibrationError(
        f"The sensor ({spans[0]} UTC) and the reference ({spans[1]} UTC) do not overlap. "
        "Check that the records are of the same days, and the order of day and month."
    )


def reversed_signal() -> CalibrationError:
    return CalibrationError(
        "The sensor's signal falls as the light rises, so it is reversed. "
        "Turn the photodiode round, or swap the wires."
    )


def align(sensor: Samples, reference: Samples) -> Alignment:
    first_s, last_s = overlap_s(sensor, reference)
    ends_s = np.arange(first_s // 60 * 60, last_s, 60)
    step_s = max(sensor.step_s, reference.step_s, 60)
    # Of the coarser series, only its own intervals count; the finer one can be averaged over any.
    (own, own_fine), (other, other_fine) = (
        _features(each, ends_s, step_s, each is (sensor if sensor.step_s > reference.step_s else reference))
        for each in (sensor, reference)
    )
    correlations = _correlations(own_fine, other_fine)
    lag_min = _clear_peak(correlations, step_s)
    if lag_min is None:
        if _clear_peak(-correlations, step_s) is not None:
            raise reversed_signal()
        return _from_the_days_shape(own, other)
    noons_s = np.arange(first_s // DAY_S - 1, last_s // DAY_S + 2) * DAY_S + noon_of_day_s(sensor)
    daily = {
        noon_s: _days_lag_min(ends_s, own_fine, other_fine, noon_s, lag_min, step_s) for noon_s in noons_s
    }
    known = {noon_s: 60.0 * days_min for noon_s, days_min in daily.items() if days_min is not None}
    return _with_changes(60.0 * lag_min, np.array(list(known)), np.array(list(known.values())))


def _days_lag_min(
    ends_s: NDArray, own: NDArray, other: NDArray, noon_s: float, usual_min: int, step_s: int
) -> int | None:
    """One day's lag, if its clouds show it. The usual one stands unless it plainly fits worse."""
    reach_s = DAY_S / 2 + 60 * _MAX_LAG_MIN
    near = slice(*np.searchsorted(ends_s, [noon_s - reach_s, noon_s + reach_s]))
    day = np.where(np.abs(ends_s[near] - noon_s) < DAY_S / 2, own[near], np.nan)
    if step_s > _MAX_STEP_FOR_DAILY_LAG_S or np.isfinite(day).sum() < _MIN_DAILY_SAMPLES:
        return None
    correlations = _correlations(day, other[near])
    if correlations[usual_min + _MAX_LAG_MIN] > _MAX_RIVAL_SHARE * correlations.max() > _WEAK_CORRELATION:
        return usual_min
    return _clear_peak(correlations, step_s, _MIN_DAILY_CORRELATION)


def _features(samples: Samples, ends_s: NDArray, step_s: int, is_coarser: bool) -> tuple[NDArray, NDArray]:
    """Means over `step_s`, and what is left of them once the smooth curve of the day is taken out."""
    before, now, after = (samples.means(ends_s + shift_s, step_s) for shift_s in (-step_s, 0, step_s))
    fine = now - (before + after) / 2
    if (
        step_s > _COARSE_STEP_S
    ):  # over such steps the day's own curve still shows, until it is differenced again
        shift = round(step_s / 60)
        fine = fine - (np.roll(fine, shift) + np.roll(fine, -shift)) / 2
    if is_coarser and step_s > 60:
        fine[~np.isin(ends_s, (samples.ends_s + 30) // 60 * 60)] = np.nan
    return now, fine


def _correlations(own: NDArray, other: NDArray) -> NDArray:
    """Pearson's r at each lag in minutes either way, over the pairs that exist at that lag."""
    from scipy.fft import irfft, next_fast_len, rfft  # slow to load, and not needed to apply a calibration

    size = next_fast_len(len(own) + 2 * _MAX_LAG_MIN + 1)
    spectra = []
    for values in (own, other):
        known = np.isfinite(values)
        scaled = np.where(known, values, 0) / (np.abs(values[known]).max(initial=0) or 1)
        spectra.append([rfft(each, size) for each in (known, scaled, scaled**2)])

    def sums(own_power: int, other_power: int) -> NDArray:
        by_lag = irfft(spectra[0][own_power].conj() * spectra[1][other_power], size)
        return np.roll(by_lag, _MAX_LAG_MIN)[: 2 * _MAX_LAG_MIN + 1]

    count = np.maximum(sums(0, 0), 1)
    own_spread, other_spread = sums(2, 0) - sums(1, 0) ** 2 / count, sums(0, 2) - sums(0, 1) ** 2 / count
    # A sliver of overlap, or of night, matches anything.
    enough = (
        (count >= max(_MIN_OVERLAP_SHARE * count.max(), _MIN_PAIRS))
        & (own_spread > max(_MIN_OVERLAP_SHARE * own_spread.max(), 1e-9))
        & (other_spread > 1e-9)
    )
    return np.where(
        enough,
        (sums(1, 1) - sums(1, 0) * sums(0, 1) / count)
        / np.sqrt(np.where(enough, own_spread * other_spread, 1)),
        0,
    )


def _clear_peak(correlations: NDArray, step_s: int, minimum: float = _MIN_CORRELATION) -> int | None:
    peak = int(np.argmax(correlations))
    rivals = correlations[
        np.abs(np.arange(len(correlations)) - peak) > max(2 * step_s / 60, _MIN_RIVAL_DISTANCE_MIN)
    ]
    is_clear = correlations[peak] > minimum and rivals.max() < _MAX_RIVAL_SHARE * correlations[peak]
    return peak - _MAX_LAG_MIN if is_clear else None


def _from_the_days_shape(own: NDArray, other: NDArray) -> Alignment:
    correlations = _correlations(own, other)
    if correlations.min() < _REVERSED_CORRELATION < -correlations.max():
        raise reversed_signal()
    lag_min = int(np.argmax(correlations)) - _MAX_LAG_MIN if correlations.max() > _WEAK_CORRELATION else 0
    # A tilt shifts the day's curve as a lag does, so only what looks like a time zone is corrected.
    lag_min = 0 if abs(lag_min) < _MIN_ZONE_LAG_MIN else _ZONE_STEP_MIN * round(lag_min / _ZONE_STEP_MIN)
    return fixed(
        60.0 * lag_min,
        "The sky is too featureless to tell the lag between the clocks to the minute; "
        f"{lag_min} min was assumed from the day's shape. "
        "Include a day with some cloud, or give the lag.",
    )


def _with_changes(lag_s: float, noons_s: NDArray, lags_s: NDArray) -> Alignment:
    # A clock does not jump for one day and come back; a lone day must be far out to count.
    alone = (np.abs(np.diff(lags_s, prepend=np.inf)) > _SAME_LAG_S) & (
        np.abs(np.diff(lags_s, append=np.inf)) > _SAME_LAG_S
    )
    is_kept = ~alone | (np.abs(lags_s - lag_s) >= _MIN_LONE_JUMP_S)
    noons_s, lags_s = noons_s[is_kept], lags_s[is_kept]
    if not len(lags_s) or np.abs(lags_s - lag_s).max() <= _SAME_LAG_S:
        return fixed(lag_s)
    at = int(np.argmax(np.abs(np.diff(lags_s, prepend=lags_s[0]))))
    cause = (
        "Summer time, perhaps"
        if abs(abs(lags_s[at] - lags_s[at - 1]) - 3600) <= _SUMMER_TIME_TOLERANCE_S
        else "A clock drifted or was set"
    )
    warning = (
        f"The lag changes midway, from {lags_s[at - 1] / 60:.0f} to {lags_s[at] / 60:.0f} min by "
        f"{np.datetime64(int(noons_s[at]), 's').astype('datetime64[D]')}. "
        f"{cause}. Each day was aligned by itself."
    )
    return Alignment(lag_s, [warning], noons_s, lags_s)
