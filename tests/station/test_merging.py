"""Two laptops' archives become one, whichever is merged into which."""

import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from pyranometer.archive import logs
from pyranometer.archive.database import open_archive
from pyranometer.home import ARCHIVE_NAME
from support.field import BOARD, DAY_S, cut_power, new_board, run_for, runs, visit
from support.skies import BAUCHI, cloudy_sky, write_series

SKY = cloudy_sky("2024-03-01", 4)
PLACE = ("--lat", BAUCHI[0], "--lon", BAUCHI[1])


class Laptop:
    def __init__(self, home, cli, monkeypatch):
        self.home, self.file = home, home / ARCHIVE_NAME
        self._cli, self._monkeypatch = cli, monkeypatch

    def __call__(self, *arguments, **options):
        self._monkeypatch.setenv("PYRANOMETER_HOME", str(self.home))
        return self._cli(*arguments, **options)

    @contextmanager
    def db(self):
        self.home.mkdir(exist_ok=True)
        with open_archive(self.home) as db:
            yield db

    def visit(self, board):
        with self.db() as db:
            visit(db, board)

    def copy(self):
        home = self.home.with_name(f"{self.home.name}-copy")
        shutil.copytree(self.home, home)
        return Laptop(home, self._cli, self._monkeypatch)

    def figures(self):
        days, months = self("daily", "--json").json["days"], self("monthly", "--json").json["months"]
        return days, months

    def means(self):
        return [day["ghi_w_m2"] for day in self("daily", "--json").json["days"]]

    def dump(self):
        with self.db() as db:
            return list(db.iterdump())


@pytest.fixture
def laptops(tmp_path, cli, monkeypatch):
    pair = [Laptop(tmp_path / name, cli, monkeypatch) for name in ("a", "b")]
    for laptop in pair:
        laptop("station", "add", "roof", *PLACE)
    return pair


def merged_both_ways(a, b):
    """The figures, which must be the same either way round, and when it is done again."""
    a_before = a.copy()
    a("merge", b.file)
    b("merge", a_before.file)
    figures = a.figures()
    assert b.figures() == figures
    assert "lacks" in a("merge", b.file).out and a.figures() == figures
    return figures


def test_each_laptop_brings_what_the_other_lacks(laptops, tmp_path, cli, monkeypatch):
    a, b = laptops
    one = Laptop(tmp_path / "one", cli, monkeypatch)
    one("station", "add", "roof", *PLACE)
    board = new_board(SKY)
    for visitor in (a, a, b):
        visitor.visit(board)
        one.visit(board)
        run_for(board, DAY_S)
    imported = write_series(tmp_path / "later.csv", SKY[3 * 1440 :])
    commands = [
        (a, "deploy", BOARD, "--station", "roof"),
        (a, "import", imported),
        (a, "cleaned", "--at", "2024-03-02T11:00"),
        (b, "calibration", "set", BOARD, "--constant", 560, "--uncertainty", 5, "--since", "2024-03-02"),
        (b, "mark", "--start", "2024-03-01T10:00", "--end", "2024-03-01T10:30", "--note", "a bird"),
    ]
    for laptop, *command in commands:
        laptop(*command)
        one(*command)
    assert merged_both_ways(a, b) == one.figures()
    assert sum(day["valid"] for day in a.figures()[0]) == 3


def test_records_that_one_laptop_missed_are_no_longer_lost(laptops):
    a, b = laptops
    board = new_board(SKY)
    a.visit(board)
    run_for(board, DAY_S)
    cut_power(board, 600)
    a.visit(board)
    run_for(board, 2 * DAY_S)
    a.visit(board)
    with a.db() as whole, b.db() as late:
        everything = [dated.run.records for dated in runs(whole)]
        (log,) = logs.board_logs(whole, BOARD)
        chunks = [data for (data,) in whole.execute("SELECT data FROM chunks ORDER BY first_seq")]
        with late:
            late.execute("INSERT INTO boards (id) VALUES (?)", (BOARD,))
            logs.store_chunks(
                late, logs.open_log(late, BOARD, log.name, 0), chunks[:2] + chunks[-2:], 1 << 30
            )
        assert late.execute("SELECT count(*) FROM losses").fetchone()[0] == 1
    b("merge", a.file)
    with b.db() as db:
        assert [dated.run.records for dated in runs(db)] == everything
        assert all(dated.source == "host" for dated in runs(db))
        assert db.execute("SELECT count(*) FROM losses").fetchone()[0] == 0


def test_a_board_can_be_collected_from_after_a_merge(laptops):
    a, b = laptops
    board = new_board(SKY)
    b.visit(board)
    run_for(board, DAY_S)
    b.visit(board)
    a("merge", b.home)
    run_for(board, DAY_S)
    a.visit(board)
    with a.db() as db:
        assert [dated.run.records for dated in runs(db)] == [2 * 1440]


def disagree_on_the_place(a, b, folder):
    b("station", "edit", "roof", "--lon", BAUCHI[1] + 1)


def disagree_on_values(a, b, folder):
    b("import", write_series(folder / "dimmer.csv", SKY * 0.9))
    a("import", write_series(folder / "brighter.csv", SKY * 1.05))


def disagree_on_which_prevails(a, b, folder):
    files = [write_series(folder / f"{share}.csv", SKY * share) for share in (0.9, 1.05)]
    a("import", *files)
    b("import", *reversed(files))


def disagree_on_a_mark(a, b, folder):
    a("mark", "--start", "2024-03-02", "--end", "2024-03-02", "--note", "snow")
    b("mark", "--start", "2024-03-02", "--end", "2024-03-03", "--outdoors")


def disagree_on_a_start(a, b, folder):
    board = new_board(SKY * 0.9)
    a.visit(board)
    run_for(board, 2 * DAY_S)
    for laptop, since in ((a, "2024-03-01"), (b, "2024-03-02")):
        laptop.visit(board)
        laptop("deploy", BOARD, "--station", "roof", "--since", since)


@pytest.mark.parametrize(
    "disagree",
    [
        disagree_on_the_place,
        disagree_on_values,
        disagree_on_which_prevails,
        disagree_on_a_mark,
        disagree_on_a_start,
    ],
)
def test_a_conflict_changes_nothing_until_a_side_is_preferred(laptops, tmp_path, disagree):
    a, b = laptops
    for laptop in laptops:
        laptop("import", write_series(tmp_path / "sky.csv", SKY))
    disagree(a, b, tmp_path)
    ours, theirs, before = a.means(), b.means(), a.dump()
    assert ours != theirs
    assert "--prefer" in a("merge", b.file, fails=True).err and a.dump() == before
    keeping = a.copy()
    assert "preferred" in keeping("merge", b.file, "--prefer", "this").err
    assert keeping.means() == ours
    assert "preferred" in a("merge", b.file, "--prefer", "other").err
    assert a.means() == theirs


def test_an_import_after_a_merge_still_prevails(laptops, tmp_path):
    a, b = laptops
    a("import", write_series(tmp_path / "late.csv", SKY[2880:]))
    b("import", write_series(tmp_path / "early.csv", SKY[:2880]))
    days = merged_both_ways(a, b)[0]
    a("import", write_series(tmp_path / "corrected.csv", SKY * 0.9))
    assert [day["ghi_w_m2"] for day in a.figures()[0] if day["valid"]] == pytest.approx(
        [0.9 * day["ghi_w_m2"] for day in days if day["valid"]], rel=1e-3
    )


def test_a_dry_run_changes_nothing_and_a_merge_can_be_taken_back(laptops, tmp_path):
    a, b = laptops
    b("import", write_series(tmp_path / "sky.csv", SKY))
    before = a.dump()
    assert "sky.csv" in a("merge", b.file, "--dry-run").out and a.dump() == before
    backup = a("merge", b.file).out.split('"')[-2]
    assert a.dump() != before
    a("restore", backup)
    assert a.dump() == before


def test_a_file_that_is_no_sound_archive_is_refused(laptops, tmp_path):
    a, b = laptops
    b("import", write_series(tmp_path / "sky.csv", SKY))
    (tmp_path / "cut.sqlite").write_bytes(b.file.read_bytes()[:30_000])
    sqlite3.connect(tmp_path / "other.sqlite").execute("CREATE TABLE notes (text)").connection.close()
    before = a.dump()
    for file in (
        tmp_path / "cut.sqlite",
        tmp_path / "other.sqlite",
        tmp_path / "sky.csv",
        tmp_path / "no",
        a.file,
    ):
        assert file.name in a("merge", file, fails=True).err
    assert a.dump() == before and not list(a.home.glob("merging-*"))


def test_the_other_file_is_never_written_to_even_if_it_is_of_the_first_release(laptops, tmp_path):
    a, _ = laptops
    folder = tmp_path / "stick"
    folder.mkdir()
    with closing(sqlite3.connect(folder / "old.sqlite")) as old:
        old.executescript(
            (Path(__file__).parents[1] / "archive" / "archive_v1.sql").read_text(encoding="utf-8")
        )
        records = old.execute("SELECT sum(records) FROM runs").fetchone()[0]
    before = {path: path.read_bytes() for path in folder.iterdir()}
    a("merge", folder / "old.sqlite", "--prefer", "other")
    assert a("status", "--json").json["boards"][0]["records"] == records > 0
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_every_table_is_merged(db):
    """Whoever adds a table must say here that `merge` takes it."""
    merged = {
        *("stations", "deployments", "marks", "cleanings"),
        *("boards", "logs", "chunks", "runs", "anchors", "losses"),
        *("imports", "import_blocks", "import_grades"),
        *("calibrations", "hardware_changes", "revisions"),
    }
    tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    assert tables - {"sqlite_sequence"} <= merged
