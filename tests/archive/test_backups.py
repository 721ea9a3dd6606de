"""Backups, and the way back from a damaged archive."""

import os
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pyranometer.archive import backups, schema
from pyranometer.archive.database import open_archive
from pyranometer.errors import PyranometerError
from support.field import DAY_S, deploy, new_board, run_for, visit
from support.skies import BAUCHI, cloudy_sky, write_series

PAGE_BYTES = 4096


@pytest.fixture
def board(home, cli, tmp_path):
    """Two days are collected from it, and a day is imported."""
    board = new_board(cloudy_sky("2024-03-01", 4))
    board.set_clock()
    run_for(board, 2 * DAY_S)
    with open_archive() as db:
        visit(db, board)
        deploy(db, BAUCHI)
    cli("import", write_series(tmp_path / "day.csv", cloudy_sky("2024-02-01", 1)), "--station", "roof")
    return board


def contents(path):
    with closing(sqlite3.connect(path)) as db:
        return list(db.iterdump())


def add_station(cli, name):
    return cli("station", "add", name, "--lat", 1, "--lon", 2)


def names(home):
    return [backup.path.name for backup in backups.automatic_backups(home)]


def overwrite(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


def first_value(path, query):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(query).fetchone()[0]


def zero_a_page(path):
    page = first_value(path, "SELECT rootpage FROM sqlite_master WHERE name = 'chunks'")
    overwrite(path, (page - 1) * PAGE_BYTES, bytes(PAGE_BYTES))


def flip_a_bit_in(table):
    def flip(path):
        part = first_value(path, f"SELECT data FROM {table}")[20:40]
        whole = path.read_bytes()
        path.write_bytes(whole.replace(part, bytes([part[0] ^ 4]) + part[1:]))

    return flip


DAMAGES = {
    "a page of zeros": zero_a_page,
    "no header": lambda path: overwrite(path, 0, bytes(100)),
    "cut short": lambda path: os.truncate(path, path.stat().st_size // 2),
    "a bit of a record": flip_a_bit_in("chunks"),
    "a bit of an import": flip_a_bit_in("import_blocks"),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_damage_is_refused_and_its_cure_loses_nothing(cli, home, board, tmp_path, damage):
    archive = home / "archive.sqlite"
    before = contents(archive)
    DAMAGES[damage](archive)
    damaged = archive.read_bytes()
    assert "pyranometer restore" in cli("backup", tmp_path / "copy.sqlite", fails=True).err
    assert not list(tmp_path.glob("*.sqlite")) and not list(tmp_path.glob("*.partial"))
    assert "pyranometer restore" in cli("service", "start", fails=True).err

    cli("restore")
    assert contents(archive) == before
    assert (home / "backups" / "replaced-1" / "archive.sqlite").read_bytes() == damaged
    cli("backup", tmp_path / "copy.sqlite")


def test_a_copy_that_passes_holds_every_record_whatever_the_damage(home, board, tmp_path):
    whole, chance, refused = (home / "archive.sqlite").read_bytes(), random.Random(0), 0
    query = (
        "SELECT group_concat(hex(data)) FROM (SELECT data FROM chunks UNION SELECT data FROM import_blocks)"
    )
    records, damaged = first_value(home / "archive.sqlite", query), tmp_path / "damaged.sqlite"
    for _ in range(60):
        damaged.write_bytes(whole)
        overwrite(damaged, chance.randrange(len(whole) - 300), chance.randbytes(300))
        try:
            with backups.checked_copy(damaged, tmp_path) as copy:
                assert first_value(copy, query) == records
        except backups.UnusableBackupError:
            refused += 1
    assert refused >= 10


def test_records_since_the_backup_are_collected_again(cli, home, board, tmp_path):
    cli("backup", tmp_path / "early.sqlite")
    run_for(board, DAY_S)
    with open_archive() as db:
        visit(db, board)
    expected = cli("export", "--station", "roof").out
    cli("restore", tmp_path / "early.sqlite")
    assert cli("export", "--station", "roof").out != expected
    with open_archive() as db:
        visit(db, board)
    assert cli("export", "--station", "roof").out == expected


def test_damage_does_not_reach_the_backups_and_is_said_at_the_next_change(cli, home, board, caplog):
    before = contents(home / "archive.sqlite")
    zero_a_page(home / "archive.sqlite")
    add_station(cli, "farm")
    assert "pyranometer restore" in caplog.text
    assert [contents(backup.path) for backup in backups.automatic_backups(home)] == [before]


def test_each_day_with_a_change_has_one_backup_whatever_the_laptops_date(cli, home, mocker):
    dates = [f"2026-03-0{day}" for day in range(1, 7)] + ["2001-01-01"]
    for date in dates:
        mocker.patch.object(backups, "_today", return_value=date)
        add_station(cli, f"first of {date}")
        add_station(cli, f"second of {date}")
    assert [name[5:15] for name in names(home)] == dates[::-1][: backups.DAYS_KEPT]
    assert contents(backups.automatic_backups(home)[0].path) == contents(home / "archive.sqlite")
    mocker.patch.object(backups, "_today", return_value="2026-04-01")
    cli("station", "list")
    assert "2001" in names(home)[0]


def test_a_damaged_backup_is_passed_over(cli, home, mocker):
    for date in ("2026-03-01", "2026-03-02"):
        mocker.patch.object(backups, "_today", return_value=date)
        add_station(cli, f"roof {date}")
    zero_a_page(home / "archive.sqlite")
    zero_a_page(backups.automatic_backups(home)[0].path)
    assert "2026-03-01.sqlite" in cli("restore").out
    zero_a_page(home / "archive.sqlite")
    zero_a_page(backups.automatic_backups(home)[1].path)
    assert "no sound backup" in cli("restore", fails=True).err


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: os.truncate(path, 0)])
def test_an_empty_archive_never_takes_the_place_of_the_backups(cli, home, lose, caplog):
    add_station(cli, "roof")
    before = contents(home / "archive.sqlite")
    lose(home / "archive.sqlite")
    add_station(cli, "farm")
    kept = backups.automatic_backups(home)[1].path
    assert f'pyranometer restore "{kept}"' in caplog.text
    cli("restore", kept)
    assert contents(home / "archive.sqlite") == before


def test_an_archive_is_backed_up_as_it_was_before_a_migration(cli, home):
    home.mkdir()
    with closing(sqlite3.connect(home / "archive.sqlite")) as old:
        old.executescript((Path(__file__).parent / "archive_v1.sql").read_text(encoding="utf-8"))
    before = contents(home / "archive.sqlite")
    stations = cli("station", "list").out
    (backup,) = backups.automatic_backups(home)
    assert contents(backup.path) == before and first_value(backup.path, "PRAGMA user_version") == 1
    cli("restore", backup.path)
    assert cli("station", "list").out == stations


def test_a_backup_that_cannot_be_made_does_not_stop_the_work(cli, home, caplog):
    home.mkdir()
    (home / "backups").write_text("in the way")
    add_station(cli, "roof")
    assert "No automatic backup" in caplog.text and "roof" in cli("station", "list").out


def test_what_is_no_backup_changes_nothing(cli, home, tmp_path):
    add_station(cli, "roof")
    before = contents(home / "archive.sqlite")
    (tmp_path / "table.csv").write_text("time,ghi\n" * 50)
    (tmp_path / "empty").touch()
    for name, version in (("other", 1), ("newer", schema.VERSION + 1)):
        with closing(sqlite3.connect(tmp_path / name)) as db:
            db.execute(f"PRAGMA user_version = {version}")
    for name in ("table.csv", "empty", "other", "newer", "absent", "home", "home/archive.sqlite"):
        assert str(tmp_path / name) in cli("restore", tmp_path / name, fails=True).err
    assert names(home)[0] in cli("restore", fails=True).err
    assert contents(home / "archive.sqlite") == before and not list(home.glob("**/replaced-*"))


def test_an_archive_that_is_open_is_not_moved(cli, home, tmp_path):
    add_station(cli, "roof")
    with open_archive(), pytest.raises(PyranometerError, match="has the archive open"):
        backups.restore(home, backups.automatic_backups(home)[0].path)


def test_a_journal_stays_with_its_own_archive(cli, home, tmp_path, monkeypatch):
    """A copy taken in mid-work has its latest rows in the journal, as an archive has after a power cut."""
    add_station(cli, "roof")
    early, cut = tmp_path / "early #1 100%.sqlite", tmp_path / "cut"
    cli("backup", early)
    with open_archive():
        add_station(cli, "farm")
        shutil.copytree(home, cut, ignore=shutil.ignore_patterns("*-shm"))
    monkeypatch.setenv("PYRANOMETER_HOME", str(cut))
    cli("restore", early)
    assert "farm" not in cli("station", "list").out
    cli("restore", cut / "backups" / "replaced-1" / "archive.sqlite")
    assert "farm" in cli("station", "list").out
    assert [path.name for path in tmp_path.glob("early*")] == [early.name]
