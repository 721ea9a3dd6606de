"""Options that several commands share."""

import math
from typing import Annotated

import typer


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a number.")
    return value


_LATITUDE = typer.Option(
    "--lat", min=-90, max=90, callback=_finite, help="Latitude in degrees; south is negative."
)
_LONGITUDE = typer.Option(
    "--lon", min=-180, max=180, callback=_finite, help="Longitude in degrees; west is negative."
)
_STATION = typer.Option("--station", metavar="NAME", help="A station in the archive.")

Latitude = Annotated[float, _LATITUDE]
Longitude = Annotated[float, _LONGITUDE]
StationName = Annotated[str, _STATION]
MaybeLatitude = Annotated[float | None, _LATITUDE]
MaybeLongitude = Annotated[float | None, _LONGITUDE]
MaybeStationName = Annotated[str | None, _STATION]
MaybeElevation = Annotated[
    float | None,
    typer.Option("--elevation", min=-500, max=9000, callback=_finite, help="Height above sea level, in m."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
