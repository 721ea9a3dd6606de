"""The figures of the report and the station page."""

import calendar
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from pyranometer.models.comparison import Comparison
from pyranometer.models.estimation import Estimate
from pyranometer.models.fitting import clearness
from pyranometer.models.model import Place
from pyranometer.models.ranking import Ranking
from pyranometer.report.plotting import BLUE, GREY, INK, IRRADIANCE, ORANGE, add_legend, new_figure, use_dates
from pyranometer.solar.site import Measurements

_LINES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)), "-", (0, (1, 3)))
_MARKERS = ("s", "^", "v", "D", "x", "+", "*")
_COLOURS = (BLUE, ORANGE, "#2e7d32", "#8e24aa", GREY, "#b71c1c", "#00838f")
_MOST_LABELLED_MONTHS = 24
_SOLAR_TIME = "Mean solar time (h)"
_MEAN_IRRADIANCE = "Monthly mean irradiance (W/m²)"


def monthly_course(results: Sequence[Comparison], width_in: float = 7.0) -> Figure:
    figure, axes = new_figure("Month", _MEAN_IRRADIANCE, width_in)
    table = _every_month(results[0].table)
    x = _month_axis(axes, table.index, results[0].period, width_in)
    size = 5 if len(table) <= 60 else 0
    valid = table["valid"].eq(True)
    axes.plot(
        x,
        table["measured_w_m2"].where(valid),
        "o-",
        color=INK,
        markersize=size,
        linewidth=1.4 if size else 0.9,
        label="Measured",
    )
    if (provisional := table["measured_w_m2"].mask(valid)).notna().any():
        axes.plot(x, provisional, "o", color=INK, fillstyle="none", markersize=size or 3, label="Provisional")
    for result, line, marker, colour in zip(results, _LINES, _MARKERS, _COLOURS, strict=False):
        estimated_w_m2 = result.table["estimated_w_m2"].reindex(table.index)
        axes.plot(
            x,
            estimated_w_m2,
            linestyle=line,
            marker=marker,
            markersize=size,
            linewidth=1.4 if size else 0.8,
            fillstyle="none",
            color=colour,
            label=_name(result),
        )
    axes.set_ylim(bottom=0)
    add_legend(figure, 4 if width_in > 5 else 2)
    return figure


def measured_against_estimated(results: Sequence[Comparison]) -> Figure:
    figure, axes = new_figure("Estimated (W/m²)", "Measured (W/m²)", 5.0, 4.8)
    for result, marker, colour in zip(results, _MARKERS, _COLOURS, strict=False):
        valid = result.table[result.table["valid"]]
        axes.plot(
            valid["estimated_w_m2"],
            valid["measured_w_m2"],
            marker,
            fillstyle="none",
            color=colour,
            markersize=6 if len(valid) < 60 else 3,
            label=_name(result),
        )
    limits = (0, 1.05 * max(axes.get_xlim()[1], axes.get_ylim()[1]))
    axes.plot(limits, limits, color=INK, linewidth=0.8, label="1:1")
    axes.set(xlim=limits, ylim=limits)
    add_legend(figure)
    return figure


def clearness_against_sunshine(results: Sequence[Comparison], place: Place) -> Figure:
    """`results` are models of sunshine alone. Curves span only the sunshine that was seen."""
    figure, axes = new_figure("Sunshine fraction S/S0", "Clearness index K = H/H0", height_in=4.4)
    valid = results[0].table[results[0].table["valid"]]
    axes.plot(
        valid["sunshine_fraction"],
        valid["clearness_index"],
        "o",
        color=INK,
        markersize=5 if len(valid) < 60 else 2,
        label="Months",
    )
    grid = pd.DataFrame(
        {
            "sunshine_fraction": np.linspace(
                valid["sunshine_fraction"].min(), valid["sunshine_fraction"].max(), 80
            )
        }
    )
    for number, (result, line, marker, colour) in enumerate(
        zip(results, cycle(_LINES), cycle(_MARKERS), cycle(_COLOURS))
    ):
        style: dict[str, Any] = {
            "linestyle": line,
            "marker": marker,
            "color": colour,
            "markevery": (2 * number + 1, 16),
            "markersize": 4,
            "fillstyle": "none",
        }
        axes.plot(
            grid["sunshine_fraction"],
            clearness(result.fit, grid, place),
            linewidth=1.1,
            label=_name(result),
            **style,
        )
    add_legend(figure, 4)
    return figure


def ranking(result: Ranking) -> Figure:
    table = result.table.head(15)
    figure, axes = new_figure("RMSE of monthly means (%)", "", height_in=1.2 + 0.24 * len(table))
    axes.barh(table["model"], table["held_out_rmse_pct"], color="#a9c6e4", edgecolor=BLUE, label="Held out")
    axes.plot(table["in_sample_rmse_pct"], table["model"], "D", color=INK, markersize=4, label="In sample")
    axes.invert_yaxis()
    add_legend(figure)
    return figure


def shares(result: Comparison) -> Figure:
    """By calendar month, where there are too many months to show each."""
    figure, axes = new_figure("Month", "Daily radiation (MJ/m²)")
    valid = result.table[result.table["valid"]]
    parts = valid[["diffuse_share", "direct_share"]].mul(valid["measured_mj_m2"], axis=0)
    period = result.period
    if len(_every_month(parts)) > _MOST_LABELLED_MONTHS:
        parts, period = parts.groupby(parts.index.month).mean(), "long-term"
        parts.index = pd.DatetimeIndex([pd.Timestamp(2001, month, 1) for month in parts.index])
    parts = _every_month(parts)
    x = _month_axis(axes, parts.index, period, 7.0)
    axes.bar(
        x, parts["diffuse_share"], color="#a9c6e4", edgecolor=INK, linewidth=0.5, hatch="///", label="Diffuse"
    )
    axes.bar(
        x,
        parts["direct_share"],
        bottom=parts["diffuse_share"],
        color=ORANGE,
        edgecolor=INK,
        linewidth=0.5,
        label="Direct",
    )
    add_legend(figure)
    return figure


def estimate(result: Estimate) -> Figure:
    figure, axes = new_figure("Month", _MEAN_IRRADIANCE)
    table = _every_month(result.table[result.table["valid"]])
    axes.plot(
        _month_axis(axes, table.index, result.period, 7.0),
        table["estimated_w_m2"],
        "o-",
        markersize=4 if len(table) <= 60 else 0,
        linewidth=1,
        color=BLUE,
        label=result.model,
    )
    axes.set_ylim(bottom=0)
    add_legend(figure)
    return figure


def heat_map(measured: Measurements) -> Figure:
    figure, axes = new_figure("Date", _SOLAR_TIME)
    hours = measured.hours_w_m2.asfreq("D")
    first, last = dates.date2num(hours.index[[0, -1]])
    # Gaps show the hatched background, which no value can be mistaken for.
    axes.add_patch(
        Rectangle(
            (0, 0),
            1,
            1,
            transform=axes.transAxes,
            facecolor="white",
            edgecolor=GREY,
            hatch="xxxx",
            linewidth=0,
            zorder=-1,
        )
    )
    axes.grid(False)
    image = axes.imshow(
        hours.to_numpy().T,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(first, last + 1, 0, 24),
        cmap=colormaps["cividis"],
        vmin=0,
    )
    axes.set_yticks(range(0, 25, 3))
    use_dates(axes)
    figure.colorbar(image, label=IRRADIANCE)
    figure.legend(
        handles=[Patch(facecolor="white", edgecolor=GREY, hatch="xxxx", label="No usable data")],
        loc="outside upper right",
        frameon=False,
        fontsize=9,
    )
    return figure


def daily_profiles(measured: Measurements) -> Figure:
    """A small panel for each calendar month, as twelve curves in one could not be told apart in grey."""
    hours = measured.hours_w_m2[measured.days["valid"]]
    profiles = hours.groupby(hours.index.month).mean()
    columns = min(len(profiles), 4)
    rows = -(-len(profiles) // columns)
    figure = Figure(figsize=(7.0, 1.5 + 1.2 * rows), layout="constrained")
    first = None
    for number, (month, profile) in enumerate(profiles.iterrows(), start=1):
        axes = figure.add_subplot(rows, columns, number, sharey=first)
        first = first or axes
        axes.fill_between(np.arange(24) + 0.5, profile, color="#a9c6e4", edgecolor=BLUE)
        axes.set(xlim=(0, 24), xticks=range(0, 25, 6), ylim=(0, 1.05 * max(np.nanmax(profiles), 1)))
        axes.set_title(calendar.month_name[month], fontsize=9)
        axes.tick_params(labelsize=8, labelleft=(number - 1) % columns == 0)
        axes.grid(color="#e3e3e3", linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(_SOLAR_TIME, fontsize=10)
    figure.supylabel(IRRADIANCE, fontsize=10)
    return figure


def one_day(measured_w_m2: np.ndarray, clear_w_m2: np.ndarray, width_in: float) -> Figure:
    """Both have a value for each minute of the solar day."""
    figure, axes = new_figure(_SOLAR_TIME, IRRADIANCE, width_in, 3.2)
    hours = (np.arange(len(clear_w_m2)) + 0.5) / 60
    axes.plot(hours, clear_w_m2, "--", color=GREY, label="Clear sky")
    axes.plot(
        hours,
        measured_w_m2,
        color=BLUE,
        linewidth=1,
        marker="." if np.isfinite(measured_w_m2).sum() < 30 else "",
        label="Measured",
    )
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3))
    add_legend(figure)
    return figure


def _name(result: Comparison) -> str:
    return f"{result.model} (fitted)" if result.fit.n else result.model


def _every_month(table: pd.DataFrame) -> pd.DataFrame:
    """With blank rows for missing months, so that lines break there."""
    return table.reindex(pd.date_range(table.index[0], table.index[-1], freq="MS"))


def _month_axis(axes: Axes, months: pd.DatetimeIndex, period: str, width_in: float) -> np.ndarray:
    if len(months) > _MOST_LABELLED_MONTHS:
        use_dates(axes)
        return months.to_numpy()
    shown = list(range(0, len(months), -(-len(months) // int(1.8 * width_in))))
    labels = [calendar.month_abbr[months[at].month] for at in shown]
    for position, at in enumerate(shown):
        if period == "month" and (position == 0 or months[at].year != months[shown[position - 1]].year):
            labels[position] += f"\n{months[at].year}"
    axes.set_xticks(shown, labels)
    return np.arange(len(months))
