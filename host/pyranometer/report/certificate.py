"""The calibration certificate."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pyranometer.report import calibration_tables
from pyranometer.report.pages import Document, Section, write_document
from pyranometer.report.plotting import BLUE, GREY, INK, ORANGE, add_legend, new_figure, use_dates
from pyranometer_calibration import Result

_DOTS = {"linestyle": "", "markersize": 2, "markeredgewidth": 0, "rasterized": True}
_RESIDUAL = "Sensor − reference (%)"
_METHOD = (
    "The sensor stood outdoors beside the reference. The constant is the ratio of their integrals over the "
    "selected samples. "
    "The method is modelled on published accounts of ISO 9847's outdoor calibration; "
    "conformity with that standard is not claimed. "
    "The budget is for the constant under skies like those seen, and not for a single reading."
)


def write_certificate(result: Result, path: Path) -> None:
    calibration, facts = result.calibration, calibration_tables.facts(result)
    instruments = Section("Instruments and result", facts=calibration.details.get("instruments", {}) | facts)
    if calibration.terms:
        caption = (
            f"G = k (V − V0) ({calibration.gain:.5f} + Σ (linear · d + quadratic · d²)), "
            "where d is the variable, held from low to high, less its centre."
        )
        instruments.tables["terms"] = calibration_tables.terms(result), caption
    budget = Section(
        "Uncertainty",
        tables={
            "budget": (
                calibration_tables.budget(result),
                "Standard uncertainties of the constant, taken as independent.",
            )
        },
    )
    fit = Section(
        "Fit and residuals",
        figures={"scatter": (_scatter(result), "The reference against the sensor's signal.")},
    )
    if result.samples["zenith_deg"].notna().any():
        fit.figures["zenith"] = _residuals(result, by_time=False), "Residuals against the sun's zenith angle."
    fit.figures["time"] = (
        _residuals(result, by_time=True),
        "Residuals against time. Any beyond ±20 % are drawn at that limit.",
    )
    rejected = Section(
        "What was left out",
        tables={
            "counts": (
                calibration_tables.counts(result),
                "Each sample is counted under the first reason that applies.",
            )
        },
    )
    if result.rejected_periods:
        rejected.tables["periods"] = (
            calibration_tables.periods(result),
            "Periods in which the two disagreed, as under snow, dew, a shadow or a bird.",
        )
    summary = [f"G = k (V − V0), with k = {facts['Constant']} and V0 = {facts['Dark offset']}."]
    write_document(
        Document(
            "Calibration certificate",
            summary,
            result.warnings,
            [instruments, budget, fit, rejected, Section("Method", [_METHOD])],
        ),
        path,
    )


def _groups(result: Result) -> list[tuple[pd.DataFrame, dict]]:
    samples = result.samples
    is_bad = samples["reason"].str.startswith("bad")
    groups = (
        (
            samples[~samples["reason"].isin(["", "low sun"]) & ~is_bad],
            {"marker": "o", "color": "#bdbdbd", "label": "Left out"},
        ),
        (
            samples[is_bad],
            {"marker": "x", "color": ORANGE, "label": "Bad days and periods", "markeredgewidth": 0.4},
        ),
        (samples[samples["reason"] == ""], {"marker": "o", "color": BLUE, "label": "Used"}),
    )
    return [(rows, _DOTS | style) for rows, style in groups if len(rows)]


def _scatter(result: Result) -> Figure:
    figure, axes = new_figure("Sensor's signal (mV)", "Reference (W/m²)")
    for rows, style in _groups(result):
        axes.plot(1000 * rows["signal_v"], rows["reference_w_m2"], **style)
    ends_v = np.array([result.calibration.dark_v, result.samples["signal_v"].max()])
    axes.plot(
        1000 * ends_v,
        result.calibration.constant * (ends_v - ends_v[0]),
        color=INK,
        linewidth=0.8,
        label="k (V − V0)",
    )
    add_legend(figure, 4, marker_scale=3)
    return figure


def _residuals(result: Result, by_time: bool) -> Figure:
    figure, axes = new_figure("Time (UTC)" if by_time else "Zenith angle (°)", _RESIDUAL, height_in=3.0)
    for rows, style in _groups(result):
        residuals_pct = (100 * (rows["sensor_w_m2"] / rows["reference_w_m2"].clip(lower=1) - 1)).clip(-20, 20)
        axes.plot(rows.index if by_time else rows["zenith_deg"], residuals_pct, **style)
    axes.axhline(0, color=GREY, linewidth=0.8)
    if by_time:
        use_dates(axes)
    add_legend(figure, marker_scale=3)
    return figure
