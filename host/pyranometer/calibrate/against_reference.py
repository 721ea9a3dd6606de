"""A calibration against a reference: a pyranometer, wired or in files, or a satellite's or a model's file."""

from dataclasses import replace

from pyranometer.calibrate import pooling, sky_check
from pyranometer.calibrate.board_signal import BoardRecords
from pyranometer.calibrate.outcome import NewCalibration
from pyranometer.calibrate.pair import Pair
from pyranometer.calibrate.request import PYRANOMETER_FIELDS, SETTINGS_FIELDS, CalibrationRequest, Progress
from pyranometer.errors import PyranometerError
from pyranometer.sensor.listing import poolable
from pyranometer_calibration import Calibration, CalibrationError, Result, Settings, calibrate


def against_reference(
    pair: Pair, records: BoardRecords | None, request: CalibrationRequest, progress: Progress
) -> NewCalibration:
    """`records` are the board's, if the sensor is one."""
    if pair.modelled_by and request.pool:
        raise PyranometerError(
            f"The reference is from {pair.modelled_by}, and only a pyranometer's can be pooled. "
            "Leave out --pool."
        )
    site, settings = pair.site, _settings(pair, request)
    signal = pair.signal.between(request.bounds_s(site))
    place = (site.latitude_deg, site.longitude_deg) if site else (None, None)
    with progress("Comparing the two instruments"):
        try:
            result = calibrate(
                signal.values, pair.references_w_m2, *place, temp_c=signal.temp_c, settings=settings
            )
        except CalibrationError as error:
            raise PyranometerError(_with_option(str(error), records)) from error
    calibration = replace(result.calibration, board=signal.board, rf_ohm=signal.rf_ohm, vref_v=signal.vref_v)
    warnings = [*signal.warnings, *pair.warnings, *result.warnings, *_not_used(pair, request)]
    with progress("Holding the result against the sky"):
        warnings += _against_the_sky(result, pair, records)

    if request.pool or pair.earlier:
        stored = poolable(records.history) if records and request.pool else pair.earlier
        calibration, of_pooling = pooling.pool_with(calibration, stored, settings.with_terms)
        warnings += of_pooling
    return NewCalibration(
        calibration=calibration,
        evidence=replace(result, calibration=calibration),
        board=signal.board,
        site=site,
        instruments={"Sensor": signal.name} | _describe_reference(calibration, result, pair, request),
        since_s=request.since_s(site),
        understood=[*pair.understood, *signal.understood],
        warnings=warnings,
    )


def _settings(pair: Pair, request: CalibrationRequest) -> Settings:
    signal, sensitivity = pair.signal, request.parsed_sensitivity()
    given = {name: value for name in SETTINGS_FIELDS if (value := getattr(request, name)) is not None}
    if pair.wired_sensitivity_uv:
        given.setdefault("lag_s", 0.0)  # each record holds both instruments
    if sensitivity and sensitivity.uncertainty_pct:
        given["reference_uncertainty_pct"] = sensitivity.uncertainty_pct
    return Settings(
        sensor_type=request.sensor_type or signal.sensor_type,
        signal_unit=signal.unit,
        saturation_v=signal.saturation_v,
        dark_v=signal.dark_v,
        excluded=request.excluded(pair.site),
        with_terms=request.with_terms,
        ads1115_sensitivity_uv=pair.wired_sensitivity_uv,
        modelled_by=pair.modelled_by,
        **given,
    )


def _with_option(message: str, records: BoardRecords | None) -> str:
    """The library knows no options, and a unit could be either file's."""
    if records is None and message.startswith("The sensor's signal reaches"):
        return f"{message} That is --sensor-unit, with --sensor-scale if it needs one."
    return message


def _not_used(pair: Pair, request: CalibrationRequest) -> list[str]:
    warnings = []
    if pair.site is None:
        warnings += request.not_used(["elevation_m", "min_elevation_deg"], "no site was given")
    if pair.modelled_by:
        return warnings + request.not_used(PYRANOMETER_FIELDS, "the reference is no pyranometer")
    sensitivity = request.parsed_sensitivity()
    if sensitivity and sensitivity.uncertainty_pct:
        outranked = ["reference_uncertainty_pct"]
        if sensitivity.uncertainty_uv != request.sensitivity_uncertainty_uv:
            outranked.append("sensitivity_uncertainty_uv")
        warnings += request.not_used(outranked, f"the sensitivity, {sensitivity}, has its uncertainty")
    return warnings


def _against_the_sky(result: Result, pair: Pair, records: BoardRecords | None) -> list[str]:
    if pair.site is None:
        return []
    if warnings := sky_check.check_reference(result, pair.site):
        return warnings
    signal = sky_check.signal_around(records, result.calibration) if records else pair.signal
    return sky_check.check_other_days(result.calibration, signal, pair.site) if signal else []


def _describe_reference(
    calibration: Calibration, result: Result, pair: Pair, request: CalibrationRequest
) -> dict[str, str]:
    source = (
        ", ".join(path.name for path in request.reference_files) or "wired to the board, through an ADS1115"
    )
    name = request.reference_name or pair.modelled_by
    facts = {"Reference": f"{name} ({source})" if name else source}
    if not pair.modelled_by:
        facts["Reference's sensitivity"] = str(request.parsed_sensitivity() or "applied by its logger")
    if sum(period.days for period in calibration.periods) > result.days:
        facts["Stored periods"] = "their references and samples are on their own certificates"
    return facts
