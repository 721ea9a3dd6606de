"""Options that several commands share."""

import math
from collections.abc import Callable
from typing import Annotated

import typer

from pyranometer.errors import PyranometerError
from pyranometer.solar.coordinates import parse_latitude, parse_longitude


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a number.")
    return value


def _degrees(parse: Callable[[str], float]) -> Callable[[str], float]:
    def parser(text: str) -> float:
        try:
            return parse(text)
        except PyranometerError as error:
            raise typer.BadParameter(str(error)) from None

    return parser


_LATITUDE = typer.Option(
    "--lat", parser=_degrees(parse_latitude), metavar="DEG", help="Latitude, as -10.5 or 10°30'S."
)
_LONGITUDE = typer.Option(
    "--lon", parser=_degrees(parse_longitude), metavar="DEG", help="Longitude, as -10.5 or 10°30'W."
)
_STATION = typer.Option("--station", metavar="NAME", help="A station in the archive. Default: the only one.")

Latitude = Annotated[float, _LATITUDE]
Longitude = Annotated[float, _LONGITUDE]
MaybeLatitude = Annotated[float | None, _LATITUDE]
MaybeLongitude = Annotated[float | None, _LONGITUDE]
StationName = Annotated[str | None, _STATION]
MaybeElevation = Annotated[
    float | None,
    typer.Option("--elevation", min=-500, max=9000, callback=finite, help="Height above sea level, in m."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Board = Annotated[
    str | None, typer.Argument(help="A board's id, or the start or end of it. Default: the only one.")
]
Ports = Annotated[
    list[str] | None,
    typer.Option("--port", metavar="PORT", help="A device or a pyserial URL. Default: search."),
]
MinCoverage = Annotated[
    float, typer.Option(min=0.5, max=1, callback=finite, help="The share of its daylight that a day needs.")
]
