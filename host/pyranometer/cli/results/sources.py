"""The options that say what the modelling commands work on: a station, weather files or both."""

from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from pyranometer.cli.output import note, warn
from pyranometer.cli.progress import Bar, working
from pyranometer.cli.reading import tell_of
from pyranometer.contents import Weather
from pyranometer.files.options import ReadOptions
from pyranometer.report.study import Study, open_study

WeatherFiles = Annotated[
    list[Path] | None,
    typer.Option("--weather", metavar="FILE", help="Hourly, daily or monthly weather; may be repeated."),
]
Strict = Annotated[bool, typer.Option("--strict", help="Use only measured months, and no filled ones.")]


def load_study(
    name: str | None,
    latitude_deg: float | None,
    paths: list[Path] | None,
    reading: ReadOptions,
    longitude_deg: float | None = None,
    *,
    needs: Collection[str] | None = None,
    with_records: bool = True,
    strict: bool = False,
) -> Study:
    """`open_study`, with what was understood told to the user."""
    if not paths:
        warn(*reading.unused_without_file())
    if name is not None and longitude_deg is not None and latitude_deg is None:
        warn("--lon was not used: the station has its own.")
    with ExitStack() as waiting, Bar("Reading {total} months", 12) as bar:

        def tell(weather: Weather) -> None:
            waiting.close()
            tell_of(weather)

        if paths:
            waiting.enter_context(working("Reading the weather"))
        study = open_study(
            station_name=name,
            latitude_deg=latitude_deg,
            longitude_deg=longitude_deg,
            paths=paths or (),
            reading=reading,
            needs=needs,
            with_records=with_records,
            strict=strict,
            progress=bar,
            on_read=tell,
        )
    for line in study.notes:
        note(line)
    return study
