"""Telling a sensor on a desk from one under a dark sky.

The darkest real days have about a tenth of a clear sky's light, and a desk by a window a twenty-fifth of
the day's. So each quarter hour is evidence for one or the other, and a spell indoors needs enough of it to
pay for a move at each end. A move is likelier at a power cut, and at the ends of the record.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyranometer.solar.minutes import MINUTES_A_DAY, spells
from pyranometer.solar.position import Sun
from pyranometer.solar.twilight import is_sunlit_at_night

Mask = NDArray[np.bool_]

# Tuned on `tuning_months` of the tests' real skies, as are the two rooms below.
_BLOCK_MIN = 15
_MIN_BLOCK_MINUTES = 5
_MIN_BLOCKS = 4  # an hour
_MIN_CUT_MIN = 2
_MAX_STORM_MIN, _MAX_SHOWER_MIN = 360, 120
_MIN_EVIDENCE, _MAX_EVIDENCE_AN_HOUR = 1, 2
_MIN_SUNLIT_NIGHT_MIN = 30
_MIN_CALIBRATED_SCALE = 0.5  # a calibrated sensor is not taken to read lower than this
_MAX_CALIBRATED_ROOM, _MAX_UNCALIBRATED_ROOM = 0.25, 0.075  # brightest hours that may never have seen the sky
_ROOM_SCALE = 1.5  # assumed of an uncalibrated sensor that never did
_TELLING_W_M2 = 40  # under a clear sky of less, a lamp or an offset outweighs the daylight
_HIGH_SUN_W_M2 = 600
_CLEAR_INDEX = 1.15  # of the brightest hour of a month with any sun


@dataclass(frozen=True)
class _Room:
    """Evidence is in hours of high sun at two thirds of `index`."""

    index: float  # the share of a clear sky's light that speaks for neither side
    move: float  # the evidence that a move needs
    move_at_cut: float
    at_either_end: float  # of the record


_DESK = _Room(index=0.07, move=3.0, move_at_cut=2.0, at_either_end=-1.5)
_WINDOW = _Room(index=0.14, move=8, move_at_cut=7, at_either_end=4)
_WINDOW_BESIDE_DESK = 8  # the evidence without which dull hours next to a desk's are taken for weather


def indoor_minutes(
    ghi_w_m2: NDArray, sun: Sun, clear_sky_w_m2: NDArray, scale_is_known: bool, is_portable: bool = True
) -> Mask:
    """Which minutes of a grid of whole solar days were spent indoors, or under a cover.

    `ghi_w_m2` is flat, and NaN where there is no record. Unless `scale_is_known`, as a calibration makes
    it, the sensor is judged against its own brightest hours. A board `is_portable`; a file's sensor is not.
    """
    recorded = np.isfinite(ghi_w_m2)
    light_w_m2, count = _block_sums(np.where(recorded, ghi_w_m2, 0)), _block_sums(recorded)
    clear_w_m2 = _block_sums(clear_sky_w_m2.ravel() * recorded)
    telling = (count >= _MIN_BLOCK_MINUTES) & (clear_w_m2 > _TELLING_W_M2 * count)
    blocks = np.flatnonzero(telling)
    if len(blocks) < _MIN_BLOCKS:
        return np.zeros(len(ghi_w_m2), dtype=bool)
    index = np.maximum(light_w_m2[blocks] / clear_w_m2[blocks], 1e-4)
    sun_w_m2 = clear_w_m2[blocks] / count[blocks]
    index /= _scale(index[sun_w_m2 >= np.median(sun_w_m2)], scale_is_known)
    index[_is_on_a_mistimed_day(ghi_w_m2, sun)[blocks]] = 1
    hours = count[blocks] / 60 * np.sqrt(sun_w_m2 / _HIGH_SUN_W_M2)
    unrecorded = np.append(0, np.cumsum(_BLOCK_MIN - count))
    follows_cut = np.append(False, unrecorded[blocks[1:] + 1] - unrecorded[blocks[:-1]] >= _MIN_CUT_MIN)
    inside = _blocks_indoors(index, hours, follows_cut)
    inside = _without_storms(inside, follows_cut)
    if not is_portable:
        inside = _without_lone_days(inside, blocks * _BLOCK_MIN // MINUTES_A_DAY)
    return _as_minutes(blocks, inside, len(ghi_w_m2))


def _block_sums(values: NDArray) -> NDArray:
    return values.reshape(-1, _BLOCK_MIN).sum(axis=1)


def _is_on_a_mistimed_day(ghi_w_m2: NDArray, sun: Sun) -> Mask:
    """With sunshine in the night, it is the clock that makes the day dark."""
    sunlit_night = is_sunlit_at_night(ghi_w_m2, sun.cos_zenith.ravel())
    is_mistimed = sunlit_night.reshape(-1, MINUTES_A_DAY).sum(axis=1) >= _MIN_SUNLIT_NIGHT_MIN
    return np.repeat(is_mistimed, MINUTES_A_DAY // _BLOCK_MIN)


def _scale(index: NDArray, is_known: bool) -> float:
    """What the sensor reads for each W/m². Where that is in doubt, it errs towards the open sky."""
    brightest = np.sort(index)[-min(_MIN_BLOCKS, len(index))] / _CLEAR_INDEX
    if is_known:
        return (
            float(np.clip(brightest, _MIN_CALIBRATED_SCALE, 1)) if brightest > _MAX_CALIBRATED_ROOM else 1.0
        )
    return float(brightest) if brightest > _MAX_UNCALIBRATED_ROOM else _ROOM_SCALE


def _blocks_indoors(index: NDArray, hours: NDArray, follows_cut: Mask) -> Mask:
    by_window = _evidence(_WINDOW, index, hours)
    at_desk = _likeliest(_DESK, _evidence(_DESK, index, hours), follows_cut)
    inside = at_desk.copy()
    for first, stop in zip(*spells(_likeliest(_WINDOW, by_window, follows_cut) & ~at_desk), strict=True):
        is_enclosed = (first == 0 or at_desk[first - 1]) and (stop == len(index) or at_desk[stop])
        is_dim = index[first:stop].max() < _WINDOW.index
        inside[first:stop] = (is_enclosed and is_dim) or by_window[first:stop].sum() >= _WINDOW_BESIDE_DESK
    return inside


def _without_storms(inside: Mask, follows_cut: Mask) -> Mask:
    """A few dark hours are a storm, unless the board was unplugged on both sides or they end the record."""
    kept = inside.copy()
    for first, stop in zip(*spells(inside), strict=True):
        is_at_an_end = first == 0 or stop == len(inside)
        if (stop - first) * _BLOCK_MIN <= (_MAX_SHOWER_MIN if is_at_an_end else _MAX_STORM_MIN):
            kept[first:stop] = not is_at_an_end and follows_cut[first : first + 2].any() and follows_cut[stop]
    return kept


def _without_lone_days(inside: Mask, day: NDArray) -> Mask:
    """A day of heavy rain is as dark as a room, and far commoner than a fixed sensor's day indoors."""
    kept = inside.copy()
    for first, stop in zip(*spells(inside), strict=True):
        is_at_an_end = first == 0 or stop == len(inside)
        kept[first:stop] = is_at_an_end or day[first] != day[stop - 1]
    return kept


def _evidence(room: _Room, index: NDArray, hours: NDArray) -> NDArray[np.float64]:
    """Bounded, so that neither a patch of sun on the desk nor a thunderstorm decides alone."""
    return hours * np.clip(
        np.log(room.index / index) / np.log(1.5), -_MAX_EVIDENCE_AN_HOUR, _MAX_EVIDENCE_AN_HOUR
    )


def _likeliest(room: _Room, evidence: NDArray, follows_cut: Mask) -> Mask:
    """The spells with the most evidence, less the cost of their moves (Viterbi's algorithm)."""
    inside = np.zeros(len(evidence), dtype=bool)
    if evidence[evidence > 0].sum() <= _MIN_EVIDENCE:
        return inside
    costs = np.where(follows_cut, room.move_at_cut, room.move).tolist()
    # `lead` is how much better the best history that is now indoors does than the best that is outdoors.
    leads, lead = [], -room.at_either_end
    for cost, gain in zip(costs, evidence.tolist(), strict=True):
        lead = min(max(lead, -cost), cost) + gain
        leads.append(lead)
    is_inside = lead > room.at_either_end
    for block in reversed(range(len(leads))):
        inside[block] = is_inside
        if abs(leads[block - 1]) > costs[block]:
            is_inside = leads[block - 1] > 0
    for first, stop in zip(*spells(inside), strict=True):
        # The ends of the record alone are no evidence.
        inside[first:stop] = evidence[first:stop].sum() > _MIN_EVIDENCE
    return inside


def _as_minutes(blocks: NDArray, inside: Mask, count: int) -> Mask:
    """A spell takes in the block of the move itself, or else half of the night or gap beside it."""
    middles = (blocks[:-1] + blocks[1:] + 1) * _BLOCK_MIN // 2
    bounds = np.concatenate([[0], middles, [count]])
    minutes = np.zeros(count, dtype=bool)
    for first, stop in zip(*spells(inside), strict=True):
        minutes[max(bounds[first] - _BLOCK_MIN, 0) : bounds[stop] + _BLOCK_MIN] = True
    return minutes
