"""A station's minutes, days and months as pandas tables."""

from datetime import date
from os import PathLike
from pathlib import Path

import pandas as pd

from pyranometer.archive import stations
from pyranometer.archive.database import open_archive
from pyranometer.errors import PyranometerError
from pyranometer.home import ARCHIVE_NAME, home_folder
from pyranometer.report.export import export_pieces
from pyranometer.station.measurements import provenance
from pyranometer.station.station_data import StationData
from pyranometer.times import parse_span_s

_Time = str | date | None
_Folder = str | PathLike[str] | None


def station_minutes(
    station: str | None = None, *, since: _Time = None, until: _Time = None, home: _Folder = None
) -> pd.DataFrame:
    """A station's dated records, calibrated and checked, as `pyranometer export` gives them.

    Parameters
    ----------
    station : str, optional
        Its name. Default: the only station.
    since, until : str, date or datetime, optional
        In the station's zone or else UTC, unless they state one. A date includes its whole day.
    home : path, optional
        The data folder. Default: the one that `pyranometer status` names.

    Returns
    -------
    pandas.DataFrame
        Indexed by `time`, the end of each interval in UTC. `ghi_w_m2`, `ghi_min_w_m2` and `ghi_max_w_m2` are
        in W/m², `signal_v` in V and `temp_c` in °C. Bad minutes are kept: `quality` names them, by the BSRN's
        limits and the checks in the manual. `attrs["warnings"]` has what must be said of the figures.

    Examples
    --------
    >>> minutes = pyranometer.station_minutes("roof", since="2024-03-02", until="2024-03-02")
    >>> len(minutes)
    1440
    """
    table = _read(station, "minute", since, until, home)
    return table[table["time"].notna()].set_index("time")


def station_days(
    station: str | None = None, *, since: _Time = None, until: _Time = None, home: _Folder = None
) -> pd.DataFrame:
    """A station's daily means, as `pyranometer daily` gives them.

    Parameters
    ----------
    station, since, until, home
        As for `station_minutes`.

    Returns
    -------
    pandas.DataFrame
        Indexed by `date`, the local solar day. `ghi_w_m2` is the mean over 24 hours in W/m², and `ghi_mj_m2`
        the day's total in MJ/m²; both are NaN unless the day is `valid`, and `reason` says why. `coverage` is
        the measured share of its daylight, from 0 to 1. `sunshine_h` is in hours, derived from the irradiance
        by the Carpentras method. `attrs["warnings"]` has what must be said of the figures.

    Examples
    --------
    >>> days = pyranometer.station_days("roof")
    >>> print(days.loc["2024-03-02", "valid"])
    True
    """
    return _by_date(_read(station, "day", since, until, home), "date")


def station_months(
    station: str | None = None, *, since: _Time = None, until: _Time = None, home: _Folder = None
) -> pd.DataFrame:
    """A station's monthly means, as `pyranometer monthly` gives them.

    Parameters
    ----------
    station, since, until, home
        As for `station_minutes`.

    Returns
    -------
    pandas.DataFrame
        Indexed by `month`, its first day. `ghi_w_m2` is in W/m², and `ghi_mj_m2` in MJ/m² a day. Look at
        `grade` (measured, filled, doubtful or missing) and `uncertainty_pct` (k = 2) before you use either;
        docs/months.md has the method. `valid` is completeness by WMO-No. 1203. `attrs["warnings"]` has what
        must be said of the figures.

    Examples
    --------
    >>> months = pyranometer.station_months("roof")
    >>> months.loc["2024-03-01", "grade"]
    'measured'
    """
    return _by_date(_read(station, "month", since, until, home), "month")


def _read(station: str | None, period: str, since: _Time, until: _Time, home: _Folder) -> pd.DataFrame:
    folder = home_folder(create=False) if home is None else Path(home)
    if not (folder / ARCHIVE_NAME).is_file():
        raise PyranometerError(
            f"{folder} holds no archive. Give as `home` the data folder that `pyranometer status` names."
        )
    with open_archive(folder, read_only=True) as db:
        data = StationData(db, stations.get_station(db, station))
        span_s = parse_span_s(_as_text(since), _as_text(until), data.station.timezone)
        pieces = list(export_pieces(data, period, *span_s))
        table = pd.concat([piece for piece in pieces if len(piece)] or pieces, ignore_index=True)
        table.attrs["warnings"] = provenance(data)
    return table


def _as_text(time: _Time) -> str | None:
    return time.isoformat() if isinstance(time, date) else time


def _by_date(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.set_index(pd.DatetimeIndex(table.pop(column), name=column))
