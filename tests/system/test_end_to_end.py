"""The commands as a user runs them, over real ports."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import closing

import pandas as pd
import pytest
import serial

from support.field import rows
from support.micropython import PORTABLE, micropython
from support.processes import COMMAND, eventually, started
from support.skies import BAUCHI, LYNGBY, cloudy_sky, real_sky, write_series

pytestmark = pytest.mark.slow

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty and no SIGTERM")


def add_station(cli, site):
    cli("station", "add", "roof", "--lat", site[0], "--lon", site[1])


def stored(db):
    return db.execute("SELECT coalesce(sum(records), 0) FROM runs").fetchone()[0]


@pytest.mark.parametrize(("month", "constant"), [("03", 536), ("06", 536), ("12", 536), ("12", 5088)])
def test_a_real_month_comes_back(cli, shared_data, month, constant):
    add_station(cli, LYNGBY)
    with started(
        "simulate", "--sky", shared_data / "sky" / f"dtu_2016_{month}.csv", "--constant", constant
    ) as board:
        cli("pull", "--port", board.stdout.readline().strip(), "--station", "roof")
    result = cli("monthly", "--station", "roof", "--json").json["months"][0]
    true_w_m2 = real_sky(shared_data, month)["GHI"].clip(lower=0).mean()
    print(month, constant, result["ghi_w_m2"], true_w_m2)
    assert result["month"] == f"2016-{month}" and result["valid"]
    assert result["ghi_w_m2"] == pytest.approx(true_w_m2, rel=0.005, abs=0.3)


@posix_only
@pytest.mark.parametrize(("options", "middle"), [((), "sun"), (("--rtc",), "rtc")])
def test_outages_and_drift_over_a_pty(cli, tmp_path, options, middle):
    sky = cloudy_sky("2024-03-01", 10)
    add_station(cli, BAUCHI)
    outages = ("--outage", "2024-03-03T09:00Z/3", "--outage", "2024-03-08T10:00Z/1.5")
    with started(
        "simulate",
        "--sky",
        write_series(tmp_path / "sky.csv", sky),
        "--pty",
        "--drift-ppm",
        30,
        *outages,
        *options,
    ) as board:
        cli("pull", "--port", board.stdout.readline().strip(), "--station", "roof")
    exported = rows(cli("export", "--station", "roof", "--until", "2024-03-11"))
    assert len(exported) == pytest.approx(len(sky) - 270, abs=3)  # each run's last minute is in progress
    between = [pd.Timestamp(row["time"]) for row in exported if row["time_source"] == middle]
    assert abs(between[0] - pd.Timestamp("2024-03-03T12:01Z")) < pd.Timedelta(
        "5min" if middle == "sun" else "5s"
    )
    days = cli("daily", "--station", "roof", "--json").json["days"]
    assert [day["date"] for day in days[:10] if not day["valid"]] == ["2024-03-03", "2024-03-08"]


def test_calibrating_makes_both_the_board_and_last_month_right(cli, tmp_path):
    sky = cloudy_sky("2024-03-01", 35)
    add_station(cli, BAUCHI)
    reference = write_series(
        tmp_path / "cmp3.csv", 14.71 * sky["2024-04-01":].shift(freq="4min"), "signal_uv"
    )
    # Once the file has ended the simulator repeats its last day, so a steady one gives a known reading now.
    played = pd.concat([sky, pd.Series(600.0, sky.index[-1440:] + pd.Timedelta("1D"))])
    with started(
        "simulate", "--sky", write_series(tmp_path / "sky.csv", played), "--constant", 700, "--uncalibrated"
    ) as process:
        port = process.stdout.readline().strip()

        def readings():
            with closing(serial.serial_for_url(port, timeout=10)) as terminal:
                terminal.write(b"read\r")
                return float(terminal.readline().split()[10]), cli(
                    "monthly", "--station", "roof", "--json"
                ).json["months"][0]["ghi_w_m2"]

        assert "nominal" in cli("pull", "--port", port, "--station", "roof").err
        assert readings() == pytest.approx((600 * 532 / 700, sky["2024-03"].mean() * 532 / 700), rel=0.005)
        board = cli("status", "--json").json["boards"][0]["board"]
        result = cli(
            "calibrate",
            "--reference",
            reference,
            "--sensitivity",
            14.71,
            "--sensitivity-uncertainty",
            0.36,
            "--board",
            board,
            "--apply",
            "--json",
        ).json
        assert result["lag_s"] == 240 and result["uncertainty_pct"] > 2.44
        assert "read back" in cli("pull", "--port", port).out
        assert readings() == pytest.approx((600, sky["2024-03"].mean()), rel=0.003)


@posix_only
def test_the_daemon_killed_at_any_moment_then_stopped_by_a_signal(cli, db, home, tmp_path):
    sky, chance = cloudy_sky("2024-01-01", 120), random.Random(3)
    with started("simulate", "--sky", write_series(tmp_path / "sky.csv", sky)) as board:
        port = board.stdout.readline().strip()
        progress = []
        for _ in range(5):
            with started("run", "--port", port):
                before = stored(db)
                eventually(lambda before=before: stored(db) > before or before >= len(sky))
                time.sleep(chance.uniform(0, 0.03))
            assert db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
            progress.append(stored(db))
        assert progress[0] < len(sky)
        with started("run", "--port", port) as daemon:
            eventually(lambda: stored(db) >= len(sky) and cli("status", "--json").json["daemon_running"])
            second = subprocess.run([*COMMAND, "run"], capture_output=True, text=True, timeout=60)
            assert second.returncode == 1 and "already running" in second.stderr
            add_station(cli, BAUCHI)
            cli("pull", "--port", port, "--station", "roof")
            daemon.send_signal(signal.SIGTERM)
            assert daemon.wait(60) == 0
    assert (home / "daemon.log").read_text(encoding="utf-8").endswith("Stopped.\n")
    times = [row["time"] for row in rows(cli("export", "--station", "roof", "--until", "2024-05-01"))]
    assert times == [end.isoformat() for end in sky.index]


@posix_only
def test_the_daemon_collects_from_the_real_interpreter(cli, db, tmp_path):
    import tty

    command, environment = micropython(tmp_path)
    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    with subprocess.Popen(
        [*command, PORTABLE / "pty_board.py"], env=environment, stdin=board_end, stdout=board_end
    ) as board:
        try:
            with started("run", "--port", os.ttyname(host_end)):
                eventually(lambda: stored(db) >= 1440)
                cli("calibration", "set", "abcd", "--constant", 500, "--dark-mv", 11.88)
                eventually(lambda: cli("status", "--json").json["boards"][0]["settings"].startswith("k 500 "))
        finally:
            board.kill()
    add_station(cli, BAUCHI)
    cli("deploy", "abcd", "--station", "roof")
    exported = rows(cli("export", "--station", "roof"))[:1440]
    assert [float(row["ghi_w_m2"]) for row in exported] == pytest.approx([500] * 1440, abs=1.5)
    assert {row["time"][-9:] for row in exported} == {":00+00:00"}


def test_the_demo(cli, home, tmp_path):
    outcome = cli("demo", "--out", tmp_path / "demo")
    assert "525600 records" in outcome.err and "simulated" in outcome.err and "25.57" in outcome.out
    assert not home.exists()
    page = (tmp_path / "demo" / "report.html").read_text(encoding="utf-8")
    import pvlib

    hours = pd.read_csv(os.path.join(os.path.dirname(pvlib.__file__), "data", "723170TYA.CSV"), skiprows=1)
    true_w_m2 = hours["GHI (W/m^2)"].groupby(hours.iloc[:, 0].str[:2]).mean().mean()
    assert float(page.split("averaged ")[1].split()[0]) == pytest.approx(true_w_m2, rel=0.003)
    assert "610\N{NO-BREAK SPACE}W/m² per V" in (tmp_path / "demo" / "certificate.html").read_text(
        encoding="utf-8"
    )
