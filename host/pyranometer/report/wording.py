"""Results in plain sentences, for the terminal and the pages alike."""

from pyranometer.models.comparison import Comparison
from pyranometer.models.ranking import Ranking


def coefficients(result: Comparison) -> str:
    intervals = result.fit.intervals
    parts = [
        f"{name} = {value:.3f}"
        + (f" ({intervals[name][0]:.3f} to {intervals[name][1]:.3f})" if intervals else "")
        for name, value in result.coefficients.items()
        if value == value
    ]
    kind = (
        "Fitted coefficients"
        if result.fit.n
        else "Coefficients"
        if result.fit.coefficients
        else "Mean coefficients"
    )
    return (
        f"{kind} of {result.model}{', with 95 % confidence intervals' if intervals else ''}: "
        f"{', '.join(parts)}."
        if parts
        else ""
    )


def comparison(result: Comparison, local: Comparison | None) -> list[str]:
    lines = [f"{result.model}: {result.statistics.verdict}", coefficients(result)]
    if result.fit.n:
        lines.append(
            "A fit is judged here on the data that it was fitted to. "
            "`pyranometer rank` judges it on held-out months."
        )
    if local:
        lines.append(coefficients(local))
        lines.append(reassurance(result, local))
    return [line for line in (*lines, f"Errors are {result.statistics.convention}.") if line]


def reassurance(result: Comparison, local: Comparison) -> str:
    """A sentence for where a published model does far worse than a local fit, else nothing."""
    published_pct, local_pct = result.statistics.rmse_pct or 0, local.statistics.rmse_pct or 0
    if published_pct <= max(2 * local_pct, 10):
        return ""
    return (
        f"Published coefficients do not suit every climate: an RMSE of {published_pct:.0f} % against "
        f"{local_pct:.0f} % "
        "for a line fitted here is by itself no sign of a faulty sensor."
    )


def ranking(result: Ranking) -> list[str]:
    best = result.table["model"][0]
    why = (
        "it is the best on held-out months"
        if result.recommended == best
        else f"it is the simplest that is not meaningfully worse than the best, {best}"
    )
    by_reason: dict[str, list[str]] = {}
    for name, reason in result.skipped.items():
        by_reason.setdefault(reason, []).append(name)
    return [
        f"The recommended model is {result.recommended}, as {why}.",
        f"All were scored on the same {result.months} months, with {result.validation}.",
        *(f"Skipped {', '.join(names)}: {reason}." for reason, names in by_reason.items()),
    ]
