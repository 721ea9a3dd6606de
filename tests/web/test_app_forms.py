"""The app's forms: what they change, that it can be taken back, and that an error keeps what was typed."""

import configparser
import io
import plistlib
import shlex
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

import pyranometer
from pyranometer.archive import imports, stations
from pyranometer.archive.database import open_archive
from pyranometer.web.app import pages, shortcut
from pyranometer.web.app.jobs import Done, Job
from support.field import new_board, run_for, visit
from support.skies import cloudy_sky

TABLES = ("stations", "deployments", "marks", "cleanings", "imports", "import_blocks")
EITHER_ORDER = b"date,sunshine_h\n01/03/2024,7.1\n02/03/2024,7.2\n01/04/2024,5\n"


@pytest.fixture
def roof(visitor, db):
    visitor.post("station/add", name="roof", position="10°19'00\"N 9°50'00\"E", timezone="Africa/Lagos")
    return stations.get_station(db, "roof")


def test_it_leads_with_the_next_step(visitor):
    assert "Next Plug your board in" in visitor.get("")
    for path in ("board", "station", "visit", "calibrate", "weather", "results", "results/days"):
        assert "Next Plug your board in" in visitor.get(path)


def test_a_station_as_a_phone_gives_it(roof):
    assert (roof.latitude_deg, roof.longitude_deg) == pytest.approx((10.31667, 9.83333), abs=1e-5)
    assert roof.elevation_m is None


@pytest.mark.parametrize(
    "slip", [{"position": "Bauchi"}, {"elevation": "1,200"}, {"elevation": "nan"}, {"timezone": "Mars"}]
)
def test_an_error_keeps_what_was_typed(visitor, db, slip):
    typed = {"name": 'the "roof"', "position": "10.3, 9.8", "elevation": "616", "timezone": "+01:00"} | slip
    visitor.post("station/add", form="add", **typed)
    assert next(iter(slip.values())) in visitor.problem and not stations.all_stations(db)
    assert {name: visitor.value(name) for name in typed} == typed


def test_every_change_is_taken_back_in_turn(visitor, db):
    board = new_board(cloudy_sky("2024-03-01", 1))
    run_for(board, 600)
    board_id = visit(db, board).board

    def add_sunshine():
        visitor.post("weather/sunshine?station=attic", text="2024-01\t8,2\n2024-02\t8,9")
        visitor.post(visitor.action("weather/store"))

    changes = [
        lambda: visitor.post("station/add", name="roof", position="10.3, 9.8", place=board_id),
        lambda: visitor.post("station/add", name="field", position="11, 9"),
        lambda: visitor.post("station/edit?station=roof", name="attic", position="10.4, 9.8", elevation="0"),
        lambda: visitor.post(f"station/move?station=field&board={board_id}", since="2024-03-05T10:00"),
        lambda: visitor.post(f"station/move?station=field&board={board_id}", away="yes"),
        lambda: visitor.post("results/mark?station=attic", start="2024-03-01", end="2024-03-02"),
        lambda: visitor.post("results/marks/1/remove"),
        add_sunshine,
        lambda: visitor.post("weather/imports/1/remove?station=attic"),
        lambda: visitor.post("station/remove?station=attic"),
        lambda: visitor.post("visit/wipe?station=field"),
        lambda: visitor.post(visitor.action("/remove")),
    ]
    states = []
    for change in changes:
        states.append(_state(db))
        change()
        assert _state(db) != states[-1], visitor.problem
    for state in reversed(states):
        assert "Undone" in visitor.undo() and _state(db) == state


def _state(db):
    rows = {table: {tuple(row) for row in db.execute(f"SELECT * FROM {table}")} for table in TABLES}
    return rows | {"cleanings": {row[1:] for row in rows["cleanings"]}}  # it comes back with a new number


def test_an_old_undo_button_undoes_nothing(visitor, db, roof):
    stale = visitor.value("change")
    visitor.post("results/mark", start="2024-03-01", end="2024-03-02")
    visitor.post("undo", change=stale)
    assert "no longer the latest" in visitor.problem and stations.marks(db, roof)


def test_a_second_press_notes_one_wipe_and_cannot_undo_the_first(visitor, roof):
    visitor.post("visit/wipe")
    assert "noted already" in visitor.post("visit/wipe") and len(visitor.session.real.jobs.undoable) == 2


def test_a_question_is_answered_without_giving_the_file_again(visitor, db, roof):
    page = visitor.post("weather/file", form="file", files=(io.BytesIO(EITHER_ORDER), "nimet.csv"))
    assert "day first or month first" in page and "Using nimet.csv" in page
    visitor.post("weather/file", form="file", earlier=visitor.value("earlier"), **{"answer-0": "sideways"})
    assert "no answer" in visitor.problem
    page = visitor.post("weather/file", form="file", earlier=visitor.value("earlier"), **{"answer-0": "dmy"})
    assert "2024-04-01 5.00" in page and not imports.imports_at(db, roof)
    visitor.post(visitor.action("weather/store"))
    assert imports.stored_weather(db, roof)[0].table["sunshine_h"]["2024-03-02"] == 7.2


def test_pasted_text_survives_an_error_and_going_back(visitor, roof):
    assert "nothing <useful>" in visitor.post("weather/sunshine", form="sunshine", text="nothing <useful>")
    assert visitor.problem
    visitor.post("weather/sunshine", form="sunshine", text="2024-01 8.2\n2024-02 8.9")
    assert "2024-01 8.2 2024-02 8.9" in visitor.get("weather?again=3")


def test_long_work_shows_its_progress(visitor):
    halfway, may_end = threading.Event(), threading.Event()

    def work(job):
        job.progress("Collecting {total} records")(1, 4)
        halfway.set()
        may_end.wait(60)
        return Done("All done.")

    job = Job("Collecting", "", visitor.root)
    visitor.session.real.jobs.start(job, work)
    halfway.wait(60)
    assert "Collecting 4 records" in visitor.get("jobs/1") and 'value="0.25"' in visitor.html
    may_end.set()
    job.finished.wait(60)
    assert "All done." in visitor.client.get(visitor.root + "jobs/1", follow_redirects=True).text


def test_a_fault_of_ours_is_a_message_and_keeps_the_form(visitor, mocker):
    mocker.patch.object(pages, "typed_number", side_effect=ZeroDivisionError)
    visitor.post("station/add", form="add", name="roof", position="1 2")
    assert "fault in the app" in visitor.problem and visitor.value("name") == "roof"


def test_a_backup_is_a_whole_archive(visitor, roof, tmp_path):
    (copy := tmp_path / "copy.sqlite").write_bytes(visitor.client.get(visitor.root + "backup.sqlite").data)
    with closing(sqlite3.connect(copy)) as db:
        assert db.execute("SELECT name FROM stations").fetchall() == [("roof",)]


def test_a_damaged_archive_is_restored_from_the_page(visitor, home):
    visitor.post("station/add", name="roof", position="1 2")
    (home / "archive.sqlite").write_bytes(b"not an archive" * 1000)
    assert "Restore the latest backup" in visitor.client.get(visitor.root).text
    assert "is in place" in visitor.post("restore")
    with open_archive(home, read_only=True) as db:
        assert stations.get_station(db, None).name == "roof"


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    (folder := tmp_path / "Desktop").mkdir()
    monkeypatch.setattr(shortcut, "user_desktop_path", lambda: folder)
    return folder


def test_the_shortcut_is_offered_once_and_can_be_undone(visitor, desktop):
    assert "Put a shortcut" in visitor.get("")
    assert "Put a shortcut" not in visitor.post("shortcut") and list(desktop.iterdir())
    assert "Put a shortcut" in visitor.undo() and not list(desktop.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="cannot run here: these are for Linux and macOS")
def test_a_shortcut_names_the_data_folder_whatever_it_is_called(desktop, tmp_path):
    home = tmp_path / 'my "sun" $5 100%'
    entry = configparser.RawConfigParser()
    entry.read(shortcut.make_shortcut(home, "linux"), encoding="utf-8")
    assert entry["Desktop Entry"]["Exec"].endswith(rf'"--home" "{tmp_path}/my \\"sun\\" \\$5 100%%"')
    contents = shortcut.make_shortcut(home, "darwin") / "Contents"
    script = contents / "MacOS" / plistlib.loads((contents / "Info.plist").read_bytes())["CFBundleExecutable"]
    assert shlex.split(script.read_text().splitlines()[1])[4:7] == ["app", "--home", str(home)]


@pytest.mark.skipif(sys.platform != "win32", reason="cannot run here: this is for Windows")
def test_a_shortcut_on_windows_runs_python_with_no_console(desktop, tmp_path):
    link = shortcut.make_shortcut(tmp_path / "my data").read_bytes()
    assert b"pythonw.exe" in link and f'app --home "{tmp_path / "my data"}"'.encode("utf-16-le") in link


def test_pages_out_of_order_say_what_is_missing(visitor, roof):
    assert "no records" in visitor.get("results/days/2024-03-01")
    assert visitor.client.get(visitor.root + "results/days/soon").status_code == 400
    for path in ("report.docx", "workbook.xlsx", "board/check.txt", "calibrate/certificate.html"):
        answer = visitor.client.get(visitor.root + path)
        assert answer.status_code in (400, 404) and "fault in the app" not in answer.text
    for path in (
        "calibrate/from-sky",
        "calibrate/apply",
        "weather/file",
        "weather/store",
        "board/check/dark",
    ):
        visitor.post(path)
        assert visitor.problem and "fault in the app" not in visitor.problem
    assert visitor.client.get(visitor.root + "trial/visit").location == visitor.root


def test_weather_alone_gives_a_comparison(visitor, roof):
    bauchi = Path(pyranometer.__file__).parent / "data" / "bauchi.csv"
    visitor.post("weather/file", files=(io.BytesIO(bauchi.read_bytes()), "bauchi.csv"))
    visitor.post(visitor.action("weather/store"))
    assert "no records of its own" in visitor.get("results")
    assert "t = 2.01" in visitor.get("results/comparison")  # as the commands give for the paper's data
