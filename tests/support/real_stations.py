"""Years of trusted irradiance, split into the stations that thresholds were tuned on and those that judge."""

from dataclasses import dataclass
from functools import cache

import pandas as pd

from pyranometer.solar.site import Station
from support.skies import SHARED_DATA


@dataclass(frozen=True)
class RealStation:
    station: Station
    path: str
    step_s: int
    year: str  # the start of the twelve months that faults are played on

    @property
    def name(self):
        return self.station.name

    @property
    def table(self):
        return _read(self.path)

    @property
    def ghi_w_m2(self):
        return self.table["ghi_w_m2"]


TUNING = [
    RealStation(Station("Navrongo", 10.87554, -1.06293, 180), "stations/navrongo_hourly", 3600, "2022-01"),
    RealStation(Station("Brasília", -15.601, -47.713, 1023), "stations/brasilia_hourly", 3600, "2014-01"),
    RealStation(
        Station("La Quiaca", -22.103936, -65.599923, 3500), "stations/la_quiaca_hourly", 3600, "2021-01"
    ),
    RealStation(Station("Lyngby", 55.79064, 12.52505, 50), "stations/lyngby_hourly", 3600, "2016-01"),
    RealStation(Station("Jena", 50.910, 11.567, 150), "seasons/jena_2020_par", 600, "2020-01"),
    RealStation(Station("Yuto", -23.5844, -64.5066, 401), "stations/yuto_minutes", 60, "2018-01"),
]
JUDGING = [
    RealStation(Station("Buenos Aires", -34.59, -58.48, 25), "stations/buenos_aires_hourly", 3600, "2019-01"),
    RealStation(Station("Gobabeb", -23.5614, 15.042, 407), "stations/gobabeb_hourly", 3600, "2014-01"),
    RealStation(Station("Metolius", 44.4523, -121.5574, 1253), "seasons/metolius_2005_par", 1800, "2005-01"),
    RealStation(Station("Abashiri", 44.018, 144.280, 38), "stations/abashiri_minutes", 60, "2023-01"),
]


@cache
def _read(path):
    table = pd.read_csv(SHARED_DATA / f"{path}.csv.gz", index_col=0).dropna(subset="ghi_w_m2")
    table.index = pd.to_datetime(table.index, utc=True, format="ISO8601")
    return table[~table.index.duplicated()].sort_index()
