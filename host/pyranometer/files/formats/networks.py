"""Networks of stations that measure radiation."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pyranometer.files.formats.opened_file import (
    OUR_COLUMNS,
    OpenedFile,
    columns_named,
    read_by_pvlib,
    roles_named,
)
from pyranometer.files.statement import Statement, ValueColumn, site_of
from pyranometer.files.tables.cells import Row
from pyranometer.files.tables.table import FileTable, named_table


def read_bsrn(opened: OpenedFile) -> FileTable | None:
    """The Baseline Surface Radiation Network's monthly station-to-archive files. Times begin their minute."""
    if not opened.is_text or opened.line_of(r"\*[UC]0001") != 1:
        return None
    from pvlib import iotools  # which takes a second

    return read_by_pvlib(opened, Statement(name="BSRN", label="start"), iotools.read_bsrn)


def read_midc(opened: OpenedFile) -> FileTable | None:
    """NREL's Measurement and Instrumentation Data Center. The column of times is named after its zone."""
    line = opened.line_of(r"(DATE \(MM/DD/YYYY\)|(\S+ )?Year DOY) [A-Z]ST\b")
    if line is None:
        return None
    table = opened.table_under(line)
    # Some stations' rows go on past the last name.
    unnamed = max(map(len, table.sample)) - len(table.labels)
    table = named_table(table.source, table.labels + [""] * unnamed, line + 1)
    # Elsewhere, CST may be China's time or Cuba's.
    zone = "-06:00" if table.index_of("CST") is not None else None
    return table.stating(Statement(name="MIDC", zone=zone, label="end"))


_NOAA_TIMES = ("year", "day of year", "month", "day", "hour", "minute", "decimal time", "zenith")
# Each of these is followed by its flag.
_SOLRAD_VALUES = "ghi_w_m2 dni_w_m2 dhi_w_m2 uvb uvb_temp"
_SURFRAD_VALUES = (
    "ghi_w_m2 upwelling_w_m2 dni_w_m2 dhi_w_m2 down_ir down_case down_dome up_ir up_case up_dome uvb par "
    "net_solar net_ir net_total temp_c rh_pct wind_speed wind_direction pressure"
)


def read_surfrad_or_solrad(opened: OpenedFile) -> FileTable | None:
    """NOAA's two networks: a file for each day, whose times are in UTC and end their intervals."""
    # The latitude, the longitude and the elevation; then "m" for SURFRAD, or the local zone for SOLRAD.
    if not opened.is_text or opened.line_of(r"[\d.]+ -?[\d.]+ \d+ (m|-?\d+) version \d") != 2:
        return None
    latitude, longitude, elevation, mark, *_ = opened.lines[2].split()
    name, values = ("SURFRAD", _SURFRAD_VALUES) if mark == "m" else ("SOLRAD", _SOLRAD_VALUES)
    names = [*_NOAA_TIMES, *(each for value in values.split() for each in (value, f"flag of {value}"))]
    width = len(opened.lines.get(3, "").split())
    table = named_table(opened.split_at(" "), names + [""] * (width - len(names)), 3)
    columns = columns_named(table, OUR_COLUMNS)
    columns["ghi"] = _with_flag(columns["ghi"], lambda flags: flags != 1)
    return table.stating(
        Statement(
            name=name,
            # All their stations are in the west, though some files leave out the sign.
            site=site_of(latitude, "-" + longitude.lstrip("-"), elevation),
            time_columns={"year": 0, "doy": 1, "hour": 4, "minute": 5},
            zone="UTC",
            is_zone_final=True,
            label="end",
            columns=columns,
        )
    )


# By the first three digits of an element's number. The fourth tells instruments apart.
_SRML_ELEMENTS = {"100": "ghi_w_m2", "201": "dni_w_m2", "300": "dhi_w_m2"}


def read_srml(opened: OpenedFile) -> FileTable | None:
    """The University of Oregon's Solar Radiation Monitoring Laboratory, whose columns are numbered."""
    # The station, the year, and each element's number with a 0 over its flags.
    if not opened.is_text or opened.line_of(r"\d{5} (19|20)\d\d( \d{4} 0)+$") != 1:
        return None
    _, year, *elements = opened.lines[1].split()
    names = ["day of year", "time"]
    for number in elements[::2]:
        names += [f"{_SRML_ELEMENTS.get(number[:3], 'element')} ({number})", "flag"]

    def with_year(rows: Iterator[Row]) -> Iterator[Row]:
        # The times are padded, so that a file which ends at 0024 is not taken for hours.
        return ((line, [cells[0], cells[1].zfill(4), *cells[2:], year]) for line, cells in rows if cells[1:])

    table = named_table(opened.split_at(" ").changed(with_year), [*names, "year"], 2)
    columns = columns_named(table, OUR_COLUMNS)
    return table.stating(
        Statement(
            name="SRML",
            time_columns={"year": len(names), "doy": 0, "clock": 1},
            zone="-08:00",  # Oregon's standard time; the file states none
            label="end",
            columns={name: _with_flag(each, lambda flags: flags != 99) for name, each in columns.items()},
        )
    )


_USCRN_TIMED = "WBANNO UTC_DATE UTC_TIME LST_DATE LST_TIME CRX_VN LONGITUDE LATITUDE "
# By the number of fields in a row, the names of the first of them.
_USCRN_PRODUCTS = {
    23: _USCRN_TIMED
    + "AIR_TEMPERATURE PRECIPITATION SOLAR_RADIATION SR_FLAG SURFACE_TEMPERATURE ST_TYPE ST_FLAG "
    "RELATIVE_HUMIDITY RH_FLAG",
    38: _USCRN_TIMED + "T_CALC T_HR_AVG T_MAX T_MIN P_CALC SOLARAD SOLARAD_FLAG SOLARAD_MAX SOLARAD_MAX_FLAG "
    "SOLARAD_MIN SOLARAD_MIN_FLAG SUR_TEMP_TYPE SUR_TEMP SUR_TEMP_FLAG SUR_TEMP_MAX SUR_TEMP_MAX_FLAG "
    "SUR_TEMP_MIN SUR_TEMP_MIN_FLAG RH_HR_AVG RH_HR_AVG_FLAG",
    28: "WBANNO LST_DATE CRX_VN LONGITUDE LATITUDE T_DAILY_MAX T_DAILY_MIN T_DAILY_MEAN T_DAILY_AVG "
    "P_DAILY_CALC SOLARAD_DAILY SUR_TEMP_DAILY_TYPE SUR_TEMP_DAILY_MAX SUR_TEMP_DAILY_MIN SUR_TEMP_DAILY_AVG "
    "RH_DAILY_MAX RH_DAILY_MIN RH_DAILY_AVG",
    15: "WBANNO LST_YRMO CRX_VN_MONTHLY LONGITUDE LATITUDE T_MONTHLY_MAX T_MONTHLY_MIN T_MONTHLY_MEAN "
    "T_MONTHLY_AVG P_MONTHLY_CALC SOLRAD_MONTHLY_AVG",
}
_USCRN_COLUMNS = {
    **dict.fromkeys(("SOLAR_RADIATION", "SOLARAD"), ("ghi", "W/m2")),
    **dict.fromkeys(("SOLARAD_DAILY", "SOLRAD_MONTHLY_AVG"), ("ghi", "MJ/m2")),
    **dict.fromkeys(("AIR_TEMPERATURE", "T_HR_AVG"), ("temp", "°C")),
    **dict.fromkeys(("T_DAILY_MAX", "T_MONTHLY_MAX"), ("tmax", "°C")),
    **dict.fromkeys(("T_DAILY_MIN", "T_MONTHLY_MIN"), ("tmin", "°C")),
    **dict.fromkeys(("RELATIVE_HUMIDITY", "RH_HR_AVG", "RH_DAILY_AVG"), ("rh", "%")),
}
# A station's number, its dates and times, its logger's version, its longitude and its latitude.
_USCRN_ROW = r"\d{4,5} (\d{8} \d{1,4} \d{8} \d{1,4}|\d{8}|\d{6}) \S+ -?\d+\.\d+ -?\d+\.\d+ .* [RCU] "


def read_uscrn(opened: OpenedFile) -> FileTable | None:
    """NOAA's U.S. Climate Reference Network: 5-minute, hourly, daily and monthly files, without headers."""
    line = opened.line_of(_USCRN_ROW)
    width = len(opened.lines[line].split()) if line else 0
    if line is None or width not in _USCRN_PRODUCTS:
        return None
    names = _USCRN_PRODUCTS[width].split()
    source = opened.source_from(line).changed(_without_zero_bytes)
    table = named_table(source, names + [""] * (width - len(names)), line)
    columns = columns_named(table, _USCRN_COLUMNS)
    times = roles_named(table, stamp="UTC_DATE", clock="UTC_TIME")
    if not times:
        period: Literal["day", "month"] = "day" if "LST_DATE" in names else "month"
        return table.stating(
            Statement(name="USCRN", time_columns={"stamp": 1}, period=period, columns=columns)
        )
    for variable in ("ghi", "rh"):
        columns[variable] = _with_flag(columns[variable], lambda flags: flags == 0)
    return table.stating(
        Statement(name="USCRN", time_columns=times, zone="UTC", label="end", columns=columns)
    )


def _with_flag(column: ValueColumn, is_good: Callable[[NDArray], NDArray]) -> ValueColumn:
    """A column that is followed by its flags."""
    return replace(
        column,
        others=(column.index + 1,),
        derive=lambda values, flags: np.where(is_good(flags), values, np.nan),
    )


def _without_zero_bytes(rows: Iterator[Row]) -> Iterator[Row]:
    """Some of its files have runs of them before a row."""
    for line, cells in rows:
        yield line, [cell for cell in (each.strip("\0") for each in cells) if cell]
