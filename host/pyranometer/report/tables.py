"""The tables of models."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from pyranometer.models.catalogue import find_model
from pyranometer.models.comparison import Comparison
from pyranometer.models.estimation import Estimate
from pyranometer.models.fit import Fit
from pyranometer.models.ranking import Ranking
from pyranometer.report import means_tables, messages
from pyranometer.report.table import NOTE, UNCERTAINTY, Column, Table, dated_table
from pyranometer.rounding import p_value
from pyranometer.solar.completeness import DOUBTFUL, FILLED
from pyranometer.solar.site import Measurements

_COEFFICIENT_PLACES = "abcd"
_MAX_COEFFICIENT_DECIMALS = 5
_GRADE: Column = ("grade", "Grade", None)


def comparison(result: Comparison) -> Table:
    frame = result.table
    varying: list[Column] = [("a", "a", 2), ("b", "b", 2)]
    shown: list[Column] = [
        ("sunshine_fraction", "S/S0", 2),
        *(varying if find_model(result.fit.model).row_coefficients else []),
        ("h0_mj_m2", "H0 MJ/m²", 2),
        ("estimated_mj_m2", "Est. MJ/m²", 2),
        ("estimated_w_m2", "Est. W/m²", 1),
        ("measured_w_m2", "Given W/m²" if result.modelled_by else "Meas. W/m²", 1),
        UNCERTAINTY,
        ("error_pct", "Error %", 1),
        *[("days", "Days", 0)] * (result.period != "day"),
        *[_GRADE] * result.has_grades,
        NOTE,
    ]
    table = dated_table(frame, result.period, shown, ["measured_w_m2"])
    return replace(table, cells={"reason": _notes(frame)})


def means(measured: Measurements) -> Table:
    """A station's months with one column of notes, so that they fit a page."""
    table = means_tables.months(measured)
    shown = [column for column in table.shown if column[0] not in ("reason", "notes")]
    return replace(table, shown=[*shown, NOTE], cells={"reason": _notes(table.frame)})


def _notes(frame: pd.DataFrame) -> list[str]:
    """Why each row is left out and what was found in it, without repeating its grade."""
    texts = []
    for grade, reason, notes in zip(frame["grade"], frame["reason"], frame["notes"], strict=True):
        is_explained = reason == FILLED or (notes and reason.startswith(DOUBTFUL))
        why = "" if is_explained else reason.removeprefix(f"{grade}: ")
        texts.append("; ".join(filter(None, (why, notes))))
    return texts


def shares(result: Comparison) -> Table:
    shown: list[Column] = [
        ("measured_mj_m2", "H MJ/m²", 2),
        UNCERTAINTY,
        ("clearness_index", "K", 2),
        ("diffuse_share", "Diffuse", 2),
        ("direct_share", "Direct", 2),
        *[_GRADE] * result.has_grades,
        ("notes", "Note", None),
    ]
    keys = ["measured_mj_m2", "clearness_index", "diffuse_share", "direct_share"]
    frame = result.used_rows[[*keys, "grade", "uncertainty_pct", "notes"]]
    return dated_table(frame, result.period, shown, ["measured_mj_m2"])


def statistics(results: Sequence[Comparison]) -> Table:
    frame = pd.DataFrame([{"model": each.model} | asdict(each.statistics) for each in results])
    shown = (
        ("model", "Model", None),
        ("n", "n", 0),
        ("mbe", "MBE W/m²", 2),
        ("rmse", "RMSE W/m²", 2),
        ("rmse_pct", "RMSE %", 1),
        ("mpe", "MPE %", 1),
        ("t", "t", 2),
        ("t_critical", "t crit.", 2),
        ("p", "p", 3),
        ("r", "r", 3),
        ("r2", "r²", 3),
        ("nse", "NSE", 3),
        ("crm", "CRM", 3),
        ("e_pct", "e %", 1),
    )
    return Table(frame, shown, writers={"p": p_value}, cells={"model": list(map(messages.label, results))})


def coefficients(results: Sequence[Comparison]) -> Table:
    """A row for each fitted form, and a column for each place in its formula."""
    rows, titles = [], []
    for result in results:
        model, fit = find_model(result.model), result.fit
        formula = model.formula.partition(";")[0]
        row = {"model": model.name, "formula": formula, "n": fit.n}
        margins = {f"{name}_margin": (high - low) / 2 for name, (low, high) in fit.intervals.items()}
        rows.append(row | {"rmse_pct": result.statistics.rmse_pct} | fit.coefficients | margins)
        titles.append(f"{model.label}\n{messages.equation(formula)}")
    cells = {
        place: _coefficient_cells([each.fit for each in results], place) for place in _COEFFICIENT_PLACES
    }
    shown: list[Column] = [("model", "Model", None), *((place, place, 3) for place in cells), ("n", "n", 0)]
    return Table(pd.DataFrame(rows), shown, cells={"model": titles} | cells)


def _coefficient_cells(fits: Sequence[Fit], place: str) -> list[str]:
    """All have the decimals of the one that needs most. One of another name than its column shows its own."""
    at = _COEFFICIENT_PLACES.index(place)
    names = [list(fit.coefficients)[at] if at < len(fit.coefficients) else "" for fit in fits]
    needed = [messages.coefficient_values(fit)[name] for fit, name in zip(fits, names, strict=True) if name]
    decimals = min(
        max((len(text.partition(".")[2]) for text in needed), default=0), _MAX_COEFFICIENT_DECIMALS
    )
    cells = []
    for fit, name in zip(fits, names, strict=True):
        text = f"{fit.coefficients[name]:z.{decimals}f}" if name else ""
        if name in fit.intervals:
            low, high = fit.intervals[name]
            text += f"\n({low:z.{decimals}f} to {high:z.{decimals}f})"
        cells.append(text if name in ("", place) else f"{name} = {text}")
    return cells


def ranking(result: Ranking, with_titles: bool = False) -> Table:
    """At the terminal, models go by the names that --model takes."""
    names = result.table["model"]
    frame = result.table.assign(note=np.where(names == result.recommended, "recommended", ""))
    shown = [
        ("model", "Model", None),
        ("held_out_rmse_pct", "Held-out RMSE %", 1),
        ("in_sample_rmse_pct", "In-sample RMSE %", 1),
        ("fitted_coefficients", "Fitted", 0),
        ("note", "Note", None),
    ]
    titles = {"model": [find_model(name).label for name in names]}
    return Table(frame, shown, cells=titles if with_titles else {})


def estimate(result: Estimate) -> Table:
    frame = result.table
    frame = frame.assign(
        reason=frame["reason"].mask(frame["extrapolated"] & (frame["reason"] == ""), "extrapolated")
    )
    shown: list[Column] = [
        ("sunshine_fraction", "S/S0", 2),
        ("h0_mj_m2", "H0 MJ/m²", 2),
        ("estimated_w_m2", "W/m²", 1),
        ("estimated_mj_m2", "MJ/m² a day", 2),
        ("lower_mj_m2", "From", 2),
        ("upper_mj_m2", "To", 2),
        ("total_mj_m2", "Total MJ/m²", 0),
        ("total_kwh_m2", "Total kWh/m²", 0),
    ]
    return dated_table(frame, result.period, [*shown, NOTE])


def years(result: Estimate) -> Table:
    frame = result.years.rename_axis("year").reset_index()
    frame = frame.assign(year=None) if result.period == "long-term" else frame
    return Table(
        frame,
        [
            ("year", "Year", None),
            ("total_mj_m2", "MJ/m² a year", 0),
            ("total_kwh_m2", "kWh/m² a year", 0),
            NOTE,
        ],
    )


def clear_sky(frame: pd.DataFrame) -> Table:
    key = frame.columns[0]
    return Table(
        frame,
        [
            (key, key.replace("_", " ").capitalize(), None),
            ("linke_turbidity", "TL", 2),
            ("ghi_w_m2", "W/m²", 1),
            ("ghi_mj_m2", "MJ/m² an hour" if "hour" in key else "MJ/m² a day", 2),
        ],
    )
