"""The station records of national weather services."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import takewhile

import numpy as np

from pyranometer.contents import Site
from pyranometer.files.formats.opened_file import OpenedFile, columns_named, roles_named
from pyranometer.files.statement import Statement, ValueColumn, site_of
from pyranometer.files.tables.cells import Row
from pyranometer.files.tables.opening import packed_beside
from pyranometer.files.tables.table import FileTable, find_table, named_table

_DWD_DAILY = {
    "FG_STRAHL": ("ghi", "J/cm2"),
    "SD_STRAHL": ("sunshine", "h"),
    "SDK": ("sunshine", "h"),
    "TXK": ("tmax", "°C"),
    "TNK": ("tmin", "°C"),
    "UPM": ("rh", "%"),
    "NM": ("cloud", "oktas"),
    # The names until 2017.
    "GLOBAL_KW_J": ("ghi", "J/cm2"),
    "SONNENSCHEINDAUER": ("sunshine", "h"),
    "LUFTTEMPERATUR_MAXIMUM": ("tmax", "°C"),
    "LUFTTEMPERATUR_MINIMUM": ("tmin", "°C"),
    "REL_FEUCHTE": ("rh", "%"),
    "BEDECKUNGSGRAD": ("cloud", "oktas"),
}
_DWD_MONTHLY = {
    "MO_SD_S": ("sunshine", "hours/month"),
    "MO_TX": ("tmax", "°C"),
    "MO_TN": ("tmin", "°C"),
    "MO_N": ("cloud", "oktas"),
    # The names until 2017. The temperatures are the means of the days' extremes.
    "SONNENSCHEINDAUER": ("sunshine", "hours/month"),
    "LUFTTEMPERATUR_MAXIMUM": ("tmax", "°C"),
    "LUFTTEMPERATUR_MINIMUM": ("tmin", "°C"),
    "BEDECKUNGSGRAD": ("cloud", "oktas"),
}
_DWD_FINER = {
    "GS_10": ("ghi", "J/cm2"),
    "SD_10": ("sunshine", "h"),
    "FG_LBERG": ("ghi", "J/cm2"),
    "SD_LBERG": ("sunshine", "min"),
    "SD_SO": ("sunshine", "min"),
    **dict.fromkeys(("TT_TU", "TT_10"), ("temp", "°C")),
    **dict.fromkeys(("RF_TU", "RF_10"), ("rh", "%")),
    # The names until 2017.
    "GLOBAL_KW_J": ("ghi", "J/cm2"),
    **dict.fromkeys(("SONNENSCHEINDAUER", "STUNDENSUMME_SONNENSCHEIN"), ("sunshine", "min")),
    "LUFTTEMPERATUR": ("temp", "°C"),
    "REL_FEUCHTE": ("rh", "%"),
}


def read_dwd(opened: OpenedFile) -> FileTable | None:
    """The German Weather Service's station products (produkt_*.txt), plain or in their zip."""
    line = opened.line_of(r"STATIONS_ID MESS_DATUM")
    if line is None:
        return None
    table = opened.table_under(line)
    site = _dwd_site(packed_beside(opened.request.path, ("Metadaten_Geographie", "Stationsmetadaten")))
    stating = partial(Statement, name="DWD", site=site, time_columns={"stamp": 1})
    if table.index_of("MESS_DATUM_BEGINN") is not None:
        return table.stating(stating(period="month", columns=columns_named(table, _DWD_MONTHLY)))
    if all(
        len(cell) <= len("YYYY-MM-DD") and not (cell.isdecimal() and len(cell) > 8)
        for cell in table.sampled(1)
    ):
        return table.stating(stating(period="day", columns=columns_named(table, _DWD_DAILY)))
    source = table.source.changed(partial(_with_plain_stamps, table.index_of("GS_10") is not None))
    table = named_table(source, table.labels, line + 1)
    return table.stating(stating(zone="UTC", label="end", columns=columns_named(table, _DWD_FINER)))


def _with_plain_stamps(is_ten_minutes: bool, rows: Iterator[Row]) -> Iterator[Row]:
    """Hourly stamps are as 1979010100:28. Those of ten minutes were in Central European Time until 2000."""
    for line, cells in rows:
        if len(cells) > 1:
            stamp = cells[1].strip().replace(":", "")
            if stamp.isdecimal():
                cells[1] = stamp + "+01:00" * (is_ten_minutes and stamp < "2000")
        yield line, cells


def _dwd_site(geography: str | None) -> Site | None:
    """The last row has the present site: the station, its elevation, its latitude and its longitude."""
    rows = [line.split(";") for line in (geography or "").splitlines() if line.count(";") >= 3]
    return site_of(rows[-1][2], rows[-1][3], rows[-1][1]) if rows else None


# Each code's variable, unit and scale.
_KNMI_DAILY = {
    "TN": ("tmin", "°C", 0.1),
    "TX": ("tmax", "°C", 0.1),
    "SQ": ("sunshine", "h", 0.1),
    "Q": ("ghi", "J/cm2", 1.0),
    "NG": ("cloud", "oktas", 1.0),
    "UG": ("rh", "%", 1.0),
}
_KNMI_HOURLY = {
    "T": ("temp", "°C", 0.1),
    "SQ": ("sunshine", "h", 0.1),
    "Q": ("ghi", "J/cm2", 1.0),
    "U": ("rh", "%", 1.0),
    "N": ("cloud", "oktas", 1.0),
}


def read_knmi(opened: OpenedFile) -> FileTable | None:
    """The Dutch weather service's daily and hourly station files, whose columns have codes."""
    line = opened.line_of(r"#? ?STN YYYYMMDD\b")
    if line is None:
        return None
    table = find_table(opened.source_from(line), line)
    hour = roles_named(table, hour="HH") or roles_named(table, hour="H")
    columns = {}
    for code, (variable, unit, scale) in (_KNMI_HOURLY if hour else _KNMI_DAILY).items():
        if (index := table.index_of(code)) is not None:
            # -1 is its code for under three minutes of sunshine.
            derive = (lambda tenths: np.where(tenths == -1, 0, tenths)) if code == "SQ" else None
            columns[variable] = ValueColumn(index, unit, scale, derive=derive)
    return table.stating(
        Statement(
            name="KNMI",
            time_columns={"stamp": 1, **hour},
            zone="UTC",
            label="end",
            period=None if hour else "day",
            columns=columns,
        )
    )


_MET_OFFICE_NAMES = ("yyyy", "mm", "tmax", "tmin", "af", "rain", "sun")
_MET_OFFICE_COLUMNS = {
    "tmax": ValueColumn(2, "°C"),
    "tmin": ValueColumn(3, "°C"),
    "sunshine": ValueColumn(6, "hours/month"),
}
_MET_OFFICE_VALUE = re.compile(r"(-?\d+(\.\d*)?|-{2,})[*#$]*")


def read_met_office(opened: OpenedFile) -> FileTable | None:
    """The UK Met Office's historic station data: a row for each month, with sunshine as the month's total."""
    line = opened.line_of(" ".join(_MET_OFFICE_NAMES) + "$")
    if line is None or re.search("[,;\t]", opened.written[line].strip()):
        return None  # saved by a spreadsheet, and so an ordinary table
    # A station that has moved gives coordinates for its latest site only.
    site = site_of(
        opened.stated_number(r"\bLat", line),
        opened.stated_number(r"\bLon", line),
        opened.stated(r"\bLon.*?(\d+) ?m(?:etres)? amsl", line),
    )
    stated = Statement(
        name="Met Office",
        site=site,
        time_columns={"year": 0, "month": 1},
        period="month",
        columns=_MET_OFFICE_COLUMNS,
    )
    return named_table(opened.whole_lines().changed(_met_office_rows), _MET_OFFICE_NAMES, line + 1).stating(
        stated
    )


def _met_office_rows(lines: Iterator[Row]) -> Iterator[Row]:
    """Without the remarks that may follow a row, such as "Provisional", with or without a space."""
    for line, (text,) in lines:
        values = re.split("[A-Za-z]", text, maxsplit=1)[0].split()
        cells = list(takewhile(_MET_OFFICE_VALUE.fullmatch, values))[: len(_MET_OFFICE_NAMES)]
        # Gaps are marked, but some stations' early rows just end before the sunshine.
        is_without_sun = (
            len(cells) == len(_MET_OFFICE_NAMES) - 1 and "." not in cells[_MET_OFFICE_NAMES.index("af")]
        )
        if cells:
            yield line, cells + [""] * is_without_sun
