"""The state of a station."""

import sqlite3
from dataclasses import dataclass

from pyranometer.archive import imports, stations
from pyranometer.solar.site import Station
from pyranometer.station.cleaning import wipe_reminder
from pyranometer.station.measurements import station_flags
from pyranometer.times import iso_instant


@dataclass(frozen=True)
class MarkStatus:
    id: int
    start: str
    end: str
    note: str
    outdoors: bool  # kept, though it looks like days indoors; otherwise left out


@dataclass(frozen=True)
class StationStatus:
    """Its fields are the keys of `status --json`, and so are public."""

    name: str
    latitude_deg: float
    longitude_deg: float
    elevation_m: float
    timezone: str | None
    boards: list[str]
    imports: int
    marks: list[MarkStatus]
    findings: list[str]  # the kind of each warning
    warnings: list[str]
    advice: list[str]


def station_status(db: sqlite3.Connection, station: Station, now_s: float | None = None) -> StationStatus:
    deployments = stations.deployments_at(db, station)
    boards = list(dict.fromkeys(deployment.board for deployment in deployments))
    marks = stations.marks(db, station, every=True)
    imported = imports.imports_at(db, station)
    flags = station_flags(db, station)
    reminder = "" if now_s is None else wipe_reminder(db, station, now_s)
    return StationStatus(
        name=station.name,
        latitude_deg=station.latitude_deg,
        longitude_deg=station.longitude_deg,
        elevation_m=station.elevation_m or 0.0,
        timezone=station.timezone,
        boards=boards,
        imports=len({each.number for each in imported}),
        marks=[
            MarkStatus(
                mark.id, iso_instant(mark.start_s), iso_instant(mark.end_s), mark.note, mark.is_outdoors
            )
            for mark in marks
        ],
        findings=[flag.kind for flag in flags],
        warnings=[flag.message for flag in flags],
        advice=[reminder] if reminder else [],
    )
