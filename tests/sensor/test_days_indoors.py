"""Calibrating a board that spent some of the reference's days on a desk."""

import pytest

from support.field import DAY_S, deploy, new_board, run_for, visit
from support.skies import BAUCHI, cloudy_sky, write_series

SKY = cloudy_sky("2024-03-01", 8)
TRUE_W_M2_PER_V = 700


def log(db, seen):
    board = new_board(seen, constant_w_m2_per_v=TRUE_W_M2_PER_V)
    visit(db, board)
    run_for(board, 8 * DAY_S)
    visit(db, board)
    deploy(db, BAUCHI)


def test_they_are_left_out_even_if_they_are_most_of_it(cli, db, tmp_path):
    log(db, SKY.where(SKY.index >= "2024-03-06", 0.04 * SKY))
    outcome = cli("calibrate", "--reference", write_series(tmp_path / "cmp3.csv", SKY), "--json")
    assert outcome.json["constant"] == pytest.approx(TRUE_W_M2_PER_V, rel=0.005)
    assert "indoors" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("typed", [7, 70])
def test_a_constant_that_makes_the_roof_look_like_a_desk_can_be_corrected(cli, db, tmp_path, typed):
    log(db, SKY)
    cli("calibration", "set", "--constant", typed)
    outcome = cli("calibrate", "--reference", write_series(tmp_path / "cmp3.csv", SKY), "--json")
    assert outcome.json["constant"] == pytest.approx(TRUE_W_M2_PER_V, rel=0.005)
