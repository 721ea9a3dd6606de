"""A calibration's terms and season, as they reach the records."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.sensor.convert import read_dated
from pyranometer.timestamps import timeline
from pyranometer_calibration import Calibration
from support.calibration_histories import change_rf, finish
from support.rooftop import BOARD, Roof
from support.skies import BAUCHI, sun


@pytest.mark.slow
def test_terms_hold_near_their_season_and_through_a_new_rf(tmp_path):
    """The sensor reads up to 8 % low under a low sun."""
    roof = Roof(tmp_path, 12)
    roof.stray_w_m2[:] = -0.08 * np.cos(np.radians(sun(roof.sky.index, BAUCHI)[0])) ** 4 * roof.sky.to_numpy()
    finish(roof, 8)
    roof.a.calibrate(0, 8, "--save", tmp_path / "roof.json")
    change_rf(roof, 4700, 3650)
    finish(roof, 11)
    minutes = pd.read_csv(io.StringIO(roof.a.run("export")), index_col="time", parse_dates=True)["ghi_w_m2"]
    low_sun = roof.sky[minutes.index][np.abs(sun(minutes.index, BAUCHI)[0] - 20) < 5]
    for day in ("2024-03-03", "2024-03-10"):
        assert minutes[low_sun[day].index].sum() == pytest.approx(low_sun[day].sum(), rel=0.01)

    roof.cut_power(180 * 1440)
    roof.board.sky_w_m2 = lambda unix_s: 500.0
    roof.board.run_until(roof.now_s + 86400)
    roof.a.pull()
    with open_archive(roof.a.home) as db:
        runs, station = timeline.dated_runs(db, BOARD), stations.get_station(db, None)
        near, far = (read_dated(db, BOARD, runs, *dated.span_s, station) for dated in runs)
    calibration = Calibration.from_dict(json.loads((tmp_path / "roof.json").read_text(encoding="utf-8")))
    plain_w_m2 = calibration.constant * 4700 / 3650 * (far["signal_v"] - far["dark_v"])
    assert far["ghi_w_m2"].tolist() == pytest.approx(plain_w_m2.tolist())
    season_pct = calibration.season_uncertainty_at(far["end_s"].mean(), BAUCHI[0])
    expected_pct = np.sqrt(calibration.uncertainty_pct**2 + season_pct**2 + 2**2)
    assert far["calibration_uncertainty_pct"].mean() == pytest.approx(expected_pct, rel=0.01)
    assert near["calibration_uncertainty_pct"].iloc[0] < 0.7 * expected_pct
