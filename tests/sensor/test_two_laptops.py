"""What a board carries from one computer to another, with this release and with released ones."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

from pyranometer.archive.calibrations import (
    CONFIGURED,
    HERE,
    NOTICE,
    RF,
    CalibrationRecord,
    HardwareChange,
    MeasuredPeriod,
)
from pyranometer.sensor import notices
from pyranometer.simulator.port import SocketPort, plugged_in
from pyranometer_calibration import pool
from pyranometer_firmware import settings
from pyranometer_firmware.frames import encode_frame
from support import first_release, releases
from support.rooftop import date
from support.visits import constants, give, measured, periods


@pytest.fixture(params=["this firmware", "released firmware"])
def any_site(request, site, mocker):
    if request.param == "released firmware":  # it differs only in knowing no notice
        mocker.patch.dict(settings._TEXT_LENGTHS, {"calibration": 16}, clear=True)
    site.b.pull()
    return site


def governing(laptop):
    return [name for _, name in periods(laptop, "calibration")]


def three_in_turn(site):
    names = []
    for constant, day in ((600, 1), (620, 4), (640, 7)):
        names.append(give(site.a, measured(constant, day, day + 2)))
        site.a.pull()
    site.b.pull()
    return names


@pytest.mark.parametrize("which", [0, 1, 2])
def test_a_withdrawal_reaches_the_other_laptop_and_so_does_giving_it_again(any_site, which):
    site, names = any_site, three_in_turn(any_site)
    site.b.run("calibration", "withdraw", names[which])
    site.b.pull()
    site.settle()
    # Plain settings cannot tell that one before the latest now reaches back, so it may be uncalibrated there.
    left = [name for name in names if name != names[which]]
    assert governing(site.a) == left == [name for name in governing(site.b) if name]
    if which == 2:
        give(site.a, measured(640, 7, 9))
        site.settle()
        assert governing(site.a) == governing(site.b) == names


def test_a_replaced_part_and_its_withdrawal_reach_the_other_laptop(any_site):
    site = any_site
    site.a.run(
        "calibration", "replaced", "--part", "photodiode", "--since", date(4), "--sensor-type", "silicon"
    )
    site.settle()
    assert constants(site.b) == [(0, 532), (4, 266)]
    site.a.run("calibration", "withdraw", 1)
    site.settle()
    assert constants(site.b) == [(0, 532)]


def test_a_constant_made_with_an_earlier_rf_is_known_as_such(any_site):
    site = any_site
    site.a.run("configure", "--rf", 2350)
    site.visit(12)
    site.visit(14)
    give(site.a, measured(600, 1, 3))
    site.settle()
    assert constants(site.a) == constants(site.b) == [(0, 600), (12.5, 1200)]


def test_laptops_that_differ_over_the_circuit_leave_the_board_in_peace(any_site):
    site = any_site
    site.a.type_in(600)
    site.settle()
    site.a.run("configure", "--rf", 5600, "--correct")
    site.a.pull()
    site.b.pull()
    site.settle()
    assert site.held()["constant_milli"] == 600_000


def test_notices_carry_what_plain_settings_cannot(site):
    first, second = measured(600, 1, 3), measured(620, 7, 9)
    for calibration in (first, second, pool([first, second])):
        give(site.a, calibration)
    site.a.run("configure", "--rf", 2200, "--since", date(9.5))
    site.a.run("calibration", "replaced", "--part", "diffuser", "--since", date(10))
    give(site.a, measured(900, 10.1, 10.5, 2200, method="sky"))
    site.settle()
    assert periods(site.b, "calibration", "rf_ohm") == periods(site.a, "calibration", "rf_ohm")
    assert [u for _, u in periods(site.b, "uncertainty_pct")] == pytest.approx(
        [u for _, u in periods(site.a, "uncertainty_pct")]
    )
    assert site.b.calibrations()[-1]["method"] == "sky" and "notice" not in site.held()


def test_the_later_word_holds_whichever_laptop_collects_first(site):
    name = give(site.a, measured(600, 1, 3))
    site.settle()
    site.a.run("calibration", "withdraw", name)
    site.visit(12, site.b)
    give(site.b, measured(600, 1, 3))
    site.settle()
    assert governing(site.a) == governing(site.b) == [name]


def test_a_correction_made_at_home_leaves_a_change_that_it_knew_nothing_of(any_site):
    site = any_site
    site.b.run("configure", "--rf", 2200)
    site.visit(12, site.b)
    site.visit(14, site.b)
    site.a.run("configure", "--rf", 5600, "--correct")
    site.settle()
    assert periods(site.a, "rf_ohm") == [(0, 5600), (12.5, 2200)] and site.held()["rf_ohm"] == 2200


@pytest.mark.slow
def test_a_laptop_that_missed_the_notices_does_not_undo_a_new_rf(site):
    site.b.pull()
    site.a.run("configure", "--rf", 2200)
    site.visit(12)
    for constant in range(600, 620):
        site.a.type_in(constant, "--dark-mv", 12)
        site.a.pull()
    site.visit(14, site.b)
    assert site.held()["rf_ohm"] == 2200 and constants(site.b)[-1][1] == 619


def test_the_longest_notices_fit_a_request_and_a_file():
    late_s = 4_000_000_000
    stamps = {"withdrawn": HERE, "applied_s": late_s, "edited_s": late_s, "sensor_type": "silicon"}
    three = tuple(MeasuredPeriod(late_s + 2 * each, late_s + 2 * each + 1) for each in range(3))
    calibration = CalibrationRecord(
        *("x" * 16, "reanalysis", 123456.789, -0.0123456789, 10_000_000, 3_300_000, late_s + 5, 12.3456789),
        *(three, late_s, late_s, late_s),
        **stamps,
    )
    change = HardwareChange(
        "x" * 40, RF, CONFIGURED, 10**7, late_s, "x" * 16, 99999, "photodiode and diffuser"
    )
    change = replace(change, seen_log_name="x" * 16, seen_revision=99999, part="")
    largest = {key: high for key, (_, high) in settings.LIMITS.items()} | {"calibration": "x" * 16}
    for record in (calibration, replace(change, **stamps)):
        notice = notices.encode(record)
        assert len(encode_frame({"id": 1 << 29, "cmd": "configure", "values": {"notice": notice}})) <= 400
        assert len(encode_frame(largest | {"notice": notice})) <= 512
        expected = replace(record, source=NOTICE, withdrawn="elsewhere")
        assert notices.decode(notice) == (
            replace(expected, periods=three[::2]) if record is calibration else expected
        )


@pytest.mark.parametrize(
    "notice",
    [
        "none",
        "id=a",
        "id=a kind=paint how=dated",
        "id=a method=typed k=nan v0=0 rf=1 vref=1",
        "k==",
        "id=a method=typed k=500 v0=nan rf=1 vref=1",
        f"id=a kind=sensor how=dated since={10**30}",
        "id=a kind=rf_ohm how=dated",
    ],
)
def test_a_notice_that_makes_no_sense_is_passed_over(site, notice):
    site.board.link().ask("configure", values={"notice": notice})
    assert site.a.pull() == [] and constants(site.a) == [(0, 532)] and "notice" not in site.held()


def test_the_daemons_side_loads_no_numpy():
    script = "import sys, pyranometer.device.settings_sync; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


@pytest.mark.slow
def test_with_release_1_1_0_on_the_other_laptop(site, tmp_path):
    environment = first_release.unpack(tmp_path / "released", releases.SECOND_RELEASE)
    environment["PYRANOMETER_HOME"] = str(tmp_path / "old")

    def old(*arguments):
        done = first_release.python(environment, "-m", "pyranometer", *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def exchange():
        site.a.pull()
        with plugged_in(site.board, SocketPort()) as port:
            old("pull", "--port", port)
        site.a.pull()
        listed = json.loads(old("calibration", "list", "--json"))["periods"]
        assert [each["calibration"] for each in listed] == governing(site.a)
        return governing(site.a)

    names = three_in_turn(site)
    assert exchange() == names
    site.a.run("calibration", "withdraw", names[1])
    assert exchange() == names[::2]
    old("calibration", "withdraw", names[2])
    assert exchange() == names[:1]
    give(site.a, measured(640, 7, 9))
    assert exchange() == names[::2]
