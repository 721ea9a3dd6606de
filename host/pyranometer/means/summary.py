"""All that is kept of a month of minutes: its days' means, their uncertainty, and the checks' statistics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyranometer.means import supply
from pyranometer.means.filling import FilledMonth, fill_month
from pyranometer.means.gaps import Neighbourhood
from pyranometer.means.sources import NO_RECORD, Grid, Kind, Merged, Overlap, Source, Trace
from pyranometer.quality import checks
from pyranometer.quality.check import Minutes, Statistics
from pyranometer.quality.limits import Quality
from pyranometer.solar import sunshine
from pyranometer.solar.position import Sun, day_of_year

COUNTED = (
    Quality.RARE,
    Quality.SATURATED,
    Quality.IMPOSSIBLE,
    Quality.STUCK,
    Quality.DEAD,
    Quality.INDOORS,
    Quality.MARKED,
)

_INFORMED_COVERAGE = 0.2  # guessed


@dataclass(frozen=True)
class SourcePair:
    """Two sources that overlap. `ratios` is the other's light over the preferred one's, for each day."""

    preferred: str
    other: str
    are_peers: bool  # nothing says which of them is right
    ratios: list[float]
    dimmer_is_left_out: list[bool]


@dataclass(frozen=True)
class MonthSummary:
    """It holds only what JSON does. Uncertainties are k = 2, in per cent of the month's mean.

    `days` has a list for each of these, with a value for every day of the month:

    - `ghi_w_m2` and `sunshine_h`, with gaps filled, and `hours_w_m2`;
    - `coverage`, `has_records`, and `is_informed`: the figure rests on that day's own light;
    - `guessed`, the further share of its daylight that was measured at a guessed time;
    - the daylight minutes of each `COUNTED` quality, such as `dead_min`;
    - `sensor`, `from_board` and `is_modelled`, of the source that gave most of it;
    - `is_vouched_for`: the user has marked it as outdoors.

    `figures` are of the month as a whole:

    - `calibration_pct`, `season_pct`, `dark_pct` and `gaps_pct`, the parts of its uncertainty;
    - `month_w_m2`, and `daily_spread`: the standard deviation of its days, as a share of that;
    - `has_weak_battery`; of a bare panel, `threshold_w_m2` and `supply.light_lost_to_faults_pct` as
      `faults_pct`.
    """

    days: dict[str, list[Any]]
    statistics: dict[str, list[float]]  # the checks', for each day
    figures: dict[str, float]
    shares: dict[str, list[float]]  # of each day's measured light, by the name of its source
    pairs: list[SourcePair]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"pairs": [vars(pair) for pair in self.pairs]}

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> "MonthSummary":
        stated = dict(document)
        stated["pairs"] = [SourcePair(**pair) for pair in document["pairs"]]
        return cls(**stated)


def summarise_month(
    merged: Merged, grid: Grid, month: slice, are_times_guessed: bool = False
) -> MonthSummary:
    """`month` picks the month's days from the grid, which has a margin of others."""
    traces, sun = merged.traces, grid.sun.part(month)
    usable_w_m2 = merged.take([trace.usable_w_m2 for trace in traces])[month]
    covered = merged.take([trace.covered for trace in traces])[month]
    all_quality = merged.take([trace.quality for trace in traces])
    quality, is_off, which = all_quality[month], _is_off(all_quality)[month], merged.which[month]
    if min(trace.source.step_s for trace in traces) > supply.MAX_STEP_S:
        is_off[:] = False
    is_clipped = quality == Quality.SATURATED
    filled = fill_month(usable_w_m2, covered, is_clipped, is_off, sun, grid.clear_w_m2[month])

    has_say = (quality != NO_RECORD) & ((sun.cos_zenith > 0) | (sun.cos_zenith.max(axis=1) <= 0)[:, None])
    main = np.argmax([(has_say & (which == number)).sum(axis=1) for number in range(len(traces))], axis=0)
    sources = [trace.source for trace in traces]
    is_coarse = np.array([source.step_s > sunshine.LONGEST_STEP_S for source in sources])[which]
    sunshine_h = _sunshine_h(filled, covered, sun, day_of_year(grid.middles_s[month, 720:721]), grid)
    days = {
        **_daily_means(filled, covered, sun),
        "sunshine_h": np.where((is_coarse & (covered > 0)).any(axis=1), np.nan, sunshine_h),
        "guessed": np.zeros(len(covered)),
        "has_records": has_say.any(axis=1),
        "sensor": np.array([source.sensor for source in sources])[main],
        "from_board": np.array([source.kind.is_board for source in sources])[main],
        "is_modelled": np.array([source.kind == Kind.MODELLED_FILE for source in sources])[main],
        "is_vouched_for": merged.is_outdoors[month, 720],
        **{f"{level.name.lower()}_min": (has_say & (quality == level)).sum(axis=1) for level in COUNTED},
    }

    # Each source is measured alone, and a day has the statistics of the one that gave most of it.
    statistics: Statistics = {}
    for number in np.unique(main):
        ghi_w_m2 = np.where((which == number) & (covered > 0), filled.w_m2, np.nan)
        minutes = _minutes_of(traces[number], ghi_w_m2, grid, month)
        for name, values in checks.measure(minutes, are_times_guessed).items():
            statistics[name] = np.where(main == number, values, statistics.get(name, np.nan))

    light_w_m2 = covered * np.nan_to_num(usable_w_m2)
    threshold_w_m2 = filled.threshold_w_m2
    faults_pct = supply.light_lost_to_faults_pct(usable_w_m2, is_off, threshold_w_m2) if threshold_w_m2 else 0
    figures = {
        **_calibration_parts_pct(merged, month, light_w_m2),
        "gaps_pct": 2 * filled.gaps_pct,
        "month_w_m2": filled.w_m2.mean(),
        "daily_spread": filled.daily_spread,
        "has_weak_battery": filled.has_weak_battery,
        "threshold_w_m2": threshold_w_m2 or np.nan,
        "faults_pct": faults_pct,
    }
    return MonthSummary(
        days={name: values.tolist() for name, values in days.items()},
        statistics={name: values.round(4).tolist() for name, values in statistics.items()},
        figures={name: float(value) for name, value in figures.items()},
        shares=_shares(sources, which, light_w_m2),
        pairs=[_pair(overlap, month) for overlap in merged.overlaps],
    )


def _minutes_of(trace: Trace, ghi_w_m2: NDArray, grid: Grid, month: slice) -> Minutes:
    source, quality = trace.source, trace.quality[month]
    is_unmarked = source.quality != Quality.MARKED
    return Minutes(
        station=grid.station,
        middles_s=grid.middles_s[month],
        sun=grid.sun.part(month),
        clear_w_m2=trace.by_record(grid.clear_w_m2)[month],
        raw_w_m2=np.where(quality == Quality.INDOORS, np.nan, trace.raw_w_m2[month]),
        ghi_w_m2=ghi_w_m2,
        quality=quality,
        step_s=source.step_s,
        record_ends_s=source.ends_s[is_unmarked],
        record_w_m2=source.ghi_w_m2[is_unmarked],
    )


def _calibration_parts_pct(merged: Merged, month: slice, light_w_m2: NDArray) -> dict[str, float]:
    """These errors are the same from minute to minute, so they are averaged, and not reduced."""
    total_w_m2 = max(light_w_m2.sum(), 1e-9)
    sums = np.zeros(3)
    for number, trace in enumerate(merged.traces):
        source = trace.source
        is_lit = (merged.which[month] == number) & (light_w_m2 > 0)
        records, lit_w_m2 = trace.records[month][is_lit], light_w_m2[is_lit]
        sums += [
            np.sum(lit_w_m2 * source.calibration_pct[records]),
            0 if source.season_pct is None else np.sum(lit_w_m2 * source.season_pct[records]),
            100 * np.sum(source.dark_w_m2[records]),
        ]
    both_pct, season_pct, dark_pct = sums / total_w_m2
    calibration_pct = np.sqrt(max(both_pct**2 - season_pct**2, 0))
    return {"calibration_pct": calibration_pct, "season_pct": season_pct, "dark_pct": dark_pct}


def _shares(sources: Sequence[Source], which: NDArray, light_w_m2: NDArray) -> dict[str, list[float]]:
    shares: dict[str, NDArray] = {}
    for number, source in enumerate(sources):
        share = (light_w_m2 * (which == number)).sum(axis=1) / np.maximum(light_w_m2.sum(axis=1), 1e-9)
        shares[source.name] = shares.get(source.name, 0) + share
    return {name: share.round(4).tolist() for name, share in shares.items()}


def _is_off(quality: NDArray) -> NDArray[np.bool_]:
    """Minutes without a record, from the first day with any to the last."""
    has_any = (quality != NO_RECORD).any(axis=1)
    is_in_service = np.maximum.accumulate(has_any) & np.maximum.accumulate(has_any[::-1])[::-1]
    return (quality == NO_RECORD) & is_in_service[:, None]


def _daily_means(filled: FilledMonth, covered: NDArray, sun: Sun) -> dict[str, NDArray]:
    possible_w_m2 = sun.horizontal_w_m2.sum(axis=1)

    def share_of_the_sun(minutes: NDArray) -> NDArray[np.float64]:
        share = (minutes * sun.horizontal_w_m2).sum(axis=1) / np.maximum(possible_w_m2, 1e-9)
        return np.where(possible_w_m2 > 0, share, minutes.any(axis=1)).round(6)

    by_hour = (len(covered), 24, 60)
    hours_known = np.where(sun.cos_zenith > 0, covered, 1).reshape(by_hour).mean(axis=2) >= 0.5
    return {
        "ghi_w_m2": filled.w_m2.mean(axis=1),
        "coverage": share_of_the_sun(filled.covered),
        "is_informed": share_of_the_sun(np.maximum(covered, filled.is_bounded)) >= _INFORMED_COVERAGE,
        "hours_w_m2": np.where(hours_known, filled.w_m2.reshape(by_hour).mean(axis=2), np.nan).round(1),
    }


def _sunshine_h(filled: FilledMonth, covered: NDArray, sun: Sun, day: NDArray, grid: Grid) -> NDArray:
    """A gap is as sunny as its neighbours, unless it is known to have been dark."""
    known = np.maximum(covered, filled.is_bounded)
    sunny = sunshine.is_sunny(filled.w_m2, sun.cos_zenith, day, grid.station.latitude_deg).astype(float)
    may_shine = sun.cos_zenith >= sunshine.LOWEST_COS_ZENITH
    if (known[may_shine] < 1).any() and known[may_shine].any():
        weight_w_m2 = 500  # as much as a minute of ordinary daylight has
        guess = Neighbourhood(known, weight_w_m2 * may_shine).estimate(sunny)
        sunny = known * sunny + (1 - known) * guess
    return sunny.sum(axis=1) / 60


def _pair(overlap: Overlap, month: slice) -> SourcePair:
    preferred, other = overlap.preferred, overlap.other
    kinds = sorted({preferred.source.kind, other.source.kind})
    is_out = [(trace.left_out[month, 480:960] != NO_RECORD).any(axis=1) for trace in (preferred, other)]
    return SourcePair(
        preferred.source.name,
        other.source.name,
        are_peers=kinds[0] == Kind.BOARD and kinds[-1] <= Kind.FILE,
        ratios=np.where(is_out[0] & is_out[1], np.nan, overlap.ratios[month]).round(4).tolist(),
        dimmer_is_left_out=(is_out[0] | is_out[1]).tolist(),
    )
