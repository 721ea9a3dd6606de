"""Services whose radiation is modelled, or estimated from satellite images."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pyranometer.files.formats.opened_file import OpenedFile, broken, columns_named, roles_named
from pyranometer.files.names import weather_variable, words
from pyranometer.files.notes import FileError
from pyranometer.files.statement import Statement, ValueColumn, site_of, zone_of
from pyranometer.files.tables.cells import Row, fold, plain_number
from pyranometer.files.tables.table import FileTable, named_table
from pyranometer.files.units import ENERGY, unit_in
from pyranometer.times import DAY_S

_CAMS_NAME = "CAMS"


def read_cams(opened: OpenedFile) -> FileTable | None:
    """The CAMS Radiation Service of Copernicus, at any step from a minute to a month."""
    line = opened.line_with("#?Observation period", "TOA")
    if line is None:
        return None
    table = opened.table_under(line)
    if table.index_of("GHI") is None and not opened.request.options.column:
        raise FileError(
            "it is CAMS McClear, which gives the light of a cloudless sky. "
            "Download the CAMS Radiation Service's file for both clear and cloudy skies."
        )
    period = table.index_of("Observation period") or 0
    days = _days_of_a_period("".join(table.sampled(period)[:1]))
    if days > 31:
        raise FileError("it has a row for each year. Download it with a time step of a month or less.")
    site = site_of(
        opened.stated_number(r"Latitude \(.*\)", line),
        opened.stated_number(r"Longitude \(.*\)", line),
        opened.stated_number(r"Altitude \(m\)", line),
    )
    stated = Statement(
        name=_CAMS_NAME,
        site=site,
        modelled_by=_CAMS_NAME,
        time_columns={"stamp": period},
        zone="UTC",
        label="start",
        period="month" if days > 1 else "day" if days == 1 else None,
        columns=columns_named(table, {"GHI": ("ghi", "Wh/m2/month" if days > 1 else "Wh/m2")}),
    )
    if opened.stated(r"Time reference:\s*(True solar)", line):
        if site is None or site.longitude_deg is None:
            raise broken(_CAMS_NAME, "it is in true solar time, and has no longitude")
        stated = replace(stated, zone=zone_of(site.longitude_deg / 15), is_true_solar_time=True)
    return named_table(table.source.changed(partial(_with_starts, period)), table.labels, line + 1).stating(
        stated
    )


def _days_of_a_period(period: str) -> int:
    try:
        start, end = (datetime.fromisoformat(text[:16]) for text in period.split("/"))
        return (end - start).days
    except (ValueError, TypeError) as error:
        raise broken(_CAMS_NAME, f"{period[:50]!r} is not a period") from error


def _with_starts(period: int, rows: Iterator[Row]) -> Iterator[Row]:
    for line, cells in rows:
        if len(cells) > period:
            cells[period] = cells[period].partition("/")[0]
        yield line, cells


_DAYMET_NAME = "Daymet"


def read_daymet(opened: OpenedFile) -> FileTable | None:
    """Daymet's single-pixel extraction, from Oak Ridge National Laboratory."""
    line = opened.line_with("year", "yday", r"dayl(\W\S*)?|srad\W+W.m.2\S*|tm(ax|in)\W+deg.c\S*")
    if line is None:
        return None
    table = opened.table_under(line)
    # By the first word, as R writes "srad (W/m^2)" again as "srad..W.m.2.".
    indices = {words(label).partition(" ")[0]: index for index, label in enumerate(table.labels)}
    columns: dict[str, ValueColumn] = {
        name: ValueColumn(indices[name]) for name in ("tmax", "tmin") if name in indices
    }
    radiation, day_length = indices.get("srad"), indices.get("dayl")
    if radiation is not None and unit_in(table.labels[radiation], ENERGY):
        return None  # somebody has worked out the days' totals already
    if radiation is not None:
        if day_length is None:
            raise FileError(
                "Daymet's srad is the mean over the hours of daylight, and the file lacks their length. "
                "Download it again with dayl."
            )
        columns["ghi"] = ValueColumn(radiation, "W/m2", others=(day_length,), derive=_over_the_whole_day)
    site = site_of(*(opened.stated_number(name, line) for name in ("Latitude", "Longitude", "Elevation")))
    roles = roles_named(table, year="year", doy="yday")
    return table.stating(
        Statement(
            name=_DAYMET_NAME,
            site=site,
            modelled_by=_DAYMET_NAME,
            time_columns=roles if len(roles) == 2 else None,
            period="day",
            columns=columns,
        )
    )


def _over_the_whole_day(
    daylight_w_m2: NDArray[np.float64], daylight_s: NDArray[np.float64]
) -> NDArray[np.float64]:
    """srad is the mean over daylight, and not over 24 hours."""
    return daylight_w_m2 * daylight_s / DAY_S


# SAM knows each column by several names.
_NSRDB_COLUMNS = {
    **dict.fromkeys(("GHI", "gh", "global", "global horizontal irradiance"), ("ghi", "W/m2")),
    **dict.fromkeys(("Temperature", "Tdry", "dry bulb", "dry bulb temperature", "temp"), ("temp", "°C")),
    **dict.fromkeys(("Relative Humidity", "RH", "rhum", "humidity"), ("rh", "%")),
}


def read_nsrdb(opened: OpenedFile) -> FileTable | None:
    """NREL's National Solar Radiation Database, and other files in the CSV format of its program SAM."""
    line = opened.line_with("Year", "Month", "Day", "Hour")
    names_line = opened.line_with("lat(itude)?", "lon(gitude)?", "time ?zone|tz")
    if line is None or names_line is None or not 2 <= line - names_line <= 3:
        return None
    table = opened.table_under(line)
    names = map(fold, opened.cells(names_line, table.source))
    about = dict(zip(names, opened.cells(names_line + 1, table.source), strict=False))
    source = about.get("source", "").strip("- ")
    roles = roles_named(table, year="Year", month="Month", day="Day", hour="Hour", minute="Minute")
    # Without minutes, SAM counts the hours from 0, each from its start. With them, a value is an instant's.
    from_one = "24" in table.sampled(roles.get("hour", 0))
    return table.stating(
        Statement(
            name="NSRDB" if source.upper() == "NSRDB" else "SAM",
            site=site_of(
                about.get("latitude") or about.get("lat"),
                about.get("longitude") or about.get("lon"),
                about.get("elevation") or about.get("elev"),
            ),
            modelled_by=None
            if re.search("measur|observ", source, re.IGNORECASE)
            else source[:40] or "a SAM file",
            time_columns=roles if len(roles) >= 4 else None,
            # "Local Time Zone" is the site's, whatever the times are in.
            zone=zone_of(about.get("time zone") or about.get("timezone") or about.get("tz")),
            label="end" if from_one else "middle" if "minute" in roles else "start",
            columns=columns_named(table, _NSRDB_COLUMNS),
        )
    )


_PVGIS_NAME = "PVGIS"
_PVGIS_COLUMNS = {
    "G(h)": ("ghi", "W/m2"),
    "H(h)_m": ("ghi", "kWh/m2/month"),
    "T2m": ("temp", "°C"),
    "RH": ("rh", "%"),
}


def read_pvgis(opened: OpenedFile) -> FileTable | None:
    """PVGIS, of the European Commission's Joint Research Centre: hourly series, typical years and months."""
    line = opened.line_with(r"time(\(\S*\))?", r"Gb?\([hi]\)")
    line = line or opened.line_with("year", "month", r"Hb?\(\w+\)_m")
    if line is None:
        if opened.line_with(r"PVGIS\S*") and opened.line_with("year", "month", "Kd"):
            raise FileError(
                "PVGIS's Kd is the diffuse share of the radiation, and not its amount. "
                "Download it again with the global horizontal irradiation."
            )
        return None
    table = opened.table_under(line)
    columns = columns_named(table, _PVGIS_COLUMNS)
    if "ghi" not in columns:
        columns["ghi"] = _level_plane(table, opened.stated_number(r"^\s*Slope", line))
    site = site_of(
        opened.stated_number(r"Latitude \(decimal degrees\)", line),
        opened.stated_number(r"Longitude \(decimal degrees\)", line),
        opened.stated_number(r"Elevation \(m\)", line),
    )
    # Its other databases are from satellites.
    provider = "PVGIS (ERA5)" if opened.stated(r"Radiation database.*(ERA5)", line) else _PVGIS_NAME
    if months := roles_named(table, year="year", month="month"):
        return table.stating(
            Statement(
                name=_PVGIS_NAME,
                site=site,
                modelled_by=provider,
                time_columns=months,
                period="month",
                columns=columns,
            )
        )
    time = next((index for index, label in enumerate(table.labels) if fold(label).startswith("time")), 0)
    if all(len(cell) <= len("00:00") for cell in table.sampled(time)):
        raise FileError("it is PVGIS's average day, which has no dates. Download its hourly or monthly data.")
    return table.stating(
        Statement(
            name=_PVGIS_NAME,
            site=site,
            modelled_by=provider,
            time_columns={"stamp": time},
            zone="UTC",
            label="middle",
            shift_s=irradiance_offset_s(opened) or 0,
            columns=columns,
        )
    )


def irradiance_offset_s(opened: OpenedFile) -> int | None:
    """A typical year is stamped on the hour, and says how much later the satellite saw the site."""
    hours = opened.stated_number(r"Irradiance Time Offset \(h\)")
    offset_h = float(hours.replace(",", ".").replace("−", "-")) if hours else None
    return 60 * round(60 * offset_h) if offset_h is not None and abs(offset_h) <= 1 else None


def _level_plane(table: FileTable, slope_deg: str | None) -> ValueColumn:
    """An hourly series is on the plane that was asked for, whole or as beam, diffuse and reflected."""
    is_level = slope_deg is not None and not slope_deg.strip("0.,+-")
    whole, beam, diffuse = (table.index_of(name) for name in ("G(i)", "Gb(i)", "Gd(i)"))
    if is_level and whole is not None:
        return ValueColumn(whole, "W/m2")
    if is_level and beam is not None and diffuse is not None:
        # A level plane sees no ground, so nothing is reflected onto it.
        return ValueColumn(beam, "W/m2", others=(diffuse,), derive=lambda beam, diffuse: beam + diffuse)
    what = f"its slope is {slope_deg}°, so what it holds" if slope_deg else "what it holds"
    raise FileError(
        f"{what} is irradiance on a tilted plane, which cannot stand for that on a horizontal one. "
        "Download it again for a fixed plane with a slope of 0, or with the horizontal irradiation."
    )


def read_solcast(opened: OpenedFile) -> FileTable | None:
    """Solcast's CSV. Its times state their zone, and its names are plain but carry no units."""
    line = opened.line_with("period_?end", "period")
    if line is None or not opened.stated(r"\b(PT\d+[MH])\b"):
        return None
    table = opened.table_under(line)
    known = {
        "ghi": ("ghi", "W/m2"),
        **dict.fromkeys(("air_temp", "AirTemp"), ("temp", "°C")),
        **dict.fromkeys(("relative_humidity", "RelativeHumidity"), ("rh", "%")),
    }
    return table.stating(
        Statement(
            name="Solcast",
            modelled_by="Solcast",
            time_columns={"stamp": table.index_of("period_end", "PeriodEnd") or 0},
            label="end",
            columns=columns_named(table, known),
        )
    )


_ERA5_RADIATION = r"ssrd|surface_solar_radiation_downwards(_hourly|_sum)?"
_ERA5_ONCE_A_DAY = (
    "It has one row a day, and each was taken for that day's total. But as downloaded, ERA5's radiation is "
    "for one hour, and ERA5-Land's is the total since 00:00 UTC; at 00:00, that of the day before. "
    "Unless the days have been summed since, download all 24 hours."
)


def read_era5(opened: OpenedFile) -> FileTable | None:
    """ERA5 and ERA5-Land as a table. People rework these, so the columns are left to the general reader."""
    line = opened.line_with(_ERA5_RADIATION, "(valid_)?time|date(time)?")
    line = line or opened.line_with("valid_time", "t2m")
    if line is None:
        return None
    table = opened.table_under(line)
    headers = [list(parts) for parts in table.headers]
    is_as_downloaded = False
    for index, label in enumerate(table.labels):
        largest = max((plain_number(cell) or 0 for cell in table.sampled(index)), default=0)
        # Its own units, unless the size of the values shows that they have been converted.
        if re.fullmatch(_ERA5_RADIATION, label) and largest > 20_000:
            headers[index].append("(J/m2)")
            is_as_downloaded = not label.endswith("_sum") and table.index_of("date") is None
        elif label == "t2m" or (label.startswith("temperature_2m") and largest > 150):
            headers[index].append("(K)" if largest > 150 else "(°C)")
        elif weather_variable(label) == "ghi" and not re.match(_ERA5_RADIATION, label):
            return None  # somebody's own table, which has ERA5 beside their measurements
    return replace(table, headers=headers).stating(
        Statement(
            name="ERA5",
            modelled_by="ERA5",
            zone="UTC",
            label="end",
            warning_if_daily=_ERA5_ONCE_A_DAY * is_as_downloaded,
        )
    )
