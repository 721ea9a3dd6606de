"""The data behind a comparison or a report: weather, a station's own records, or both."""

import sqlite3
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from pyranometer.archive import imports, stations
from pyranometer.archive.database import open_archive
from pyranometer.contents import Site, Weather, far_from, listed_months
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.files.weather import merge_weather, read_weather
from pyranometer.models.observations import Observations, observe
from pyranometer.models.plausibility import plausibility_warnings
from pyranometer.models.rows import DESCRIPTIONS, MEASURED
from pyranometer.solar.completeness import DOUBTFUL, FILLED
from pyranometer.solar.site import Measurements, Station
from pyranometer.station.measurements import measurements
from pyranometer.station.station_data import StationData
from pyranometer.station.summaries import Progress


@dataclass(frozen=True)
class Study:
    title: str
    observations: Observations
    measured: Measurements | None
    warnings: list[str]  # that every output of it must carry
    weather: Weather | None
    notes: list[str] = field(default_factory=list)  # how its place was chosen, where the user did not say


def open_study(
    *,
    station_name: str | None = None,
    latitude_deg: float | None = None,
    longitude_deg: float | None = None,
    paths: Sequence[Path] = (),
    reading: ReadOptions | None = None,
    needs: Collection[str] | None = None,
    with_records: bool = True,
    strict: bool = False,
    home: Path | None = None,
    progress: Progress | None = None,
    on_read: Callable[[Weather], None] = lambda weather: None,
) -> Study:
    """The place is the named station, or the latitude, or the only station, or else the site in the weather.

    The only station is not taken for weather that is from somewhere else. `needs` is as for `read_weather`.
    `on_read` gets the files' weather before it is used, to tell how it was read even if the rest fails.
    """
    _check_place(station_name, latitude_deg, longitude_deg, paths)

    def read(
        near: Site | None, station: Station | None = None, needs: Collection[str] | None = needs
    ) -> Weather:
        return read_weather(
            paths, reading, station_name=station.name if station else None, near=near, needs=needs
        )

    def study_at(site: Site, weather: Weather) -> Study:
        weather = _without_distance(weather, site)
        on_read(weather)
        return _with_distance(study_of_weather(site, weather, strict=strict), site)

    if latitude_deg is not None:
        site = Site(latitude_deg, longitude_deg)
        return study_at(site, read(site))
    with open_archive(home, read_only=True) as db:
        station = _station(db, station_name, is_needed=not paths)
        if station:
            near, weather = Site(station.latitude_deg, station.longitude_deg), None
            if paths:
                has_radiation = with_records and bool(StationData(db, station).months())
                lacking = (
                    set(DESCRIPTIONS if needs is None else needs) - {MEASURED} if has_radiation else needs
                )
                weather = _without_distance(read(near, station, lacking), near)
            is_assumed = station_name is None and weather is not None
            if not (is_assumed and weather and far_from(weather.site, near)):
                if weather:
                    on_read(weather)
                study = study_of_station(db, station, weather, with_records, strict=strict, progress=progress)
                notes = [f"The place is taken to be station {station.name!r}. For another, give --lat."]
                return replace(_with_distance(study, near), notes=notes if is_assumed else [])
    weather = read(None)
    if weather.site is None:
        raise PyranometerError(
            "The weather does not say where it is from. Give its latitude with --lat, or --station NAME."
        )
    return replace(
        study_at(weather.site, weather), notes=[f"The place is taken from the file: {weather.site}."]
    )


def _check_place(
    name: str | None, latitude_deg: float | None, longitude_deg: float | None, paths: Sequence[Path]
) -> None:
    if name is not None and latitude_deg is not None:
        raise PyranometerError("Give either --station NAME, or --lat with --weather FILE.")
    if latitude_deg is not None and not paths:
        raise PyranometerError("With --lat, the data must come from a file. Add --weather FILE.")
    if name is None and latitude_deg is None and longitude_deg is not None:
        raise PyranometerError("--lon needs --lat beside it. Give both, or neither.")


def _station(db: sqlite3.Connection, name: str | None, is_needed: bool) -> Station | None:
    count = len(stations.all_stations(db))
    if name is None and count == 0 and is_needed:
        raise PyranometerError(
            "There is no station, and no file was given. Give --weather FILE with --lat, "
            "or add a station with `pyranometer station add NAME --lat L --lon L`."
        )
    return stations.get_station(db, name) if name is not None or count == 1 or is_needed else None


def _without_distance(weather: Weather, here: Site) -> Weather:
    """A distant site is left to the study's warnings, which every output carries."""
    distant = tuple(far_from(weather.site, here))
    return replace(weather, warnings=[each for each in weather.warnings if not each.endswith(distant)])


def _with_distance(study: Study, here: Site) -> Study:
    distant = far_from(study.weather.site, here) if study.weather else []
    return replace(study, warnings=distant + study.warnings)


def study_of_weather(place: Site, weather: Weather, title: str = "", *, strict: bool = False) -> Study:
    observations = observe(place, weather, None, strict)
    title = title or f"latitude {abs(place.latitude_deg):g}° {'N' if place.latitude_deg >= 0 else 'S'}"
    return Study(
        title, observations, None, weather.grade_warnings() + plausibility_warnings(observations), weather
    )


def study_of_station(
    db: sqlite3.Connection,
    station: Station,
    weather: Weather | None = None,
    with_records: bool = True,
    *,
    strict: bool = False,
    progress: Progress | None = None,
) -> Study:
    """Without `weather`, any that is stored with the station is used.

    With `strict`, only months graded `measured` go into statistics and fits.
    """
    place = Site(station.latitude_deg, station.longitude_deg, station.elevation_m)
    if weather is None and (stored := imports.stored_weather(db, station)):
        weather = merge_weather(stored)
    data = StationData(db, station)
    if weather and not (with_records and data.months()):
        return study_of_weather(place, weather, station.name, strict=strict)
    if not with_records:
        raise PyranometerError(f"No weather is stored with {station.name!r}. Add --weather FILE.")
    measured = measurements(data, progress=progress)
    observations = observe(place, weather, measured, strict)
    warnings = (
        measured.caveats + _grade_warnings(measured, observations) + plausibility_warnings(observations)
    )
    return Study(station.name, observations, measured, warnings, weather)


def _grade_warnings(measured: Measurements, observations: Observations) -> list[str]:
    grades = measured.months["grade"]
    filled, doubtful = (grades.index[grades == grade] for grade in (FILLED, DOUBTFUL))
    if observations.strict:
        fate = "Months graded filled are left out by --strict"
    else:
        fate = "Months graded filled are used with their gaps filled (--strict omits them)"
        filled = _with_weather(filled, observations)
    named = {fate: filled, "Months graded doubtful are left out of all statistics and fits": doubtful}
    return [
        f"{sentence}: {listed_months(list(months.strftime('%Y-%m')))}."
        for sentence, months in named.items()
        if len(months)
    ]


def _with_weather(months: pd.DatetimeIndex, observations: Observations) -> pd.DatetimeIndex:
    """Those that some model has the inputs for."""
    usable = months[:0]
    for name in DESCRIPTIONS:
        if name != MEASURED and observations.has(name) and len(usable) < len(months):
            rows = observations.rows([MEASURED, name], "month")
            usable = usable.union(months.intersection(rows.index[rows["reason"] == ""]))
    return usable
