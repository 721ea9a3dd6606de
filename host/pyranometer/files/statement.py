"""What a known format states about a file, so that none of it has to be guessed."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pyranometer.contents import Site

Label = Literal["start", "middle", "end"]


@dataclass(frozen=True)
class ValueColumn:
    """Where a variable is. With `derive`, it is worked out from this column's numbers and the `others`'."""

    index: int
    unit: str = ""  # as a header would spell it; "" leaves it to the header
    scale: float = 1.0
    others: tuple[int, ...] = ()
    derive: Callable[..., NDArray[np.float64]] | None = None
    diffuse: int | None = None  # the column to add, where this one is the direct part of global radiation
    faces_sun: bool = False  # that direct part is on a plane normal to the beam

    @property
    def indices(self) -> list[int]:
        return [self.index, *self.others, *([] if self.diffuse is None else [self.diffuse])]


@dataclass(frozen=True, kw_only=True)
class Statement:
    """Whatever is left out is for the general reader to find. The user's options override the rest.

    `columns` may have `ghi`, `temp`, `sunshine`, `tmax`, `tmin`, `rh`, `rh_max`, `rh_min` and `cloud`.
    """

    name: str = ""
    site: Site | None = None
    modelled_by: str | None = None
    time_columns: Mapping[str, int] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    zone: str | None = None
    is_zone_final: bool = False  # only --force-timezone overrides it
    is_true_solar_time: bool = False  # `zone` is then that of mean solar time
    label: Label | None = None  # an instant's value stands for the interval that it is the middle of
    instant_columns: Collection[int] = ()  # those that hold instants, whatever `label` says of the rest
    shift_s: int = 0  # from the written time to the one that `label` speaks of
    period: Literal["day", "month"] | None = None
    columns: Mapping[str, ValueColumn] | None = None
    missing: tuple[float, ...] = ()
    omits_last_cells: bool = False  # so that a short row lacks its last cells, and no others
    sunshine_is_derived: bool = False
    warning_if_daily: str = ""  # for a format of hours, of which a file has one row a day


def site_of(latitude: str | None, longitude: str | None = None, elevation: str | None = None) -> Site | None:
    """A site from the texts of its degrees and metres, or None unless the latitude can be one."""
    latitude_deg = _within(latitude, -90, 90)
    longitude_deg = _within(longitude, -180, 360)
    if latitude_deg is None:
        return None
    if longitude_deg is not None and longitude_deg > 180:
        longitude_deg -= 360
    return Site(latitude_deg, longitude_deg, _within(elevation, -500, 9000))


def _within(text: str | None, low: float, high: float) -> float | None:
    try:
        value = float((text or "").replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if low <= value <= high else None


def zone_of(hours_east: float | str | None) -> str | None:
    """The offset, as +05:30, of a clock that is so many hours ahead of UTC; None if there is no such."""
    hours = _within(str(hours_east), -14, 14)
    if hours is None:
        return None
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"{'-' if hours < 0 else '+'}{whole:02d}:{minutes:02d}"
