"""The supply on the emulated chip: VSYS, the RUN pin, and low power with a GP24 that never moves."""

import pytest

from pyranometer.simulator.i2c_parts import Ds3231Chip
from support.emulator import PORT, ask

SLEEP_EN0 = 0xA8  # of the clocks: lightsleep clears it
SIE_CTRL, PULL_UP = 0x4C, 1 << 16
DARK_CODE = 101  # 80 mV


def watch(pico, peripheral, register):
    """A list that gains the time and the value of each write."""
    writes, write = [], peripheral.write_uint32

    def noting(offset, value):
        if offset == register:
            writes.append((pico.seconds, value))
        write(offset, value)

    peripheral.write_uint32 = noting
    return writes


def verdicts(cli, **outcome):
    checks = cli("check", "--port", PORT, "--kit", "--json", **outcome).json["checks"]
    return {each["name"]: each for each in checks}


def test_vsys_is_measured_and_check_tells_a_pico_from_a_look_alike(cli, power_up, image):
    pico = power_up(image.install_compiled(), seconds=0)
    pico.mcu.adc.channel_values[0] = DARK_CODE
    pico.set_vsys(3.6)
    pico.run_for(70)
    pico.set_vsys(4.7)
    pico.mcu.gpio[24].set_input_value(True)
    found = verdicts(cli)
    assert [name for name in found if found[name]["passed"]] == ["board", "firmware", "supply", "input"]
    assert "4.70 V" in found["supply"]["message"] and "GP24" not in found["supply"]["message"]
    assert "G = 0.0" in cli("pull", "--port", PORT).out
    pico.cut_power(60)
    pico.run_for(5)
    cli("pull", "--port", PORT)
    assert cli("status", "--json").json["boards"][0]["battery_v"] == pytest.approx(3.6, abs=0.01)

    pico.set_vsys(0)
    pico.mcu.adc.channel_values[0] = 4095
    found = verdicts(cli, fails=True)
    assert "YD-RP2040" in found["supply"]["message"] and "rail" in found["input"]["message"]
    assert ask("hello")["faults"]["count"] == 0


def test_the_run_pin_proves_no_coin_cell_unless_the_board_was_off(cli, power_up, image):
    pico = power_up(image.install_compiled(), seconds=0)
    pico.bus.plug(Ds3231Chip(pico.unix_s))
    pico.run_for(5)
    cli("pull", "--port", PORT)
    pico.run_for(45)
    for off_s, verdict in ((0, "untested"), (60, "good")):
        pico.pull_run_pin(off_s)
        pico.run_for(5)
        assert ask("hello")["rtc"] == verdict


def test_in_low_power_it_listens_every_five_minutes_though_gp24_stays_low(power_up, image):
    pico = power_up(image.install_compiled())
    pico.mcu.gpio[24].set_input_value(False)
    pico.run_for(2)
    sleeps, usb = watch(pico, pico.mcu.clocks, SLEEP_EN0), watch(pico, pico.mcu.usb_ctrl, SIE_CTRL)
    ask("configure", values={"low_power": 1})
    asked_s = pico.seconds
    pico.run_for(310)
    slept_s = [time_s for time_s, _ in sleeps]
    assert 119 <= slept_s[0] - asked_s <= 123
    (left_s, off), (_, on) = usb
    assert not off & PULL_UP and on & PULL_UP and left_s - asked_s < 300
    assert 9 <= min(time_s for time_s in slept_s if time_s > left_s) - left_s <= 12
    hello = ask("hello")
    assert (hello["next_seq"], hello["faults"]["count"]) == (5, 0)
