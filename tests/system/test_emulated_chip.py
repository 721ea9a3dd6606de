"""The real MicroPython image on an emulated RP2040. Set PYRANOMETER_UF2 to a Pico's image to run it."""

import csv
import io
import os
from contextlib import closing

import pytest
import serial

from pyranometer.device.link import Link

IMAGE = os.environ.get("PYRANOMETER_UF2")
pytestmark = pytest.mark.skipif(
    not IMAGE, reason="cannot run here: PYRANOMETER_UF2 names no MicroPython image"
)

# Code 2000 lies above two of the four wide codes.
CODE = 2000
SIGNAL_V = (CODE + 16) / 4128 * 3.27


def records(cli):
    return list(csv.DictReader(io.StringIO(cli("export", "--station", "roof").out)))


def test_flash_log_pull_and_upgrade(cli):
    from support.emulator import EmulatedPico

    cli("station", "add", "roof", "--lat", 10, "--lon", 10)
    with EmulatedPico(IMAGE) as pico:
        pico.mcu.adc.channel_values[0] = CODE
        with closing(serial.serial_for_url(pico.port, timeout=5)) as terminal:
            terminal.write(b"f = open('main.py', 'w'); f.write('print(1)'); f.close(); print(6 * 7)\r")
            assert terminal.read_until(b"42\r\n").endswith(b"42\r\n")
        assert "another program" in cli("flash", "--port", pico.port, fails=True).err
        assert f"Vo = {SIGNAL_V:.4f} V" in cli("flash", "--port", pico.port, "--yes").out
        board = cli("status", "--json").json["boards"][0]["board"]
        cli("calibration", "set", board, "--constant", 500, "--dark-mv", 10)
        assert (
            f"G = {500 * (SIGNAL_V - 0.01):.1f}" in cli("pull", "--port", pico.port, "--station", "roof").out
        )

        pico.run_for(150)
        cli("pull", "--port", pico.port)
        before = records(cli)
        assert len(before) >= 2
        assert [float(row["ghi_w_m2"]) for row in before] == pytest.approx(
            [500 * (SIGNAL_V - 0.01)] * len(before), abs=0.01
        )
        assert {row["time_source"] for row in before} == {"host"}

        # The upgrade takes far longer than the watchdog allows, and needs no --yes.
        assert f"G = {500 * (SIGNAL_V - 0.01):.1f}" in cli("flash", "--port", pico.port).out
        pico.run_for(95)
        with closing(Link.open(pico.port)) as link:
            hello = link.ask("hello")
        assert hello["first_seq"] == 0 and hello["next_seq"] > len(before)
        assert hello["faults"]["count"] == 0

        # At the prompt the watchdog must be off, or it would reset the board within 8 s.
        with closing(serial.serial_for_url(pico.port, timeout=5)) as terminal:
            terminal.write(b"\x03ATZ\rrepl\r")
            assert b"Logging has stopped" in terminal.read_until(b">>> ")
            pico.run_for(20)
            terminal.write(b"import os; print(sorted(os.listdir()))\r")
            assert b"['data', 'main.py', 'main.py.bak', 'pyranometer_firmware']" in terminal.read_until(
                b"']\r\n"
            )


def test_a_watchdog_reset_keeps_the_run_and_low_power_loses_no_minute(cli):
    from support.emulator import EmulatedPico

    with EmulatedPico(IMAGE) as pico:
        cli("flash", "--port", pico.port)
        with closing(Link.open(pico.port)) as link:
            before, began_s = link.ask("hello"), pico.seconds
            pico.hang()
            pico.run_for(30)
            after, elapsed_s = link.ask("hello"), pico.seconds - began_s
            link.ask("configure", values={"low_power": 1})
            pico.run_for(180)
            asleep = link.ask("hello")
    assert after["faults"]["last"] == "the watchdog reset the board"
    assert after["boot"] == before["boot"]
    assert after["uptime_s"] - before["uptime_s"] == pytest.approx(elapsed_s, abs=2)
    assert asleep["next_seq"] - after["next_seq"] == 3 and asleep["faults"]["count"] == 1
