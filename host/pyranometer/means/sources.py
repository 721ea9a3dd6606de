"""One record of the sky from several boards and files: leaving out what was indoors, and settling overlaps.

Every array here is days by minutes, unless it is a `Source`'s.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from pyranometer.quality.indoors import indoor_minutes
from pyranometer.quality.limits import Quality, usable_w_m2
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.minutes import MINUTES_A_DAY, minute_of, to_minutes
from pyranometer.solar.position import Sun, sun_at
from pyranometer.solar.site import Station

NO_RECORD = -1
FILES, MODELS = "files", "models"  # the sensors of imports

# All guessed.
SHADED_RATIO = 0.7  # a board with less of another source's light than this does not see the sky
_SHADED_RATIO_BY_UNCALIBRATED = 0.3
_BRIGHTER_THAN_ANY_SKY = 1.4  # of `bright_index`; real months reach 1.2
_MIN_OUTDOOR_INDEX = 0.55  # likewise
_SHADE_MARGIN = 1.25  # times its brightest day in the shade, above which a board has left it
_MIN_COMPARED_MIN = 120
_MAX_FAULTY_MIN = 60  # in a day of a source that another is judged by
_DAY_COS_ZENITH = 0.1
_MOST = 0.8
_FLAT_W_M2 = 3
_MIDDAY = slice(8 * 60, 16 * 60)
_COMPARABLE_W_M2 = 100 * 60  # summed over a day's common minutes


class Kind(IntEnum):
    """In order of precedence."""

    BOARD = 0
    FILE = 1
    UNCALIBRATED_BOARD = 2
    MODELLED_FILE = 3

    @property
    def is_board(self) -> bool:
        return self in (Kind.BOARD, Kind.UNCALIBRATED_BOARD)


@dataclass(frozen=True)
class Source:
    """Sorted, checked intervals from a board, or from files that do not overlap. Uncertainties are k = 2."""

    name: str
    kind: Kind
    ends_s: NDArray
    step_s: int
    ghi_w_m2: NDArray
    quality: NDArray
    calibration_pct: NDArray
    dark_w_m2: NDArray
    season_pct: NDArray | None = None  # the part of `calibration_pct` that allows for the season

    @property
    def sensor(self) -> str:
        """A board's own name. A station's measured files are all taken to be from one sensor."""
        if self.kind.is_board:
            return self.name
        return MODELS if self.kind == Kind.MODELLED_FILE else FILES


@dataclass(frozen=True)
class Grid:
    """The minutes of whole solar days at a station."""

    station: Station
    start_s: int
    days: int

    @cached_property
    def middles_s(self) -> NDArray[np.int64]:
        return (self.start_s + 30 + 60 * np.arange(self.days * MINUTES_A_DAY)).reshape(self.days, -1)

    @cached_property
    def sun(self) -> Sun:
        return sun_at(self.middles_s, self.station.latitude_deg, self.station.longitude_deg)

    @cached_property
    def clear_w_m2(self) -> NDArray[np.float64]:
        return ClearSky.at(self.station).w_m2(self.middles_s, self.sun.cos_zenith)


class Trace:
    """A source on a grid. `raw_w_m2` has all that is not marked, and `usable_w_m2` what may go into means."""

    def __init__(self, source: Source, grid: Grid, is_outdoors: NDArray) -> None:
        """`is_outdoors` is where the user has said so."""
        self.source, self._grid = source, grid
        self.records = self._record_at_each_minute()
        self.quality = np.where(self.records >= 0, source.quality[self.records], NO_RECORD)
        self.raw_w_m2, _ = self._placed(np.where(source.quality == Quality.MARKED, np.nan, source.ghi_w_m2))
        self.usable_w_m2, self.covered = self._placed(usable_w_m2(source.ghi_w_m2, source.quality))
        self.left_out = np.full(self.quality.shape, NO_RECORD)
        if source.kind != Kind.MODELLED_FILE:
            self._leave_out_dim_spells(is_outdoors)

    def by_record(self, values: NDArray) -> NDArray:
        """Values of the grid's minutes, averaged over each record as the source's own are."""
        if self.source.step_s <= 60:
            return values
        numbers = self.records.ravel() - NO_RECORD
        means = np.bincount(numbers, values.ravel()) / np.maximum(np.bincount(numbers), 1)
        return np.where(self.records == NO_RECORD, values, means[numbers].reshape(values.shape))

    def record_quality(self) -> NDArray:
        """The quality of the source's own records, with what was found of them on the grid."""
        source = self.source
        minutes = (source.ends_s - source.step_s // 2 - self._grid.start_s) // 60
        return np.maximum(source.quality, self.left_out.ravel().take(minutes, mode="clip"))

    def leave_out(self, minutes: NDArray, quality: Quality) -> None:
        self.left_out[minutes] = quality
        self.quality[minutes & (self.quality != NO_RECORD) & (self.quality < quality)] = quality
        self.usable_w_m2[minutes], self.covered[minutes] = np.nan, 0

    def disregard(self, days: NDArray) -> None:
        """On these days it did not see the station's sky, so its records do not even explain a gap."""
        self.leave_out(days[:, None] & (self.quality < Quality.STUCK), Quality.INDOORS)
        self.quality[days], self.raw_w_m2[days] = NO_RECORD, np.nan

    def _placed(self, values: NDArray) -> tuple[NDArray, NDArray]:
        source, grid = self.source, self._grid
        means, shares = to_minutes(source.ends_s, source.step_s, values, grid.start_s, grid.middles_s.size)
        return means.reshape(grid.days, -1), np.minimum(shares, 1).reshape(grid.days, -1)

    def _record_at_each_minute(self) -> NDArray[np.intp]:
        source, middles_s = self.source, self._grid.middles_s
        if source.step_s == 60:
            records, minutes = (
                np.full(middles_s.size, NO_RECORD),
                minute_of(source.ends_s, self._grid.start_s),
            )
            inside = np.flatnonzero((minutes >= 0) & (minutes < middles_s.size))
            records[minutes[inside]] = inside
            return records.reshape(middles_s.shape)
        records = np.minimum(np.searchsorted(source.ends_s, middles_s - 29), len(source.ends_s) - 1)
        ahead_s = source.ends_s[records] - middles_s
        return np.where((ahead_s > -30) & (ahead_s < source.step_s + 30), records, NO_RECORD)

    def _leave_out_dim_spells(self, is_outdoors: NDArray) -> None:
        sun = self._grid.sun
        light_w_m2 = np.where(is_outdoors, np.nan, self.raw_w_m2).ravel()
        kind = self.source.kind
        dim = indoor_minutes(light_w_m2, sun, self._grid.clear_w_m2, kind == Kind.BOARD, kind.is_board)
        dim = dim.reshape(self.quality.shape)
        if not dim.any():
            return
        numbers = np.cumsum(np.diff(dim.ravel(), prepend=False)).reshape(dim.shape)
        for number in np.unique(numbers[dim]):
            spell = numbers == number
            by_day = spell & (sun.cos_zenith > _DAY_COS_ZENITH) & np.isfinite(self.raw_w_m2)
            flat = self.quality[by_day]
            # A signal that does not move at all is a fault's, and no room's.
            fault = next((each for each in (Quality.STUCK, Quality.DEAD) if _is_most(flat == each)), None)
            if fault:
                level_w_m2 = np.median(self.raw_w_m2[by_day])
                spell &= np.abs(self.raw_w_m2 - level_w_m2) < _FLAT_W_M2
            self.leave_out(spell & ~is_outdoors, fault or Quality.INDOORS)

    @cached_property
    def bright_index(self) -> float:
        """The share of a clear sky's light that a tenth of the minutes of high sun exceed."""
        clear_w_m2 = self._grid.clear_w_m2
        high = (clear_w_m2 > max(0.6 * clear_w_m2.max(), 100)) & np.isfinite(self.raw_w_m2)
        high &= self.quality < Quality.STUCK
        return (
            float(np.quantile(self.raw_w_m2[high] / clear_w_m2[high], 0.9))
            if high.sum() > _MIN_COMPARED_MIN
            else np.nan
        )


@dataclass(frozen=True)
class Overlap:
    """`ratios` is the other's light over the preferred one's on each day, and NaN where they share none."""

    preferred: Trace
    other: Trace
    ratios: NDArray[np.float64]


@dataclass(frozen=True)
class Merged:
    """`traces` are in order of precedence, and `which` is the one that each minute is taken from."""

    traces: list[Trace]
    which: NDArray[np.intp]
    overlaps: list[Overlap]
    is_outdoors: NDArray[np.bool_]  # the user has said that any dimness here is the sky's own

    def take(self, arrays: Sequence[NDArray]) -> NDArray:
        """From an array for each trace, each minute of the trace that it is taken from."""
        taken = arrays[0]
        for number, array in enumerate(arrays[1:], start=1):
            taken = np.where(self.which == number, array, taken)
        return taken


def merge(sources: Sequence[Source], grid: Grid, is_outdoors: NDArray) -> Merged:
    """Of sources of one kind the earlier in the list prevails, unless it does not see the sky."""
    traces = [Trace(source, grid, is_outdoors) for source in sources]
    if len(traces) > 1:
        traces.sort(key=lambda trace: (trace.bright_index > _BRIGHTER_THAN_ANY_SKY, trace.source.kind))
    overlaps = []
    shaded = {trace: np.zeros(grid.days, dtype=bool) for trace in traces}
    for first, second in combinations(traces, 2):
        if (
            first.source.ends_s[0] > second.source.ends_s[-1]
            or second.source.ends_s[0] > first.source.ends_s[-1]
        ):
            continue
        ratios = _daily_ratios(first, second, grid.sun)
        if np.isfinite(ratios).any():
            shaded[first] |= _shaded_days(first, second, 1 / ratios, grid.clear_w_m2)
            shaded[second] |= _shaded_days(second, first, ratios, grid.clear_w_m2)
            overlaps.append(Overlap(first, second, ratios))
    for trace, days in shaded.items():
        trace.disregard(days)
    which = np.zeros(grid.middles_s.shape, dtype=np.intp)
    best = _worth(traces[0]) if len(traces) > 1 else 0
    for number, trace in enumerate(traces[1:], start=1):
        worth = _worth(trace)
        which[worth > best + 1e-6] = number
        best = np.maximum(best, worth)
    return Merged(traces, which, overlaps, is_outdoors)


def _is_most(mask: NDArray) -> bool:
    return bool(mask.sum() > _MOST * len(mask))


def _worth(trace: Trace) -> NDArray[np.float64]:
    """A measured minute, then a clipped one, then a record that at least says why there is none."""
    clipped = trace.quality == Quality.SATURATED
    return trace.covered * np.where(clipped, 0.5, 1) + 1e-3 * (trace.quality != NO_RECORD)


def _daily_ratios(first: Trace, second: Trace, sun: Sun) -> NDArray[np.float64]:
    common = (sun.cos_zenith > _DAY_COS_ZENITH) & np.isfinite(first.raw_w_m2) & np.isfinite(second.raw_w_m2)
    common &= (first.quality != Quality.SATURATED) & (second.quality != Quality.SATURATED)
    first_w_m2, second_w_m2 = (
        np.maximum(np.where(common, trace.raw_w_m2, 0).sum(axis=1), 1) for trace in (first, second)
    )
    is_enough = (common.sum(axis=1) >= _MIN_COMPARED_MIN) & (
        np.maximum(first_w_m2, second_w_m2) > _COMPARABLE_W_M2
    )
    return np.where(is_enough, second_w_m2 / first_w_m2, np.nan)


def _shaded_days(trace: Trace, other: Trace, ratios: NDArray, clear_w_m2: NDArray) -> NDArray[np.bool_]:
    """A board that gets far less light than a sound source beside it is not under the open sky."""
    kind, other_kind = trace.source.kind, other.source.kind
    is_better_known = kind == Kind.BOARD and other_kind == Kind.UNCALIBRATED_BOARD
    if not kind.is_board or other_kind == Kind.MODELLED_FILE or other.bright_index > _BRIGHTER_THAN_ANY_SKY:
        return np.zeros(len(ratios), dtype=bool)
    least = (
        _SHADED_RATIO_BY_UNCALIBRATED
        if is_better_known and trace.bright_index > _MIN_OUTDOOR_INDEX
        else SHADED_RATIO
    )
    is_unsound = np.isin(other.quality, (Quality.STUCK, Quality.IMPOSSIBLE)).sum(axis=1) >= _MAX_FAULTY_MIN
    is_unsound |= other.covered[:, _MIDDAY].sum(axis=1) < 0.5 * (other.quality[:, _MIDDAY] != NO_RECORD).sum(
        axis=1
    )
    ratios = np.where(is_unsound, np.nan, ratios)
    shaded = ratios < least
    if not shaded.any():
        return shaded
    # Nor does it see the sky while the other is away, until it is brighter than it ever was in the shade.
    light_w_m2 = np.nan_to_num(trace.raw_w_m2).sum(axis=1)
    index = light_w_m2 / np.maximum((clear_w_m2 * np.isfinite(trace.raw_w_m2)).sum(axis=1), 1)
    may_be = np.isnan(ratios) & (index < _SHADE_MARGIN * max(index[shaded].max(), np.median(ratios[shaded])))
    stretches = np.cumsum(~(shaded | may_be))
    return shaded | (may_be & np.isin(stretches, stretches[shaded]))
