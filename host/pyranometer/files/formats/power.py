"""NASA POWER: hourly, daily, monthly and climatology, for a point or a region, as CSV, ASCII or JSON.

Its description is at power.larc.nasa.gov/docs/services/api/temporal.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pyranometer.contents import Site
from pyranometer.files.formats.opened_file import OpenedFile, columns_named, roles_named
from pyranometer.files.notes import FileError
from pyranometer.files.stamps.reading import sampled_stamps
from pyranometer.files.stamps.time_columns import TimeColumns, find_time_columns, has_time_of_day
from pyranometer.files.statement import Statement, site_of, zone_of
from pyranometer.files.tables.body import Wanted, load
from pyranometer.files.tables.cells import Row, month_number, plain_number
from pyranometer.files.tables.sources import RowSource
from pyranometer.files.tables.table import FileTable, named_table
from pyranometer.solar.daylight import equation_of_time_s
from pyranometer.solar.position import day_of_year
from pyranometer.times import DAY_S

Known = dict[str, tuple[str, str]]  # each parameter's variable and unit

_NAME = "NASA POWER"
_PARAMETERS = {
    "ALLSKY_SFC_SW_DWN": "ghi",
    "T2M_MAX_AVG": "tmax",
    "T2M_MIN_AVG": "tmin",
    "T2M_MAX": "tmax",
    "T2M_MIN": "tmin",
    "T2M": "temp",
    "RH2M": "rh",
    "CLOUD_AMT": "cloud",
}
_USUAL_UNITS = {"ghi": "", "rh": "%", "cloud": "%"}  # radiation's differs between POWER's communities
_MONTHS_AND_YEAR = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC ANN".split()  # noqa: SIM905
_EXTREMES = ("T2M_MAX", "T2M_MIN")


def read_power(opened: OpenedFile) -> FileTable | None:
    line = _header_line(opened)
    if line is None:
        return None
    table = opened.table_under(line)
    known: Known = {}
    for parameter, variable in _PARAMETERS.items():
        unit = opened.stated(rf"^\s*{parameter}\s.*\(([^()]*)\)", line)
        known[parameter] = (variable, unit or _USUAL_UNITS.get(variable, "°C"))
    missing = opened.stated_number(r"missing[^:]*:", line)
    site = site_of(
        opened.stated_number(r"\bLatitude", line),
        opened.stated_number(r"\bLongitude", line),
        opened.stated_number(r"Elevation from .*=", line),
    )
    stated = Statement(
        name=_NAME,
        site=site,
        modelled_by=_NAME,
        missing=(float(missing.replace("−", "-").replace(",", ".")),) if missing else (),
    )
    if table.index_of("PARAMETER") is not None:
        known = _without_extremes(known, table, opened)
        table = _by_month(table, opened)
        stated = replace(stated, period="month", time_columns=roles_named(table, year="YEAR", month="MO"))
    else:
        roles = find_time_columns(table, opened.request.options.time_columns)
        if has_time_of_day(table, roles):
            stated = replace(stated, zone=_zone(opened, line, site, table, roles), label="start")
        elif {"day", "doy"} & set(roles):
            stated = replace(stated, period="day")
    return table.stating(replace(stated, columns=columns_named(table, known)))


def _header_line(opened: OpenedFile) -> int | None:
    """People often delete the preamble, and the parameters' names then show whose file it is."""
    if end := opened.line_of("-END HEADER-"):
        line = next((line for line, words in opened.lines.items() if line > end and words), None)
        return line if line and not opened.lines[line].startswith(("*", "$", "@", "!")) else None
    has_its_names = opened.line_with(r"ALLSKY_SFC_\w+|T2M(_\w+)?|RH2M|CLOUD_AMT|PRECTOT(CORR)?")
    if has_its_names and (line := opened.line_with("PARAMETER", "JAN", "DEC")):
        return line
    return opened.line_with("YEAR", "MO|MM|DOY", "ALLSKY_SFC_SW_DWN")


def _zone(
    opened: OpenedFile, line: int, site: Site | None, table: FileTable, roles: TimeColumns
) -> str | None:
    """Its "local solar time" is the whole hour of the 15° band that the site is in."""
    in_name = re.search(r"_(LST|UTC)\b", opened.request.path.stem)
    standard = opened.stated(r"(?:\bin|standard:?) (LST|UTC)\b", line) or (in_name[1] if in_name else "")
    if standard.upper() == "UTC":
        return "UTC"
    site = site or opened.request.near
    if site is None or site.longitude_deg is None:
        return None
    if not standard and not opened.request.options.timezone:
        opened.notes.warnings.append(
            "It does not say whether its hours are UTC or local solar time, and POWER's default, the latter, "
            "was taken. If they are UTC, add --timezone UTC."
        )
    # Files from 7.5 to 7.9° W are in UTC, as if the band were that of the centre of the 1° cell. That rule
    # is inferred, and a cell whose centre is on the edge of two bands could be in either.
    hours = (math.floor(site.longitude_deg) + 0.5) / 15
    shown = _hours_by_the_sun(table, roles, site.longitude_deg) if hours % 1 == 0.5 else None
    if shown is None or abs(shown - hours) > 1:
        return zone_of(round(hours))
    opened.notes.understood.append(
        "Its site is on the edge of two of POWER's zones, and the sun settled which"
    )
    return zone_of(math.ceil(hours) if shown > hours else math.floor(hours))


def _hours_by_the_sun(table: FileTable, roles: TimeColumns, longitude_deg: float) -> float | None:
    """How far the file's clock is ahead of UTC, from the middle of the daylight in its first days."""
    index = next((at for at, label in enumerate(table.labels) if "_SW_" in label.upper()), None)
    if index is None:
        return None
    columns, stamps = sampled_stamps(table, roles, [index])
    light = np.nan_to_num(columns.texts[index].each(plain_number))
    if not light.any():
        return None
    # Clipped, so that dawn and dusk decide it, and not the clouds between them.
    weights = np.minimum(light, light.max() / 10)
    noon_s = np.average(stamps.clock_s % DAY_S + 1800, weights=weights)
    ahead_of_mean_s = np.average(equation_of_time_s(day_of_year(stamps.clock_s)), weights=weights)
    return float(noon_s + ahead_of_mean_s - DAY_S / 2) / 3600 + longitude_deg / 15


def _by_month(table: FileTable, opened: OpenedFile) -> FileTable:
    """A row for each point and month, from its rows for each parameter with the months across."""
    keys = {name: index for name in ("LAT", "LON", "YEAR") if (index := table.index_of(name)) is not None}
    months = {index: month for index, label in enumerate(table.labels) if (month := month_number(label))}
    parameter_index = table.index_of("PARAMETER") or 0
    columns = load(table, Wanted([parameter_index, *keys.values(), *months]), opened.notes)
    parameters = list(dict.fromkeys(filter(None, map(str.strip, columns.texts[parameter_index].texts))))
    lines: dict[tuple[str, ...], int] = {}
    values: dict[tuple[str, ...], dict[str, str]] = {}
    for row, line in enumerate(columns.lines):
        place = [columns.cell(index, row) for index in keys.values()]
        for index, month in months.items():
            if cell := columns.cell(index, row):
                key = (*place, str(month))
                lines.setdefault(key, int(line))
                values.setdefault(key, {})[columns.cell(parameter_index, row)] = cell

    def rows() -> Iterator[Row]:
        for key, cells in values.items():
            yield lines[key], [*key, *(cells.get(parameter, "") for parameter in parameters)]

    source = RowSource(rows, table.source.description, table.source.delimiter.replace(" ", "\t"))
    return named_table(source, [*keys, "MO", *parameters])


def _without_extremes(known: Known, table: FileTable, opened: OpenedFile) -> Known:
    """By month, T2M_MAX and T2M_MIN are extremes, unless the year's figure shows them to be means."""
    parameter, annual = table.index_of("PARAMETER") or 0, table.index_of("ANN")
    rows = [cells for _, cells in table.rows() if cells[parameter:] and cells[parameter].strip() in _EXTREMES]
    if not rows or (annual is not None and _is_a_mean(rows[0], annual)):
        return known
    if not any("T2M_MAX_AVG" in cells for cells in table.sample):
        opened.notes.warnings.append(
            "T2M_MAX and T2M_MIN were not used: in POWER's monthly files they are each month's extremes, "
            "where the models need the means of its days. For those, download the daily file."
        )
    return {name: each for name, each in known.items() if name not in _EXTREMES}


def _is_a_mean(cells: list[str], annual: int) -> bool:
    """Whether a year's figure lies between those of its months, where an extreme would equal one end."""
    try:
        *months, year = (float(cell.replace(",", ".")) for cell in cells[annual - 12 : annual + 1])
    except ValueError:
        return False
    return min(months, default=year) < year < max(months, default=year)


def json_source(document: Any) -> RowSource:
    """POWER's JSON as the rows that its CSV would have."""
    try:
        rows = list(enumerate(_json_rows(document), start=1))
    except (LookupError, TypeError, ValueError, AttributeError):
        raise FileError("it is JSON, of which only NASA POWER's is read. Download it as CSV.") from None
    return RowSource(lambda: ((line, list(cells)) for line, cells in rows), "JSON")


def _json_rows(document: Any) -> Iterator[list[str]]:
    points = document.get("features") or [document]
    header = document.get("header", {})
    longitude, latitude, *elevation = points[0]["geometry"]["coordinates"]
    if standard := header.get("time_standard"):
        yield [f"Dates in {standard}"]
    yield [f"Latitude {latitude} Longitude {longitude}"]
    yield from ([f"Elevation from its grid = {metres}"] for metres in elevation)
    yield [f"The value for missing data: {header.get('fill_value', -999)}"]
    yield from ([f"{name} ({about['units']})"] for name, about in document.get("parameters", {}).items())
    yield ["-END HEADER-"]
    names = list(dict.fromkeys(name for point in points for name in point["properties"]["parameter"]))
    key = next(iter(points[0]["properties"]["parameter"][names[0]]))
    is_by_month = len(key) <= len("YYYYMM")  # or JAN, in a climatology
    where = ["LAT", "LON"] if len(points) > 1 else []
    if is_by_month:
        yield ["PARAMETER", *where, *["YEAR"] * key.isdecimal(), *_MONTHS_AND_YEAR]
    else:
        yield [*where, *["YEAR", "MO", "DY", "HR"][: len(key) // 2 - 1], *names]
    for point in points:
        place = [str(degrees) for degrees in point["geometry"]["coordinates"][1::-1] if where]
        yield from (_json_months if is_by_month else _json_times)(
            point["properties"]["parameter"], names, place
        )


def _json_times(values: Any, names: list[str], place: list[str]) -> Iterator[list[str]]:
    for key in sorted({key for by_time in values.values() for key in by_time}):
        parts = [part for part in (key[:4], key[4:6], key[6:8], key[8:]) if part]
        yield [*place, *parts, *(str(values.get(name, {}).get(key, "")) for name in names)]


def _json_months(values: Any, names: list[str], place: list[str]) -> Iterator[list[str]]:
    """Month 13 is the whole year."""
    for name in filter(values.get, names):
        years = sorted({key[:4] for key in values[name] if key.isdecimal()})
        for year in years:
            yield [name, *place, year, *(str(values[name].get(f"{year}{at:02d}", "")) for at in range(1, 14))]
        if not years:
            yield [name, *place, *(str(values[name].get(month, "")) for month in _MONTHS_AND_YEAR)]
