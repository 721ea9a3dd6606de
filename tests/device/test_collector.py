import random
import sqlite3

import pytest

from pyranometer.archive import boards
from pyranometer.archive.database import explain_failure, open_archive
from pyranometer.device.link import Link, LinkError
from pyranometer.errors import PyranometerError
from pyranometer.simulator.parts import MemoryFlash
from pyranometer.station.status.boards import Loss, board_status
from pyranometer_firmware.codec import decode_chunk, find_chunks
from pyranometer_firmware.frames import encode_frame
from pyranometer_firmware.log import FlashLog
from support.field import BOARD, DAY_S, all_records, deploy, new_board, run_for, runs, visit
from support.skies import BAUCHI, cloudy_sky

SKY = cloudy_sky("2024-03-01", 30)


def logged(days):
    board = new_board(SKY)
    board.set_clock()
    run_for(board, days * DAY_S)
    return board


def assert_whole(db, days):
    records = all_records(db, deploy(db, BAUCHI))
    expected = SKY[: days * 1440]
    assert records["end_s"].tolist() == expected.index.as_unit("s").asi8.tolist()
    assert records["ghi_w_m2"].to_numpy() == pytest.approx(expected.to_numpy(), abs=3)


class Faulty:
    """A cable that mangles what passes through it, in both directions."""

    def __init__(self, port, mangle):
        self._port, self._mangle = port, mangle

    def write(self, data):
        self._port.write(self._mangle(data))

    def read(self, size):
        return self._mangle(self._port.read(size))


def test_collecting_in_pieces_and_twice_gives_each_record_once(db):
    board = logged(0)
    for minutes in (1, 7, 300, 0, 1132, 12 * 1440):
        run_for(board, 60 * minutes)
        assert visit(db, board).new_records == minutes
    assert_whole(db, 13)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_dropped_and_corrupted_bytes(db, seed):
    board, chance = logged(12), random.Random(seed)

    def mangle(data):
        if not data or chance.random() > 0.25:
            return data
        at = chance.randrange(len(data))
        return (
            data[:at] + chance.choice([b"", b"\n", b"\x03", bytes([chance.randrange(256)])]) + data[at + 1 :]
        )

    link = Link(Faulty(board.link().port, mangle), "noisy", timeout_s=0.02)
    for _ in range(20):
        try:
            visit(db, board, link=link)
            break
        except LinkError:
            continue
    assert_whole(db, 12)


@pytest.mark.slow
def test_an_unplug_midway_loses_nothing(db):
    board, calls = logged(25), iter(range(1000))

    def unplug(data):
        if next(calls) == 50:
            raise OSError(5, "Input/output error")
        return data

    with pytest.raises(LinkError, match="Plug the board in again"):
        visit(db, board, link=Link(Faulty(board.link().port, unplug), "loose"))
    stored = sum(dated.run.records for dated in runs(db))
    assert 0 < stored < 25 * 1440
    assert visit(db, board).new_records == 25 * 1440 - stored
    assert_whole(db, 25)


def test_a_stale_reply_is_not_taken_for_the_answer(db):
    board = logged(1)
    board.hardware.outbox = b'{"half": ' + encode_frame({"id": -1, "board": "other"})
    assert visit(db, board).board == BOARD


@pytest.mark.slow
def test_a_full_disk_leaves_the_archive_whole(db):
    board = logged(30)
    pages = db.execute("PRAGMA page_count").fetchone()[0]
    db.execute(f"PRAGMA max_page_count = {pages + 8}")
    with pytest.raises(sqlite3.OperationalError) as failure:
        visit(db, board)
    assert "Free some space" in explain_failure(failure.value)
    assert db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
    db.execute("PRAGMA max_page_count = 1000000")
    visit(db, board)
    assert_whole(db, 30)


def test_two_laptops_taking_turns_each_get_everything(db, tmp_path):
    board = logged(0)
    with open_archive(tmp_path) as other:
        for laptop in (db, other, db, other):
            run_for(board, DAY_S)
            visit(laptop, board)
        visit(db, board)
        assert_whole(db, 4)
        assert_whole(other, 4)


@pytest.mark.slow
def test_overwritten_records_are_reported_exactly(db):
    board = new_board(SKY)
    board.hardware.flash._blocks = 16
    run_for(board, DAY_S)
    visit(db, board)
    run_for(board, 28 * DAY_S)
    oldest = board.link().ask("hello")["first_seq"]
    contact = visit(db, board)
    assert oldest > 1440 and contact.new_records == 29 * 1440 - oldest
    assert contact.warnings == [
        f"Records 1440 to {oldest - 1} ({oldest - 1440} minutes) were overwritten before this archive "
        "collected them."
    ]
    assert board_status(db, BOARD, board.hardware.unix_s).losses == [
        Loss(first_seq=1440, records=oldest - 1440, cause="overwritten", after="2024-03-02T00:00:00+00:00")
    ]


@pytest.mark.slow
def test_days_left_count_down_and_are_not_overstated(db):
    board = new_board(SKY)
    board.hardware.flash._blocks = 44
    run_for(board, 8 * DAY_S)
    visit(db, board)
    days_left = board_status(db, BOARD, board.hardware.unix_s).days_left
    assert board_status(db, BOARD, board.hardware.unix_s + 5 * DAY_S).days_left == pytest.approx(
        days_left - 5
    )
    run_for(board, days_left * DAY_S)
    assert days_left > 15 and visit(db, board).warnings == []


def test_a_corrupt_chunk_costs_that_chunk_alone(db):
    board = logged(3)
    files = board.hardware.flash.files
    name = next(name for name in files if name.endswith(".seg"))
    chunk = find_chunks(files[name])[4]
    first_seq, records, _ = decode_chunk(chunk)
    files[name] = files[name].replace(chunk, chunk[:50] + bytes([chunk[50] ^ 4]) + chunk[51:])
    contact = visit(db, board)
    assert contact.new_records == 3 * 1440 - len(records)
    assert contact.warnings == [
        f"Records {first_seq} to {first_seq + len(records) - 1} (at most {len(records)} minutes) are lost "
        "to damage in the board's flash."
    ]


def test_a_reformatted_board_starts_a_new_log_and_gets_its_calibration_back(db, cli):
    board = logged(1)
    visit(db, board)
    cli("calibration", "set", "--constant", board.constant_w_m2_per_v)
    board.hardware.flash, board.hardware.log_name = MemoryFlash(), "fresh"
    board.power_on(board.hardware.unix_s)
    run_for(board, DAY_S)
    contact = visit(db, board)
    assert contact.new_records == 1440 and "pyranometer flash" in contact.warnings[0]
    latest = cli("calibration", "list", "--json").json["calibrations"][-1]
    assert board.link().ask("reading")["calibration"] == latest["id"]
    assert_whole(db, 2)


@pytest.mark.parametrize("minutes_since", [3, 900])
def test_flash_that_goes_back_in_time_loses_neither_version(db, minutes_since):
    board = logged(1)
    earlier = dict(board.hardware.flash.files)
    run_for(board, 600)
    visit(db, board)
    board.hardware.flash.files = earlier
    board.power_on(board.hardware.unix_s)
    run_for(board, 60 * minutes_since)
    contact = visit(db, board)
    assert contact.new_records == minutes_since and "went back" in contact.warnings[0]
    run_for(board, 60 * (1430 - minutes_since))
    assert visit(db, board).warnings == []
    assert_whole(db, 2)


def test_a_board_that_cannot_write_can_still_be_read(db, mocker):
    board = logged(1)
    mocker.patch.object(board.hardware.flash, "write", side_effect=OSError(28))
    contact = visit(db, board)
    assert contact.new_records == 1440 and "refused sync" in contact.warnings[0]


def test_requested_settings_reach_the_board_and_leave_the_past_alone(db, cli):
    board = logged(1)
    visit(db, board)
    assert (
        "Calibrate the board again" in cli("configure", "abcd", "--vref", 3.0, "--pin", 27, "--low-power").err
    )
    assert "VREF 3 V" in visit(db, board).changes[0]
    assert board.link().ask("settings")["values"]["pin"] == 27
    assert boards.requested_settings(db, BOARD) == {}
    assert_whole(db, 1)


def test_a_newer_board_is_refused(db, mocker):
    mocker.patch.object(FlashLog, "newest_format", return_value=3)
    with pytest.raises(PyranometerError, match="newer"):
        visit(db, logged(0))
