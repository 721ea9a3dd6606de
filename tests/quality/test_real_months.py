import numpy as np
import pytest

from pyranometer.means.sources import Kind
from pyranometer.solar.site import Station
from support.field import deploy, new_board, run_for, visit
from support.sensor_months import days_of, graded
from support.skies import LYNGBY, real_sky, write_series

MONTHS = ["03", "06", "12"]


def for_three_days(sky, level_w_m2):
    return sky.mask(sky.index.day.isin([15, 16, 17]), level_w_m2)


FAULTS = {
    "dead": lambda sky: for_three_days(sky, 0),
    "stuck": lambda sky: for_three_days(sky, 40),
    "saturated": lambda sky: sky.clip(upper=0.6 * sky.quantile(0.999)),
    "night-light": lambda sky: sky.clip(lower=0) + 12,
    "clock": lambda sky: sky.shift(freq="50min"),
    "decline": lambda sky: sky * np.linspace(1, 0.78, len(sky)),
}


def findings_of_a_board(cli, db, sky, **options):
    board = new_board(sky, **options)
    board.set_clock()
    run_for(board, 60 * len(sky))
    visit(db, board)
    deploy(db, LYNGBY)
    return cli("status", "--json").json["stations"][0]


@pytest.mark.slow
@pytest.mark.parametrize(("month", "constant"), [("03", 536), ("06", 5088), ("12", 5088)])
def test_a_clean_month_raises_nothing(cli, db, shared_data, month, constant):
    assert (
        findings_of_a_board(cli, db, real_sky(shared_data, month)["GHI"], constant_w_m2_per_v=constant)[
            "warnings"
        ]
        == []
    )


@pytest.mark.parametrize("month", MONTHS)
@pytest.mark.slow
def test_nor_when_it_is_imported(cli, shared_data, tmp_path, month):
    cli("station", "add", "here", "--lat", LYNGBY[0], "--lon", LYNGBY[1])
    path = write_series(tmp_path / "sky.csv", real_sky(shared_data, month)["GHI"])
    assert "Warning" not in cli("import", path, "--station", "here").err
    assert "Warning" not in cli("status").out


@pytest.mark.parametrize("month", MONTHS)
@pytest.mark.parametrize("kind", FAULTS)
@pytest.mark.slow
def test_each_fault_is_found(shared_data, month, kind):
    if (kind, month) == ("decline", "12"):
        pytest.xfail("under a sun 11° high, weather moves the sky's level by more than a fifth")
    read_w_m2 = FAULTS[kind](real_sky(shared_data, month)["GHI"]).dropna()
    _, flags = graded(days_of(Station("here", *LYNGBY), read_w_m2, 60, Kind.BOARD))
    assert kind in [flag.kind for flag in flags if flag.is_for_status]


@pytest.mark.slow
def test_dead_days_stay_out_of_the_mean_and_marking_them_ends_the_warning(cli, db, shared_data):
    sky = real_sky(shared_data, "06")["GHI"].clip(lower=0)
    findings_of_a_board(cli, db, FAULTS["dead"](sky))
    (month,) = cli("monthly", "--station", "roof", "--json").json["months"]
    assert month["days"] == 27 and month["ghi_w_m2"] == pytest.approx(
        for_three_days(sky, np.nan).mean(), rel=0.002
    )
    cli("mark", "--station", "roof", "--start", "2016-06-15", "--end", "2016-06-17")
    assert cli("status", "--json").json["stations"][0]["findings"] == []


@pytest.mark.slow
def test_an_amplifier_that_overdrives_the_adc(cli, db, shared_data):
    assert (
        "saturated"
        in findings_of_a_board(cli, db, real_sky(shared_data, "06")["GHI"], constant_w_m2_per_v=250)[
            "findings"
        ]
    )
