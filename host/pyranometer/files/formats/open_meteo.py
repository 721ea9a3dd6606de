"""Open-Meteo's CSV: the places, then a block for each step that was asked for."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import takewhile

from pyranometer.contents import Site
from pyranometer.files.formats.opened_file import OpenedFile, broken
from pyranometer.files.notes import UnclearError
from pyranometer.files.options import ReadRequest
from pyranometer.files.questions import Question
from pyranometer.files.selection import nearest_site
from pyranometer.files.stamps.calendar_text import parse_clock, split_stamp
from pyranometer.files.statement import Statement, ValueColumn, site_of, zone_of
from pyranometer.files.tables.cells import Row, data_share, fold, plain_number
from pyranometer.files.tables.sources import RowSource
from pyranometer.files.tables.table import FileTable, named_table
from pyranometer.times import parse_zone

_NAME = "Open-Meteo"
_DAILY = {
    "shortwave_radiation_sum": "ghi",
    "sunshine_duration": "sunshine",
    "temperature_2m_max": "tmax",
    "temperature_2m_min": "tmin",
    "relative_humidity_2m_mean": "rh",
    "relative_humidity_2m_max": "rh_max",
    "relative_humidity_2m_min": "rh_min",
    "cloud_cover_mean": "cloud",
}
_HOURLY = {
    "shortwave_radiation": "ghi",  # the mean of the step before
    "shortwave_radiation_instant": "ghi",
    "sunshine_duration": "sunshine",
    "temperature_2m": "temp",
    "relative_humidity_2m": "rh",
    "cloud_cover": "cloud",
}


@dataclass
class _DataBlock:
    names: list[str]
    line: int
    times: list[str]  # its first two
    last_line: int = 0

    @property
    def is_unix(self) -> bool:
        return (plain_number(self.times[0]) or 0) > 1e8

    @property
    def is_daily(self) -> bool:
        numbers = [plain_number(time) or 0 for time in self.times]
        if self.is_unix:
            return numbers[-1] - numbers[0] > 3600
        # A workbook gives each day its midnight.
        has_clock = any(split_stamp(time)[1].strip("0:") for time in self.times)
        return not has_clock and not any(number % 1 for number in numbers)


def read_open_meteo(opened: OpenedFile) -> FileTable | None:
    line = opened.line_of(r"(location_id )?latitude longitude elevation utc_offset_seconds\b")
    if line is None:
        return None
    source = opened.source_from(line)
    places, blocks = _parts(source, line)
    sites = {_site(place): place for place in places}
    if not sites or not blocks:
        raise broken(_NAME, "it has no place, or no rows of data")
    site = nearest_site(list(sites), opened.request.near, opened.notes)
    place = sites[site]
    block = _wanted(blocks, wants_days=opened.request.kind == "weather")
    offset = re.fullmatch(r"(-?[0-9]{1,5})([.,]0*)?", place.get("utc_offset_seconds", ""))
    if offset is None:
        raise broken(_NAME, "its utc_offset_seconds is no number")
    offset_s = int(offset[1])
    table = named_table(
        source.changed(partial(_rows_of, block, place.get("location_id"), offset_s)), block.names
    )
    columns = _columns(table, _DAILY if block.is_daily else _HOURLY, opened.request)
    zone, shift_s = _zone_and_shift_s(block, offset_s, opened.request.options.timezone)
    return table.stating(
        Statement(
            name=_NAME,
            site=site,
            modelled_by=_NAME,
            time_columns={"unix" if block.is_unix else "stamp": table.index_of("time") or 0},
            zone=zone,
            label="end",
            instant_columns=[index for index, label in enumerate(table.labels) if "_instant" in label],
            shift_s=shift_s,
            period="day" if block.is_daily else None,
            columns=columns,
            sunshine_is_derived="sunshine" in columns and "ghi" in columns,
        )
    )


def _zone_and_shift_s(block: _DataBlock, offset_s: int, given: str | None) -> tuple[str | None, int]:
    """One offset holds for the whole file, even where it names a zone.

    Hourly rows are labelled in that offset, but their values are read at the offset cut to whole hours
    (getTimerange2 in Open-Meteo's ForecastapiQuery.swift). So in India they are for 30 minutes later.
    """
    cut_s = 3600 * math.trunc(offset_s / 3600)
    if block.is_unix:
        clocks_s = [(plain_number(time) or 0) + offset_s for time in block.times]
    else:
        clocks = [parse_clock(split_stamp(time)[1]) for time in block.times]
        clocks_s = [clock.seconds if clock else 1 for clock in clocks]
    if cut_s == offset_s or any(clock_s % 3600 for clock_s in clocks_s):
        return zone_of(offset_s / 3600), 0
    given_offset = parse_zone(given).utcoffset(datetime(2025, 1, 1)) if given else None
    if given_offset is not None and given_offset.total_seconds() == cut_s and not block.is_unix:
        return zone_of(cut_s / 3600), 0  # the user has made up for it
    return zone_of(offset_s / 3600), offset_s - cut_s


def _site(place: dict[str, str]) -> Site:
    site = site_of(place.get("latitude"), place.get("longitude"), place.get("elevation"))
    if site is None:
        raise broken(_NAME, "a place has no latitude")
    return site


def _wanted(blocks: list[_DataBlock], wants_days: bool) -> _DataBlock:
    """That of the right step, with more than the one row of current weather, and with radiation."""

    def merit(block: _DataBlock) -> tuple[bool, int, bool, int]:
        return (
            block.is_daily == wants_days,
            len(block.times),
            "shortwave" in " ".join(block.names),
            block.line,
        )

    return max(blocks, key=merit)


def _parts(source: RowSource, first_line: int) -> tuple[list[dict[str, str]], list[_DataBlock]]:
    """Each place by its fields, and the blocks of data."""
    fields: list[str] = []
    places: list[dict[str, str]] = []
    blocks: list[_DataBlock] = []
    for line, cells in source.rows():
        if line < first_line or not "".join(cells).strip():
            continue
        if line == first_line:
            fields = [fold(cell) for cell in cells]
        elif "time" in map(str.strip, cells):
            blocks.append(_DataBlock([cell.strip() for cell in cells], line, []))
        elif not blocks:
            if data_share(cells):
                places.append(dict(zip(fields, map(str.strip, cells), strict=False)))
        else:
            blocks[-1].last_line = line
            if len(blocks[-1].times) < 2:
                at = blocks[-1].names.index("time")
                blocks[-1].times += [cell.strip() for cell in cells[at : at + 1]]
    return places, [block for block in blocks if block.times]


def _rows_of(block: _DataBlock, location: str | None, offset_s: int, rows: Iterator[Row]) -> Iterator[Row]:
    at = block.names.index("time")
    is_unix_days = block.is_daily and block.is_unix
    for line, cells in takewhile(lambda row: row[0] <= block.last_line, rows):
        if line > block.line and len(cells) > at and (location is None or cells[0].strip() == location):
            if is_unix_days and (unix_s := plain_number(cells[at])):  # the local day's first instant
                cells[at] = f"{unix_s + offset_s:.0f}"
            yield line, cells


def _columns(table: FileTable, known: dict[str, str], request: ReadRequest) -> dict[str, ValueColumn]:
    """Older files spell some names without underscores. With several models, each has its name added."""
    names = [fold(label).partition(" (")[0].replace("_", "") for label in table.labels]
    columns: dict[str, ValueColumn] = {}
    for name, variable in known.items():
        plain = name.replace("_", "")
        if plain in names:
            columns.setdefault(variable, ValueColumn(names.index(plain)))
    models = [index for index, name in enumerate(names) if name.startswith("shortwaveradiation")]
    if "ghi" not in columns and len(models) > 1 and not request.options.column:
        raise UnclearError(
            Question(
                "It has the radiation of several models. Which is to be read?",
                "column",
                table.choices(models, "ghi="),
                f"Choose with --column ghi=NAME: {table.listing(models)}.",
            )
        )
    return columns
