"""A station's months, days and comparison as one workbook, with all their digits."""

import io
from dataclasses import asdict
from importlib.metadata import version

import pandas as pd

from pyranometer.errors import PyranometerError
from pyranometer.files.writing import write_workbook
from pyranometer.report import means_tables, messages, tables
from pyranometer.report.modelling import compare_study
from pyranometer.report.study import Study

WORKBOOK_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_UNITS = (
    "A column's name ends in its unit: w_m2 is a mean in W/m², mj_m2 is MJ/m² a day, h is hours a day, and "
    "pct is per cent. Uncertainties are expanded, with a coverage factor of 2."
)


def workbook_bytes(study: Study) -> bytes:
    """The sheet `about` has the warnings, and says why there is no comparison if there is none."""
    sheets: dict[str, pd.DataFrame] = {}
    about = [("Place", study.title), ("Made by", f"pyranometer {version('pyranometer')}"), ("Units", _UNITS)]
    if study.measured:
        sheets["months"] = means_tables.months(study.measured).frame
        sheets["uncertainty_pct"] = means_tables.uncertainty_parts(study.measured).frame
        sheets["days"] = means_tables.days(study.measured).frame
        about += [("Calibration", sentence) for sentence in study.measured.calibrations]
    try:
        comparison = compare_study(study)
    except PyranometerError as error:
        if not sheets:
            raise
        warnings = [*study.warnings, f"There is no comparison. {error}"]
    else:
        sheets["comparison"] = tables.comparison(comparison.result).frame
        sheets["statistics"] = pd.DataFrame(
            {"model": each.model} | each.coefficients | asdict(each.statistics) for each in comparison.results
        )
        about.append(("Comparison", f"{messages.heading(comparison.result)}."))
        warnings = comparison.warnings
    about += [("Warning", warning) for warning in warnings]
    sheets = {"about": pd.DataFrame(about, columns=["subject", "text"])} | sheets
    buffer = io.BytesIO()
    write_workbook({name: [frame] for name, frame in sheets.items()}, buffer)
    return buffer.getvalue()
