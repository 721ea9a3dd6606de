"""The report's sections on the radiation itself: a station's months and days, or else estimates."""

import pandas as pd

from pyranometer.models.estimation import MJ_PER_KWH, estimate_with
from pyranometer.models.fitting import unfitted
from pyranometer.report import messages, tables
from pyranometer.report.document import Document, Section
from pyranometer.report.figures import days as day_figures
from pyranometer.report.figures import months as month_figures
from pyranometer.report.study import Study
from pyranometer.rounding import plus_minus, rounded_pct
from pyranometer.solar.completeness import DOUBTFUL, FILLED, MEASURED, MISSING
from pyranometer.solar.daylight import MJ_M2_PER_W_M2
from pyranometer.solar.site import Measurements

_GRADES = (MEASURED, FILLED, DOUBTFUL, MISSING)


def graded_months(study: Study, measured: Measurements) -> pd.DataFrame:
    """A station's months, with the columns that they have in a comparison."""
    grades = [MEASURED] if study.observations.strict else [MEASURED, FILLED]
    months = measured.months
    return months.assign(measured_w_m2=months["ghi_w_m2"], used=months["grade"].isin(grades))


def averaged(modelled_by: str | None) -> str:
    return f"global radiation from {modelled_by} averaged" if modelled_by else "global radiation averaged"


def overall_mean(means_w_m2: pd.Series, uncertainties_pct: pd.Series | None, subject: str) -> str:
    """The months' errors are mostly the calibration's, which they share, so averaging leaves them whole."""
    mean_w_m2, uncertainty_pct = means_w_m2.mean(), None
    if uncertainties_pct is not None and uncertainties_pct.notna().all() and mean_w_m2 > 0:
        uncertainty_pct = (means_w_m2 * uncertainties_pct).mean() / mean_w_m2
    mj_m2 = mean_w_m2 * MJ_M2_PER_W_M2
    return (
        f"Over {messages.count(len(means_w_m2), 'month')}, {subject} "
        f"{_irradiance(mean_w_m2, uncertainty_pct)}, which is {rounded_pct(mj_m2, uncertainty_pct, 1)} MJ/m² "
        f"or {rounded_pct(mj_m2 / MJ_PER_KWH, uncertainty_pct, 2)} kWh/m² a day."
    )


def add_months(report: Document, study: Study, measured: Measurements, with_figure: bool) -> None:
    months = graded_months(study, measured)
    used, modelled_by = months[months["used"]], study.observations.modelled_by
    if used.empty:
        report.summary.append("No month is complete and sound enough for a mean that can be relied on yet.")
    else:
        report.summary.append(overall_mean(used["ghi_w_m2"], used["uncertainty_pct"], averaged(modelled_by)))
    counts = months["grade"].value_counts()
    grades = [f"{counts[grade]} as {grade}" for grade in _GRADES if grade in counts]
    text = f"{{table:monthly-means}} gives each month's mean, and grades {messages.listed(grades)}. "
    text += _extremes(used)
    section = Section("Monthly means", [text.strip()])
    section.tables["monthly-means"] = (
        tables.means(measured),
        "Monthly means of global irradiance, each with its expanded uncertainty and its grade. "
        "Coverage is the share of the month's daylight that has usable records.",
    )
    if with_figure and months["ghi_w_m2"].notna().any():
        section.paragraphs[0] += " The months are drawn in {figure:monthly-means}."
        bars = ", with their expanded uncertainties" if months["uncertainty_pct"].notna().any() else ""
        section.figures["monthly-means"] = (
            month_figures.means(months, modelled_by),
            f"Monthly means of global irradiance, marked by grade{bars}.",
        )
    report.sections.append(section)


def add_days(report: Document, measured: Measurements) -> None:
    if not (measured.days["coverage"] > 0).any():
        return
    text = "{figure:heat-map} shows every hour of the record."
    figures = {"heat-map": (day_figures.heat_map(measured), "Hourly means by date. Hatching marks gaps.")}
    is_sound = measured.days["valid"] & (measured.days["month_grade"] != DOUBTFUL)
    if is_sound.any():
        text += " {figure:daily-profiles} shows the mean day of each calendar month."
        figures["daily-profiles"] = (
            day_figures.daily_profiles(measured.hours_w_m2[is_sound]),
            "The mean of each month's valid days, leaving out doubtful months.",
        )
    report.sections.append(Section("The course of the day and the year", [text], figures=figures))


def add_estimate(report: Document, study: Study, model: str) -> None:
    result = estimate_with(study.observations, unfitted(model, {}))
    valid = result.table[result.table["valid"]]
    report.warnings.extend(result.warnings)
    report.summary.append(
        f"No radiation was measured here. All figures are estimates by the {messages.title(model)}, "
        "which may be off by a fifth in a climate that it was not made for."
    )
    text = "{table:years} gives the totals of whole years, and {table:estimate} each month's estimate."
    section = Section("Estimated radiation", [text])
    if len(valid):
        report.summary.append(overall_mean(valid["estimated_w_m2"], None, "global radiation is estimated at"))
        section.paragraphs[0] += " {figure:estimate} shows their course."
        caption = f"Monthly means of global irradiance, estimated by the {messages.title(model)}."
        section.figures["estimate"] = month_figures.estimate(result), caption
    section.tables["years"] = tables.years(result), "Estimated totals of whole years."
    section.tables["estimate"] = tables.estimate(result), "Estimated daily means and totals of each month."
    report.sections.append(section)


def _extremes(used: pd.DataFrame) -> str:
    if len(used) < 2:
        return ""

    def described(month: pd.Timestamp) -> str:
        return f"{_irradiance(*used.loc[month, ['ghi_w_m2', 'uncertainty_pct']])} in {month:%B %Y}"

    lowest, highest = described(used["ghi_w_m2"].idxmin()), described(used["ghi_w_m2"].idxmax())
    return f"Those that were used range from {lowest} to {highest}."


def _irradiance(mean_w_m2: float, uncertainty_pct: float | None) -> str:
    if uncertainty_pct is None or not uncertainty_pct * mean_w_m2 > 0:
        return f"{mean_w_m2:.0f} W/m²"
    return plus_minus(mean_w_m2, mean_w_m2 * uncertainty_pct / 100, "W/m²")
