"""Weather files for programs that simulate buildings, solar plants and crops."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyranometer.files.formats.modelled import irradiance_offset_s
from pyranometer.files.formats.opened_file import OpenedFile, broken, columns_named, read_by_pvlib
from pyranometer.files.notes import FileError
from pyranometer.files.stamps.calendar_text import full_year
from pyranometer.files.statement import Label, Statement, ValueColumn, site_of, zone_of
from pyranometer.files.tables.cells import Row
from pyranometer.files.tables.table import FileTable, named_table

_EPW_FIELDS = [
    "year",
    "month",
    "day",
    "hour",
    "minute",
    "source flags",
    "dry bulb",
    "dew point",
    "relative humidity",
    "pressure",
    "extraterrestrial horizontal",
    "extraterrestrial normal",
    "infrared",
    "global horizontal",
    "direct normal",
    "diffuse horizontal",
    "global illuminance",
    "direct illuminance",
    "diffuse illuminance",
    "zenith luminance",
    "wind direction",
    "wind speed",
    "total sky cover",
]


def _below(mark: float) -> Callable[[NDArray[np.float64]], NDArray[np.float64]]:
    """Each field has its own missing mark, and whatever is above that is missing too."""
    return lambda values: np.where(values < mark, values, np.nan)


_EPW_COLUMNS = {
    "ghi": ValueColumn(_EPW_FIELDS.index("global horizontal"), "W/m2", derive=_below(9999)),
    "temp": ValueColumn(_EPW_FIELDS.index("dry bulb"), "°C", derive=_below(99.9)),
    "rh": ValueColumn(_EPW_FIELDS.index("relative humidity"), "%", derive=_below(999)),
    "cloud": ValueColumn(_EPW_FIELDS.index("total sky cover"), "tenths", derive=_below(99)),
}


def read_epw(opened: OpenedFile) -> FileTable | None:
    """EnergyPlus weather files (EPW): eight lines about the site, then rows of fixed fields with no names."""
    first, last = opened.line_of(r"LOCATION\b"), opened.line_of(r"DATA PERIODS\b")
    if first is None or last is None:
        return None
    source = opened.source_from(last + 1)
    location = [*opened.cells(first, source), *[""] * 10]
    origin, latitude, longitude, zone, elevation = location[4], *location[6:10]
    width = len(opened.cells(last + 1, source)) or len(opened.cells(last + 2, source))
    if width < len(_EPW_FIELDS):
        raise broken("EnergyPlus", "its first row lacks fields")
    stated = Statement(
        name="EPW",
        site=site_of(latitude, longitude, elevation),
        modelled_by=None if re.search("measur", origin, re.IGNORECASE) else f"an EPW file ({origin[:40]})",
        time_columns={"year": 0, "month": 1, "day": 2, "hour": 3},
        zone=zone_of(zone),
        label="end",
        columns=_EPW_COLUMNS,
    )
    rows_an_hour = opened.cells(last, source)[2:3]
    if rows_an_hour not in ([], ["1"]):
        # Hour 1 is the one that ends at 01:00, and the minute counts within it.
        stated = replace(stated, time_columns={**(stated.time_columns or {}), "minute": 4}, shift_s=-3600)
    elif location[1] == "unknown" and origin.startswith("ECMWF"):
        # PVGIS writes the site's zone, but hours in UTC.
        offset_s = irradiance_offset_s(opened)
        label: Label = "end" if offset_s is None else "middle"
        stated = replace(stated, modelled_by="PVGIS", zone="UTC", label=label, shift_s=offset_s or 0)
    return named_table(source, _EPW_FIELDS + [""] * (width - len(_EPW_FIELDS)), last + 1).stating(stated)


_TMY3_COLUMNS = {
    "GHI": ("ghi", "W/m2"),
    "Global Horizontal Irradiance": ("ghi", "W/m2"),
    "Dry-bulb": ("temp", "°C"),
    "AmbientTemperature": ("temp", "°C"),
    "RHum": ("rh", "%"),
    "Relative Humidity": ("rh", "%"),
    "TotCld": ("cloud", "tenths"),
}


def read_tmy3(opened: OpenedFile) -> FileTable | None:
    """NREL's TMY3, and the files that other providers write in its layout."""
    line = opened.line_of(r"Date \(MM/DD/YYYY\) Time \(HH:MM\) ETR |ObservationTime\(LST\) Global Horizontal")
    if line is None or line == 1:
        return None
    table = opened.table_under(line)
    # The line above has the station's number, name, state, zone, latitude, longitude and elevation.
    zone, latitude, longitude, elevation = [*opened.cells(line - 1, table.source)[3:], "", "", "", ""][:4]
    provider = "SolarAnywhere" if opened.stated(r"(Clean Power Research|SolarAnywhere)") else "TMY3"
    has_one_stamp = table.labels[0].startswith("Obs")
    return table.stating(
        Statement(
            name=provider,
            site=site_of(latitude, longitude, elevation),
            modelled_by=provider,
            time_columns={"stamp": 0} if has_one_stamp else {"stamp": 0, "clock": 1},
            date_order="mdy",
            zone=zone_of(zone),
            label="end",
            columns=columns_named(table, _TMY3_COLUMNS),
            missing=(-9900,),
        )
    )


def read_tmy2(opened: OpenedFile) -> FileTable | None:
    """NREL's TMY2, the fixed-width forerunner of TMY3."""
    # The station's number and name, its zone, its latitude and longitude in degrees and minutes, its height.
    if not opened.is_text or opened.line_of(r"\d{5} .* -?\d+ [NS] \d+ \d+ [EW] \d+ \d+ -?\d+$") != 1:
        return None
    return read_by_pvlib(opened, Statement(name="TMY2", modelled_by="TMY2", label="end"), _tmy2_frame)


def _tmy2_frame(name: str) -> Any:
    from pvlib import iotools  # which takes a second

    frame, about = iotools.read_tmy2(name)
    frame = frame.shift(freq="1h")  # pvlib moves each time to the start of its hour
    ours = frame[["GHI", "RHum"]].set_axis(["ghi", "relative_humidity"], axis=1)
    return ours.assign(temp_air=frame["DryBulb"] / 10), about


_DSSAT_COLUMNS = {
    "SRAD": ("ghi", "MJ/m2"),
    "TMAX": ("tmax", "°C"),
    "TMIN": ("tmin", "°C"),
    "SUNH": ("sunshine", "h"),
    "RHUM": ("rh", "%"),
    "RH2M": ("rh", "%"),
}
# Full fields run together, as in "-10.5-12.0", and a letter after a number is a flag.
_DSSAT_VALUE = re.compile(r"(-?(?:\d+\.?\d*|\.\d+))[A-Za-z]?|([^\s,;]+)")
_DSSAT_NAME = re.compile(r"[^\s@,;]+")


def read_dssat(opened: OpenedFile) -> FileTable | None:
    """DSSAT's daily weather files (.WTH), and the ICASA files that NASA POWER writes like them."""
    line = opened.line_of(r"@ ?DATE\b")
    if line is None:
        return None
    header = opened.written[line]
    source = opened.whole_lines().changed(lambda lines: _dssat_rows(header, lines))
    table = named_table(source, _DSSAT_NAME.findall(header.partition("!")[0]), line + 1)
    about = _dssat_about(opened)
    is_power = about.get("INSI") == "NASA" or opened.stated(r"^[*$]WEATHER.*(NASA)", line)
    return table.stating(
        Statement(
            name="DSSAT",
            site=site_of(
                about.get("LAT") or about.get("LATITUDE"),
                about.get("LONG") or about.get("LONGITUD"),
                about.get("ELEV") or about.get("WELEV"),
            ),
            modelled_by="NASA POWER" if is_power else None,
            time_columns={"stamp": 0},
            period="day",
            columns=columns_named(table, _DSSAT_COLUMNS),
            missing=(-99, -99.9),
        )
    )


def _dssat_about(opened: OpenedFile) -> dict[str, str]:
    """The fields of the site that are not missing. ICASA puts "WTH" before some of their names."""
    line = opened.line_of(r"@.*\b(WTH)?LAT")
    if line is None:
        return {}
    names = [name.removeprefix("WTH") for name in _DSSAT_NAME.findall(opened.written[line].upper())]
    pairs = zip(names, opened.lines.get(line + 1, "").split(), strict=False)
    return {name: value for name, value in pairs if not re.fullmatch(r"-99(\.0*)?", value)}


def _dssat_rows(header: str, lines: Iterator[Row]) -> Iterator[Row]:
    ends = [name.end() for name in _DSSAT_NAME.finditer(header.partition("!")[0])]
    for line, (text,) in lines:
        if re.match(r"\s*@\s*DATE", text) and _DSSAT_NAME.findall(text) != _DSSAT_NAME.findall(header):
            raise FileError(f"line {line} begins a table with other columns. Put it in a file of its own.")
        values = list(_DSSAT_VALUE.finditer(text.partition("!")[0]))
        if values and values[0][1]:
            cells = _placed(values, ends)
            if re.fullmatch(r"[0-9]{4,5}", cells[0]):  # YYDDD, where newer files have YYYYDDD
                cells[0] = f"{full_year(int(cells[0][:-3]))}{cells[0][-3:]}"
            yield line, cells


def _placed(values: list[re.Match[str]], ends: list[int]) -> list[str]:
    """A field may be blank, so each value goes to the name that it ends under."""
    texts = [value[1] or value[2] for value in values]
    if len(texts) >= len(ends):
        return texts[: len(ends)]
    places = [min(range(len(ends)), key=lambda at: abs(ends[at] - value.end())) for value in values]
    if len(set(places)) < len(places) or places[0]:
        return texts  # out of line, and so left to be judged as a short row
    by_place = dict(zip(places, texts, strict=True))
    return [by_place.get(at, "") for at in range(len(ends))]
