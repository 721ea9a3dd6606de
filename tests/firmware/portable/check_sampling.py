from rig import START_S, Rig, parts

from pyranometer_firmware.codec import SATURATED, SHORT_OF_SAMPLES
from pyranometer_firmware.sampling import die_temperature_c, read_burst

STEP_V = 3.27 / 4128


def check_each_code_counts_as_its_middle():
    for code, steps in ((0, 0), (510, 510), (511, 515), (512, 520), (1535, 1547), (3583, 3611), (4095, 4127)):
        assert read_burst(lambda code=code: code << 4 | code >> 8) == 8 * steps


def check_the_mean_resolves_a_quarter_of_a_code():
    for steps in (100.0, 100.25, 100.5, 100.75, 505.0, 512.0, 3000.25):
        rig = Rig(lambda unix_s, steps=steps: steps * STEP_V).boot()
        rig.run(300)
        means = [record[2] / 4 - parts.OFFSET_STEPS for record in rig.records()]
        # Inside and beside a wide code, noise dithers less evenly.
        assert abs(sum(means) / 5 - steps) < (1.5 if 490 < steps < 520 else 0.13), (steps, means)


def check_a_record_has_the_minutes_extremes():
    rig = Rig(lambda unix_s: 2.0 if 10 < unix_s - START_S < 25 else 1.0).boot()
    rig.run(60)
    (_, end_s, mean, low, high, flags, _, die_c), *others = rig.records()
    assert (end_s, flags, others) == (60, 0, [])
    assert abs(mean / 4 - 15 - 1.25 / STEP_V) < 1
    assert abs(low - 15 - 1 / STEP_V) < 3 and abs(high - 15 - 2 / STEP_V) < 3
    assert abs(die_c - 27) <= 1


def check_flags():
    rig = Rig(lambda unix_s: 3.4 if 70 < unix_s - START_S < 72 else 1.0).boot()
    rig.run(130)
    rig.hardware.pass_time(20_000)
    rig.run(100)
    assert [record[5] for record in rig.records()] == [0, SATURATED, SHORT_OF_SAMPLES, 0]


def check_die_temperature_follows_the_data_sheet():
    # 0.706 V is 27 °C, and 40 °C more is 68.8 mV less. Both lie above one wide code.
    for volts, expected_c in ((0.706, 27), (0.6372, 67)):
        code = round(volts / STEP_V) - 8
        assert die_temperature_c(lambda code=code: code << 4, 3_270_000) == expected_c


def check_the_papers_constant_at_a_terminal():
    rig = Rig(lambda unix_s: 1000 / 5088).boot()
    assert b"nominal" in rig.send(b"read\r")
    rig.ask(
        "configure",
        values={"calibration": "paper", "constant_milli": 5_088_000, "dark_uv": 11_882, "rf_ohm": 470},
    )
    words = rig.send(b"\x03READ\r\n").split()
    assert abs(float(words[2]) - 0.2084) < 0.0005
    assert abs(float(words[6]) - 1000 / 5088 / 470 * 1e6) < 1
    assert abs(float(words[10]) - 1000) < 3
    assert b"paper)" in words
