"""Low power, and the voltage of the supply."""

from rig import START_S, Rig


def asleep_rig(usb_power=False):
    rig = Rig().boot()
    rig.hardware.usb_power = usb_power
    rig.ask("configure", values={"low_power": 1})
    rig.run(125)
    return rig


def is_awake(rig):
    """Runs for a second."""
    rig.hardware.slept_ms = 0
    rig.run(1)
    return not rig.hardware.slept_ms


def check_it_sleeps_only_in_low_power_and_loses_no_minute():
    rig = Rig().boot()
    rig.run(400)
    assert rig.hardware.slept_ms == 0
    rig = asleep_rig()
    rig.hardware.slept_ms = 0
    rig.run(3000)
    assert rig.hardware.slept_ms > 0.95 * 3_000_000
    assert [record[1] for record in rig.records()] == list(range(60, 3121, 60))


def check_usb_power_wakes_it_but_a_power_bank_does_not_keep_it_awake():
    rig = asleep_rig()
    assert not is_awake(rig)
    rig.hardware.usb_power = True
    assert all(is_awake(rig) for _ in range(110))
    rig.run(15)
    assert not is_awake(rig)


def check_a_request_or_a_start_keeps_it_awake_whatever_gp24_does():
    for usb_power in (False, True):
        rig = asleep_rig(usb_power)
        rig.ask("hello")
        assert all(is_awake(rig) for _ in range(110))
        rig.boot()
        assert all(is_awake(rig) for _ in range(110))


def check_it_lets_a_host_in_within_five_minutes_whatever_gp24_does():
    for usb_power in (False, True):
        rig = asleep_rig(usb_power)
        seconds = "".join("1" if is_awake(rig) else "0" for _ in range(1500))
        assert all("1" * 8 in seconds[start : start + 300] for start in range(1200))
        assert rig.hardware.announcements == 5


def check_each_days_low_is_kept_through_a_cut():
    rig = Rig(period_s=60)

    def vsys_v(unix_s):
        day, second = divmod(int(unix_s) - START_S, 86400)
        return 3.9 - day / 10 if 3600 < second < 7200 else 4.15

    rig.hardware.vsys_v = vsys_v
    rig.boot().run(2 * 86400 + 10_000)
    hello = rig.boot().ask("hello")
    assert abs(hello["vsys_mv"] - 4150) <= 2
    assert [(low_mv + 5) // 10 for low_mv in hello["vsys_lows_mv"]] == [390, 380, 370]


def check_only_the_latest_lows_are_kept_and_they_fit_a_frame():
    rig = Rig().boot()
    rig.hardware.vsys_v = lambda unix_s: 12.0
    for day in range(4000, 4100):
        rig.logger.supply.measure(3_270_000, 1440 * day)
    rig.logger.supply.save()
    assert rig.boot().logger.supply.lows_mv == [9999] * 90


def check_a_board_that_cannot_measure_vsys_says_so():
    rig = Rig()
    rig.hardware.vsys_v = None
    rig.boot().run(120)
    hello = rig.ask("hello")
    assert (hello["vsys_mv"], hello["vsys_lows_mv"], hello["next_seq"]) == (None, [], 2)
