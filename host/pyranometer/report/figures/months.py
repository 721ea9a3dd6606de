"""Figures by month, in which each mean shows its uncertainty and its grade."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import FillStyleType

from pyranometer.models.catalogue import find_model
from pyranometer.models.comparison import Comparison
from pyranometer.models.estimation import Estimate
from pyranometer.report import messages
from pyranometer.report.plotting import BLUE, INK, ORANGE, PALE_BLUE, add_legend, new_figure, use_dates
from pyranometer.solar.completeness import DOUBTFUL, FILLED

MAX_LABELLED_MONTHS = 24

_MEAN_IRRADIANCE = "Monthly mean irradiance (W/m²)"
_MAX_MARKED_MONTHS = 60
_WIDTH_IN = 7.0
_MODEL_STYLES = (("--", "s", BLUE), (":", "^", ORANGE))


@dataclass(frozen=True)
class _Marking:
    label: str
    marker: str
    fill: FillStyleType


_FILLED = _Marking("Filled", "o", "left")
_DOUBTFUL = _Marking("Doubtful", "x", "full")
_LEFT_OUT = _Marking("Left out", "o", "none")


def means(months: pd.DataFrame, modelled_by: str | None, width_in: float = _WIDTH_IN) -> Figure:
    """`months` has `measured_w_m2`, `uncertainty_pct`, `grade` and `used`."""
    figure, axes = new_figure("Month", _MEAN_IRRADIANCE, width_in)
    months = _every_month(months)
    _draw_means(axes, _month_axis(axes, months.index, "month", width_in), months, modelled_by)
    _finish(figure, axes, width_in)
    return figure


def course(results: Sequence[Comparison], width_in: float = _WIDTH_IN) -> Figure:
    """The monthly means beside one or two models' estimates."""
    figure, axes = new_figure("Month", _MEAN_IRRADIANCE, width_in)
    months = _every_month(results[0].table)
    x = _month_axis(axes, months.index, results[0].period, width_in)
    _draw_means(axes, x, months, results[0].modelled_by)
    is_dense = len(months) > _MAX_MARKED_MONTHS
    for result, (line, marker, colour) in zip(results, _MODEL_STYLES, strict=False):
        axes.plot(
            x,
            result.table["estimated_w_m2"].reindex(months.index),
            linestyle=line,
            marker="" if is_dense else marker,
            markersize=5,
            linewidth=0.8 if is_dense else 1.4,
            fillstyle="none",
            color=colour,
            label=messages.label(result),
        )
    _finish(figure, axes, width_in)
    return figure


def mean_year(results: Sequence[Comparison]) -> Figure:
    """For a long record: each calendar month's mean, and its standard deviation between the years."""
    figure, axes = new_figure("Month", _MEAN_IRRADIANCE)
    used = results[0].used_rows
    measured = _by_calendar_month(used["measured_w_m2"], "mean")
    spread = _by_calendar_month(used["measured_w_m2"], "std")
    x = _month_axis(axes, measured.index, "long-term", _WIDTH_IN)
    axes.plot(x, measured, "o-", color=INK, markersize=5, label=source_label(results[0].modelled_by))
    axes.fill_between(
        x, measured - spread, measured + spread, color="#dddddd", label="Spread between years", zorder=0
    )
    for result, (line, marker, colour) in zip(results, _MODEL_STYLES, strict=False):
        estimated = _by_calendar_month(result.table["estimated_w_m2"].reindex(used.index), "mean")
        axes.plot(
            x,
            estimated,
            marker + line,
            markersize=5,
            fillstyle="none",
            color=colour,
            label=messages.label(result),
        )
    _finish(figure, axes, _WIDTH_IN)
    return figure


def shares(result: Comparison) -> Figure:
    """By calendar month, where there are too many months to show each."""
    figure, axes = new_figure("Month", "Daily radiation (MJ/m²)")
    used, period = result.used_rows, result.period
    parts = _every_month(used[["diffuse_share", "direct_share"]].mul(used["measured_mj_m2"], axis=0))
    if is_long(result):
        parts, period = _by_calendar_month(parts, "mean"), "long-term"
    x = _month_axis(axes, parts.index, period, _WIDTH_IN)
    diffuse, direct = parts["diffuse_share"], parts["direct_share"]
    axes.bar(x, diffuse, color=PALE_BLUE, edgecolor=INK, linewidth=0.5, hatch="///", label="Diffuse")
    axes.bar(x, direct, bottom=diffuse, color=ORANGE, edgecolor=INK, linewidth=0.5, label="Direct")
    if not is_long(result):
        is_filled = (used["grade"].reindex(parts.index) == FILLED).to_numpy()
        for at, top in zip(x[is_filled], (diffuse + direct)[is_filled], strict=True):
            axes.text(at, top, "filled", ha="center", va="bottom", fontsize=7)
    _finish(figure, axes, _WIDTH_IN)
    return figure


def estimate(result: Estimate) -> Figure:
    figure, axes = new_figure("Month", _MEAN_IRRADIANCE)
    months = _every_month(result.table[result.table["valid"]])
    axes.plot(
        _month_axis(axes, months.index, result.period, _WIDTH_IN),
        months["estimated_w_m2"],
        "o-",
        markersize=4 if len(months) <= _MAX_MARKED_MONTHS else 1.5,
        linewidth=1,
        color=BLUE,
        label=find_model(result.model).label,
    )
    _finish(figure, axes, _WIDTH_IN)
    return figure


def is_long(result: Comparison) -> bool:
    """Whether the months that were used span too long to be shown one by one."""
    return result.statistics.n > 0 and len(_every_month(result.used_rows)) > MAX_LABELLED_MONTHS


def source_label(modelled_by: str | None) -> str:
    return f"{modelled_by} (not a measurement)" if modelled_by else "Measured"


def _draw_means(axes: Axes, x: np.ndarray, months: pd.DataFrame, modelled_by: str | None) -> None:
    means_w_m2, is_used = months["measured_w_m2"], months["used"].eq(True)
    is_filled, is_doubtful = months["grade"] == FILLED, months["grade"] == DOUBTFUL
    is_dense = len(months) > _MAX_MARKED_MONTHS
    axes.plot(x, means_w_m2.where(is_used), color=INK, linewidth=0.8 if is_dense else 1.2)
    if (bars_w_m2 := means_w_m2.abs() * months["uncertainty_pct"] / 100).notna().any():
        width, cap = (0.4, 0) if is_dense else (0.9, 2.5)
        axes.errorbar(x, means_w_m2, bars_w_m2, fmt="none", ecolor=INK, elinewidth=width, capsize=cap)
    for marking, is_such, size in (
        (_Marking(source_label(modelled_by), "o", "full"), is_used & ~is_filled, 1.5 if is_dense else 5),
        (_FILLED, is_filled, 4 if is_dense else 7),
        (_DOUBTFUL, is_doubtful, 4 if is_dense else 7),
        (_LEFT_OUT, ~(is_used | is_filled | is_doubtful), 3 if is_dense else 5),
    ):
        if (such_w_m2 := means_w_m2.where(is_such)).notna().any():
            axes.plot(
                x,
                such_w_m2,
                marking.marker,
                fillstyle=marking.fill,
                color=INK,
                markerfacecoloralt="white",
                markersize=size,
                label=marking.label,
                zorder=3,
                clip_on=False,
            )


def _finish(figure: Figure, axes: Axes, width_in: float) -> None:
    """From zero, with room above for the highest marker however little the values differ."""
    highest = axes.dataLim.ymax
    axes.set_ylim(0, 1.08 * highest if highest > 0 else 1)
    entries = len(axes.get_legend_handles_labels()[1])
    add_legend(figure, 2 if width_in < 5 else 3 if entries > 4 else 4)


def _every_month(table: pd.DataFrame) -> pd.DataFrame:
    """With blank rows for missing months, so that lines break there."""
    return table.reindex(pd.date_range(table.index[0], table.index[-1], freq="MS"))


def _by_calendar_month(values: pd.DataFrame | pd.Series, statistic: str) -> pd.DataFrame | pd.Series:
    year = pd.date_range("2001-01-01", periods=12, freq="MS")
    return values.groupby(values.index.month).agg(statistic).reindex(year.month).set_axis(year)


def _month_axis(axes: Axes, months: pd.DatetimeIndex, period: str, width_in: float) -> np.ndarray:
    if len(months) > MAX_LABELLED_MONTHS:
        use_dates(axes)
        axes.set_xlabel("Date")
        return months.to_numpy()
    step = -(-len(months) // int(1.8 * width_in))
    labels, year = [], None
    for month in months[::step]:
        shows_year = period == "month" and month.year != year
        name = calendar.month_abbr[month.month]
        labels.append(f"{name}\n{month.year}" if shows_year else name)
        year = month.year
    axes.set_xticks(range(0, len(months), step), labels)
    # A few months stand together in the middle, so that a lone bar does not fill the plot.
    margin = max(0.7, (6 - len(months)) / 2)
    axes.set_xlim(-margin, len(months) - 1 + margin)
    return np.arange(len(months))
