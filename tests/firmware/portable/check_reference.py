from rig import START_S, Rig, flickering

from pyranometer_firmware.ads1115 import microvolts
from pyranometer_firmware.sampling import BURST

SUN_V = 0.012
# The simulated chip's offset, and the bias resistor's current through the thermopile.
OFFSET_UV = 6 + 1.65 / 10e6 * 100 * 1e6
SUN_UV = SUN_V * 1e6 + OFFSET_UV


def wired(**options):
    return Rig(thermopile_v=lambda unix_s: SUN_V, **options).boot()


def count_readings(rig):
    """A list whose one item counts the photodiode's readings."""
    read, count = rig.logger.read_signal, [0]

    def counted():
        count[0] += 1
        return read()

    rig.logger.read_signal = counted
    return count


def is_sun(reference_uv):
    return reference_uv is not None and abs(reference_uv - SUN_UV) < 10


def check_the_converter_is_set_up_as_its_data_sheet_says():
    config = wired().reference.registers[1]
    inputs, full_scale, one_shot, rate = config >> 12 & 7, config >> 9 & 7, config >> 8 & 1, config >> 5 & 7
    assert (inputs, full_scale, one_shot, rate, config & 3) == (0b000, 0b101, 0, 0b000, 0b11)
    assert [microvolts(code, 1) for code in (32767, 1, 0, -1, -32768)] == [255_992, 8, 0, -8, -256_000]


def check_both_instruments_share_each_minute_even_in_low_power():
    def is_bright(unix_s):
        return 120 < unix_s - START_S < 150

    rig = Rig(
        lambda unix_s: 2.0 if is_bright(unix_s) else 1.0,
        thermopile_v=lambda unix_s: 2 * SUN_V if is_bright(unix_s) else SUN_V,
    ).boot()
    rig.ask("configure", values={"low_power": 1})
    rig.run(240)
    assert rig.hardware.slept_ms > 115_000  # from two minutes after the request
    references_uv = rig.references()
    # One second out of step would move the third minute by 200 µV, or put that much into another.
    assert [is_sun(each) for each in references_uv] == [True, True, False, True]
    assert abs(references_uv[2] - 1.5 * SUN_V * 1e6 - OFFSET_UV) < 12


def check_nothing_on_the_bus_costs_a_photodiode_sample():
    rig = Rig(thermopile_v=lambda unix_s: SUN_V, has_rtc=True)
    rig.bus.unplug(rig.reference)
    readings = count_readings(rig.boot())
    steps = (
        (lambda: None, "absent", False),
        (lambda: rig.bus.plug(rig.reference), "good", True),
        (lambda: setattr(rig.reference, "leads", "open"), "open", False),
        (lambda: setattr(rig.reference, "leads", "reversed"), "reversed", True),
        (lambda: setattr(rig.reference, "leads", "good"), "good", True),
        (lambda: setattr(rig.bus, "is_hung", True), "good", True),
        (lambda: setattr(rig.bus, "is_shorted", True), "unplugged", False),
        (lambda: setattr(rig.bus, "is_shorted", False), "good", True),
        (lambda: rig.reference.cut_power(), "good", True),
        (lambda: rig.bus.unplug(rig.reference), "unplugged", False),
    )
    for change, state, is_logged in steps:
        change()
        rig.run(120)
        hello = rig.ask("hello")
        assert (hello["reference"], hello["bus_stuck"]) == (state, rig.bus.is_shorted)
        assert (rig.references()[-1] is not None) == is_logged
    assert readings[0] == BURST * rig.logger.clock.uptime_s >= BURST * 1200
    assert hello["faults"]["count"] == 0 and hello["bus_freed"] == 1
    logged_uv = [each for each in rig.references() if each is not None]
    assert all(abs(abs(each) - SUN_UV) < 900 for each in logged_uv)


def check_a_lead_open_for_a_second_spoils_only_that_minute():
    rig = wired()
    rig.run(80)
    rig.reference.leads = "open"
    rig.run(1)
    rig.reference.leads = "good"
    rig.run(100)
    assert [is_sun(each) or each for each in rig.references()] == [True, None, True]
    assert rig.ask("hello")["open_minutes"] == 1


def check_night_neither_raises_nor_clears_the_alarm_of_reversed_leads():
    for leads in ("good", "reversed"):
        rig = Rig(thermopile_v=lambda unix_s: SUN_V if unix_s < START_S + 60 else -0.0003)
        rig.reference.leads = leads
        rig.boot().run(120)
        assert rig.ask("hello")["reference"] == leads


def check_an_ads1015_is_told_from_an_ads1115():
    for bits, state in ((12, "coarse"), (16, "good")):
        rig = Rig(thermopile_v=lambda unix_s: SUN_V + (unix_s - START_S) * 1e-5)
        rig.reference.bits = bits
        rig.boot().run(180)
        assert rig.ask("hello")["reference"] == state


def check_another_chip_at_that_address_is_left_alone():
    rig = Rig(thermopile_v=lambda unix_s: SUN_V)
    thermometer = [0x1900, 0x60A0, 0x4B00, 0x5000]
    rig.reference.cut_power = lambda: None
    rig.reference.registers = list(thermometer)
    rig.boot().run(120)
    hello = rig.ask("hello")
    assert (hello["reference"], hello["format"], rig.reference.registers) == ("absent", 1, thermometer)


def check_a_person_at_a_terminal_sees_both():
    rig = wired()
    assert b"just found" in rig.send(b"read\r")
    rig.run(1)
    assert b"\r\nCMP3: 12.0" in rig.send(b"read\r")
    rig.reference.leads = "reversed"
    assert b"CMP3: -11.9" in rig.send(b"read\r") and b"reversed" in rig.send(b"read\r")
    rig.reference.leads = "open"
    assert b"CMP3: (a lead is open)" in rig.send(b"read\r")
    assert b"CMP3" not in Rig().boot().send(b"read\r")


def check_the_format_is_new_for_just_as_long_as_the_log_holds_a_reference():
    rig = Rig(flickering(1), blocks=20, period_s=60, thermopile_v=lambda unix_s: SUN_V)
    rig.bus.unplug(rig.reference)
    rig.boot().run(3600)
    assert rig.ask("hello")["format"] == 1
    rig.bus.plug(rig.reference)
    rig.run(3600)
    rig.boot().run(3600)  # the open chunk comes back with its references
    rig.bus.unplug(rig.reference)
    rig.run(3600)
    assert [is_sun(each) for each in rig.references()] == [False] * 61 + [True] * 119 + [False] * 60
    hello = rig.ask("hello")
    while not hello["first_seq"]:
        assert hello["format"] == 2 and hello["next_seq"] < 30 * 1440
        rig.run(86400)
        hello = rig.boot().ask("hello")
    assert hello["format"] == 1 and hello["strays"] == []
    assert not [name for name in rig.hardware.flash.names("log-" + hello["log"]) if name.endswith(".ref")]
