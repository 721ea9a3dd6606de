"""Sensors that log no volts, and references that are no pyranometer."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pyranometer_calibration import Calibration
from support.field import new_board, visit
from support.skies import BAUCHI, write_series

PAIR = Path(__file__).parent / "data" / "pair.csv"
SITE = ("--lat", 9.5, "--lon", 6.5)
CAL = ("calibrate", "--reference", PAIR, "--sensor", PAIR, *SITE)


def mean_w_m2(outcome):
    return pd.read_csv(io.StringIO(outcome.out))["ghi_w_m2"].mean()


@pytest.mark.parametrize(
    ("options", "column", "constant", "unit"),
    [
        (("--column", 7, "--sensitivity", 10), 3, 0.9, "W/m²"),
        (("--column", 2), 4, 1 / 110, "lx"),
        (("--column", 2), 5, 1 / 3, "counts"),
        (("--column", 2), 6, 0.9, "W/m²"),
    ],
)
def test_the_constant_is_per_unit_of_what_was_logged(cli, tmp_path, options, column, constant, unit):
    result = cli(*CAL, *options, "--sensor-column", column, "--json").json
    assert result["constant"] == pytest.approx(constant, rel=0.002)
    assert (result["signal_unit"], result["method"]) == (unit, "reference")


def test_the_unit_goes_to_the_certificate_and_to_convert_and_never_to_a_board(cli, db, tmp_path, fair_sky):
    saved, true_w_m2 = tmp_path / "lux.json", pd.read_csv(PAIR)["ghi_w_m2"].mean()
    assert "W/m² per lx" in cli(*CAL, "--column", 2, "--sensor-column", 4, "--save", saved).out
    page = (tmp_path / "lux-certificate.html").read_text(encoding="utf-8").replace("\u00a0", " ")
    assert "per lx" in page and "per V" not in page
    convert = ("convert", PAIR, "--calibration", saved, *SITE)
    assert mean_w_m2(cli(*convert)) == pytest.approx(true_w_m2, rel=0.002)
    assert "for a signal in lx" in cli(*convert, "--column", 5, fails=True).err
    visit(db, new_board(fair_sky(1, step="min")))
    assert "lx" in cli("calibration", "set", "--file", saved, fails=True).err


@pytest.mark.slow
def test_a_scale_is_applied_and_convert_asks_for_it_again(cli, tmp_path):
    saved = tmp_path / "k.json"
    options = ("--column", 2, "--sensor-column", 5, "--sensor-unit", "mV", "--sensor-scale", 0.5)
    assert cli(*CAL, *options, "--save", saved, "--json").json["constant"] == pytest.approx(
        2000 / 3, rel=0.002
    )
    convert = ("convert", PAIR, "--calibration", saved, *SITE, "--column", 5, "--unit", "mV")
    assert "add --scale 0.5" in cli(*convert).err and "add --scale" not in cli(*convert, "--scale", 0.5).err


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (("--sensor-column", "nothing"), "--sensor-column"),
        (("--sensor-column", 5, "--sensor-scale", "half"), "--sensor-scale"),
        (("--sensor-column", 5, "--sensor-unit", "V"), "--sensor-unit"),
    ],
)
def test_errors_about_the_sensors_file_name_its_options(cli, options, named):
    assert named in cli(*CAL, "--column", 2, *options, fails=True).err


def test_an_option_that_is_outranked_is_said_to_be(cli):
    options = ("--column", 7, "--sensor-column", 5, "--sensitivity", "10+-0.2", "--reference-uncertainty", 5)
    assert "has its uncertainty: --reference-uncertainty." in cli(*CAL, *options).err


@pytest.mark.parametrize(
    ("column", "options", "uncertainty_pct", "is_from_reanalysis"),
    [
        ("cams_w_m2", (), 14, False),
        ("ghi_w_m2", ("--reference-name", "NASA POWER"), 14, False),
        ("era5_w_m2", (), 22, True),
        ("merra2_w_m2", (), 44, True),
    ],
)
def test_a_modelled_reference_has_its_own_uncertainty(
    cli, tmp_path, fair_sky, column, options, uncertainty_pct, is_from_reanalysis
):
    sky = fair_sky(30)
    # Clouds in the wrong hours: far beyond what a pyranometer would be allowed, and skewed.
    modelled = sky * np.random.default_rng(1).choice([0.6, 1.1], len(sky), p=[0.2, 0.8])
    files = (
        *("--reference", write_series(tmp_path / "model.csv", modelled, column)),
        *("--sensor", write_series(tmp_path / "v.csv", sky / 650, "signal_v")),
    )
    site = ("--lat", BAUCHI[0], "--lon", BAUCHI[1])
    result = cli("calibrate", *files, *site, *options, "--field-uncertainty", 1, "--json").json
    assert result["constant"] == pytest.approx(650 * modelled.sum() / sky.sum(), rel=0.003)
    assert (result["method"], result["terms"]) == ("modelled", [])
    assert result["uncertainty_pct"] == pytest.approx(uncertainty_pct)
    assert all(any(words in text for text in result["warnings"]) for words in ("no measure", "--field-unc"))
    stored = Calibration(1, 0, 1, method="modelled", modelled_by=result["modelled_by"]).to_dict()
    assert Calibration.from_dict(stored).is_from_reanalysis is is_from_reanalysis
