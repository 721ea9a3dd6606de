"""`compare`, `rank`, `estimate`, `models` and `clear-sky`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pyranometer.cli.options import (
    AsJson,
    Latitude,
    MaybeElevation,
    MaybeLatitude,
    MaybeLongitude,
    StationName,
    finite,
)
from pyranometer.cli.output import note, print_json, print_table, warn
from pyranometer.cli.progress import working
from pyranometer.cli.reading import reads_files
from pyranometer.cli.results.sources import Strict, WeatherFiles, load_study
from pyranometer.contents import Site
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.models import mlbm
from pyranometer.models.catalogue import CATALOGUE, variables_for
from pyranometer.models.comparison import Comparison
from pyranometer.models.estimation import estimate_with
from pyranometer.report import messages, tables
from pyranometer.report.modelling import (
    all_warnings,
    compare_study,
    comparison_needs,
    fit_for_estimates,
    rank_study,
)
from pyranometer.times import parse_instant_s, utc_datetime

app = typer.Typer()

PeriodChoice = StrEnum("PeriodChoice", {"month": "month", "day": "day", "long_term": "long-term"})
ConventionChoice = StrEnum("ConventionChoice", {"burari": "burari", "agbo": "agbo"})
_Step = StrEnum("_Step", ["hour", "day", "month"])

ModelName = Annotated[
    str | None,
    typer.Option("--model", metavar="NAME", help="One of `pyranometer models`. Default: angstrom-prescott."),
]
ConventionOption = Annotated[
    ConventionChoice, typer.Option("--convention", help="burari: measured − estimated. agbo: the reverse.")
]
_Period = Annotated[PeriodChoice, typer.Option(help="Months, days, or the twelve long-term monthly means.")]
_A = Annotated[float | None, typer.Option("--a", callback=finite, help="Your own a.")]
_B = Annotated[float | None, typer.Option("--b", callback=finite, help="Your own b.")]
_Coefficients = Annotated[
    list[str] | None,
    typer.Option("--coefficient", metavar="NAME=N", help="Any other, such as k=0.19 or TL=4."),
]


@app.command()
@reads_files
def compare(
    reading: ReadOptions,
    station: StationName = None,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    weather: WeatherFiles = None,
    model: ModelName = None,
    period: _Period = PeriodChoice.month,
    convention: ConventionOption = ConventionChoice.burari,
    a: _A = None,
    b: _B = None,
    coefficients: _Coefficients = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="COLUMN", help="Three times, to choose the inputs of ann."),
    ] = None,
    save: Annotated[Path | None, typer.Option(help="Save the fit, for `estimate --fit` elsewhere.")] = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Compare measured radiation with a model."""
    needs = comparison_needs(model, inputs or ())
    study = load_study(station, lat, weather, reading, lon, needs=needs, strict=strict)
    warn(*study.warnings)
    with working("Comparing"):
        compared = compare_study(
            study, model, period.value, convention.value, _given(a, b, coefficients), inputs or ()
        )
    if save:
        compared.result.fit.save(save)
        note(f"Saved the fit as {save}.")
    if as_json:
        calibration = {"calibration_methods": study.observations.calibration_methods}
        document = _comparison_json(compared.result, compared.local)
        print_json(document | calibration | {"warnings": compared.warnings})
    else:
        print_comparison(compared.result, compared.local)
        if compared.calibration:
            print(compared.calibration)
    warn(*compared.warnings[len(study.warnings) :])


@app.command()
@reads_files
def rank(
    reading: ReadOptions,
    station: StationName = None,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    weather: WeatherFiles = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Score the models on the same held-out months."""
    study = load_study(station, lat, weather, reading, lon, strict=strict)
    warn(*study.warnings)
    with working("Ranking the models"):
        ranked = rank_study(study)
    result = ranked.result
    if as_json:
        print_json(
            {
                "models": tables.ranking(result).records(),
                "recommended": result.recommended,
                "skipped": [{"model": name, "reason": reason} for name, reason in result.skipped.items()],
                "months": result.months,
                "filled_months": result.filled_months,
                "validation": result.validation,
                "sunshine_source": study.observations.sunshine_source,
                "modelled_by": study.observations.modelled_by,
                "calibration_methods": study.observations.calibration_methods,
                "warnings": ranked.warnings,
            }
        )
    else:
        print_table(*tables.ranking(result).text())
        print("", messages.recommendation(result), *messages.scoring(result), sep="\n")
        if ranked.calibration:
            print(ranked.calibration)
    if ranked.hint:
        note(ranked.hint)
    warn(*ranked.warnings[len(study.warnings) :])


@app.command()
@reads_files
def estimate(
    reading: ReadOptions,
    lat: MaybeLatitude = None,
    lon: MaybeLongitude = None,
    station: StationName = None,
    weather: WeatherFiles = None,
    model: ModelName = None,
    fit: Annotated[Path | None, typer.Option(help="A fit saved by `compare --save`.")] = None,
    period: _Period = PeriodChoice.month,
    a: _A = None,
    b: _B = None,
    coefficients: _Coefficients = None,
    as_json: AsJson = False,
) -> None:
    """Estimate radiation where none is measured."""
    chosen = fit_for_estimates(fit, model, _given(a, b, coefficients))
    needs = variables_for(chosen.model, chosen.inputs)
    study = load_study(station, lat, weather, reading, lon, needs=needs, with_records=False)
    warn(*study.warnings)
    result = estimate_with(study.observations, chosen, period.value)
    warnings = all_warnings(study, result.warnings)
    rows, years = tables.estimate(result), tables.years(result)
    if as_json:
        document = {"model": result.model, "coefficients": result.coefficients, "period": result.period}
        print_json(
            document
            | _rows_json(result.period, rows.records())
            | {"years": years.records(), "warnings": warnings}
        )
    else:
        intervals = ", with 95 % prediction intervals" if chosen.n else ""
        print(f"Estimated by the {messages.title(result.model)}{intervals}")
        print_table(*rows.text())
        print()
        print_table(*years.text())
    warn(*warnings[len(study.warnings) :])


@app.command()
def models(as_json: AsJson = False) -> None:
    """List the models. K = H/H0, and x = S/S0."""
    if as_json:
        keys = ("name", "title", "formula", "inputs", "source", "site", "is_fitted")
        print_json({"models": [{key: getattr(model, key) for key in keys} for model in CATALOGUE]})
        return
    print("K = H/H0, the clearness index. x = S/S0, the sunshine fraction.")
    for model in CATALOGUE:
        print(f"\n{model.name}: the {model.title} model\n  {model.formula}")
        print(f"  Inputs: {', '.join(model.inputs) or 'none'}. Source: {model.source}. Site: {model.site}.")


@app.command("clear-sky")
def clear_sky(
    lat: Latitude,
    lon: MaybeLongitude = None,
    elevation: MaybeElevation = None,
    by: Annotated[_Step, typer.Option(help="Hours of one day, or days or months of its year.")] = _Step.month,
    date: Annotated[str, typer.Option("--date", metavar="DATE", help="Such as 2026-03-21.")] = "2001-03-21",
    turbidity: Annotated[
        float | None,
        typer.Option(
            min=1, max=10, callback=finite, help="Linke's TL. Default: a world map with --lon, else 3."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """The MLBM's clear-sky beam, by hour, day or month."""
    table = tables.clear_sky(
        mlbm.clear_sky(Site(lat, lon, elevation), utc_datetime(parse_instant_s(date)).date(), by, turbidity)
    )
    if as_json:
        print_json({f"{by}s": table.records(), "warnings": [mlbm.NO_CLOUD]})
    else:
        print_table(*table.text())
    warn(mlbm.NO_CLOUD)


def print_comparison(result: Comparison, local: Comparison | None) -> None:
    print(messages.heading(result))
    print_table(*tables.comparison(result).text())
    print()
    print_table(*tables.statistics([result, local] if local else [result]).text())
    print("", *messages.comparison(result, local), sep="\n")


def _given(a: float | None, b: float | None, items: list[str] | None) -> dict[str, float]:
    given = {name: value for name, value in (("a", a), ("b", b)) if value is not None}
    for item in items or []:
        name, _, value = item.partition("=")
        try:
            given[name.strip()] = float(value)
        except ValueError:
            raise PyranometerError(
                f"--coefficient {item} is not clear. Write it as NAME=NUMBER, such as k=0.19."
            ) from None
    return given


def _rows_json(period: str, records: list[dict[str, Any]]) -> dict[str, Any]:
    return {"months": None, "days": records} if period == "day" else {"months": records}


def _comparison_json(result: Comparison, local: Comparison | None) -> dict[str, Any]:
    def essentials(each: Comparison) -> dict[str, Any]:
        return {
            "model": each.model,
            "coefficients": {"a": None, "b": None} | each.coefficients,
            "confidence_intervals": each.fit.intervals,
            "statistics": asdict(each.statistics) | {"verdict": each.statistics.verdict},
        }

    extras = {
        "period": result.period,
        "sunshine_source": result.sunshine_source,
        "modelled_by": result.modelled_by,
        "local_fit": local and essentials(local),
    }
    return essentials(result) | extras | _rows_json(result.period, tables.comparison(result).records())
