"""The operations on stations, marks and deployments, which the commands and the app share."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pyranometer.archive import boards, stations
from pyranometer.archive.database import open_archive
from pyranometer.errors import PyranometerError
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.site import Station
from pyranometer.station import cleaning, deploying, editing

JOS = ("--lat", "9°55'N", "--lon", "8,89")  # on a plateau, at about 1200 m
ROOF, FIELD = Station("roof", 10.3, 9.8), Station("field", 10.4, 9.9, 0.0)


def test_an_elevation_that_was_not_given_is_not_sea_level(cli, db):
    cli("station", "add", "unknown", *JOS)
    cli("station", "add", "zero", *JOS, "--elevation", 0)
    cli("station", "edit", "unknown", "--timezone", "Africa/Lagos")
    unknown, zero = stations.all_stations(db)
    assert ClearSky.at(unknown).altitude_m > 900 and ClearSky.at(zero).altitude_m == 0
    assert [each["elevation_m"] for each in cli("station", "list", "--json").json["stations"]] == [0, 0]


def test_an_earlier_release_stored_zero_for_no_elevation(home):
    home.mkdir()
    with closing(sqlite3.connect(home / "archive.sqlite")) as old:
        old.executescript((Path(__file__).parents[1] / "archive" / "archive_v1.sql").read_text("utf-8"))
        old.executescript(
            "PRAGMA user_version = 1;"
            "INSERT INTO stations VALUES (8, 'high', 1, 2, 616, NULL), (9, 'unknown', 1, 2, 0, NULL);"
        )
    with open_archive() as db:
        assert [stations.get_station(db, name).elevation_m for name in ("high", "unknown")] == [616, None]


@pytest.fixture
def travelled(db):
    """A board that went from the roof to the field."""
    with db:
        boards.note_board(db, "ab")
    for station, since in ((ROOF, None), (FIELD, "2024-03-01")):
        editing.add_station(db, station)
        deploying.deploy(db, "ab", station, since)
    return stations.deployments(db, "ab")


@pytest.mark.parametrize("station", [ROOF, FIELD])
def test_a_removed_station_comes_back_with_its_boards(db, travelled, station):
    editing.mark(db, ROOF, "2024-01-01", "2024-01-02", "dew")
    cleaning.note_cleaning(db, FIELD, 1_710_000_000, 1_720_000_000)
    removed = editing.remove_station(db, station.name)
    assert len(stations.deployments(db, "ab")) == 1
    editing.restore_station(db, removed)
    assert stations.deployments(db, "ab") == travelled and len(stations.marks(db, ROOF)) == 1
    assert len(cleaning.wipes(db, FIELD)) == 1


def test_a_move_is_taken_back(db, travelled):
    moved = deploying.deploy(db, "ab", FIELD, "first")
    assert [each.station for each in stations.deployments(db, "ab")] == [FIELD]
    deploying.restore(db, "ab", moved.before)
    assert stations.deployments(db, "ab") == travelled


def test_a_mark_comes_back_under_its_number(db, travelled):
    made = editing.mark(db, ROOF, "2024-01-01", "2024-01-01", "haze", is_outdoors=True)
    editing.restore_mark(db, *editing.unmark(db, made.id))
    assert stations.marks(db, ROOF, every=True) == [made] and made.end_s - made.start_s == 86400


def test_an_impossible_elevation_is_refused(db):
    with pytest.raises(PyranometerError, match="elevation"):
        editing.add_station(db, Station("roof", 1, 2, float("nan")))
