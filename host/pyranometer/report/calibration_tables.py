"""A calibration's result as facts and tables, for the terminal and the certificate alike."""

from calendar import month_abbr, month_name
from dataclasses import asdict
from datetime import UTC, datetime
from math import ceil, log10

import pandas as pd

from pyranometer.calibrate.from_sky import SkyResult
from pyranometer.calibrate.outcome import NewCalibration
from pyranometer.calibrate.signal import one_of
from pyranometer.report.table import Column, Table
from pyranometer.rounding import percent, plus_minus_pct, rounded, rounded_pct
from pyranometer_calibration import Calibration, Result
from pyranometer_calibration.result import budget_of
from pyranometer_calibration.settings import VOLTS

_TERM_NAMES = {"log_air_mass": "ln air mass", "clearness": "clearness", "temp_c": "temperature (°C)"}


def facts(made: NewCalibration) -> dict[str, str]:
    calibration, evidence = made.calibration, made.evidence
    first, last = calibration.periods[0], calibration.periods[-1]
    dates = f"{first.start:%Y-%m-%d %H:%M} to {last.end:%Y-%m-%d %H:%M} UTC"
    if len(calibration.periods) > 1:
        dates = f"{len(calibration.periods)} periods from {first.start:%Y-%m-%d} to {last.end:%Y-%m-%d}"
    lines = {
        "Constant k": plus_minus_pct(calibration.constant, calibration.uncertainty_pct, _per(calibration)),
        "Dark offset V0": _dark_offset(calibration),
        "In another season": f"a further ± {percent(calibration.season_uncertainty_pct)}, for a month's mean",
        "Method": calibration.method_text,
        "Sensor type": calibration.sensor_type,
        "Period": f"{dates}; days used: {sum(period.days for period in calibration.periods)}",
    }
    if isinstance(evidence, SkyResult):
        return lines | _of_the_sky(evidence)
    terms = ", ".join(_TERM_NAMES[name] for name in calibration.variables)
    if terms:
        terms += ", near their own season" if calibration.follows_seasons else ", all year"
    return lines | {"Terms kept": terms or "none"} | (_of_the_comparison(evidence) if evidence else {})


def main_tables(made: NewCalibration) -> list[Table]:
    """Those that are printed below the facts."""
    tables = [periods(made.calibration)] if len(made.calibration.periods) > 1 else []
    tables.append(budget(made.calibration))
    if isinstance(made.evidence, Result):
        tables += [counts(made.evidence), bad_periods(made.evidence)]
    return [table for table in tables if len(table.frame)]


def shown_unit(calibration: Calibration) -> tuple[str, float]:
    """The unit that the signal is shown in, and how many of it make the calibration's own."""
    return ("mV", 1000) if calibration.signal_unit == VOLTS else (calibration.signal_unit, 1)


def _per(calibration: Calibration) -> str:
    return f"W/m² per {one_of(calibration.signal_unit)}"


def _dark_offset(calibration: Calibration) -> str:
    """Its last digit is worth at most 1 W/m²."""
    unit, factor = shown_unit(calibration)
    decimals = max(ceil(log10(calibration.constant / factor)), 1)
    return f"{factor * calibration.dark_v:z.{decimals}f} {unit}"


def _of_the_sky(result: SkyResult) -> dict[str, str]:
    clear = result.clear
    return {
        "Altitude": result.sky.altitude_text,
        "Hours used": f"{clear.level.hours}, with the sun above 30°"
        + (" and near noon" if clear.near_noon else ""),
        "Step": f"{result.step_s} s",
    }


def _of_the_comparison(result: Result) -> dict[str, str]:
    line = result.regression
    held_out = "needs two days or more"
    if result.constant_rmse_pct is not None:
        held_out = f"{percent(result.constant_rmse_pct)} with the constant"
    if result.terms_rmse_pct is not None:
        held_out += f", {percent(result.terms_rmse_pct)} with terms"
    slope = f"{rounded_pct(line['slope'], result.calibration.uncertainty_pct)} {_per(result.calibration)}"
    return {
        "RMSE on held-out days": held_out,
        "Regression": f"slope {slope}, intercept {line['intercept_w_m2']:z.1f} W/m², r² {line['r2']:.5f}",
        "Step": f"{result.step_s} s",
        "Lag": f"{result.lag_s:+z.0f} s, the reference's clock minus the sensor's",
        "Days rejected": ", ".join(map(str, result.rejected_days)) or "none",
    }


def best_second_month(calibration: Calibration) -> str | None:
    """The name of the month in which another period would help most, if one would help much."""
    times_s = {
        month: time_s for month, time_s in _mid_months_s().items() if calibration.second_period_helps(time_s)
    }
    if not times_s:
        return None
    return month_name[max(times_s, key=lambda month: calibration.season_uncertainty_at(times_s[month]))]


def seasons(calibration: Calibration) -> Table:
    row = {
        month_abbr[month]: calibration.season_uncertainty_at(at_s) for month, at_s in _mid_months_s().items()
    }
    return Table(pd.DataFrame([row]), [(name, name, 1) for name in row])


def _mid_months_s() -> dict[int, float]:
    return {month: datetime(2025, month, 16, tzinfo=UTC).timestamp() for month in range(1, 13)}


def budget(calibration: Calibration) -> Table:
    rows = [
        (line.source, line.basis.replace("k = 2", "at 95 %"), line.standard_pct)
        for line in budget_of(calibration)
    ]
    rows += [
        ("Combined", "root sum of squares", calibration.uncertainty_pct / 2),
        ("Expanded", "coverage factor 2, about 95 %", calibration.uncertainty_pct),
    ]
    shown: list[Column] = [("source", "Source", None), ("basis", "Basis", None), ("pct", "Uncertainty %", 2)]
    return Table(pd.DataFrame(rows, columns=["source", "basis", "pct"]), shown)


def periods(calibration: Calibration) -> Table:
    """The constants are rounded to their scatter, since the reference's errors are common to all."""
    scatter = max(calibration.constant * max(each.scatter_pct, 0.1) / 100 for each in calibration.periods)
    rows = [
        {
            "period": f"{each.start:%Y-%m-%d} to {each.end:%Y-%m-%d}",
            "days": each.days,
            "constant": rounded(each.constant, scatter),
            "scatter": each.scatter_pct,
            "weight": 100 * each.weight,
        }
        for each in calibration.periods
    ]
    shown: list[Column] = [
        ("period", "Period", None),
        ("days", "Days", 0),
        ("constant", f"k {_per(calibration)}", 0),
        ("scatter", "Scatter %", 2),
        ("weight", "Weight %", 0),
    ]
    return Table(pd.DataFrame(rows), shown, writers={"constant": str})


def counts(result: Result) -> Table:
    return Table(
        pd.DataFrame(result.counts.items(), columns=["fate", "count"]),
        [("fate", "Samples", None), ("count", "Count", 0)],
    )


def bad_periods(result: Result) -> Table:
    rows = [
        (f"{each.start:%Y-%m-%d %H:%M} to {each.end:%H:%M}", each.sensor_error_pct)
        for each in result.rejected_periods
    ]
    return Table(
        pd.DataFrame(rows, columns=["period", "pct"]),
        [("period", "Bad period, UTC", None), ("pct", "Sensor off by %", 0)],
    )


def terms(calibration: Calibration) -> Table:
    rows = [
        asdict(term)
        | {"period": f"{period.start:%Y-%m-%d}", "gain": period.gain, "variable": _TERM_NAMES[term.variable]}
        for period in calibration.periods
        for term in period.terms
    ]
    shown: list[Column] = [
        ("period", "Period from", None),
        ("gain", "Gain", 4),
        ("variable", "Variable", None),
    ]
    shown += [(key, key.capitalize(), 3) for key in ("low", "high", "centre")]
    shown += [(key, key.capitalize(), 5) for key in ("linear", "quadratic")]
    return Table(pd.DataFrame(rows), shown)
