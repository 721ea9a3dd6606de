"""Drift or a wrong clock: the rules by table, with the sun's answer given."""

import pytest

from pyranometer.archive.runs import Run, SyncPoint
from pyranometer.times import DAY_S
from pyranometer.timestamps.dated_run import HOST, Breakpoint, DatedRun
from pyranometer.timestamps.drift import Rate, agreeing_groups, follow_the_sun, usual_rate
from pyranometer_firmware.codec import HOST_CLOCK

START_S = 1_709_251_200


def run_with(*visits, days=0):
    """Each visit is a day of the run, and the seconds by which the board then seems to have fallen behind."""
    points = [SyncPoint(day * DAY_S, START_S + day * DAY_S + lost_s, HOST_CLOCK) for day, lost_s in visits]
    return Run(1, 1, "log", 1, days * 1440, 60, days * DAY_S, None, points)


def sun_shows(lost_ppm):
    return lambda *_: None if lost_ppm is None else Rate(1 + lost_ppm / 1e6, 8e-6)


@pytest.mark.parametrize(
    ("visits", "sun_ppm", "is_drift"),
    [
        ([(1, 290)], None, True),  # two laptops a little apart
        ([(1, 600)], None, False),
        ([(30, -780)], None, True),  # a crystal 300 ppm fast
        ([(30, 1800)], None, False),  # 700 ppm
        ([(150, 1944)], None, True),  # 150 ppm slow, as in low power
        ([(150, -1944)], None, False),  # nothing makes a board so fast
        ([(150, 3500)], None, False),  # too like a whole hour
        ([(150, 3500)], 270, True),
        ([(150, 1944)], 150, True),
        ([(150, 1944)], 0, False),
        ([(150, 1410)], -30, False),  # a fast crystal, and a laptop half an hour out
        ([(10, 233), (150, 3500)], None, True),  # at the rate that it had shown
        ([(10, 0), (150, 1944)], None, False),
    ],
)
def test_drift_or_a_wrong_clock(visits, sun_ppm, is_drift):
    groups = agreeing_groups(run_with((0, 0), *visits), sun_shows(sun_ppm))
    assert (len(groups) == 1) == is_drift


@pytest.mark.parametrize(
    ("days", "sun_ppm", "lost_s"),
    [(150, 150, 1944), (150, 20, 0), (20, 400, 0), (150, 900, 0), (150, None, 0)],
)
def test_the_sun_corrects_a_long_run_only_by_a_clear_and_possible_drift(days, sun_ppm, lost_s):
    dated = DatedRun(run_with((0, 0), days=days))
    dated.start_at(HOST, START_S)
    follow_the_sun(dated, 1.0, sun_shows(sun_ppm))
    assert dated.span_s[1] - START_S - days * DAY_S == pytest.approx(lost_s, abs=1)


@pytest.mark.parametrize(("days", "lost_s", "ppm"), [(100, 432, 50), (1, 4, 5)])
def test_the_usual_rate_is_believed_as_the_sync_points_span_longer(days, lost_s, ppm):
    run = run_with((0, 0), (days, lost_s))
    dated = DatedRun(run)
    dated.place(HOST, [Breakpoint(point.uptime_s, point.unix_s) for point in run.sync_points])
    assert 1e6 * (usual_rate([dated]) - 1) == pytest.approx(ppm, abs=1)
