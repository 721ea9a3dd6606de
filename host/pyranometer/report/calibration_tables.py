"""A calibration's result as facts and tables, for the terminal and the certificate alike."""

from dataclasses import asdict

import pandas as pd

from pyranometer.report.table import Table
from pyranometer_calibration import Result

_TERM_NAMES = {"log_air_mass": "ln air mass", "clearness": "clearness", "temp_c": "temperature (°C)"}


def facts(result: Result) -> dict[str, str]:
    calibration, line = result.calibration, result.regression
    held_out = (
        "needs two days or more"
        if result.constant_rmse_pct is None
        else f"{result.constant_rmse_pct:.2f} % with the constant"
    )
    if result.terms_rmse_pct is not None:
        held_out += f", {result.terms_rmse_pct:.2f} % with terms"
    return {
        "Constant": f"{calibration.constant:.6g} W/m² per V ± {calibration.uncertainty_pct:.1f} % (k = 2)",
        "Dark offset": f"{calibration.dark_v * 1000:.3f} mV",
        "Period": (
            f"{result.start:%Y-%m-%d %H:%M} to {result.end:%Y-%m-%d %H:%M} UTC; days used: {result.days}; "
            f"step {result.step_s} s"
        ),
        "Lag": f"{result.lag_s:+.0f} s, the reference's clock minus the sensor's",
        "Regression": (
            f"slope {line['slope']:.6g} W/m² per V, intercept {line['intercept_w_m2']:.1f} W/m², "
            f"r² {line['r2']:.5f}"
        ),
        "RMSE on held-out days": held_out,
        "Terms kept": ", ".join(_TERM_NAMES[term.variable] for term in calibration.terms) or "none",
        "Days rejected": ", ".join(map(str, result.rejected_days)) or "none",
    }


def budget(result: Result) -> Table:
    expanded_pct = result.calibration.uncertainty_pct
    totals = [
        ("Combined", "root sum of squares", expanded_pct / 2),
        ("Expanded", "k = 2, about 95 %", expanded_pct),
    ]
    frame = pd.DataFrame(
        [(line.source, line.basis, line.standard_pct) for line in result.budget] + totals,
        columns=["source", "basis", "pct"],
    )
    return Table(frame, [("source", "Source", None), ("basis", "Basis", None), ("pct", "Uncertainty %", 2)])


def counts(result: Result) -> Table:
    return Table(
        pd.DataFrame(result.counts.items(), columns=["fate", "count"]),
        [("fate", "Samples", None), ("count", "Count", 0)],
    )


def periods(result: Result) -> Table:
    rows = [
        (f"{each.start:%Y-%m-%d %H:%M} to {each.end:%H:%M}", each.sensor_error_pct)
        for each in result.rejected_periods
    ]
    return Table(
        pd.DataFrame(rows, columns=["period", "pct"]),
        [("period", "Bad period, UTC", None), ("pct", "Sensor off by %", 0)],
    )


def terms(result: Result) -> Table:
    rows = [asdict(term) | {"variable": _TERM_NAMES[term.variable]} for term in result.calibration.terms]
    numbers = [(key, key.capitalize(), 5) for key in ("low", "high", "centre", "linear", "quadratic")]
    return Table(pd.DataFrame(rows), [("variable", "Variable", None), *numbers])
