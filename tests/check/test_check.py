"""`check` on a simulated kit, built well and built wrongly."""

import random
import time
from types import SimpleNamespace

import pytest

from pyranometer.check import steps
from pyranometer.check.build import KIT, current_build, save_build
from pyranometer.cli.board import questions
from pyranometer.device import collector
from pyranometer.simulator import bench
from pyranometer.simulator.port import SocketPort, plugged_in
from pyranometer.solar.site import Station
from support.field import all_records, deploy, run_for

ROOM_W_M2 = 5
NOON_S = 1_710_936_000  # at Greenwich, on 20 March 2024
EQUATOR = Station("equator", 0, 0, 0)
CLEAR_W_M2 = bench.clear_sky(EQUATOR)(NOON_S)


@pytest.fixture
def board():
    return bench.kit_board(lambda unix_s: ROOM_W_M2)


@pytest.fixture
def port(board, monkeypatch):
    """The board is on a cable that needs no thread, and the sun is overhead at `EQUATOR`."""
    board.power_on(time.time() - 3 * 86400)
    board.hardware.usb_power = True
    monkeypatch.setattr("serial.serial_for_url", lambda *arguments, **options: board.link().port)
    monkeypatch.setattr(steps, "time", SimpleNamespace(time=lambda: NOON_S))
    monkeypatch.setitem(collector.collect.__kwdefaults__, "clock", lambda: board.hardware.unix_s)
    return "COM3"


@pytest.fixture
def go_through(db, home, board, port):
    """Makes the whole check as a front would, and gives each step's result."""

    def run(build=KIT, sun_w_m2=CLEAR_W_M2):
        save_build(db, home, port, steps.start_check(db, home, port).board, build)
        check = steps.start_check(db, home, port)
        for name in steps.hand_steps(check):
            do_by_hand(board, name, sun_w_m2)
            steps.run_step(db, home, check, name, EQUATOR)
        return check.results

    return run


def do_by_hand(board, name, sun_w_m2=CLEAR_W_M2):
    bench.act_out(board, name)
    if name == "sun":
        board.lamp_w_m2 = lambda unix_s: sun_w_m2
    if name == "coin cell":
        board.power_on(board.hardware.unix_s + 60)
    run_for(board, 1)


def failures(results):
    return {name: result.message for name, result in results.items() if result.passed is False}


def hands_free(cli, port, fails=False):
    checks = cli("check", "--port", port, "--kit", "--json", fails=fails).json["checks"]
    return {each["name"]: SimpleNamespace(**each) for each in checks}


def test_a_sound_kit_passes_every_step_and_then_reads_zero_in_the_dark(go_through, board, db):
    board.front_end.bias_v = 0.075
    board.hardware.has_supervisor = True
    results = go_through()
    assert {result.passed for result in results.values()} == {True}
    assert "keep the Rf of 2200" in results["sun"].message
    build = current_build(db, board.hardware.board_id)
    assert build.dark_v == pytest.approx(0.075 + 15 * 3.27 / 4128, abs=0.001)
    assert build.ceiling_v == pytest.approx(3.212, abs=0.005)
    do_by_hand(board, "dark")
    assert board.link().ask("reading")["ghi_w_m2"] == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize(
    ("fault", "step", "words"),
    [
        ("reversed diode", "torch", "the photodiode is reversed"),
        ("open Rf", "dark", "Rf may be open"),
        ("no supply", "dark", "may have no supply"),
        ("floating pin", "dark", "is floating"),
        ("mains hum", "dark", "20 mV of mains hum"),
    ],
)
def test_each_misbuild_is_named_and_no_level_is_saved_from_it(go_through, board, db, fault, step, words):
    board.misbuild(fault)
    results = go_through()
    assert words in failures(results)[step]
    assert results["ceiling"].passed is results["sun"].passed is None
    build = current_build(db, board.hardware.board_id)
    assert build.dark_v == pytest.approx(KIT.dark_v, abs=0.001) and build.ceiling_v is None


@pytest.mark.parametrize("fault", ["open Rf", "no supply", "floating pin", "mains hum"])
def test_most_misbuilds_show_without_hands(cli, board, port, fault):
    board.misbuild(fault)
    board.front_end.mains_hz = 60
    assert list(failures(hands_free(cli, port, fails=True))) == ["input"]


def test_a_flickering_lamp_is_neither_hum_nor_noise(cli, board, port):
    board.lamp_w_m2 = lambda unix_s: 40 * abs(unix_s * 100 % 1 - 0.5) * 2
    assert hands_free(cli, port)["input"].passed


def test_a_noisy_input_fails(cli, board, port):
    chance = random.Random(1)
    board.lamp_w_m2 = lambda unix_s: chance.uniform(0, 60)
    assert "noise" in failures(hands_free(cli, port, fails=True))["input"]


def test_without_hands_the_rest_is_not_tried_and_absent_chips_are_no_failure(cli, board, port, tmp_path):
    board.unplug(board.rtc)
    results = hands_free(cli, port)
    assert [name for name, result in results.items() if result.passed] == [
        "board",
        "firmware",
        "supply",
        "input",
    ]
    assert {result.passed for result in results.values()} == {True, None}
    shown = cli("check", "--port", port, "--out", tmp_path / "check.txt").out
    report = (tmp_path / "check.txt").read_text(encoding="utf-8")
    assert board.hardware.board_id in report and "Rf 2200" in report and "4 of 10 steps passed" in shown


@pytest.mark.parametrize(
    ("times_too_sensitive", "passed", "words"),
    [
        (1.3, False, "Rf of 1500 Ω"),
        (2.5, False, "saturated. Fit an Rf of 1000 Ω"),
        (0.2, True, "Rf of 10000 Ω"),
    ],
)
def test_the_sun_proposes_an_rf(go_through, times_too_sensitive, passed, words):
    result = go_through(sun_w_m2=times_too_sensitive * CLEAR_W_M2)["sun"]
    assert result.passed is passed and words in result.message


def test_a_sensor_left_covered_fails_in_the_sun(go_through):
    assert "almost nothing" in failures(go_through(sun_w_m2=0))["sun"]


@pytest.mark.parametrize(
    ("place", "words"), [(None, "needs the place"), (Station("night", 0, 170), "above 20°")]
)
def test_the_sun_is_not_judged_without_a_place_or_when_low(db, home, port, place, words):
    result = steps.run_step(db, home, steps.start_check(db, home, port), "sun", place)
    assert result.passed is None and words in result.message


def test_a_low_ceiling_fails_and_a_weak_torch_is_not_taken_for_one(go_through, board, db):
    board.front_end.ceiling_v = 1.9
    assert "LM358" in failures(go_through())["ceiling"]
    board.front_end.ceiling_v, board.constant_w_m2_per_v = 3.2, 2000
    assert go_through()["ceiling"].passed is None
    assert current_build(db, board.hardware.board_id).ceiling_v is None


def test_a_cover_that_leaks_is_not_saved_as_the_dark_level(db, home, board, port):
    check = steps.start_check(db, home, port)
    board.lamp_w_m2 = lambda unix_s: 60
    assert steps.run_step(db, home, check, "dark").passed is False
    assert current_build(db, check.board).dark_v == 0.012


def test_a_missing_coin_cell_fails_and_stays_failed(go_through, board, cli, port):
    board.rtc.has_cell = False
    assert list(failures(go_through())) == ["coin cell"]
    assert list(failures(hands_free(cli, port, fails=True))) == ["coin cell"]


@pytest.mark.parametrize(
    ("changes", "step", "passed", "words"),
    [
        ({"vsys_v": None}, "supply", False, "YD-RP2040"),
        ({"vsys_v": lambda unix_s: 1.0}, "supply", False, "YD-RP2040"),
        ({"vsys_v": lambda unix_s: 6.2}, "supply", False, "5.5 V at most"),
        ({"vsys_v": lambda unix_s: 4.7, "usb_power": False}, "supply", True, "five minutes"),
        ({"model": "Raspberry Pi Pico W with RP2040", "vsys_v": None}, "board", True, "never run"),
        ({"model": "Pimoroni Pico LiPo 16MB with RP2040"}, "board", True, "never run"),
    ],
)
def test_other_boards_and_supplies(cli, board, port, changes, step, passed, words):
    vars(board.hardware).update(changes)
    result = hands_free(cli, port, fails=not passed)[step]
    assert result.passed is passed and words in result.message


def test_a_shorted_bus_fails(cli, board, port):
    board.hardware.i2c.is_shorted = True
    assert "held low" in failures(hands_free(cli, port, fails=True))["i2c"]


@pytest.fixture
def at_a_terminal(cli, board, port, monkeypatch):
    """Runs `check`, and presses Enter at each question but those that begin with a key of `answers`."""

    def run(**answers):
        instruction_of = {f"\n{text}": name for name, text in steps.INSTRUCTIONS.items()}

        def answer(question, default, **options):
            return next((value for key, value in answers.items() if key in question.split()), default)

        def read(text):
            if text in instruction_of:
                do_by_hand(board, instruction_of[text])

        monkeypatch.setattr(questions, "is_attended", lambda: True)
        monkeypatch.setattr("typer.confirm", answer)
        monkeypatch.setattr("typer.prompt", answer)
        monkeypatch.setattr("pyranometer.cli.board.checking.note", read)
        return cli("check", "--port", port, "--lat", 0, "--lon", 0)

    return run


def rf_of_records(db, board):
    return all_records(db, deploy(db, (0, 0), board.hardware.board_id))["rf_ohm"].tolist()


def test_at_a_terminal_the_answer_holds_from_the_first_record(at_a_terminal, board, db, home):
    board.set_clock()
    run_for(board, 300)
    assert "10 of 10 steps passed" in at_a_terminal().out
    assert set(rf_of_records(db, board)) == {2200}
    (kept,) = (home / "checks").iterdir()
    assert "mV RMS of noise" in " ".join(kept.read_text(encoding="utf-8").split())


@pytest.mark.parametrize(("is_resoldered", "first_ohm"), [(True, 2200), (False, 1500)])
def test_a_second_answer_is_a_change_or_a_correction(
    at_a_terminal, cli, board, port, db, is_resoldered, first_ohm
):
    board.set_clock()
    run_for(board, 300)
    hands_free(cli, port)
    at_a_terminal(VREF=False, ohms=1500, changed=is_resoldered, **{"Ready?": False})
    run_for(board, 300)
    cli("pull", "--port", port)
    used_ohm = rf_of_records(db, board)
    assert (used_ohm[0], used_ohm[-1]) == (first_ohm, 1500)


def test_pressing_enter_changes_nothing_on_a_board_that_has_been_in_use(at_a_terminal, board, db):
    board.hardware.sample_period_s = 60
    board.set_clock()
    run_for(board, 2 * 86400)
    at_a_terminal(**{"Ready?": False})
    assert set(rf_of_records(db, board)) == {4700}


def test_the_bench_acts_out_a_cut_behind_a_real_port(db, home, board):
    with plugged_in(board, SocketPort()) as port:
        check = steps.start_check(db, home, port)
        assert "did not lose power" in steps.run_step(db, home, check, "coin cell").message
        bench.act_out(board, "coin cell")
        assert steps.run_step(db, home, check, "coin cell").passed
