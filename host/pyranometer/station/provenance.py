"""Flags that come from where the records are from: their calibration, their dating and their rivals."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.contents import not_a_measurement
from pyranometer.means.days import dates_of
from pyranometer.means.sources import SHADED_RATIO
from pyranometer.means.summary import SourcePair
from pyranometer.quality.flag import DOUBT_PCT, Flag
from pyranometer.sensor.flags import calibration_flags
from pyranometer.sensor.model import History
from pyranometer.station import dating_flags
from pyranometer.station.dating_flags import MIN_SHARE
from pyranometer.station.export_flags import export_flags
from pyranometer.station.station_data import StationData, board_name, modelled_name
from pyranometer.station.summaries import Summaries
from pyranometer.timestamps.messages import dating_warnings

# Calibrations that are worth a note beside each month, though nothing is wrong with them.
NOTED_METHODS = {"sky": "calibrated from the sky", "modelled": "calibrated against a satellite"}

# All guessed.
_DISAGREEMENT = 0.05  # two sound sensors agree better than this over some days
_DAILY_DISAGREEMENT = 0.2
_MIN_PART_OF_DAY = 0.25  # the hours around midnight do not count


def warnings_on_dating(data: StationData) -> list[str]:
    """What must be said of the dates of the station's boards, whether or not any record is dated."""
    return [note for board in data.runs for note in dating_warnings(board, data.runs_here(board))]


def provenance_flags(data: StationData, summaries: Summaries) -> list[Flag]:
    days, shares = summaries.days.table, summaries.days.shares
    starts_s = summaries.days.starts_s
    latitude_deg = data.station.latitude_deg

    def share_of(source: str) -> pd.Series:
        return shares.get(source, pd.Series(0.0, days.index))

    flags = list(_disagreements(summaries))
    flags += [_on_days(flag, share_of(source), starts_s) for source, flag in _modelled(data)]
    flags += [_on_days(flag, share_of(source), starts_s) for source, flag in export_flags(data)]
    for board in data.runs:
        share = share_of(board_name(board))
        runs = [dated for dated in data.runs_here(board) if dated.run.records]
        flags += [_on_days(flag, share, starts_s) for flag in _of_calibrations(data.histories[board])]
        flags += dating_flags.by_the_sun(runs, share, starts_s, days, latitude_deg)
        flags.append(dating_flags.undated(runs, starts_s, days))
    flags.append(dating_flags.guessed(days, latitude_deg))
    return [flag for flag in flags if len(flag.by_day)]


def _on_days(flag: Flag, share: pd.Series, starts_s: NDArray) -> Flag:
    """A flag on a period of one source, laid on the days to which that source gave this `share`."""
    within = dating_flags.time_within(starts_s, flag.start_s, flag.end_s)
    is_touched = (within > _MIN_PART_OF_DAY) & (share > MIN_SHARE)
    bias_pct = DOUBT_PCT if flag.is_doubtful else flag.bias_pct
    return replace(flag, bias_pct_by_day=(bias_pct * share * within)[is_touched])


def _of_calibrations(history: History) -> Iterator[Flag]:
    yield from calibration_flags(history)
    for interval in history.intervals:
        if label := NOTED_METHODS.get(interval.method):
            yield Flag("method", label, start_s=interval.since_s, end_s=interval.until_s)


def _modelled(data: StationData) -> Iterator[tuple[str, Flag]]:
    for provider in sorted({each.modelled_by for each in data.imports if each.modelled_by}):
        (sentence,) = not_a_measurement(provider)
        yield modelled_name(provider), Flag("modelled", "modelled, not measured", sentence)


def _disagreements(summaries: Summaries) -> Iterator[Flag]:
    by_pair: dict[tuple[str, str, bool], list[pd.DataFrame]] = defaultdict(list)
    for first, summary in summaries.months.items():
        for pair in summary.pairs:
            if len(days := _days_in_dispute(pair, dates_of(first), summaries.days.shares)):
                by_pair[pair.preferred, pair.other, pair.are_peers].append(days)
    for (preferred, other, _), parts in by_pair.items():
        disputed = pd.concat(parts)
        for is_settled, days in disputed.groupby("is_settled"):
            if days["ratio"].notna().any():
                sentence = _disagreement_in_words(preferred, other, days["ratio"].median(), bool(is_settled))
                yield Flag(
                    "overlap",
                    "sources disagree",
                    sentence,
                    is_for_status=True,
                    bias_pct_by_day=days["bias_pct"],
                )


def _days_in_dispute(pair: SourcePair, dates: pd.DatetimeIndex, shares: pd.DataFrame) -> pd.DataFrame:
    """The days on which two sources differ, or on which the one that differs stands in for the other."""
    ratios, is_settled = np.array(pair.ratios, dtype=float), np.array(pair.dimmer_is_left_out)
    differences = np.abs(np.log(ratios))
    is_open = np.isfinite(ratios) & ~is_settled
    usual = abs(np.median(np.log(ratios[is_open]))) if is_open.any() else 0
    is_lasting = usual > _DISAGREEMENT and is_open.sum() >= 2
    differs = (differences > _DAILY_DISAGREEMENT) | (is_open & is_lasting)
    stands_in = shares[pair.other].loc[dates].to_numpy() * (is_lasting & ~is_settled)
    # A source with far less light than the other is plainly the one at fault.
    is_unsettled = differs & is_open & pair.are_peers & (differences < -np.log(SHADED_RATIO))
    bias_pct = 100 * np.where(is_unsettled, differences, stands_in * usual)
    days = pd.DataFrame({"ratio": ratios, "bias_pct": bias_pct, "is_settled": is_settled}, dates)
    return days[differs | (stands_in > MIN_SHARE)]


def _disagreement_in_words(preferred: str, other: str, ratio: float, is_settled: bool) -> str:
    if is_settled:
        dimmer, brighter = (other, preferred) if ratio < 1 else (preferred, other)
        cure = " If it is a spare, take it away with `pyranometer deployments --remove`."
        return (
            f"Sources disagree {{when}}: {dimmer} has {min(ratio, 1 / ratio):.0%} of the light of "
            f"{brighter}, so it does not see the sky and is left out.{cure * dimmer.startswith('board')}"
        )
    return (
        f"Sources disagree {{when}}: {other} reads {ratio - 1:+.0%} against {preferred}, which is used where "
        "both have records. Check each, and take the wrong one away with `pyranometer deployments --remove` "
        "or `pyranometer import --undo`."
    )
