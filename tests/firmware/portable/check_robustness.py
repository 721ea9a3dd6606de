from rig import Random, Rig, WatchdogReset, flickering

from pyranometer_firmware.frames import encode_frame


def assert_no_minute_lost(rig, minutes):
    records = rig.records()
    assert [record[1] for record in records] == list(range(60, 60 * minutes + 1, 60))
    assert {record[5] for record in records} == {0}
    assert rig.ask("hello")["faults"]["count"] == 0


def check_the_board_never_speaks_unasked():
    rig, random = Rig().boot(), Random(1)
    for _ in range(60):
        noise = bytes([random.below(256) for _ in range(200)]).replace(b"?", b"")
        for data in (
            b"AT\r",
            b"AT+GCAP\r\n",
            b"\x03\x03\x04\x01",
            noise,
            b"x" * 3000,
            b"\r\n",
            b'@1 {"cmd":"repl"} 00000000\n',
        ):
            rig.hardware.inbox += data
        rig.run(3)
    assert rig.hardware.outbox == b""
    assert_no_minute_lost(rig, 3)


def check_bad_requests_get_errors_and_change_nothing():
    rig = Rig().boot()
    for values in (
        {"pin": 3},
        {"rf_ohm": 1.5},
        {"colour": 1},
        {"calibration": "x"},
        {"calibration": 5},
        [],
        None,
    ):
        assert "error" in rig.ask("configure", values=values)
    for command in ("sync", "fetch", "dance", None, [1]):
        assert "error" in rig.ask(command)
    assert "error" in rig.ask("fetch", seq=-1, offset=0)
    assert rig.ask("settings")["revision"] == 0
    rig.run(60)
    assert_no_minute_lost(rig, 1)


def check_a_host_that_stops_reading_costs_nothing():
    rig = Rig().boot()
    rig.hardware.start_watchdog(8000)
    rig.hardware.host_reads = False
    for _ in range(90):
        rig.hardware.inbox += encode_frame({"cmd": "hello"})
        rig.run(2)
    rig.run(10)
    assert not rig.logger.console.is_sending()
    rig.hardware.host_reads = True
    assert_no_minute_lost(rig, 3)


def check_a_slow_download_costs_no_minute():
    rig = Rig(flickering(1), period_s=60).boot()
    rig.run(5 * 86400)
    rig.hardware.sample_period_s = 1
    write = rig.hardware.write_serial

    def write_slowly(data):
        rig.hardware.pass_time(700)
        return write(data)

    rig.hardware.write_serial = write_slowly
    began_s = rig.hardware.unix_s
    assert sum(len(records) for _, records, _ in rig.chunks()) >= 5 * 1440
    assert rig.hardware.unix_s - began_s > 120
    rig.hardware.write_serial = write
    for first_seq, records, _ in rig.chunks():
        assert [record[1] for record in records] == [60 * (first_seq + 1 + at) for at in range(len(records))]
        assert not any(record[5] for record in records)


def check_an_exception_is_noted_and_logging_goes_on():
    rig = Rig().boot()
    read = rig.logger.read_signal
    rig.logger.read_signal = lambda: 1 // 0
    rig.run(3)
    rig.logger.read_signal = read
    rig.hardware.blinks = 0
    rig.run(120)
    assert rig.hardware.blinks > 300
    assert len(rig.records()) == 2
    assert rig.boot().ask("hello")["faults"]["last"].startswith("ZeroDivisionError")
    rig.hardware.blinks = 0
    rig.run(100)
    assert 19 <= rig.hardware.blinks <= 21


def check_a_lasting_fault_ends_in_a_reset_and_never_in_sleep():
    rig = Rig().boot()
    rig.ask("configure", values={"low_power": 1})
    rig.hardware.start_watchdog(8000)
    rig.logger.read_signal = lambda: 1 // 0
    rig.run(150)
    rig.hardware.slept_ms = 0
    try:
        rig.run(100)
    except WatchdogReset:
        rig.boot(by_watchdog=True).run(120)
    assert rig.logger.clock.was_reset and rig.records()


def check_settings_persist_and_each_record_names_its_own():
    rig = Rig().boot()
    rig.run(60)
    rig.ask("configure", values={"rf_ohm": 2200, "vref_uv": 3_000_000})
    rig.boot().run(60)
    assert [record[6] for record in rig.records()] == [0, 1]
    assert rig.ask("settings")["values"]["rf_ohm"] == 2200
    assert rig.ask("settings", revision=0)["values"]["rf_ohm"] == 4700


def check_short_boots_take_little_room():
    rig = Rig(period_s=20).boot()
    for boot in range(3000):
        rig.boot().run(70 if boot % 3 == 0 else 25)
    hello = rig.ask("hello")
    assert (hello["first_seq"], hello["next_seq"]) == (0, 1000)
    assert hello["used_bytes"] < 8000


def check_a_full_log_drops_its_oldest():
    rig = Rig(flickering(2), blocks=24, period_s=60).boot()
    rig.run(30 * 86400)
    hello = rig.ask("hello")
    assert hello["first_seq"] > 0 and hello["next_seq"] == 30 * 1440 and hello["faults"]["count"] == 0
    next_seq = hello["first_seq"]
    for first_seq, records, _ in rig.chunks():
        assert first_seq == next_seq
        next_seq += len(records)
    assert next_seq == 30 * 1440


def check_an_unreadable_segment_costs_that_segment_alone():
    rig = Rig(flickering(3), period_s=60).boot()
    rig.run(86400)
    flash = rig.hardware.flash

    def refusing(method):
        def call(path, *arguments):
            if path.endswith("00000000.seg"):
                raise OSError(84)
            return method(path, *arguments)

        return call

    flash.read, flash.append = refusing(flash.read), refusing(flash.append)
    rig.run(86400)
    counts = {first_seq: len(records) for first_seq, records, _ in rig.chunks()}
    assert min(counts) <= 1440 and min(counts) + sum(counts.values()) == 2880


def check_numbers_are_never_reused_after_damage():
    rig = Rig(flickering(3), period_s=60).boot()
    rig.run(86400)
    rig.hardware.flash.write("log-e66000000000/open/chunk", b"damaged beyond use")
    rig.boot().run(60)
    first_seq, boot = max((first_seq, records[0][0]) for first_seq, records, _ in rig.chunks())
    assert first_seq >= 1440 and boot > 1
    assert "damaged" in rig.ask("hello")["faults"]["last"]
