"""`flash` against the MicroPython interpreter, on real littlefs, with the real firmware."""

import csv
import io
from contextlib import closing

import pytest

from pyranometer.cli.board import questions
from pyranometer.device.install import installer
from pyranometer.device.link import Link
from pyranometer_firmware.sampling import FULL_SCALE_STEPS
from support.flash_images import BLOCK_BYTES, FlashImage, History, archived, board_files, collect_image
from support.prompt_board import PORT, PromptBoard, cut_installs

NAME = "0123456789ab"
JUNE_S = 1_748_736_000
COMMANDS = "pyranometer_firmware/commands.py"


@pytest.fixture
def image(tmp_path):
    return FlashImage(tmp_path / "board")


@pytest.fixture
def board(image, monkeypatch):
    """Without power as yet."""
    board = PromptBoard(image, monkeypatch)
    yield board
    board.cut_power()


@pytest.fixture
def history(image):
    history = History(NAME, JUNE_S)
    history.configure(vref_uv=3_000_000, pin=27, calibration="abcd1234", constant_milli=400_000, dark_uv=0)
    image.install().log(history.run(600))
    return history


@pytest.fixture
def flash(cli):
    return lambda *options, **outcome: cli("flash", "--port", PORT, *options, **outcome)


def ask(command):
    with closing(Link.open(PORT)) as link:
        return link.ask(command)


def test_a_new_board(board, cli, flash):
    board.power_up()
    assert "at Python's prompt" in cli("pull", "--port", PORT, fails=True).err
    outcome = flash()
    assert "The board is logging" in outcome.out and "Recovered" not in outcome.err
    assert board.image.code() == board_files()
    assert "Until you say what was built" in outcome.err


def test_a_pico_that_has_been_set_up_has_room_for_a_year_of_lyngbys_june(board, flash):
    board.power_up()
    flash("--kit")
    hello = Link(board.power_up(), PORT, timeout_s=20).ask("hello")
    assert hello["capacity_bytes"] >= 366 * 1440 * 2.25  # the bytes a minute of `make bench ONLY=capacity`


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [
        {COMMANDS: board_files()[COMMANDS].partition(b"def _hello")[0]},
        {COMMANDS: b"def ("},
        {"main.py": b""},
        {"main.py": b"import pyranometer_firmware.gone", "upgrade/old/log.py": b"", "upgrade/main.py": b""},
    ],
    ids=["cannot answer", "cannot start", "empty main", "first release cut short"],
)
def test_a_broken_logger_is_repaired_and_keeps_its_records(board, history, flash, db, damage):
    board.image.write(damage)
    board.power_up()
    assert "600 new records" in flash().out
    assert board.image.code() == board_files()
    assert archived(db) == {NAME: dict(enumerate(history.records))}


@pytest.mark.slow
def test_a_cut_at_any_write_leaves_a_board_that_logs(board, history):
    board.image.write({"pyranometer_firmware/obsolete.py": b"# of an older release"})
    cuts = list(cut_installs(board, every=29))
    assert all(cut.next_seq >= 600 and cut.has_whole_code for cut in cuts)
    assert {cut.is_upgraded for cut in cuts} == {False, True}


@pytest.mark.slow
@pytest.mark.parametrize("writes", [12, 80])
def test_flashing_again_after_a_cut(board, flash, writes):
    board.image.is_empty()
    board.power_up(writes_left=writes)
    assert "repeat `pyranometer flash`" in flash(fails=True).err
    board.power_up()
    flash()
    assert board.image.code() == board_files()


@pytest.mark.slow
def test_it_asks_before_replacing_another_program_and_keeps_every_backup(board, flash):
    others = {"main.py": b"x = 3", "main.py.bak": b"x = 1", "main.py.2.bak": b"x = 2", "boot.py": b"y = 1"}
    board.image.write(others)
    board.power_up()
    assert "--yes" in flash(fails=True).err
    assert board.image.code() == others
    assert "kept on the board as main.py.3.bak" in flash("--yes").err
    backups = {"main.py.bak": b"x = 1", "main.py.2.bak": b"x = 2", "main.py.3.bak": b"x = 3"}
    assert board.image.code() == board_files() | backups | {"boot.py.bak": b"y = 1"}


@pytest.mark.slow
def test_a_boot_file_is_left_only_if_it_lets_the_logger_start(board, history, flash):
    board.image.write({"boot.py": b"x = 1"})
    board.power_up()
    flash("--yes")
    board.cut_power()
    assert board.image.files()["boot.py"] == b"x = 1"
    board.image.write({"boot.py": b"1 / 0"})
    board.power_up()
    assert "boot.py fails" in flash(fails=True).err
    assert "The board is logging" in flash("--yes").out


@pytest.mark.slow
def test_a_damaged_copy_replaces_nothing(board, history, flash, monkeypatch):
    write = board.write
    monkeypatch.setattr(board, "write", lambda data: write(data.replace(b"def unpack(", b"def unpick(")))
    board.power_up()
    assert "damaged" in flash(fails=True).err
    assert board.image.code() == board_files() and ask("hello")["log"] == NAME


@pytest.mark.slow
def test_a_flash_that_other_files_fill(board, flash):
    board.image.write({f"photos/{number}.jpg": bytes(10 * BLOCK_BYTES) for number in range(30)})
    board.power_up()
    assert "'/photos' (13" in flash(fails=True).err
    assert len(board.image.files()) == 30


@pytest.mark.slow
def test_firmware_that_cannot_start_is_reported_with_its_cause(board, flash, monkeypatch):
    files = installer.firmware_files() | {"log.py": b"raise MemoryError"}
    monkeypatch.setattr(installer, "firmware_files", lambda: files)
    board.power_up()
    assert "MemoryError" in flash(fails=True).err


def test_too_old_a_micropython(board, flash):
    board.version = "1.26.0"
    board.power_up()
    error = flash(fails=True).err
    assert "1.26.0" in error and "1.26.1" in error and "--uf2" in error


@pytest.mark.slow
def test_a_reformatted_board_on_a_laptop_that_never_saw_it(board, history, flash, cli):
    board.image.reformat()
    board.power_up()
    assert "recover the records" in cli("pull", "--port", PORT, fails=True).err
    assert "Recovered 600 records" in flash().err
    settings = ask("settings")["values"]
    assert (settings["vref_uv"], settings["pin"]) == (3_000_000, 27)
    assert "Recovered" not in flash().err + flash("--recover").err

    cli("station", "add", "roof", "--lat", 10, "--lon", 0)
    cli("pull", "--port", PORT, "--station", "roof")
    rows = list(csv.DictReader(io.StringIO(cli("export", "--station", "roof").out)))[:600]
    expected_v = [record[2] / 4 * 3.0 / FULL_SCALE_STEPS for record in history.records]
    assert [float(row["signal_v"]) for row in rows] == pytest.approx(expected_v, abs=1e-5)
    assert float(rows[-1]["ghi_w_m2"]) == pytest.approx(400 * expected_v[-1], abs=0.1)
    assert rows[0]["time"].startswith("2025-06-01T00:01")


@pytest.mark.slow
def test_a_board_that_has_begun_another_log_is_searched_once(board, history, flash, db):
    collect_image(db, board.image, history)
    board.image.log(history.run(15 * 1440)).reformat().install()
    board.power_up()
    assert "Recovered" in flash().err
    assert len(archived(db)[NAME]) > 1440
    assert "search" not in flash().err.lower()


@pytest.mark.slow
def test_without_a_terminal_the_cut_test_is_only_described(board, flash):
    board.clock = "new"
    board.power_up()
    assert "untested" in flash().err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("clock_after_cut", "verdict"),
    [("set", "coin cell is good"), ("new", "replace its coin cell"), (None, "did not lose power")],
)
def test_it_leads_through_the_cut_test(board, flash, monkeypatch, clock_after_cut, verdict):
    def answer(question, **options):
        if "plugged in" in question and clock_after_cut:
            board.clock = clock_after_cut
            board.power_up()
        return "again, once" not in question

    monkeypatch.setattr(questions, "is_attended", lambda: True)
    monkeypatch.setattr("typer.confirm", answer)
    board.clock = "new"
    board.power_up()
    outcome = flash()
    assert verdict in outcome.out + outcome.err
