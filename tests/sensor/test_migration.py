"""Archives that release 1.1.0 left, and what it said of them. Neither may ever be made again.

Two laptops shared a board through a slip, a pool, a withdrawal, marks, changes of Rf and VREF and a new
photodiode. The first still has a request to deliver.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pyranometer.archive.database import open_archive
from pyranometer.sensor.merge import merge_calibrations
from support.field import rows

FOLDER = Path(__file__).parents[1] / "archive"
RESULTS = json.loads((FOLDER / "archive_v2_results.json").read_text(encoding="utf-8"))


def restore(name, home):
    home.mkdir()
    with closing(sqlite3.connect(home / "archive.sqlite")) as old:
        old.executescript((FOLDER / f"archive_v2_{name}.sql").read_text(encoding="utf-8"))
    return home


def assert_same(found, expected):
    assert len(found) == len(expected)
    for new, old in zip(found, expected, strict=True):
        assert {key: new[key] for key in old} == pytest.approx(old)


@pytest.mark.parametrize("name", RESULTS)
def test_every_figure_is_as_that_release_gave_it(cli, home, name):
    restore(name, home)
    listed, expected = cli("calibration", "list", "--json").json, RESULTS[name]
    assert_same(listed["periods"], expected["list"]["periods"])
    assert_same(
        *(sorted(each["calibrations"], key=lambda row: row["id"]) for each in (listed, expected["list"]))
    )
    assert listed["sensor_type"] == expected["list"]["sensor_type"]
    exported = {row["time"]: row["ghi_w_m2"] for row in rows(cli("export"))}
    assert {time: float(exported[time]) for time in expected["ghi_w_m2"]} == expected["ghi_w_m2"]


def test_a_request_still_waits_and_a_note_keeps_its_number(cli, home):
    restore("first", home)
    assert "pin 27, VREF 3 V, Rf 2200 Ω" in cli("configure").out
    assert "(note 4)" in cli("calibration", "list").out
    assert "replaced" not in cli("calibration", "withdraw", 4).out.split("converted as follows")[1]


def test_what_that_release_got_wrong_is_mended(cli, home):
    """A silicon photodiode was noted and withdrawn, and a constant dated 10:00 before a repair at 14:00."""
    restore("faults", home)
    listed = cli("calibration", "list", "--json").json
    assert [round(each["constant_w_m2_per_v"]) for each in listed["periods"]] == [600, 532]


def test_the_two_merge_alike_in_either_order(cli, tmp_path, monkeypatch):
    results = []
    for into, other in (("first", "second"), ("second", "first")):
        homes = [restore(name, tmp_path / f"{into}-{name}") for name in (into, other)]
        with open_archive(homes[0]) as ours, open_archive(homes[1]) as theirs, ours:
            merge_calibrations(ours, theirs, pytest.fail)
            ours.execute("DELETE FROM marks")  # they are not this function's to merge
        monkeypatch.setenv("PYRANOMETER_HOME", str(homes[0]))
        results.append(cli("calibration", "list", "--json").json["periods"])
    assert results[0] == results[1]
    # The first laptop's corrections hold, and the second's calibration has its uncertainty.
    expected = RESULTS["first"]["list"]["periods"]
    assert_same(
        results[0], [{key: each[key] for key in ("since_s", "constant_w_m2_per_v")} for each in expected]
    )
    assert results[0][-1]["uncertainty_pct"] == 4
