"""This firmware with each released host, and this host with each released firmware."""

import json
import os
import subprocess
import sys
import time

import pytest

from pyranometer.archive.database import open_archive
from pyranometer.simulator.board import SimulatedBoard
from pyranometer.simulator.port import SocketPort, plugged_in
from support import first_release, releases
from support.field import BOARD, DAY_S, cut_power, run_for, visit

# Run by either release. It prints the log's files, after cuts, syncs, a DS3231 and a change of settings.
HISTORY = """
import json, math
from pyranometer.simulator.board import SimulatedBoard
def sky(unix_s):
    return max(math.sin(unix_s * math.pi / 43200), 0) * (300 + unix_s * 7919 % 1500)
files = []
for has_rtc in (False, True):
    board = SimulatedBoard("e66000000000abcd", sky, has_rtc=has_rtc)
    board.hardware.sample_period_s = 20
    for run in range(5):
        board.power_on(1_700_000_017 + run * 100_000)
        if run % 2 == 0:
            board.set_clock()
            board.hold_constant(500 + run)
        board.run_until(board.hardware.unix_s + 90_000)
    flash = board.hardware.flash
    files.append({path: data.hex() for path, data in flash.files.items() if path not in ("clock", "supply")})
print(json.dumps(files))
"""
OLD_BOARD = """
import threading, time
from pyranometer.simulator.board import SimulatedBoard
from pyranometer.simulator.port import SocketPort, serve
board = SimulatedBoard("e66000000000abcd", lambda unix_s: 500, has_rtc=True)
port = SocketPort()
print(port.name, flush=True)
serve(board, port, threading.Event())
"""


COMMITS = {"1.0.0": first_release.COMMIT, "1.1.0": releases.SECOND_RELEASE}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def environments(tmp_path_factory):
    """In which Python imports each release."""
    return {name: first_release.unpack(tmp_path_factory.mktemp(name), COMMITS[name]) for name in COMMITS}


@pytest.fixture(params=COMMITS)
def version(request):
    return request.param


@pytest.fixture
def released(environments, version):
    return environments[version]


def board_with_a_day(**options):
    board = SimulatedBoard(BOARD, lambda unix_s: 500, **options)
    board.hardware.sample_period_s = 60
    board.power_on((time.time() - 3 * DAY_S) // 60 * 60)
    board.set_clock()
    run_for(board, DAY_S)
    return board


def old_pull(released, board):
    with plugged_in(board, SocketPort()) as port:
        return first_release.python(released, "-m", "pyranometer", "pull", "--port", port)


def test_without_a_cmp3_the_flash_is_the_same_byte_for_byte(released):
    old, new = (first_release.python(each, "-c", HISTORY) for each in (released, {}))
    assert json.loads(new.stdout) == json.loads(old.stdout)
    assert sum(map(len, json.loads(old.stdout)[0].values())) > 2 * 16384


def test_the_old_host_collects_from_a_board_with_a_battery_and_no_cmp3(released):
    board = board_with_a_day(has_rtc=True)
    board.hardware.vsys_v = lambda unix_s: 3.7
    done = old_pull(released, board)
    assert done.returncode == 0 and "1440 new records" in done.stdout and "Now: Vo" in done.stdout
    status = first_release.python(released, "-m", "pyranometer", "status")
    assert "DS3231 good" in status.stdout and "coin cell" not in status.stdout + status.stderr


def test_the_old_host_collects_from_a_board_that_has_been_checked(released, cli, tmp_path):
    with plugged_in(board_with_a_day(), SocketPort()) as port:
        cli("check", "--port", port, "--kit")
        elsewhere = released | {"PYRANOMETER_HOME": str(tmp_path / "other laptop")}
        done = first_release.python(elsewhere, "-m", "pyranometer", "pull", "--port", port)
    assert done.returncode == 0 and "1440 new records" in done.stdout


@pytest.mark.parametrize("version", ["1.0.0"])
def test_the_first_host_refuses_a_log_with_a_cmp3_in_it_and_this_one_goes_on_from_there(released, home):
    board = board_with_a_day(reference_uv_per_w_m2=15)
    board.unplug(board.reference)
    run_for(board, DAY_S)
    done = old_pull(released, board)
    assert done.returncode != 0 and "Install a newer pyranometer" in done.stderr
    cut_power(board, 60)
    with open_archive(home) as db:
        contact = visit(db, board)
    assert (contact.new_records, contact.new_references, contact.warnings) == (2880, 1440, [])


def test_this_host_collects_from_the_old_firmware_and_checks_what_it_can(released, version, cli):
    command = [sys.executable, "-c", OLD_BOARD]
    with subprocess.Popen(command, env=os.environ | released, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = process.stdout.readline().strip()
            outcomes = [cli("pull", "--port", port) for _ in range(2)]
            checks = cli("check", "--port", port, "--kit", "--json").json["checks"]
        finally:
            process.kill()
    for outcome in outcomes:
        assert "Now: Vo" in outcome.out and "CMP3" not in outcome.out
        assert "DS3231 is untested" in outcome.err and "coin cell" not in outcome.err
    assert [each["name"] for each in checks if each["passed"]] == ["board", "i2c", "input"]
    assert version in checks[1]["message"] and "pyranometer flash" in checks[1]["message"]
    assert cli("status", "--json").json["boards"][0]["battery_v"] is None
