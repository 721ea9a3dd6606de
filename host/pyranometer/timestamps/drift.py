"""The drift of a board's crystal, and telling it from a wrong clock. Recovery loads this, so no numpy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pyranometer.archive.runs import Run, SyncPoint
from pyranometer.times import DAY_S
from pyranometer.timestamps.dated_run import HOST, RTC, Breakpoint, DatedRun
from pyranometer_firmware.ds3231 import AGREEMENT_S

# How far a board's rate may ordinarily be from the one that is assumed. Guessed: the crystal's published
# figure is 30 ppm, and in low power each waking loses a little more.
CRYSTAL_TOLERANCE = 100e-6
MAX_DRIFT = 5 * CRYSTAL_TOLERANCE  # clocks that part any faster are not both right

SYNC_ACCURACY_S = 2  # each of two clocks is read to the second

_SMALLEST_ZONE_ERROR_S = 1500  # published: zones are half an hour apart, less `AGREEMENT_S`
_ZONE_MARGIN_S = 1000  # guessed: about half of that half hour
_SUN_SHOWS_DRIFT_AFTER_S = 30 * DAY_S  # guessed
_DRIFT_SHOWS_AFTER_S = 250_000  # guessed: the span over which 20 ppm outgrows a laptop's error of 5 s
_MAX_EXTRAPOLATION = 20  # guessed: a measured drift is carried this many times its span
_MIN_SEGMENT_S = 60


@dataclass(frozen=True)
class Rate:
    """True seconds for each of the board's, and one standard deviation of that."""

    value: float
    error: float


# The rate by dawns and dusks, between two uptimes of a run that began at about some Unix time.
SolarRate = Callable[[Run, int, int, float], Rate | None]


def drift_ppm(runs: Sequence[DatedRun]) -> float | None:
    """How fast the board's crystal runs, drawn towards zero while the sync points span only days."""
    gain = spread = 0.0
    for dated in runs:
        if dated.source in (HOST, RTC):
            first, last = dated.breakpoints[1], dated.breakpoints[-2]
            elapsed_s = last.unix_s - first.unix_s
            gain += (last.uptime_s - first.uptime_s - elapsed_s) * elapsed_s
            spread += elapsed_s**2
    return 1e6 * gain / (spread + _DRIFT_SHOWS_AFTER_S**2) if spread > DAY_S**2 else None


def usual_rate(runs: Sequence[DatedRun]) -> float:
    """True seconds for each of the board's. In whole ppm, or each sync would move every older record."""
    drift = round(drift_ppm(runs) or 0) / 1e6
    return 1 / (1 + min(max(drift, -MAX_DRIFT), MAX_DRIFT))


def agreeing_groups(run: Run, solar_rate: SolarRate) -> list[list[SyncPoint]]:
    """A run's sync points, in groups that drift alone cannot reconcile with each other."""
    groups: list[list[SyncPoint]] = []
    for point in run.sync_points:
        group = next((group for group in groups if _agrees(run, group, point, solar_rate)), None)
        if group is None:
            groups.append([point])
        else:
            group.append(point)
    return groups


def steady_breakpoints(points: Sequence[SyncPoint]) -> list[Breakpoint]:
    """Two laptops a minute apart must not stretch the time between their visits, or turn it back."""
    kept = [Breakpoint(points[0].uptime_s, points[0].unix_s)]
    for point in points[1:]:
        elapsed_s = point.uptime_s - kept[-1].uptime_s
        lost_s = point.unix_s - kept[-1].unix_s - elapsed_s
        if elapsed_s >= _MIN_SEGMENT_S and abs(lost_s) <= SYNC_ACCURACY_S + MAX_DRIFT * elapsed_s:
            kept.append(Breakpoint(point.uptime_s, point.unix_s))
    return kept


def follow_the_sun(dated: DatedRun, rate: float, solar_rate: SolarRate) -> None:
    """Where a run goes on for months beyond its sync points, and the sun shows another rate, takes that."""
    breakpoints, run = dated.breakpoints[1:-1], dated.run
    first, last = breakpoints[0], breakpoints[-1]
    beyond_s = max(first.uptime_s, run.last_end_s - last.uptime_s)
    if beyond_s < _SUN_SHOWS_DRIFT_AFTER_S:
        return
    seen = solar_rate(run, 0, run.last_end_s, first.unix_s - first.uptime_s)
    if seen and max(3 * seen.error, AGREEMENT_S / beyond_s) < abs(seen.value - rate) < MAX_DRIFT:
        dated.place(dated.source, breakpoints, seen.value)
        dated.time_uncertainty_s = 2 * seen.error * beyond_s


def _agrees(run: Run, group: Sequence[SyncPoint], point: SyncPoint, solar_rate: SolarRate) -> bool:
    first, last = group[0], group[-1]
    elapsed_s = point.uptime_s - last.uptime_s
    lost_s = point.start_s - last.start_s
    ordinary_s = min(AGREEMENT_S + CRYSTAL_TOLERANCE * elapsed_s, _ZONE_MARGIN_S)
    if abs(lost_s) <= ordinary_s:
        return True
    if abs(lost_s) > AGREEMENT_S + MAX_DRIFT * elapsed_s:
        return False
    # Over months, drift and a wrong zone are of one size. Dawn and dusk tell them apart.
    if elapsed_s >= _SUN_SHOWS_DRIFT_AFTER_S:
        seen = solar_rate(run, last.uptime_s, point.uptime_s, last.start_s)
        if seen and 2 * seen.error * elapsed_s < _ZONE_MARGIN_S:
            return abs(lost_s - (seen.value - 1) * elapsed_s) < _ZONE_MARGIN_S
    if abs(lost_s) <= _SMALLEST_ZONE_ERROR_S:
        return True
    # So does the drift that the run has shown so far.
    known_s = last.uptime_s - first.uptime_s
    if _MAX_EXTRAPOLATION * known_s >= elapsed_s:
        return abs(lost_s - (last.start_s - first.start_s) / known_s * elapsed_s) < _ZONE_MARGIN_S
    # Otherwise a loss is put down to low power, unless it is a whole number of hours.
    return lost_s > 0 and abs(lost_s - 3600 * max(round(lost_s / 3600), 1)) > ordinary_s
