"""The report's sections on the models."""

import re
from contextlib import suppress
from dataclasses import replace

from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import CATALOGUE, LOCAL_MODEL, find_model
from pyranometer.models.comparison import Comparison, compare_model
from pyranometer.models.fitting import is_unsettled
from pyranometer.models.observations import Observations
from pyranometer.models.ranking import Ranking
from pyranometer.models.statistics import Convention
from pyranometer.report import messages, tables
from pyranometer.report.document import Document, Section
from pyranometer.report.figures import models as model_figures
from pyranometer.report.figures import months as month_figures
from pyranometer.report.modelling import StudyComparison
from pyranometer.report.results.references import SAID
from pyranometer.rounding import p_value

_BARS = "Error bars are expanded uncertainties (coverage factor 2)."
_IN_SAMPLE = "As the model is judged here on the months that it was fitted to, these figures flatter it."
_NOT_IN_OVERVIEW = ("sunshine_fraction", "a", "b", "h0_mj_m2", "estimated_mj_m2", "days")
# What the table of coefficients says of the symbols in a model's equation.
_SYMBOLS = {
    "x": "x is S/S0",
    "θ": "θ is the day of the year as an angle",
    "Tmax": "temperatures are in °C",
    "RH": "RH is the relative humidity in %",
    "oktas": "oktas are eighths of cloud",
    "ΔT": "ΔT is the daily range of temperature",
    "f": "f is 0.017 exp(exp(−0.053 Tmean))",
    "H0": "H is in MJ/m² a day",
}


def overview(compared: StudyComparison, width_in: float = 7.0) -> Section:
    """The comparison in short, for a screen."""
    result, table = compared.result, tables.comparison(compared.result)
    findings = " ".join([*messages.comparison(result, compared.local), compared.calibration]).strip()
    section = Section(messages.heading(result), [*result.warnings, findings])
    section.figures["course"] = (
        month_figures.course(compared.results, width_in),
        f"Monthly means of the {messages.radiation(result.modelled_by)}, "
        "with their uncertainties where known, and their estimates.",
    )
    shown = [column for column in table.shown if column[0] not in _NOT_IN_OVERVIEW]
    section.tables["comparison"] = replace(table, shown=shown), f"{messages.heading(result)}."
    return section


def fitted_forms(observations: Observations, convention: Convention) -> list[Comparison]:
    """Each form that can be fitted to this weather, but the network, whose weights say nothing."""
    results = []
    for model in CATALOGUE:
        if model.is_fitted and model.inputs and not model.train:
            with suppress(PyranometerError):  # its inputs are lacking, or the months too few
                results.append(compare_model(observations, model.name, convention=convention))
    return results


def add_comparison(report: Document, result: Comparison, forms: list[Comparison]) -> None:
    local = None if result.fit.n else next((each for each in forms if each.model == LOCAL_MODEL), None)
    both = [result, local] if local else [result]
    radiation, title = messages.radiation(result.modelled_by), messages.title(result.model)
    bars = f" {_BARS}" if result.table["uncertainty_pct"].notna().any() else ""
    is_tabled = result.fit.n and find_model(result.model).inputs
    section = Section(messages.heading(result))
    section.paragraphs.append(
        f"{{figure:monthly-course}} and {{table:comparison}} set the {radiation} beside the estimates of the "
        f"{title}, month by month. {'' if is_tabled else messages.coefficients(result)}".strip()
    )
    section.figures["monthly-course"] = (
        month_figures.course(both),
        f"Monthly means of the {radiation}, and their estimates.{bars}",
    )
    section.tables["comparison"] = (
        tables.comparison(result),
        f"Each month's {radiation} and its estimate. {messages.convention(result)}",
    )
    if month_figures.is_long(result):
        section.paragraphs[0] += " {figure:mean-year} averages the years."
        section.figures["mean-year"] = (
            month_figures.mean_year(both),
            "The mean year. The band is one standard deviation of the years on either side.",
        )
    if result.statistics.n:
        report.summary.append(_headline(result, local))
        _add_statistics(section, result, local)
    report.sections.append(section)


def add_fits(
    report: Document, result: Comparison | None, forms: list[Comparison], observations: Observations
) -> None:
    table = tables.coefficients(forms)
    words = set(re.findall(r"[^\W²³]+", " ".join(table.frame["formula"])))
    symbols = [meaning for symbol, meaning in _SYMBOLS.items() if symbol in words]
    section = Section("Fitted coefficients", ["{table:coefficients} gives the forms as fitted to this site."])
    section.paragraphs += observations.fit_warnings()
    section.tables["coefficients"] = (
        table,
        "Coefficients fitted to n months, with 95 % confidence intervals in brackets. They keep the digits "
        f"that are needed to reproduce each curve. In the equations, {messages.listed(symbols)}.",
    )
    if unsettled := [find_model(each.model).title for each in forms if is_unsettled(each.fit)]:
        section.paragraphs[0] += (
            f" For the {messages.listed(unsettled)} {'forms' if len(unsettled) > 1 else 'form'}, "
            "the data settle the curve but not each coefficient, so the intervals mean little."
        )
    if curves := [each for each in forms if find_model(each.model).is_curve]:
        if result and not result.fit.n and find_model(result.model).is_curve:
            curves.insert(0, result)
        section.paragraphs[0] += " Those of sunshine alone are drawn in {figure:clearness}."
        section.figures["clearness"] = (
            model_figures.clearness_against_sunshine(curves, observations.place),
            f"Monthly clearness against sunshine, with the fitted forms{_with_bars(curves[0])}.",
        )
    report.sections.append(section)


def add_shares(report: Document, result: Comparison) -> None:
    text = (
        "{figure:shares} and {table:shares} split the global radiation into its diffuse part Hd "
        f"and its direct part. The shares follow from Page's relation, Hd/H = 1 − 1.13 K (in {SAID}), "
        "and were not measured."
    )
    by_month = ", as means of each calendar month" if month_figures.is_long(result) else ""
    report.sections.append(
        Section(
            "Diffuse and direct shares",
            [text],
            figures={"shares": (month_figures.shares(result), f"Diffuse and direct radiation{by_month}.")},
            tables={
                "shares": (tables.shares(result), "Clearness index and the shares of the global radiation.")
            },
        )
    )


def add_ranking(report: Document, ranking: Ranking) -> None:
    report.summary.append(messages.recommendation(ranking))
    shown = "the best of them" if len(ranking.table) > model_figures.MAX_RANKED else "them"
    scores = ranking.table.set_index("model")["held_out_rmse_pct"]
    opening, *skipped = messages.scoring(ranking)
    text = (
        f"{{table:ranking}} ranks {len(scores)} models, and {{figure:ranking}} shows {shown}. {opening} "
        f"On months that it was not fitted to, the {messages.title(ranking.recommended)} "
        f"has an RMSE of {scores[ranking.recommended]:.1f} %."
    )
    section = Section("Ranking of the models", [text, " ".join(skipped)] if skipped else [text])
    section.figures["ranking"] = (
        model_figures.ranking(ranking),
        "Errors on held-out months, and on those of the fit. The recommended model is in bold.",
    )
    section.tables["ranking"] = (
        tables.ranking(ranking, with_titles=True),
        "All models that the data allow, best first, with the number of coefficients that were fitted.",
    )
    report.sections.append(section)


def _with_bars(result: Comparison) -> str:
    has_bars = model_figures.has_bars(result.used_rows["uncertainty_pct"])
    return "; bars are expanded uncertainties" if has_bars else ""


def _headline(result: Comparison, local: Comparison | None) -> str:
    statistics = result.statistics
    text = (
        f"The {messages.title(result.model)} has an RMSE of {statistics.rmse:.1f} W/m² "
        f"({statistics.rmse_pct or 0:.1f} %)."
    )
    if local:
        a, b = messages.coefficient_values(local.fit).values()
        line = f"K = {a} + {b} S/S0".replace("+ -", "− ").replace("-", "−")
        text += f" A line fitted to this site, {line}, has one of {local.statistics.rmse_pct or 0:.1f} %."
    return text


def _add_statistics(section: Section, result: Comparison, local: Comparison | None) -> None:
    both = [result, local] if local else [result]
    sentences = [
        "{figure:measured-against-estimated} plots each month against its estimate, "
        "and {table:statistics} gives the statistics.",
        messages.filled_rows(result),
        _bias(result),
        messages.bias_within_uncertainty(result),
        _IN_SAMPLE if result.fit.n else "",
        messages.reassurance(result, local) if local else "",
    ]
    section.paragraphs.append(" ".join(filter(None, sentences)))
    section.figures["measured-against-estimated"] = (
        model_figures.measured_against_estimated(both),
        f"Each month that was used, against its estimate{_with_bars(result)}.",
    )
    section.tables["statistics"] = tables.statistics(both), "Statistics of the months that were used."


def _bias(result: Comparison) -> str:
    statistics = result.statistics
    if statistics.t is None or statistics.t_critical is None or statistics.p is None:
        return statistics.verdict
    side = "under" if (statistics.crm or 0) > 0 else "over"
    finding = (
        "shows no significant bias"
        if statistics.t <= statistics.t_critical
        else f"{side}-estimates significantly"
    )
    p = f"p = {p_value(statistics.p)}".replace("= <", "< ")
    return (
        f"The {messages.title(result.model)} {finding} at the 5 % level "
        f"(t = {statistics.t:.2f}, critical value {statistics.t_critical:.2f}, {p})."
    )
