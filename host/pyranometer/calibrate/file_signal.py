"""The files of a calibration: the sensor's, and the reference's."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pyranometer.calibrate.request import CalibrationRequest, Progress
from pyranometer.calibrate.signal import Signal, joined
from pyranometer.contents import Series, Site, far_from
from pyranometer.errors import PyranometerError
from pyranometer.files.options import ReadOptions
from pyranometer.files.questions import Question, QuestionsError
from pyranometer.files.series import read_sensor, read_series
from pyranometer.solar.site import Station


def read_sensor_files(request: CalibrationRequest, site: Station | None, progress: Progress) -> Signal:
    """All of them, whatever `start` and `end` are."""
    options, signals = _sensor_options(request), []
    for path in request.sensor_files:
        with progress(f"Reading {path.name}"):
            series = read_sensor(path, options, site, own_options=True)
        series = _with_notes(series, path, site)
        signals.append(
            Signal(
                name=path.name,
                values=series.values,
                step_s=series.step_s,
                unit=series.unit,
                temp_c=series.temp_c,
                understood=series.understood,
                warnings=series.warnings,
            )
        )
    if len({each.step_s for each in signals}) > 1:
        raise PyranometerError("The sensor's files have different steps. Give only those of one step.")
    if len(units := {each.unit for each in signals}) > 1:
        raise PyranometerError(
            f"The sensor's files are in different units ({' and '.join(sorted(units))}). "
            "Give only those of one unit, or choose the same column in each with --sensor-column."
        )
    return joined(signals)


def read_reference_files(
    request: CalibrationRequest, site: Station | None, zone: str | None, progress: Progress
) -> list[Series]:
    """They are not checked against the sun, as a wrong zone is for the alignment to find and correct."""
    references = []
    for path in request.reference_files:
        try:
            with progress(f"Reading {path.name}"):
                series = read_series(path, request.reading, default_timezone=zone)
        except QuestionsError as error:
            raise QuestionsError(_with_the_sensors(error.questions, request, site)) from None
        references.append(_with_notes(series, path, site))
    return references


def _with_the_sensors(
    questions: Sequence[Question], request: CalibrationRequest, site: Station | None
) -> list[Question]:
    """The questions on a reference's file, and those on the sensor's that their answers will not settle."""
    own = ("column", "unit")
    settled = {(each.file_name, each.option) for each in questions if each.option not in own}
    for path in request.sensor_files:
        try:
            read_sensor(path, _sensor_options(request), site, own_options=True)
        except QuestionsError as error:
            return [
                *questions,
                *(each for each in error.questions if (each.file_name, each.option) not in settled),
            ]
        except PyranometerError:
            break  # it comes again once the reference is clear
    return list(questions)


def _sensor_options(request: CalibrationRequest) -> ReadOptions:
    """--column, --unit and --scale are the reference's. Where there is none, they serve for the sensor."""
    reading = request.reading

    def chosen(name: str, own: str | None, shared: Sequence[str]) -> Sequence[str]:
        if not request.from_sky:
            shared = ()
        if own and shared:
            raise PyranometerError(f"With --from-sky, --{name} and --sensor-{name} are the same. Give one.")
        return [own] if own else shared

    return replace(
        reading,
        column=chosen("column", request.sensor_column, reading.column),
        unit=chosen("unit", request.sensor_unit, reading.unit),
        scale=chosen("scale", request.sensor_scale, reading.scale),
        timezone=request.sensor_timezone or reading.timezone,
    )


def _with_notes(series: Series, path: Path, site: Station | None) -> Series:
    here = Site(site.latitude_deg, site.longitude_deg) if site else None
    return replace(
        series,
        understood=[f"{path.name}: {line}" for line in series.understood],
        warnings=[*series.warnings, *far_from(series.site, here)],
    )
