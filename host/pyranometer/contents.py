"""What the reader makes of a file."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import asin, cos, radians, sin, sqrt
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

Period = Literal["day", "month", "long-term"]

FAR_KM = 100.0  # the centre of a 1° grid cell, the coarsest in use, is at most 79 km from any place in it

_EARTH_RADIUS_KM = 6371.0
_MAX_LISTED = 12


@dataclass(frozen=True)
class Site:
    """A place, as a file or a user states it. North and east are positive."""

    latitude_deg: float
    longitude_deg: float | None = None
    elevation_m: float | None = None

    def distance_km(self, other: Site) -> float:
        """Along the great circle, or along the meridian where either longitude is unknown.

        >>> round(pyranometer.Site(10, 9).distance_km(pyranometer.Site(11)))
        111
        """
        ours, theirs = radians(self.latitude_deg), radians(other.latitude_deg)
        haversine = sin((ours - theirs) / 2) ** 2
        if self.longitude_deg is not None and other.longitude_deg is not None:
            apart = radians(self.longitude_deg - other.longitude_deg)
            haversine += cos(ours) * cos(theirs) * sin(apart / 2) ** 2
        return 2 * _EARTH_RADIUS_KM * asin(min(sqrt(haversine), 1))

    def __str__(self) -> str:
        text = f"{abs(self.latitude_deg):.6g}° {'N' if self.latitude_deg >= 0 else 'S'}"
        if self.longitude_deg is not None:
            text += f", {abs(self.longitude_deg):.6g}° {'E' if self.longitude_deg >= 0 else 'W'}"
        return text


def listed_months(names: list[str]) -> str:
    return (
        ", ".join(names)
        if len(names) <= _MAX_LISTED
        else f"{len(names)} months from {names[0]} to {names[-1]}"
    )


def far_from(stated: Site | None, here: Site | None) -> list[str]:
    """A warning if the site that a file states is over `FAR_KM` from the place in question."""
    if stated is None or here is None or (distance_km := stated.distance_km(here)) <= FAR_KM:
        return []
    return [
        f"The file's site, {stated}, is {distance_km:,.0f} km from {here}. "
        "Check that it is the right file, and the signs of the latitude and longitude."
    ]


def not_a_measurement(modelled_by: str | None) -> list[str]:
    """The sentence that every comparison with a provider's modelled radiation must carry, if it is one."""
    if not modelled_by:
        return []
    return [
        f"The radiation from {modelled_by} is not a measurement: "
        "it is modelled, or estimated from satellite images."
    ]


@dataclass(frozen=True)
class Series:
    """Irradiance or a sensor's signal, at steps from 1 s to 1 h.

    `values` has no NaN, and a sorted, unique UTC index that marks the end of each interval. If the file's
    step changes, `values` is at the step that covers most of its time, and `parts` has each step's own rows.
    """

    values: pd.Series
    unit: str  # W/m² or V; of an uncalibrated sensor also counts, lx, µA or another
    step_s: int
    temp_c: pd.Series | None = None  # on the index of `values`
    understood: list[str] = field(default_factory=list)  # how the file was read, a line for each fact
    warnings: list[str] = field(default_factory=list)
    site: Site | None = None  # as the file states it
    modelled_by: str | None = None  # the provider, if the values are from a model or a satellite
    parts: tuple[Series, ...] = ()
    # Of our own export, as text for each row that has a time: those that it has of `calibration`,
    # `month_grade`, `month_notes` and `uncertainty_pct`.
    exported: pd.DataFrame | None = None

    @property
    def ends_s(self) -> np.ndarray:
        """The index in Unix seconds."""
        return self.values.index.as_unit("s").asi8


@dataclass(frozen=True)
class Weather:
    """Daily or monthly weather records of one station.

    `table` has a sorted, unique index of naive dates: days, or first days of months. The twelve `long-term`
    means stand in the year 2001. Its columns are those that the files hold of `sunshine_h`,
    `sunshine_fraction`, `ghi_mj_m2`, `tmax_c`, `tmin_c`, `rh_pct` and `cloud_oktas`, each as a mean per
    day and NaN where missing.
    """

    table: pd.DataFrame
    period: Period
    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sunshine_is_derived: bool = False  # from irradiance, so that it is no independent check on it
    site: Site | None = None  # as the file states it
    modelled_by: str | None = None  # the providers, if any of `ghi_mj_m2` is from a model or a satellite
    unused_columns: list[str] = field(default_factory=list)  # a line for each file that has any
    # Of radiation from our own export: `grade`, `uncertainty_pct` and `notes`, by the first day of the month.
    grades: pd.DataFrame | None = None

    def grade_warnings(self) -> list[str]:
        """What the export said against its months: a sentence for each grade and note."""
        months: dict[tuple[str, str], list[str]] = {}
        for first, month in [] if self.grades is None else self.grades.iterrows():
            if month["grade"] != "missing" and (month["notes"] or month["grade"] != "measured"):
                months.setdefault((month["grade"], month["notes"]), []).append(f"{first:%Y-%m}")
        return [
            f"The export grades {listed_months(names)} as {grade}"
            + (", so left out of all statistics and fits" if grade == "doubtful" else "")
            + (f": {notes}." if notes else ".")
            for (grade, notes), names in months.items()
        ]

    def unrecognised(self) -> str:
        """A sentence for a message that says a variable is lacking: it may only have an unknown name."""
        if not self.unused_columns:
            return ""
        return (
            "If it is in a column that was not used, name that with --column VARIABLE=COLUMN, "
            "for a variable of sunshine, ghi, tmax, tmin, rh or cloud. "
            f"Not used in {'; in '.join(self.unused_columns)}."
        )
