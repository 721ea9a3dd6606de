import logging
import sqlite3
from contextlib import closing
from itertools import count
from types import SimpleNamespace

import pytest

from pyranometer.archive import backups
from pyranometer.archive.database import open_archive
from pyranometer.device import ports
from pyranometer.device.daemon import Daemon
from pyranometer.device.link import Link
from pyranometer.device.locks import claimed, sole_daemon, stop_request
from support.field import DAY_S, new_board, run_for, runs
from support.skies import steady_sky


class Mute:
    read = write = close = lambda *_: b""


class Usb:
    """The computer's ports, with a daemon on them and a clock that the test moves."""

    def __init__(self, db, home, mocker):
        self.devices, self.opened, self.now_s = {}, [], 0
        mocker.patch.object(ports.list_ports, "comports", lambda: [info for info, _ in self.devices.values()])
        mocker.patch.object(Link, "open", self._open)
        self.daemon = Daemon(db, home, [], monotonic_s=lambda: self.now_s)

    def plug(self, name, board, ids=(0x2E8A, 0x0005)):
        serial_number = board.hardware.board_id.upper() if board else "0123"
        self.devices[name] = (
            SimpleNamespace(device=name, vid=ids[0], pid=ids[1], serial_number=serial_number),
            board,
        )

    def later(self):
        self.now_s += 31
        self.daemon.scan()

    def _open(self, name):
        self.opened.append(name)
        board = self.devices[name][1]
        return board.link() if board else Link(Mute(), name, timeout_s=0.001)


@pytest.fixture
def usb(db, home, mocker):
    return Usb(db, home, mocker)


def board_with_a_day(board_id):
    board = new_board(steady_sky("2024-03-01", 3), board_id)
    run_for(board, DAY_S)
    return board


def stored(db, board_id):
    return sum(dated.run.records for dated in runs(db, board_id))


def test_several_boards_hot_plug_and_a_new_port_name(db, usb):
    first, second = board_with_a_day("aa"), board_with_a_day("bb")
    usb.later()
    usb.plug("COM3", first)
    usb.later()
    assert (stored(db, "aa"), stored(db, "bb")) == (1440, 0)
    del usb.devices["COM3"]
    run_for(first, 600)
    usb.plug("COM3", second)
    usb.plug("COM4", first)
    usb.later()
    assert stored(db, "aa") in (1449, 1450) and stored(db, "bb") == 1440  # a sync moves the minutes' ends


def test_a_port_that_is_mute_after_suspend_is_opened_afresh_and_reported_once(db, usb, caplog):
    board = board_with_a_day("aa")
    usb.plug("COM3", board)
    usb.later()
    usb.devices["COM3"] = usb.devices["COM3"][0], None
    run_for(board, 600)
    for _ in range(6):
        usb.later()
    assert [record.levelno for record in caplog.records].count(logging.WARNING) == 1
    usb.plug("COM3", board)
    usb.later()
    assert stored(db, "aa") in (1449, 1450)


def test_other_devices_are_left_alone(usb):
    usb.plug("modem", None, ids=(0x12D1, 0x1001))
    usb.plug("someone's pico", None)
    for _ in range(10):
        usb.later()
    assert usb.opened == ["someone's pico"] * 3


def test_it_keeps_off_a_port_that_another_command_holds(usb, home):
    usb.plug("COM3", board_with_a_day("aa"))
    with claimed(home, "COM3", 0):
        usb.later()
    assert usb.opened == []
    usb.later()
    assert usb.opened == ["COM3"]


def test_a_new_calibration_is_delivered_without_waiting(usb, cli):
    board = board_with_a_day("aa")
    usb.plug("COM3", board)
    usb.later()
    usb.daemon.scan()
    assert len(usb.opened) == 1
    cli("calibration", "set", "aa", "--constant", 777)
    usb.daemon.scan()
    assert board.link().ask("settings")["values"]["constant_milli"] == 777_000


def test_a_long_report_does_not_block_it(db, usb):
    with open_archive(read_only=True) as report:
        assert report.execute("SELECT count(*) FROM chunks").fetchone()[0] == 0
        usb.plug("COM3", board_with_a_day("aa"))
        usb.later()
        assert stored(db, "aa") == 1440
        assert report.execute("SELECT count(*) FROM chunks").fetchone()[0] == 0


def test_two_loops_share_a_board_without_answering_each_other(db, home, usb):
    """As the browser app does beside a daemon."""
    usb.plug("COM3", board_with_a_day("aa"))
    clock, contacts = count(1_800_000_000, 3).__next__, []
    with open_archive() as second_db, sole_daemon(home):
        daemon = Daemon(db, home, [], monotonic_s=lambda: 0, clock=clock)
        beside = Daemon(
            second_db,
            home,
            [],
            monotonic_s=lambda: 0,
            clock=clock,
            on_contact=lambda port, contact: contacts.append((port, contact.board)),
        )
        stop_request(home).touch()  # which is not meant for the app
        for _ in range(5):
            daemon.scan()
            beside.scan()
    assert len(usb.opened) == 2 and contacts == [("COM3", "aa")]


def test_a_backlog_is_backed_up_at_once(home, usb):
    usb.plug("COM3", board_with_a_day("aa"))
    usb.later()
    with closing(sqlite3.connect(backups.automatic_backups(home)[0].path)) as copy:
        assert copy.execute("SELECT sum(records) FROM runs").fetchone() == (1440,)


def test_damage_that_comes_while_it_runs_ends_it(db, home, usb):
    page = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'anchors'").fetchone()[0]
    db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    db.execute("PRAGMA shrink_memory")
    with (home / "archive.sqlite").open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(bytes(4096))
    usb.plug("COM3", board_with_a_day("aa"))
    with pytest.raises(backups.DamagedArchiveError):
        usb.daemon.run()
