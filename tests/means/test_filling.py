"""Each way of filling, on a synthetic sky where plain filling would be wrong."""

import numpy as np
import pytest

from pyranometer.solar.site import Station
from support import outages
from support.gap_trials import summary_of
from support.real_skies import RealMonth
from support.skies import BAUCHI, cloudy_sky, sunny_sky

START = "2024-03-31 23:21"
CLOUDY = RealMonth("April", Station("here", *BAUCHI), cloudy_sky(START, 30, seed=3), 1)
SKY = CLOUDY.ghi_w_m2.to_numpy()
DAY, MINUTE = np.divmod(np.arange(len(SKY)), 1440)


def error_pct(summary, sky):
    return 100 * (summary.figures["month_w_m2"] / sky.mean() - 1)


def test_a_gap_is_filled_from_its_neighbours_and_not_from_the_month():
    """Every third day is overcast, and loses two hours at noon."""
    sky = SKY * np.where(DAY % 3 == 0, 0.35, 1)
    summary = summary_of(CLOUDY, sky, (DAY % 3 != 0) | (abs(MINUTE - 720) > 60))
    assert abs(error_pct(summary, sky)) < 0.7


def test_a_bare_panels_gaps_are_filled_as_dark():
    sky = SKY * np.where(DAY % 4 == 0, 0.18, 1)
    summary = summary_of(CLOUDY, sky, sky > 150)
    assert summary.figures["threshold_w_m2"] == pytest.approx(150, rel=0.03)
    assert abs(error_pct(summary, sky)) < min(summary.figures["gaps_pct"], 2)


def test_a_weak_batterys_gaps_are_filled_as_dull():
    sky = SKY * np.where(DAY % 6 < 2, 0.3, 1)
    errors_pct = []
    for seed in (1, 4, 5):
        summary = summary_of(CLOUDY, sky, outages.weak_battery(sky, np.random.default_rng(seed)))
        assert summary.figures["has_weak_battery"]
        errors_pct.append(error_pct(summary, sky))
    assert abs(np.mean(errors_pct)) < 2


@pytest.mark.parametrize("is_flagged_by_the_board", [True, False])
def test_clipped_minutes_are_raised(is_flagged_by_the_board):
    sky = sunny_sky(START, 30, step_min=1).to_numpy()
    clipped = np.minimum(sky, 700)
    summary = summary_of(CLOUDY, clipped, is_clipped=(sky > 700) & is_flagged_by_the_board)
    assert sum(summary.days["saturated_min"]) >= 0.95 * (sky > 700).sum() - 600
    assert 100 * (clipped.mean() / sky.mean() - 1) < -10
    assert abs(error_pct(summary, sky)) < min(summary.figures["gaps_pct"], 3)
