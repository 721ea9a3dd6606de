"""Weather and a station's measurements, joined into the rows that a model is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from pyranometer.contents import Period, Site, Weather
from pyranometer.errors import PyranometerError
from pyranometer.models.averaging import long_term_means, monthly_means, station_months
from pyranometer.models.rows import DARK_MJ_M2, DESCRIPTIONS, MEASURED, unusable_reasons, with_geometry
from pyranometer.solar import completeness, sunshine
from pyranometer.solar.site import Measurements

POLAR_NIGHT = "polar night"
_CIRCULAR = (
    "Sunshine was derived from the measured irradiance itself, so this comparison is circular, "
    "not independent."
)
_RESTS_ON = {
    "sky": "The fitted coefficients rest partly on a clear-sky model, which gave the sensor its constant.",
    "modelled": "The fitted coefficients rest partly on modelled radiation, which gave the constant.",
}


@dataclass
class Observations:
    """`table` has a row for each day or month, as `period` says. Impossible values are in it as they came."""

    table: pd.DataFrame
    period: Period
    place: Site
    sunshine_source: Literal["weather", "derived"] | None
    warnings: list[str] = field(default_factory=list)
    measured: Measurements | None = None  # the station's own record, if the radiation is from it
    modelled_by: str | None = None  # the provider of the radiation, if that is no measurement
    sunshine_is_own: bool = False  # derived from that very record
    hint: str = ""  # on columns of the weather that were not recognised
    strict: bool = False  # only `measured` months are used
    exported_grades: pd.DataFrame | None = None  # `Weather.grades`, if the radiation is the weather's

    @property
    def from_station(self) -> bool:
        return self.measured is not None

    @property
    def has_grades(self) -> bool:
        return self.from_station or self.exported_grades is not None

    @property
    def calibration_methods(self) -> list[str]:
        """How the station's sensors were calibrated, such as "sky". It is empty for a file's radiation."""
        return self.measured.calibration_methods if self.measured else []

    def has(self, column: str) -> bool:
        if column in self.table and self.table[column].notna().any():
            return True
        # A station may have months, though none of their days is whole.
        if self.measured is None or (self.measured.months["grade"] == completeness.MISSING).all():
            return False
        return column == MEASURED or (column == "sunshine_fraction" and self.sunshine_source == "derived")

    def require(self, columns: Sequence[str], purpose: str) -> None:
        if missing := [column for column in columns if not self.has(column)]:
            if self.from_station and not self.has(MEASURED):
                raise PyranometerError(
                    f"{purpose} needs a valid day or an estimated month, and the station has none yet. "
                    "`pyranometer daily` says why."
                )
            cure = f"Give a weather file with it (a column such as {missing[0].replace('_fraction', '_h')})."
            if missing[0] == MEASURED:
                cure = (
                    "Give --station, or a weather file with radiation; `pyranometer estimate` needs neither."
                )
            lack = f"{purpose} needs {DESCRIPTIONS[missing[0]]}, and none was found."
            raise PyranometerError(" ".join(filter(None, [lack, self.hint, cure])))

    def input_warnings(self, inputs: Sequence[str]) -> list[str]:
        return [_CIRCULAR] if self.sunshine_source == "derived" and "sunshine_fraction" in inputs else []

    def fit_warnings(self) -> list[str]:
        """What coefficients fitted to this radiation must say of its calibration, wherever they go."""
        return [text for method, text in _RESTS_ON.items() if method in self.calibration_methods]

    def rows(self, columns: Sequence[str], period: Period) -> pd.DataFrame:
        """Means over the days that have all of `columns`, with a `reason` where a row must not be used.

        Each row has its month's `grade`, `uncertainty_pct` and `notes`.
        """
        if period == "day" and self.period != "day":
            raise PyranometerError(
                "These records are monthly, so they cannot be taken by day. Leave out --period."
            )
        table = self.table.assign(reason=unusable_reasons(self.table, columns))
        own = self.measured if MEASURED in columns else None
        if self.period == "day" and period != "day":
            table = (
                station_months(table, columns, own, self.sunshine_is_own)
                if own
                else monthly_means(table, columns)
            )
        if own:
            table = _with_station_grades(table, own, period == "day")
        else:
            table = _with_file_grades(table, self.exported_grades if MEASURED in columns else None)
        if self.strict:
            is_left_out = (table["reason"] == "") & (table["grade"] != completeness.MEASURED)
            table["reason"] = table["reason"].mask(is_left_out, table["grade"] + ": left out by --strict")
        if period == "long-term" and self.period != "long-term":
            table = long_term_means(table)
        lit = table["h0_mj_m2"] > 0
        table["sunshine_fraction"] = (table["sunshine_h"] / table["day_length_h"]).where(lit).clip(upper=1)
        table["clearness_index"] = (table[MEASURED] / table["h0_mj_m2"]).where(lit)
        table.loc[table["h0_mj_m2"] < DARK_MJ_M2, "reason"] = POLAR_NIGHT
        # Rows before the first and after the last with any of it are of no interest.
        present = table[list(columns)].notna().all(axis=1) if columns else pd.Series(True, table.index)
        present |= table["reason"].str.contains("impossible|polar") & table["days"].notna()
        return table[present.cummax() & present[::-1].cummax()]


def observe(
    place: Site, weather: Weather | None, measured: Measurements | None = None, strict: bool = False
) -> Observations:
    """Joins weather and a station's own days. The station's radiation replaces any in the weather."""
    period: Period = weather.period if weather else "day"
    table = weather.table.copy() if weather else pd.DataFrame()
    if weather:
        table = with_geometry(table, period, place.latitude_deg)
    has_sunshine = "sunshine_h" in table and table["sunshine_h"].notna().any()
    source: Literal["weather", "derived"] | None = None
    if has_sunshine:
        source = "derived" if weather and weather.sunshine_is_derived else "weather"
    if measured:
        table, period = _with_station(
            table, period, measured, place.latitude_deg, derive_sunshine=not has_sunshine
        )
        source = source or ("derived" if measured.estimates["sunshine_h"].notna().any() else None)
    table = table.reindex(columns=table.columns.union(list(DESCRIPTIONS), sort=False))
    origin = measured or weather
    observations = Observations(
        table,
        period,
        place,
        source,
        measured=measured,
        modelled_by=origin.modelled_by if origin else None,
        sunshine_is_own=not has_sunshine,
        hint=weather.unrecognised() if weather else "",
        strict=strict,
        exported_grades=weather.grades if weather and not measured else None,
    )
    if measured and source is None:
        observations.warnings.append(sunshine.TOO_COARSE)
    return observations


def _with_station(
    table: pd.DataFrame, period: Period, measured: Measurements, latitude_deg: float, derive_sunshine: bool
) -> tuple[pd.DataFrame, Period]:
    days = measured.days[[MEASURED, "sunshine_h"]].reindex(measured.estimates.index)
    days = with_geometry(days, "day", latitude_deg)
    sunshine_columns = ["sunshine_h", "sunshine_fraction"]
    given = table.drop(
        columns=[*days.columns.difference([] if derive_sunshine else sunshine_columns)], errors="ignore"
    )
    own = days if period == "day" else station_months(days, [MEASURED], measured, True).drop(columns="reason")
    if period == "long-term":
        given = given.set_axis(given.index.month).reindex(own.index.month).set_axis(own.index)
    recorded = measured.days.index if period == "day" else own.index
    if len(given.columns) and not len(given.index.intersection(recorded)):
        raise PyranometerError(
            f"The weather ({table.index[0]:%Y-%m} to {table.index[-1]:%Y-%m}) and the station's records "
            f"({own.index[0]:%Y-%m} to {own.index[-1]:%Y-%m}) have no date in common. "
            "Give weather for the same period."
        )
    joined = own.drop(columns=given.columns, errors="ignore").join(given) if len(given.columns) else own
    if period != "day" and not derive_sunshine:
        # The month's S/S0 is all that is known of the days that the station measured.
        joined["sunshine_h"] = joined["sunshine_fraction"] * joined["day_length_h"]
    return joined, "day" if period == "day" else "month"


def _with_station_grades(table: pd.DataFrame, measured: Measurements, by_day: bool) -> pd.DataFrame:
    months = measured.months.reindex(table.index, method="ffill")
    grade = months["grade"]
    if by_day:  # a whole day is good, however few others its month has
        is_unfit = ~measured.estimates["is_trusted"]
        why = months["reason"].where(grade == completeness.DOUBTFUL, "doubtful: " + months["notes"])
    else:
        is_unfit, why = grade.isin([completeness.DOUBTFUL, completeness.MISSING]), months["reason"]
    reason = table["reason"].mask(is_unfit, why)
    return table.assign(
        reason=reason, grade=grade, uncertainty_pct=months["uncertainty_pct"], notes=months["notes"]
    )


def _with_file_grades(table: pd.DataFrame, exported: pd.DataFrame | None) -> pd.DataFrame:
    """A usable row is `measured`, unless the file is our own export and grades its month lower."""
    is_usable = table["reason"] == ""
    grade = np.where(is_usable, completeness.MEASURED, completeness.MISSING)
    table = table.assign(grade=grade, uncertainty_pct=np.nan, notes="")
    if exported is None:
        return table
    months = exported.reindex(table.index.to_period("M").to_timestamp()).set_axis(table.index)
    is_doubtful = months["grade"] == completeness.DOUBTFUL
    return table.assign(
        reason=table["reason"].mask(is_doubtful, "doubtful: so graded in the export"),
        grade=table["grade"].mask(is_doubtful | (is_usable & months["grade"].notna()), months["grade"]),
        uncertainty_pct=months["uncertainty_pct"].astype(float),
        notes=months["notes"].fillna(""),
    )
