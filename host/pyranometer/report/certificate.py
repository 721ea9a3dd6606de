"""The calibration certificate."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pyranometer.calibrate.from_sky import SkyResult
from pyranometer.calibrate.outcome import NewCalibration
from pyranometer.report import calibration_tables
from pyranometer.report.document import Document, Section
from pyranometer.report.pages import html_text, write_document
from pyranometer.report.plotting import BLUE, GREY, INK, ORANGE, add_legend, new_figure, use_dates
from pyranometer.rounding import percent
from pyranometer.solar import sky_level
from pyranometer_calibration import Calibration, Result
from pyranometer_calibration.seasons import FADE_END_DAYS, FADE_START_DAYS

_DOTS: dict[str, Any] = {"linestyle": "", "markersize": 2, "markeredgewidth": 0, "rasterized": True}
_RESIDUAL = "Sensor − reference (%)"
_METHODS = {
    "reference": (
        "The sensor stood outdoors beside the reference. "
        "The constant is the ratio of their integrals over the selected samples. "
        "The method is modelled on published accounts of ISO 9847's outdoor calibration; "
        "conformity with that standard is not claimed."
    ),
    "sky": (
        "No reference instrument was used, so the result is not traceable to one. The signal of each hour "
        "with the sun above 30° was divided by a modelled clear sky: the geometric mean of the models of "
        "Ineichen and Perez (2002) and of Bird and Hulstrom (1981). The constant rests on the "
        f"{sky_level.PERCENTILE}th percentile of the days' largest ratios, with an allowance for the bright "
        "edges of clouds. It is that of the sensor at its cleanest, and takes the sensor to be level."
    ),
    "modelled": (
        "No reference instrument was used, so the result is not traceable to one. The constant is the ratio "
        "of the modelled irradiance's integral to the sensor's. Means that rest on it follow that provider's "
        "scale, and are no independent check of it."
    ),
}
_FADING = (
    f"in full within {FADE_START_DAYS} days of its dates, in any year, "
    f"and give way to the plain constant by {FADE_END_DAYS} days"
)


def write_certificate(made: NewCalibration, path: Path) -> None:
    write_document(_certificate(made), path, "certificate")


def certificate_html(made: NewCalibration) -> str:
    """A page that needs no other file."""
    return html_text(_certificate(made))


def _certificate(made: NewCalibration) -> Document:
    calibration, evidence = made.calibration, made.evidence
    facts = calibration_tables.facts(made)
    summary = [
        f"The sensor was calibrated {facts.pop('Method')}. Its signal V gives the irradiance G = k (V − V0), "
        f"with k = {facts.pop('Constant k')} and V0 = {facts.pop('Dark offset V0')}. "
        "Uncertainties are expanded with a coverage factor of 2, for about 95 %."
    ]
    sections = [_instruments(calibration, facts), _uncertainty(calibration)]
    if isinstance(evidence, SkyResult):
        sections.append(_against_the_sky(evidence))
    elif evidence:
        sections += [_fit(evidence), _left_out(evidence)]
    sections.append(Section("Method", [_METHODS[calibration.method]]))
    return Document("Calibration certificate", summary, made.warnings, sections)


def _instruments(calibration: Calibration, facts: dict[str, str]) -> Section:
    instruments = dict(calibration.details.get("instruments", {}))
    if calibration.rf_ohm and calibration.vref_v:
        instruments["Circuit"] = f"Rf {calibration.rf_ohm / 1000:g} kΩ, VREF {calibration.vref_v:g} V"
    if scale := calibration.details.get("sensor_scale"):
        instruments["Signal"] = f"the file's values × {scale:g}"
    section = Section("Instruments and result", facts={"Calibration": calibration.id} | instruments | facts)
    if len(calibration.periods) > 1:
        caption = "The periods that were pooled."
        if calibration.follows_seasons:
            caption += f" Each one's own constant and terms hold {_FADING}."
        section.tables["periods"] = calibration_tables.periods(calibration), caption
    if calibration.variables:
        caption = (
            "The terms. They multiply G by gain + Σ (linear · d + quadratic · d²), "
            "where d is the variable, held from low to high, less its centre."
        )
        if calibration.follows_seasons and len(calibration.periods) == 1:
            caption += f" The period's terms hold {_FADING}."
        section.tables["terms"] = calibration_tables.terms(calibration), caption
    return section


def _uncertainty(calibration: Calibration) -> Section:
    season_pct = calibration.season_uncertainty_pct
    together_pct = float(np.hypot(calibration.uncertainty_pct, season_pct))
    paragraphs = [
        "{table:budget} is for the constant under skies like those seen, and not for a single reading. "
        "A photodiode sees only part of the spectrum, so its ratio to a thermopile moves with the season. "
        f"Another month's mean may lie {percent(season_pct)} from a thermopile's ({{table:seasons}}), "
        f"which makes {percent(together_pct)} in all."
    ]
    if second := calibration_tables.best_second_month(calibration):
        paragraphs.append(f"A second week beside the reference, around {second}, would narrow that.")
    tables = {
        "budget": (calibration_tables.budget(calibration), "Standard uncertainties, taken as independent."),
        "seasons": (
            calibration_tables.seasons(calibration),
            "The season's expanded uncertainty for each month's mean, in per cent. It is an allowance for "
            "this type of sensor at this latitude, found on other records.",
        ),
    }
    return Section("Uncertainty", paragraphs, tables=tables)


def _against_the_sky(result: SkyResult) -> Section:
    advice = (
        "In {figure:days}, the clear days should form a level band near the line, with cloudy days below it. "
        "A band that sinks and then jumps is dirt that was washed off. "
        "In {figure:hours}, the upper edge of the points should follow the line."
    )
    figures = {
        "days": (_best_hours(result), "Each day's brightest hour, with this constant, over the clear sky."),
        "hours": (_all_hours(result), "Every hour that was used, with this constant, against the clear sky."),
    }
    return Section("The sensor against the clear sky", [advice], figures=figures)


def _best_hours(result: SkyResult) -> Figure:
    ratios = result.calibration.constant * sky_level.best_of_days(result.clear.hours)["ratio"]
    figure, axes = new_figure("Date", "Sensor ÷ clear sky", height_in=3.0)
    axes.plot(ratios.index, ratios, "o", markersize=3.5, color=BLUE, label="The day's brightest hour")
    percentile = ratios.quantile(sky_level.PERCENTILE / 100)
    axes.axhline(percentile, color=INK, linewidth=0.8, label=f"{sky_level.PERCENTILE}th percentile")
    axes.set_ylim(0, 1.1 * ratios.max())
    use_dates(axes)
    add_legend(figure)
    return figure


def _all_hours(result: SkyResult) -> Figure:
    hours = result.clear.hours
    figure, axes = new_figure("Clear sky (W/m²)", "Sensor (W/m²)")
    style: dict[str, Any] = _DOTS | {"marker": "o", "markersize": 3, "color": BLUE, "label": "An hour's mean"}
    axes.plot(hours["clear_w_m2"], result.calibration.constant * hours["signal"], **style)
    ends_w_m2 = hours["clear_w_m2"].agg(["min", "max"]).to_numpy()
    axes.plot(ends_w_m2, ends_w_m2, color=INK, linewidth=0.8, label="Clear sky")
    axes.set_ylim(bottom=0)
    add_legend(figure, marker_scale=2)
    return figure


def _fit(result: Result) -> Section:
    samples = result.samples
    figures = {"scatter": (_scatter(result), "The reference against the sensor's signal.")}
    if samples["zenith_deg"].notna().any():
        figures["zenith"] = _residuals(samples, by_time=False), "Residuals against the sun's zenith angle."
    for number, period in enumerate(result.calibration.periods):
        rows = samples[(samples.index > period.start) & (samples.index <= period.end)]
        if len(rows):
            caption = f"Residuals against time, from {period.start:%Y-%m-%d}."
            figures[f"time{number}"] = _residuals(rows, by_time=True), caption
    band = "a band, wide under cloud, along" if result.calibration.modelled_by else "a narrow band near"
    advice = (
        f"In {{figure:scatter}}, each period's points should form {band} the line. "
        "The residuals should scatter evenly about zero; any beyond ±20 % are drawn at that limit."
    )
    return Section("Fit and residuals", [advice], figures=figures)


def _left_out(result: Result) -> Section:
    tables = {
        "counts": (
            calibration_tables.counts(result),
            "Each sample is counted under the first reason that applies.",
        )
    }
    if result.rejected_periods:
        caption = "Times at which the two disagreed, as under snow, dew, a shadow or a bird."
        tables["bad"] = calibration_tables.bad_periods(result), caption
    return Section("What was left out", tables=tables)


def _groups(samples: pd.DataFrame) -> list[tuple[pd.DataFrame, dict]]:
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
    unit, factor = calibration_tables.shown_unit(result.calibration)
    figure, axes = new_figure(f"Sensor's signal ({unit})", "Reference (W/m²)")
    for rows, style in _groups(result.samples):
        axes.plot(factor * rows["signal_v"], rows["reference_w_m2"], **style)
    ends_v = np.array([result.calibration.dark_v, result.samples["signal_v"].max()])
    axes.plot(
        factor * ends_v,
        result.calibration.constant * (ends_v - ends_v[0]),
        color=INK,
        linewidth=0.8,
        label="k (V − V0)",
    )
    add_legend(figure, 4, marker_scale=3)
    return figure


def _residuals(samples: pd.DataFrame, by_time: bool) -> Figure:
    figure, axes = new_figure("Time (UTC)" if by_time else "Zenith angle (°)", _RESIDUAL, height_in=3.0)
    for rows, style in _groups(samples):
        residuals_pct = (100 * (rows["sensor_w_m2"] / rows["reference_w_m2"].clip(lower=1) - 1)).clip(-20, 20)
        axes.plot(rows.index if by_time else rows["zenith_deg"], residuals_pct, **style)
    axes.axhline(0, color=GREY, linewidth=0.8)
    if by_time:
        use_dates(axes)
    add_legend(figure, marker_scale=3)
    return figure
