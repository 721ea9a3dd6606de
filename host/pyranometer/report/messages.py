"""Results in plain sentences, for the terminal and the pages alike."""

import math
from collections.abc import Sequence

import numpy as np

from pyranometer.models.catalogue import DEFAULT_MODEL, find_model
from pyranometer.models.comparison import Comparison
from pyranometer.models.fit import Fit
from pyranometer.models.ranking import Ranking
from pyranometer.rounding import percent, rounded
from pyranometer.sensor.model import METHODS
from pyranometer.solar.completeness import FILLED

_MAX_NAMED = 4
_CALIBRATED = {name: f"calibrated {method.words}" for name, method in METHODS.items()} | {
    "modelled": "calibrated against modelled or satellite radiation",  # which here includes a reanalysis
    "nominal": "used uncalibrated, with a nominal constant",
    "imported": "taken as its own logger calibrated it",
}


def title(name: str) -> str:
    """A model's name in prose, such as "Ångström-Prescott model"."""
    return f"{find_model(name).title} model"


def label(result: Comparison) -> str:
    """A compared model's name in a legend or a table."""
    model = find_model(result.model)
    if result.fit.n:
        return model.label if "fitted" in model.title else f"{model.label} (fitted)"
    is_published = not model.is_fitted and _is_same(result.fit.coefficients, dict(model.coefficients))
    return model.label if is_published else f"{model.label} (given)"


def radiation(modelled_by: str | None) -> str:
    """What the models are compared with."""
    return f"radiation from {modelled_by}" if modelled_by else "measured radiation"


def heading(result: Comparison) -> str:
    return f"{capitalised(radiation(result.modelled_by))} against the {title(result.model)}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def equation(formula: str) -> str:
    """With its powers raised, for print."""
    return formula.replace("e^(", "exp(").replace("^b", "ᵇ").replace("^c", "ᶜ")


def coefficient_values(fit: Fit) -> dict[str, str]:
    """The coefficients of a curve are correlated, so rounding each to its interval would give another curve.

    Each is rounded to the uncertainty that it has while the others are held.
    """
    if fit.covariance is None:
        return {name: f"{value:.4g}" for name, value in fit.coefficients.items()}
    held_deviations = np.diag(np.linalg.pinv(fit.covariance, rcond=1e-20)).clip(min=1e-12) ** -0.5
    return {
        name: rounded(value, max(2 * deviation, _min_uncertainty(value)), 5)
        for (name, value), deviation in zip(fit.coefficients.items(), held_deviations, strict=True)
    }


def coefficient_texts(fit: Fit) -> dict[str, str]:
    """Each coefficient, with its 95 % interval if it has one."""
    texts = coefficient_values(fit)
    for name, (low, high) in fit.intervals.items():
        margin = max((high - low) / 2, _min_uncertainty(fit.coefficients[name]), 1e-4)
        texts[name] += f" ({rounded(low, margin)} to {rounded(high, margin)})"
    return texts


def coefficients(result: Comparison) -> str:
    texts = coefficient_texts(result.fit)
    kind, intervals = "coefficients", ""
    if result.fit.n:
        kind, intervals = "fitted coefficients", ", with 95 % intervals," if result.fit.intervals else ""
    elif result.model == DEFAULT_MODEL and not texts:
        kind = "mean coefficients"
        texts = {name: f"{value:.2f}" for name, value in result.coefficients.items()}
    parts = [f"{name} = {text}" for name, text in texts.items() if not math.isnan(result.coefficients[name])]
    return f"The {kind} of the {title(result.model)}{intervals} are {listed(parts)}." if parts else ""


def comparison(result: Comparison, local: Comparison | None) -> list[str]:
    lines = [f"{label(result)}: {result.statistics.verdict}"]
    lines += [bias_within_uncertainty(result), filled_rows(result), coefficients(result)]
    if result.fit.n:
        lines.append(
            "A fit is judged here on the data that it was fitted to. "
            "`pyranometer rank` judges it on held-out months."
        )
    if local:
        lines += [coefficients(local), reassurance(result, local)]
    return [line for line in (*lines, convention(result)) if line]


def convention(result: Comparison) -> str:
    words = result.statistics.convention
    return f"Errors are {words.replace('measured', 'given') if result.modelled_by else words}."


def calibration(methods: Sequence[str]) -> str:
    """A sentence on how the sensor was calibrated, or nothing if that is not known."""
    ways = [_CALIBRATED[method] for method in methods]
    if len(ways) > 1:
        return f"For different parts of the record, the sensor was {'; '.join(ways[:-1])}; and {ways[-1]}."
    return f"The sensor was {ways[0]}." if ways else ""


def filled_rows(result: Comparison) -> str:
    """A sentence if the statistics rest on any filled month, else nothing."""
    filled = int((result.used_rows["grade"] == FILLED).sum())
    if not filled or result.period == "day":
        return ""
    return f"The statistics are of {count(result.statistics.n, 'month')}, {filled} of them filled."


def bias_within_uncertainty(result: Comparison) -> str:
    """A sentence for a significant bias that may as well be the instrument's, else nothing."""
    found, uncertainty_pct = result.statistics, result.used_rows["uncertainty_pct"].mean()
    is_significant = found.t and found.t_critical and found.t > found.t_critical
    if not (is_significant and found.e_pct and abs(found.e_pct) < uncertainty_pct):
        return ""
    return (
        f"The bias, {percent(abs(found.e_pct))}, is less than the measurements' own uncertainty "
        f"of about {percent(uncertainty_pct)}, which the t test does not allow for."
    )


def reassurance(result: Comparison, local: Comparison) -> str:
    """A sentence for where a published model does far worse than a local fit, else nothing."""
    published_pct, local_pct = result.statistics.rmse_pct or 0, local.statistics.rmse_pct or 0
    if published_pct <= max(2 * local_pct, 10) or result.modelled_by:
        return ""
    return (
        f"Published coefficients do not suit every climate: an RMSE of {published_pct:.0f} % "
        f"against {local_pct:.0f} % for a line fitted here is by itself no sign of a faulty sensor."
    )


def recommendation(result: Ranking) -> str:
    best = result.table["model"][0]
    why = (
        "it is the best on held-out months"
        if result.recommended == best
        else f"it is the simplest that is not meaningfully worse than the best, the {title(best)}"
    )
    return f"The {title(result.recommended)} is recommended, as {why}."


def scoring(result: Ranking) -> list[str]:
    """On what the models were scored, and which were not."""
    filled = f" ({len(result.filled_months)} of them filled)" if result.filled_months else ""
    by_reason: dict[str, list[str]] = {}
    for name, reason in result.skipped.items():
        by_reason.setdefault(reason, []).append(find_model(name).title)
    lines = [f"All were scored on the same {result.months} months{filled}, with {result.validation}."]
    for reason, titles in by_reason.items():
        skipped = f"{listed(titles)} {'models were' if len(titles) > 1 else 'model was'} skipped"
        is_lacking = reason.startswith("no ")
        if is_lacking and len(titles) > _MAX_NAMED:
            skipped = f"{len(titles)} models that need it were skipped"
        if reason.startswith("needs "):
            reason = f"{'each' if len(titles) > 1 else 'it'} {reason}"
        lines.append(f"With {reason}, the {skipped}." if is_lacking else f"The {skipped}: {reason}.")
    return lines


def _min_uncertainty(coefficient: float) -> float:
    """The uncertainty that gives three decimals, but three digits to a small one and four to a large one."""
    return max(min(0.01, abs(coefficient) / 10), abs(coefficient) / 100)


def _is_same(ours: dict[str, float], published: dict[str, float]) -> bool:
    return list(ours) == list(published) and np.array_equal(
        list(ours.values()), list(published.values()), equal_nan=True
    )
