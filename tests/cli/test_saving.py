"""No command destroys a file."""

import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import pyranometer
from pyranometer import saving
from pyranometer.files.writing import write_table
from support.processes import started
from support.skies import BAUCHI, cloudy_sky, write_series

FIT = ["compare", "--lat", BAUCHI[0], "--weather", "bauchi.csv", "--model"]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    (tmp_path / "desk").mkdir()
    monkeypatch.chdir(tmp_path / "desk")
    shutil.copy(Path(pyranometer.__file__).parent / "data" / "bauchi.csv", ".")


@pytest.fixture
def roof(cli, tmp_path):
    cli("station", "add", "roof", "--lat", BAUCHI[0], "--lon", BAUCHI[1])
    cli("import", write_series(tmp_path / "sky.csv", cloudy_sky("2024-03-01", 3)), "--station", "roof")


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize("name", ["bauchi.csv", "../desk/bauchi.csv"])
def test_a_command_does_not_write_onto_its_input(cli, name):
    before = files()
    assert "this command reads" in cli(*FIT, "linear", "--save", name, fails=True).err
    assert files() == before


@pytest.mark.slow
@pytest.mark.slow
def test_nor_onto_an_input_that_has_the_name_of_an_asset(cli):
    original = Path("bauchi.csv").rename("statistics.csv").read_bytes()
    outcome = cli("report", "--lat", BAUCHI[0], "--weather", "statistics.csv", "--assets", ".", fails=True)
    assert "this command reads" in outcome.err and files()["statistics.csv"] == original


@pytest.mark.parametrize("name", ["archive.sqlite", "archive.sqlite-wal", "../copy.sqlite"])
def test_nor_onto_an_archive(cli, home, roof, name):
    cli("backup", home / "../copy.sqlite")
    assert "archive of records" in cli(*FIT, "linear", "--save", home / name, fails=True).err
    assert len(cli("daily", "--json").json["days"]) == 3


def test_other_files_are_kept_and_no_backup_is_overwritten(cli, caplog):
    for text in ("my thesis", "my notes"):
        Path("fit.json").write_text(text)
        cli(*FIT, "linear", "--save", "fit.json")
    assert (files()["fit.json.bak"], files()["fit.json.2.bak"]) == (b"my thesis", b"my notes")
    assert "kept as fit.json.2.bak" in caplog.text and pyranometer.Fit.load("fit.json").model == "linear"


def test_our_own_output_is_replaced_until_someone_edits_it(cli, roof):
    cli("export", "--period", "day", "--out", "days.csv", "--until", "2024-03-01")
    cli("export", "--period", "day", "--out", "days.csv")
    assert set(files()) == {"bauchi.csv", "days.csv"}
    edited = files()["days.csv"] + b"cleaned the dome\n"
    Path("days.csv").write_bytes(edited)
    cli("export", "--period", "day", "--out", "days.csv")
    assert files()["days.csv.bak"] == edited


def test_an_output_of_another_kind_is_kept():
    for kind in ("fit", "calibration"):
        with saving.replacing(Path("roof.json"), kind) as partial:
            partial.write_text(kind)
    assert files()["roof.json.bak"] == b"fit"


def test_two_outputs_cannot_share_a_name(cli):
    arguments = ["--reference", "bauchi.csv", "--save", "a.json", "--certificate", "./a.json"]
    assert "its own name" in cli("calibrate", *arguments, fails=True).err


def test_a_file_that_excel_holds(cli, roof, mocker):
    cli("export", "--out", "minutes.csv")
    before = files()
    mocker.patch.object(Path, "replace", side_effect=PermissionError(13, "Access is denied"))
    message = cli("export", "--out", "minutes.csv", fails=True).err
    assert "Excel" in message and "space" not in message and files() == before


def test_csv_files_open_in_excel():
    write_table([pd.DataFrame({"r²": ["measured − estimated"]})], Path("ours.csv"))
    write_table([pd.DataFrame({"note": ["poussière"]})], Path("theirs.csv"))
    assert files()["ours.csv"] == b"r2\nmeasured - estimated\n"
    assert files()["theirs.csv"] == "note\npoussière\n".encode("utf-8-sig")


def test_a_closed_pipe_is_no_error(roof):
    with started("export", stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith("time,")
        process.stdout.close()
        assert "Error" not in process.stderr.read() and process.wait() == 0
