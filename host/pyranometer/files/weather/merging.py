"""Joining weather from several files into one table."""

from collections.abc import Sequence

import pandas as pd

from pyranometer.contents import FAR_KM, Site, Weather
from pyranometer.errors import PyranometerError
from pyranometer.solar.completeness import DOUBTFUL, why_provisional

_WHICH_PREVAILS = "The file that was named first, or imported last, prevails."
_RADIATION = ["ghi_mj_m2"]
_SUNSHINE = ["sunshine_h", "sunshine_fraction"]  # one quantity in two forms


def merge_weather(parts: Sequence[Weather]) -> Weather:
    """Joins weather records. The first prevails, with a warning where they disagree.

    Days beside months become months. The result is modelled, or its sunshine derived, only if a part that
    is so has given it a value.
    """
    periods = {part.period for part in parts if len(part.table)} or {parts[0].period}
    if "long-term" in periods and len(periods) > 1:
        raise PyranometerError(
            "Twelve months without a year cannot be joined to dated records. Give one kind or the other."
        )
    period = next(iter(periods)) if len(periods) == 1 else "month"
    warnings = [line for part in parts for line in part.warnings]
    table = pd.DataFrame(index=parts[0].table.index[:0])
    providers, is_derived = [], False
    supplied = []  # for each part, the months to which it gave radiation
    for part in parts:
        addition = part.table if part.period == period or part.table.empty else _monthly(part.table)
        if not table.empty:
            warnings += _disagreements(table, addition)
            addition = _without_known_sunshine(addition, table)
        supplied.append(_added(addition, table, _RADIATION).to_period("M"))
        if part.modelled_by and len(supplied[-1]):
            providers.append(part.modelled_by)
        is_derived |= part.sunshine_is_derived and len(_added(addition, table, _SUNSHINE)) > 0
        table = table.combine_first(addition)
    sites = [part.site for part in parts if part.site]
    return Weather(
        table.sort_index().astype(float),
        period,
        [line for part in parts for line in part.understood],
        warnings + _sites_apart(sites),
        is_derived,
        sites[0] if sites else None,
        " and ".join(dict.fromkeys(providers)) or None,
        [line for part in parts for line in part.unused_columns],
        _grades(parts, supplied),
    )


def _grades(parts: Sequence[Weather], supplied: list[pd.PeriodIndex]) -> pd.DataFrame | None:
    """A part's grade holds for a month unless others gave all its radiation. Of two, `doubtful` prevails."""
    taken = supplied[0].append(supplied[1:])
    kept = []
    for part, own in zip(parts, supplied, strict=True):
        if part.grades is not None:
            months = part.grades.index.to_period("M")
            kept.append(part.grades[months.isin(own) | ~months.isin(taken)])
    if not kept:
        return None
    grades = pd.concat(kept).sort_values("grade", key=lambda grade: grade != DOUBTFUL, kind="stable")
    return grades[~grades.index.duplicated()].sort_index()


def _has(table: pd.DataFrame, columns: list[str], index: pd.Index) -> pd.Series:
    """For each date of `index`, whether the table has a value in any of these columns."""
    return table.reindex(index=index, columns=columns).notna().any(axis=1)


def _added(addition: pd.DataFrame, table: pd.DataFrame, columns: list[str]) -> pd.DatetimeIndex:
    """The dates on which only the addition has a value in these columns."""
    return addition.index[_has(addition, columns, addition.index) & ~_has(table, columns, addition.index)]


def _without_known_sunshine(addition: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Hours are preferred to a fraction later on, so an overruled file's hours must not be left in."""
    addition = addition.copy()
    addition.loc[_has(table, _SUNSHINE, addition.index), addition.columns.intersection(_SUNSHINE)] = None
    return addition


def _disagreements(table: pd.DataFrame, addition: pd.DataFrame) -> list[str]:
    ours, theirs = table.align(addition, join="inner")
    warnings = []
    if conflicts := int(((ours - theirs).abs() > 1e-6).sum().sum()):
        warnings.append(f"Weather files disagree on {conflicts} values. {_WHICH_PREVAILS}")
    dates = addition.index
    in_both = _has(table, _SUNSHINE, dates) & _has(addition, _SUNSHINE, dates)
    for form in _SUNSHINE:
        in_both &= ~(_has(table, [form], dates) & _has(addition, [form], dates))
    if in_both.any():
        warnings.append(
            f"Weather files give sunshine both in hours and as a fraction on {in_both.sum()} dates. "
            f"{_WHICH_PREVAILS}"
        )
    return warnings


def _sites_apart(sites: list[Site]) -> list[str]:
    for site in sites[1:]:
        if (distance_km := site.distance_km(sites[0])) > FAR_KM:
            return [f"The weather files are for sites {distance_km:,.0f} km apart: {sites[0]} and {site}."]
    return []


def _monthly(days: pd.DataFrame) -> pd.DataFrame:
    def mean(values: pd.Series) -> float:
        known = values.dropna()
        if known.empty or why_provisional(known.index.day, known.index[0].days_in_month):
            return float("nan")
        return known.mean()

    return days.resample("MS").agg(mean)
