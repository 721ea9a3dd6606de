"""`station`, `mark` and `unmark`."""

from dataclasses import asdict, replace
from typing import Annotated, Any

import typer

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.cli.options import (
    AsJson,
    Latitude,
    Longitude,
    MaybeElevation,
    MaybeLatitude,
    MaybeLongitude,
    StationName,
)
from pyranometer.cli.output import MISSING, note, number, print_json, print_table, warn
from pyranometer.solar.coordinates import show_position
from pyranometer.solar.site import Station
from pyranometer.station import editing
from pyranometer.times import show_instant

app = typer.Typer()
station_app = typer.Typer(help="Add, list, edit and remove stations.", no_args_is_help=True)
app.add_typer(station_app, name="station")

_Zone = Annotated[
    str | None,
    typer.Option(metavar="ZONE", help="For files and times that state none: +01:00, Africa/Lagos."),
]


@station_app.command("add")
def add(
    name: str, lat: Latitude, lon: Longitude, elevation: MaybeElevation = None, timezone: _Zone = None
) -> None:
    """Add a station."""
    with open_archive() as db:
        _print_saved(editing.add_station(db, Station(name, lat, lon, elevation, timezone)))


@station_app.command("edit")
def edit(
    name: str,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    elevation: MaybeElevation = None,
    timezone: _Zone = None,
    rename: Annotated[str | None, typer.Option(metavar="NAME", help="Its new name.")] = None,
) -> None:
    """Correct a station. Its past is recomputed."""
    given = {
        "latitude_deg": lat,
        "longitude_deg": lon,
        "elevation_m": elevation,
        "timezone": timezone,
        "name": rename,
    }
    changes: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    with open_archive() as db:
        _print_saved(editing.edit_station(db, name, replace(stations.get_station(db, name), **changes)))


@station_app.command("list")
def list_stations(as_json: AsJson = False) -> None:
    """List the stations."""
    with open_archive(read_only=True) as db:
        found, removed = stations.all_stations(db), stations.removed_names(db)
    if as_json:
        listed = [asdict(each) | {"elevation_m": each.elevation_m or 0.0} for each in found]
        print_json({"stations": listed, "removed": removed})
        return
    if removed:
        note(f"Removed, with their imports and marks kept: {', '.join(removed)}.")
    if not found:
        note("There is no station yet. Add one with `pyranometer station add NAME --lat L --lon L`.")
    else:
        rows = [
            [
                each.name,
                f"{each.latitude_deg:.4f}",
                f"{each.longitude_deg:.4f}",
                number(each.elevation_m, 0),
                each.timezone or MISSING,
            ]
            for each in found
        ]
        print_table(["Station", "Latitude", "Longitude", "Elevation m", "Time zone"], rows)


@station_app.command("remove")
def remove(name: str) -> None:
    """Remove a station. Boards keep their records, and its imports come back if it is added again."""
    with open_archive() as db:
        removed = editing.remove_station(db, name)
    print(f"Station {name} is removed. It was at {_position(removed.station)}.")
    for board in removed.histories:
        print(f"Board {board} keeps its records. `pyranometer deploy --since` puts them at another station.")
    if removed.is_kept:
        print(
            "Its imports and marks are kept: `pyranometer station add` with the same name brings them back."
        )


@app.command()
def mark(
    *,
    station: StationName = None,
    start: Annotated[
        str, typer.Option(metavar="TIME", help="A date or an ISO time, in the station's zone or else UTC.")
    ],
    end: Annotated[str, typer.Option(metavar="TIME", help="Likewise. A date includes its whole day.")],
    reason: Annotated[str, typer.Option("--note", metavar="TEXT", help="What was wrong.")] = "",
    outdoors: Annotated[
        bool, typer.Option("--outdoors", help="Instead, say that a dark or hazy period was the open sky.")
    ] = False,
) -> None:
    """Mark a period as bad, or as indoors. Its records are kept, but left out of all means."""
    with open_archive() as db:
        made = editing.mark(db, stations.get_station(db, station), start, end, reason, outdoors)
    period = f"{show_instant(made.start_s)} to {show_instant(made.end_s)}"
    print(
        f"Mark {made.id}: {period}{' was outdoors' * outdoors}. Undo it with `pyranometer unmark {made.id}`."
    )


@app.command()
def unmark(
    number: Annotated[
        int, typer.Argument(min=1, max=1 << 40, help="The mark's number, from `pyranometer status`.")
    ],
) -> None:
    """Remove a mark."""
    with open_archive() as db:
        editing.unmark(db, number)
    print(f"Mark {number} is removed.")


def _position(station: Station) -> str:
    return show_position(station.latitude_deg, station.longitude_deg)


def _print_saved(saved: editing.SavedStation) -> None:
    print(f"Station {saved.station.name}: {_position(saved.station)}.")
    warn(*saved.warnings)
    if saved.was_removed:
        print("A station of this name was removed earlier. Its imports and marks are back.")
