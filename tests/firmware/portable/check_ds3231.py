from rig import START_S, Rig

from pyranometer_firmware.codec import RTC_CLOCK
from pyranometer_firmware.logger import run


def state(rig):
    return rig.ask("hello")["rtc"]


def cut(rig):
    rig.boot(rig.hardware.unix_s + 600)


def set_chip(has_cell=True):
    rig = Rig(has_rtc=True).boot()
    rig.rtc.has_cell = has_cell
    rig.sync()
    return rig


def chip_anchors(rig, boot):
    return [anchor for anchor in rig.anchors() if (anchor[0], anchor[3]) == (boot, RTC_CLOCK)]


def check_a_new_one_is_untested_until_it_has_been_through_a_cut():
    rig = Rig(has_rtc=True).boot()
    assert state(rig) == "unset"
    cut(rig)
    assert state(rig) == "unset"
    rig.sync()
    rig.run(100)
    rig.sync()
    assert state(rig) == "untested"
    rig.boot(by_watchdog=True).run(10)
    assert state(rig) == "untested"
    cut(rig)
    rig.sync()  # a daemon gets in before the board has watched it tick
    assert state(rig) == "good"
    assert state(rig.boot(by_watchdog=True)) == "good"


def check_a_reset_by_the_run_pin_proves_nothing():
    for seconds in (0, 9, 500):
        rig = set_chip(has_cell=False)
        rig.run(seconds)
        for _ in range(2):
            assert state(rig.boot(rig.hardware.unix_s + 20, by_pin=True)) == "untested"


def check_a_cut_counts_though_a_supervisor_makes_it_look_like_a_reset():
    for has_cell, verdict in ((True, "good"), (False, "stopped")):
        rig = set_chip(has_cell)
        rig.hardware.has_supervisor = True
        assert state(rig.boot(rig.hardware.unix_s + 60)) == verdict


def check_time_at_the_prompt_is_no_cut():
    rig = set_chip(has_cell=False)
    rig.boot(by_watchdog=True).hardware.inbox += b"repl\r"
    run(rig.hardware)
    rig.hardware.outbox = b""
    assert state(rig.boot(rig.hardware.unix_s + 600, by_pin=True)) == "untested"


def check_a_flat_cell_stays_failed_until_a_new_one_has_been_through_a_cut():
    rig = set_chip(has_cell=False)
    assert state(rig) == "untested"
    for _ in range(2):
        cut(rig)
        assert state(rig) == "stopped"
        rig.sync()
        rig.run(100)
        assert state(rig) == state(rig.boot(by_watchdog=True)) == "stopped"
    cut(rig)
    rig.rtc.has_cell = True
    cut(rig)
    assert state(rig) == "stopped"
    rig.sync()
    cut(rig)
    assert state(rig) == "good"
    rig.rtc.has_cell = False
    cut(rig)
    assert state(rig) == "stopped"


def check_a_chip_that_was_told_not_to_run_on_its_cell_is_told_otherwise():
    rig = Rig(has_rtc=True).boot()
    rig.rtc.registers[0x0E] |= 0x80
    rig.sync()
    cut(rig)
    assert state(rig) == "good"


def check_a_failure_at_boot_costs_under_a_minute():
    for fault in ("is_hung", "is_shorted", "silent"):
        rig = set_chip()
        cut(rig)
        if fault == "silent":
            rig.bus.unplug(rig.rtc)
        else:
            setattr(rig.bus, fault, True)
        rig.run(5)
        rig.bus.plug(rig.rtc)
        rig.bus.is_shorted = False
        rig.run(100)
        (_, uptime_s, unix_s, _), *others = chip_anchors(rig, 2)
        assert uptime_s < 60 and abs(unix_s - uptime_s - START_S - 600) <= 1 and not others
        assert state(rig) == "good"


def check_one_garbled_reading_does_not_condemn_it():
    rig = set_chip()
    cut(rig)
    read, garbled = rig.rtc.read, [b"\xff" * 16]
    rig.rtc.read = lambda register, count: garbled.pop() if garbled else read(register, count)
    rig.run(100)
    assert state(rig) == "good" and chip_anchors(rig, 2)


def check_one_that_has_gone_is_missed_until_the_user_says_so():
    rig = set_chip()
    rig.bus.unplug(rig.rtc)
    cut(rig)
    rig.sync()
    assert state(rig) == "missing"
    rig.sync(trusted=True)
    assert state(rig) == state(rig.boot()) == "absent"


def check_a_board_that_runs_slow_asleep_keeps_faith_in_it():
    rig = Rig(has_rtc=True, period_s=60)
    rig.hardware.drift_ppm = -150
    rig.boot().sync()
    rig.ask("configure", values={"low_power": 1})
    cut(rig)
    rig.run(10 * 86400)
    assert len(chip_anchors(rig, 2)) == 40 and state(rig) == "good"
    assert rig.sync()["rtc_ahead_s"] == 0
