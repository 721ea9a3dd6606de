from rig import START_S, Rig, WatchdogReset

from pyranometer_firmware.codec import HOST_CLOCK, RTC_CLOCK


def check_records_end_on_utc_minutes_once_the_clock_is_set():
    for phase_s in (0, 1, 17.4, 30, 31, 59.6):
        rig = Rig().boot(START_S + phase_s)
        rig.run(70)
        _, uptime_s, unix_s, clock = rig.sync()["anchor"]
        rig.run(300)
        ends_s = [record[1] for record in rig.records()]
        assert clock == HOST_CLOCK and abs(unix_s - uptime_s - START_S - phase_s) <= 0.5
        assert [(unix_s + end_s - uptime_s) % 60 for end_s in ends_s[1:]] == [0] * (len(ends_s) - 1)
        assert 30 < ends_s[1] - ends_s[0] <= 90 and len(ends_s) >= 5


def check_uptime_runs_on_when_ticks_wrap():
    rig = Rig(period_s=60).boot()
    rig.hardware.pass_time((1 << 30) - 150_000)
    rig.run(400)
    ends_s = [record[1] for record in rig.records()]
    assert ends_s[0] < (1 << 30) / 1000 < ends_s[-1]
    assert ends_s == list(range(ends_s[0], ends_s[0] + 60 * len(ends_s), 60)) and len(ends_s) >= 6


def check_a_ds3231_is_used_after_a_power_cut():
    for unix_s in (951_782_400, START_S + 7, 1_709_251_140, 4_000_000_000):  # two of them on 29 February
        rig = Rig(has_rtc=True).boot(unix_s - 5000)
        rig.run(70)
        assert rig.ask("hello")["rtc"] == "unset" and not rig.anchors()
        rig.sync()
        rig.boot(unix_s).run(130)
        boot, uptime_s, anchor_s, clock = rig.anchors()[-1]
        assert (boot, clock) == (2, RTC_CLOCK) and abs(anchor_s - uptime_s - unix_s) <= 1
        assert (anchor_s - uptime_s + rig.records()[-1][1]) % 60 == 0


def check_a_ds3231_that_misbehaves_is_not_used():
    def stop(chip):
        chip.registers[0x0F] = 0x80

    def stall(chip):
        chip.is_ticking = False

    def garble(chip):
        chip.is_ticking = False
        chip.registers[5] = 0x1F

    def replace(chip):
        chip.registers[7:11] = bytes(4)

    for fault, state in ((stop, "stopped"), (stall, "stalled"), (garble, "nonsense"), (replace, "unset")):
        rig = Rig(has_rtc=True).boot()
        rig.sync()
        fault(rig.rtc)
        rig.boot(START_S + 9000).run(130)
        assert rig.ask("hello")["rtc"] == state
        assert [anchor[0] for anchor in rig.anchors()] == [1] and len(rig.records()) == 2


def check_a_wrong_laptop_does_not_set_a_good_ds3231():
    rig = Rig(has_rtc=True).boot()
    rig.sync()
    assert rig.sync(error_s=-7200)["rtc_ahead_s"] in (7199, 7200, 7201)
    assert abs(rig.rtc.ahead_s) < 1
    assert rig.sync(error_s=-7200, trusted=True)["rtc_ahead_s"] == 0
    assert abs(rig.rtc.ahead_s + 7200) < 1


def check_the_run_survives_a_watchdog_reset():
    rig = Rig().boot(START_S + 13)
    rig.hardware.start_watchdog(8000)
    rig.sync()
    rig.run(200.4)
    try:
        rig.hardware.pass_time(60_000)
    except WatchdogReset:
        rig.boot(by_watchdog=True).run(200)
    hello = rig.ask("hello")
    assert hello["boot"] == 1 and abs(hello["uptime_s"] - (rig.hardware.unix_s - START_S - 13)) <= 1
    assert hello["faults"]["last"] == "the watchdog reset the board"
    assert {(record[1] + 13) % 60 for record in rig.records()} == {0}
    assert rig.boot().ask("hello")["boot"] == 2
