"""Figures of how well the models do."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyranometer.contents import Site
from pyranometer.models.catalogue import find_model
from pyranometer.models.comparison import Comparison
from pyranometer.models.fitting import clearness
from pyranometer.models.ranking import Ranking
from pyranometer.report import messages
from pyranometer.report.plotting import BLUE, GREY, INK, ORANGE, PALE_BLUE, add_legend, new_figure
from pyranometer.solar.completeness import FILLED

MAX_RANKED = 15

_LINES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)), "-", (0, (1, 3)))
_MARKERS = ("s", "^", "v", "D", "x", "+", "*")
_COLOURS = (BLUE, ORANGE, "#2e7d32", "#8e24aa", GREY, "#b71c1c", "#00838f")
_MANY_MONTHS = 60


def measured_against_estimated(results: Sequence[Comparison]) -> Figure:
    source = results[0].modelled_by or "Measured"
    figure, axes = new_figure("Estimated (W/m²)", f"{source} (W/m²)", 5.0, 4.8)
    for result, marker, colour in zip(results, _MARKERS, _COLOURS, strict=False):
        rows = result.used_rows
        size = 6 if len(rows) < _MANY_MONTHS else 3
        x, y, is_filled = rows["estimated_w_m2"], rows["measured_w_m2"], rows["grade"] == FILLED
        _draw_bars(axes, x, y, rows["uncertainty_pct"], colour)
        for is_such, fill, label in ((~is_filled, "none", messages.label(result)), (is_filled, "left", None)):
            axes.plot(
                x[is_such], y[is_such], marker, fillstyle=fill, color=colour, markersize=size, label=label
            )
    if (results[0].used_rows["grade"] == FILLED).any():
        axes.plot([], [], "s", fillstyle="left", color=INK, label="Filled month")
    limits = (0, 1.08 * max(axes.dataLim.xmax, axes.dataLim.ymax, 1))
    axes.plot(limits, limits, color=INK, linewidth=0.8, label="1:1")
    axes.set(xlim=limits, ylim=limits)
    add_legend(figure, 2)
    return figure


def clearness_against_sunshine(results: Sequence[Comparison], place: Site) -> Figure:
    """`results` are models of sunshine alone. Curves span only the sunshine that was seen."""
    figure, axes = new_figure("Sunshine fraction S/S0", "Clearness index K = H/H0", height_in=4.4)
    rows = results[0].used_rows
    x, y, is_filled = rows["sunshine_fraction"], rows["clearness_index"], rows["grade"] == FILLED
    size = 5 if len(rows) < _MANY_MONTHS else 2
    _draw_bars(axes, x, y, rows["uncertainty_pct"], GREY)
    if not is_filled.all():
        axes.plot(x[~is_filled], y[~is_filled], "o", color=INK, markersize=size, label="Months")
    if is_filled.any():
        axes.plot(
            x[is_filled],
            y[is_filled],
            "o",
            color=INK,
            fillstyle="left",
            markerfacecoloralt="white",
            markersize=size + 2,
            label="Filled months",
        )
    grid = pd.DataFrame({"sunshine_fraction": np.linspace(x.min(), x.max(), 80)})
    styles = zip(cycle(_LINES), cycle(_MARKERS), cycle(_COLOURS))
    for number, (result, (line, marker, colour)) in enumerate(zip(results, styles, strict=False)):
        axes.plot(
            grid["sunshine_fraction"],
            clearness(result.fit, grid, place),
            linestyle=line,
            linewidth=1.1,
            marker=marker,
            markersize=4,
            markevery=(2 * number + 1, 16),
            fillstyle="none",
            color=colour,
            label=messages.label(result),
        )
    add_legend(figure)
    return figure


def ranking(result: Ranking) -> Figure:
    table = result.table.head(MAX_RANKED)
    labels = [find_model(name).label for name in table["model"]]
    figure, axes = new_figure("RMSE of monthly means (%)", "", height_in=1.2 + 0.24 * len(table))
    axes.barh(labels, table["held_out_rmse_pct"], color=PALE_BLUE, edgecolor=BLUE, label="Held out")
    axes.plot(table["in_sample_rmse_pct"], labels, "D", color=INK, markersize=4, label="In sample")
    axes.set_ylim(len(table) - 0.3, -0.7)
    for name, tick in zip(table["model"], axes.get_yticklabels(), strict=True):
        tick.set_fontweight("bold" if name == result.recommended else "normal")
    add_legend(figure)
    return figure


def has_bars(uncertainty_pct: pd.Series) -> bool:
    """In a cloud of many months, bars would hide the points."""
    return bool(uncertainty_pct.notna().any()) and len(uncertainty_pct) < _MANY_MONTHS


def _draw_bars(axes: Axes, x: pd.Series, y: pd.Series, uncertainty_pct: pd.Series, colour: str) -> None:
    if has_bars(uncertainty_pct):
        axes.errorbar(x, y, y.abs() * uncertainty_pct / 100, fmt="none", ecolor=colour, elinewidth=0.7)
