"""What `pull` and `status` say of a board's input, its battery and its id."""

import time

import pytest

from pyranometer.archive.battery import Battery
from pyranometer.device import collector
from pyranometer.simulator import bench
from support.field import BOARD, DAY_S, rows, run_for

BEGAN_S = (time.time() // DAY_S - 30) * DAY_S


@pytest.fixture
def pull(cli, monkeypatch):
    """Plugs a board in, with the laptop on that board's time."""

    def run(board, *options, **outcome):
        monkeypatch.setattr("serial.serial_for_url", lambda *arguments, **options: board.link().port)
        monkeypatch.setitem(collector.collect.__kwdefaults__, "clock", lambda: board.hardware.unix_s)
        return cli("pull", "--port", "COM3", *options, **outcome)

    return run


def kit(light_w_m2=0, log_name="aaaaaaaaaaaa"):
    board = bench.kit_board(lambda unix_s: light_w_m2, BOARD)
    board.unplug(board.rtc)
    board.hardware.log_name, board.hardware.sample_period_s = log_name, 60
    board.power_on(BEGAN_S)
    return board


@pytest.mark.parametrize(
    ("fault", "light_w_m2", "words"),
    [(None, 0, ""), (None, 1500, ""), ("no supply", 500, "below even the dark"), ("open Rf", 0, "saturated")],
)
def test_an_input_at_either_rail_is_warned_of(pull, cli, fault, light_w_m2, words):
    board = kit(light_w_m2)
    pull(board)
    cli("check", "--port", "COM3", "--kit")
    board.misbuild(fault)
    run_for(board, 1)
    warnings = pull(board).err
    assert ("means nothing" in warnings) == bool(words) and words in warnings


def test_a_true_zero_is_warned_of_even_on_a_board_that_was_told_nothing(pull):
    board = kit()
    board.hardware.adc.offset_steps = 0
    board.misbuild("no supply")
    run_for(board, 1)
    assert "below even the dark" in pull(board).err


def test_minutes_at_the_amplifiers_ceiling_are_saturated_though_the_adc_has_room(pull, cli):
    cli("station", "add", "roof", "--lat", 0, "--lon", 180)  # noon, as the board begins
    board = kit(1000)
    board.front_end.ceiling_v = 3.05
    pull(board, "--station", "roof")
    cli("calibration", "set", "--constant", 400)
    run_for(board, 180)
    board.constant_w_m2_per_v /= 2
    run_for(board, 180)
    pull(board)
    qualities = [row["quality"] for row in rows(cli("export", "--station", "roof"))]
    assert "saturated" not in qualities[:2] and qualities[-2:] == ["saturated"] * 2


@pytest.mark.parametrize(
    ("lows_v", "words"),
    [
        ((), ""),
        ((4.7, 4.7, 4.7), ""),
        ((4.7, 4.15, 3.9, 3.89, 3.9), ""),
        ((3.9, 3.85, 3.8, 3.9, 3.82, 3.8), ""),
        ((3.9, 3.9, 3.85, 3.8, 3.74), "losing ground"),
        ((3.9, 3.9, 3.85, 3.8, 3.74, 4.15), "losing ground"),
        ((3.9, 3.9, 3.7, 3.5, 3.6, 3.7), ""),
        ((3.9, 3.9, 3.5, 4.7, 4.7), ""),
        ((3.15,), "nearly flat"),
        ((0.9, 0.8), ""),
    ],
)
def test_when_a_battery_is_warned_of(lows_v, words):
    warnings = Battery(lows_v).warnings()
    assert len(warnings) == bool(words) and words in " ".join(warnings)


def test_a_failing_battery_is_shown_though_usb_lifts_vsys_at_the_visit(pull, cli):
    board = kit()
    board.hardware.usb_power = True
    pull(board)
    assert cli("status", "--json").json["boards"][0]["battery_v"] is None
    board.hardware.vsys_v = lambda unix_s: 3.9 - 0.1 * (unix_s - BEGAN_S) / DAY_S
    run_for(board, 4 * DAY_S)
    board.hardware.vsys_v = lambda unix_s: 4.7
    outcome = pull(board)
    assert "Battery: 3.50 V" in outcome.out and "losing ground" in outcome.err
    (status,) = cli("status", "--json").json["boards"]
    assert status["battery_v"] == 3.5 and "losing ground" in " ".join(status["warnings"])
    assert "3.50 V at its lowest" in cli("status").out


@pytest.fixture
def twins(pull, cli):
    """The first is calibrated. The second has an Rf of its own, and has not been seen."""
    first, second = kit(), kit(log_name="bbbbbbbbbbbb")
    second.link().ask("configure", values={"rf_ohm": 1000})
    for board, minutes in ((first, 10), (second, 20)):
        run_for(board, 60 * minutes)
    pull(first)
    cli("calibration", "set", "--constant", 600)
    pull(first)
    return first, second


def statuses(cli):
    return {each["board"]: each for each in cli("status", "--json").json["boards"]}


def test_a_second_board_with_the_same_id_is_never_taken_in_silence(pull, cli, twins):
    first, second = twins
    assert "--own-id" in pull(second).err and "--own-id" in " ".join(statuses(cli)[BOARD]["warnings"])
    assert "Two boards have this same id" in pull(first).err
    cli("calibration", "set", "--constant", 700)
    assert "Two boards have this same id" in pull(second).err
    assert second.link().ask("settings")["values"]["constant_milli"] != 700_000
    assert "Two boards" not in pull(second, "--no-own-id").err


@pytest.mark.parametrize("was_seen", [False, True])
def test_with_its_own_id_it_keeps_its_records_and_not_the_others_calibration(pull, cli, twins, was_seen):
    first, second = twins
    if was_seen:
        pull(second)
        pull(first)
    for options in (["--own-id"], ["--own-id"], []):
        assert "Board e660bbbbbbbbbbbb" in pull(second, *options).out
    assert "--own-id" not in pull(first).err + pull(second).err
    found = statuses(cli)
    assert [(each["records"], bool(each["calibration"])) for each in found.values()] == [
        (10, True),
        (20, False),
    ]
    settings = [board.link().ask("settings")["values"] for board in twins]
    assert [(each["rf_ohm"], each["constant_milli"]) for each in settings] == [(4700, 600_000), (1000, 0)]
    pull(second, "--no-own-id")
    assert statuses(cli)[BOARD]["records"] == 30


def test_a_board_with_no_twin_is_refused_an_id_of_its_own(pull):
    board = kit()
    pull(board)
    assert "needs no id of its own" in pull(board, "--own-id", fails=True).err
