"""A sensor and a reference that stood side by side, ready to be compared."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.archive import stations
from pyranometer.calibrate.board_signal import BoardRecords
from pyranometer.calibrate.file_signal import read_reference_files, read_sensor_files
from pyranometer.calibrate.request import SENSITIVITY_EXAMPLE, CalibrationRequest, Progress, Span
from pyranometer.calibrate.signal import Signal, joined
from pyranometer.contents import Series
from pyranometer.errors import PyranometerError
from pyranometer.solar.site import Station
from pyranometer.times import DAY_S, show_instant
from pyranometer_calibration import Calibration
from pyranometer_calibration.method.periods import MAX_GAP_DAYS
from pyranometer_calibration.modelled import names_a_model
from pyranometer_calibration.settings import VOLTS

_MAX_CLOCK_DIFFERENCE_S = 15 * 3600


@dataclass(frozen=True, kw_only=True)
class Pair:
    site: Station | None
    signal: Signal
    references_w_m2: list[pd.Series]
    modelled_by: str | None = None
    wired_sensitivity_uv: float | None = None  # if the reference was wired to the board
    earlier: Sequence[Calibration] = ()  # stored ones that stand in for some of the records
    understood: list[str] = field(default_factory=list)  # of the reference, like the next
    warnings: list[str] = field(default_factory=list)


def board_and_files(records: BoardRecords, request: CalibrationRequest, progress: Progress) -> Pair:
    site = request.site(records.db)
    zone = site.timezone if site else stations.latest_zone(records.deployments)
    references = read_reference_files(request, site, zone, progress)
    spans = spans_of(np.concatenate([each.ends_s for each in references]), _MAX_CLOCK_DIFFERENCE_S)
    site = request.board_site(records.db, records.board, spans[-1])
    spans = within(spans, request.bounds_s(site), "The reference's records")
    with progress("Reading the board's records"):
        signal, _ = board_signals(records, spans)
    return _with_references(site, signal, references, request)


def files_alone(site: Station | None, request: CalibrationRequest, progress: Progress) -> Pair:
    references = read_reference_files(request, site, site.timezone if site else None, progress)
    signal = read_sensor_files(request, site, progress)
    if any(signal.values.equals(each.values) for each in references):
        raise PyranometerError(
            "The sensor and the reference are the same data. "
            "Give each instrument's own file, or its own column with --column and --sensor-column."
        )
    if signal.unit == "W/m²" and references[0].unit == VOLTS and request.sensitivity is None:
        raise PyranometerError(
            "The sensor's file is in W/m² and the reference's in volts, so the two are probably swapped. "
            f"If they are not, give the reference's sensitivity, {SENSITIVITY_EXAMPLE}."
        )
    return _with_references(site, signal, references, request)


def spans_of(times_s: NDArray, margin_s: float) -> list[Span]:
    """A span for each group of times that will be one period of the calibration, in order."""
    ordered_s = np.sort(times_s)
    groups = np.split(ordered_s, np.flatnonzero(np.diff(ordered_s) > MAX_GAP_DAYS * DAY_S) + 1)
    return [(float(group[0] - margin_s), float(group[-1] + margin_s)) for group in groups]


def within(spans: Sequence[Span], bounds: Span, subject: str) -> list[Span]:
    """What lies between --start and --end of these spans."""
    cut = [(max(after_s, bounds[0]), min(until_s, bounds[1])) for after_s, until_s in spans]
    if inside := [(after_s, until_s) for after_s, until_s in cut if after_s < until_s]:
        return inside
    raise PyranometerError(
        f"{subject} lie between {show_instant(spans[0][0])} and {show_instant(spans[-1][1])}, "
        "and do not overlap --start and --end. Change those, or leave them out."
    )


def board_signals(records: BoardRecords, spans: Sequence[Span]) -> tuple[Signal, list[pd.Series]]:
    """The signal in the spans with the sensor and circuit of the last, and each one's wired reference."""
    found, errors = [], []
    for span in spans:
        try:
            found.append(records.beside_reference(span))
        except PyranometerError as error:
            errors.append(error)
    if not found:
        raise errors[-1]

    def setup(signal: Signal) -> tuple[int | None, float | None, bool]:
        return signal.rf_ohm, signal.vref_v, signal.ends_s[-1] > records.history.setup_since_s

    alike = [(signal, reference_v) for signal, reference_v in found if setup(signal) == setup(found[-1][0])]
    whole = joined([signal for signal, _ in alike])
    warnings = [*map(str, errors), *whole.warnings]
    if len(alike) < len(found):
        warnings.append(
            "The board's sensor, Rf or VREF has changed, so only its records from "
            f"{show_instant(whole.ends_s[0])} were used."
        )
    return replace(whole, warnings=warnings), [reference_v for _, reference_v in alike]


def _with_references(
    site: Station | None, signal: Signal, references: Sequence[Series], request: CalibrationRequest
) -> Pair:
    sensitivity = request.parsed_sensitivity()
    warnings = [text for each in references for text in each.warnings]
    are_volts = [each.unit == VOLTS for each in references]
    if sensitivity is None and any(are_volts):
        raise PyranometerError(
            "A reference in volts needs its sensitivity, and each instrument has its own. "
            f"Take it from the certificate, {SENSITIVITY_EXAMPLE}."
        )
    if sensitivity and not all(are_volts):
        warnings.append("The reference is in W/m² already, so its values were not divided by --sensitivity.")
    return Pair(
        site=site,
        signal=signal,
        references_w_m2=[
            each.values / (sensitivity.uv * 1e-6) if sensitivity and each.unit == VOLTS else each.values
            for each in references
        ],
        modelled_by=_modelled_by(references, request.reference_name),
        understood=[line for each in references for line in each.understood],
        warnings=warnings,
    )


def _modelled_by(references: Sequence[Series], name: str | None) -> str | None:
    """The provider that the files state, or else that the user names: a tidied file has lost its header."""
    providers = {each.modelled_by for each in references}
    if len(providers) > 1:
        listed = " and ".join(sorted(provider or "a pyranometer" for provider in providers))
        raise PyranometerError(f"The reference's files are from {listed}. Give only those of one source.")
    return providers.pop() or (name if name and names_a_model(name) else None)
