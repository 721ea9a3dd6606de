"""The report's section on how the sensor was calibrated, and on how uncertain its months are."""

from pyranometer.report import means_tables, messages
from pyranometer.report.document import Document, Section
from pyranometer.report.figures import sky_level
from pyranometer.solar.site import Measurements

_CONSEQUENCES = {
    "sky": "The constant from the sky was not found beside a reference instrument, "
    "and is that of the sensor at its cleanest. "
    "The means, and the fitted coefficients with them, therefore rest partly on a clear-sky model.",
    "modelled": "The means follow the scale of the modelled radiation that gave the sensor its constant, "
    "so neither they nor the fitted coefficients are an independent check of it.",
}


def add_calibration(report: Document, measured: Measurements) -> None:
    methods = measured.calibration_methods
    if summary := messages.calibration(methods):
        report.summary.append(summary)
    paragraphs = measured.calibrations or ["No calibration was in force: a nominal constant was used."]
    consequences = [text for method, text in _CONSEQUENCES.items() if method in methods]
    section = Section("Calibration and uncertainty", [*paragraphs, *consequences])
    if figure := sky_level.sky_level(measured):
        section.paragraphs.append("{figure:sky-level} holds each month against a clear sky.")
        section.figures["sky-level"] = figure, sky_level.CAPTION
    parts = means_tables.uncertainty_parts(measured)
    if len(parts.frame):
        section.paragraphs.append(
            f"{{table:uncertainty}} splits up each month's uncertainty. {means_tables.PARTS_EXPLAINED}"
        )
        section.tables["uncertainty"] = parts, "The parts of each month's expanded uncertainty."
    report.sections.append(section)
