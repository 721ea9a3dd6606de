"""The tables of a station's days and months."""

from pyranometer.means.grading import PARTS
from pyranometer.report.table import UNCERTAINTY, Column, Table, dated_table
from pyranometer.solar.site import Measurements

PARTS_EXPLAINED = (
    "The parts add as squares. Calibration is the constant's own uncertainty. Season allows for skies unlike "
    "those of the calibration. Sensor covers the dark offset, dirt, drift and the faults in the notes. "
    "Gaps is for the time that was filled, and dating for times that are not sure."
)

_MEANS: list[Column] = [("ghi_w_m2", "W/m²", 1), ("ghi_mj_m2", "MJ/m² a day", 2)]
_COVERAGE: Column = ("coverage", "Coverage", 3)


def days(measured: Measurements) -> Table:
    shown: list[Column] = [
        *_MEANS,
        _COVERAGE,
        ("sunshine_h", "Sunshine h", 1),
        ("month_grade", "Month", None),
    ]
    return dated_table(measured.days, "day", [*shown, ("reason", "Note", None)])


def months(measured: Measurements) -> Table:
    shown: list[Column] = [
        *_MEANS,
        UNCERTAINTY,
        ("grade", "Grade", None),
        _COVERAGE,
        ("days", "Days", 0),
        ("reason", "Reason", None),
        ("notes", "Notes", None),
    ]
    return dated_table(measured.months, "month", shown, uncertain=["ghi_w_m2", "ghi_mj_m2"])


def uncertainty_parts(measured: Measurements) -> Table:
    """A row for each month that has an uncertainty. `PARTS_EXPLAINED` goes with it."""
    parts = measured.months[["uncertainty_pct"]].join(measured.uncertainty_parts).dropna()
    shown: list[Column] = [(part, f"{part.capitalize()} %", 1) for part in PARTS]
    return dated_table(parts, "month", [*shown, UNCERTAINTY])


def month_records(measured: Measurements) -> list[dict[str, object]]:
    """The rows of `months` for JSON, each with its `uncertainty_parts`, or None if it has no uncertainty."""
    parts = {
        row["month"]: {part: row[part] for part in PARTS} for row in uncertainty_parts(measured).records()
    }
    return [row | {"uncertainty_parts": parts.get(row["month"])} for row in months(measured).records()]


def parts_in_a_line(measured: Measurements) -> list[str]:
    """A sentence on what makes up the uncertainty, unless no month has one."""
    parts = uncertainty_parts(measured).frame
    ranges = []
    for part in PARTS if len(parts) else []:
        low, high = (f"{each:.1f}" for each in (parts[part].min(), parts[part].max()))
        if float(high):
            ranges.append(f"{part} {low} %" if low == high else f"{part} {low} to {high} %")
    return [f"The uncertainty's parts, which add as squares: {', '.join(ranges)}."] if ranges else []
