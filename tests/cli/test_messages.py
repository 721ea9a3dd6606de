import subprocess
import sys

import pytest

from pyranometer.cli.main import MODULES

BAD = [
    ("monthly --station nowhere", "station add"),
    ("monthly --station roof", "pyranometer pull"),
    ("station add roof --lat 1 --lon 2", "already"),
    ("station add x --lat 91 --lon 2", "--lat"),
    ("station add x --lat nan --lon 2", "--lat"),
    ("station add x --lat 1 --lon 2 --timezone Mars/Olympus", "Africa/Lagos"),
    ("deploy abc --station roof", "pyranometer pull"),
    ("mark --station roof --start yesterday --end 2024-01-01", "2026-03-01"),
    ("mark --station roof --start 2024-02-01 --end 2024-01-01", "earlier time first"),
    ("unmark 7", "no mark"),
    ("compare", "pyranometer import"),
    ("compare --lat 10", "--weather"),
    ("compare --lat 10 --weather absent.csv", "absent.csv"),
    ("import --station roof", "Give files"),
    ("import . --station roof", "folder"),
    ("import --station roof --undo 4", "no import"),
    ("export --station roof --out nowhere/x.csv", "folder that exists"),
    ("export --station roof --out x.doc", ".parquet"),
    ("estimate --lat 10 --model linear", "--fit"),
    ("estimate --lat 10 --model guess", "fao56"),
    ("pull --port nonsense://", "Cannot open"),
    ("simulate --sky x.csv --outage soon", "TIME/HOURS"),
    ("calibrate --reference x.csv", "--sensor"),
    ("convert x.csv --calibration absent.json --lat 1 --lon 2", "absent.json"),
    ("backup nowhere/copy.sqlite", "a folder that exists"),
]


@pytest.mark.parametrize(("command", "words"), BAD)
def test_bad_input_names_its_cure(cli, tmp_path, monkeypatch, command, words):
    monkeypatch.chdir(tmp_path)
    cli("station", "add", "roof", "--lat", 10, "--lon", 10)
    outcome = cli(*command.split(), fails=True)
    assert words in outcome.err and outcome.out == ""


def test_a_name_stays_text(cli):
    name = "[red]O'Neil\"; DROP TABLE stations; --"
    cli("station", "add", name, "--lat", -1, "--lon", -2)
    assert name in cli("station", "list").out and cli("status", "--json").json["stations"][0]["name"] == name


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"], ["service", "status"]])
def test_the_help_and_the_daemon_load_no_heavy_library(arguments):
    program = (
        f"import atexit, sys; atexit.register(lambda: print(sorted({{'numpy', 'pandas', 'pvlib'}} & "
        f"set(sys.modules)))); from pyranometer.cli.main import main; main({arguments})"
    )
    assert subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, errors="replace"
    ).stdout.endswith("[]\n")


@pytest.mark.parametrize("command", MODULES)
def test_no_option_is_shown_as_a_python_list(cli, command):
    _, options = cli(command, "--help").out.split("Options:")
    assert "list[" not in options
