"""A board's calibration history, as `resolve` gives it. Loads neither numpy nor pandas."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from math import hypot, inf

from pyranometer.archive.calibrations import RF, SENSOR, VREF, CalibrationRecord, HardwareChange, SensorType
from pyranometer_firmware.settings import DEFAULTS

NOMINAL = "nominal"  # in place of an id or a method, where no calibration holds

# Expanded uncertainties (k = 2), all guessed.
NOMINAL_PCT = 50.0
UNSTATED_PCT = 10.0
RF_SCALING_PCT = 2.0  # the ratio of two 1 % resistors, with their warming
VREF_SCALING_PCT = 2.0  # the 3.3 V rail's true value, against a reference's
BAD_PERIOD_PCT = 12.0  # `calibrate` rejects a half hour that is off by more, so no more can pass

# A BPW21 and a BPW34 under a diffuser, give or take a half.
NOMINAL_A_PER_W_M2 = {"visible": 0.4e-6, "silicon": 0.8e-6}

UNMEASURED_CEILING_V = 3.05  # assumed: the least that the amplifiers of docs/building.md reach
CEILING_MARGIN_V = 0.05  # guessed: the ceiling moves with the load and the heat


@dataclass(frozen=True)
class Method:
    """A way in which a calibration is made."""

    public: str  # its name in JSON
    words: str  # they follow "calibrated"
    rank: (
        int | None
    )  # a higher one outranks a lower on the same sensor; None if nothing is known of its worth
    doubt: str = ""  # why its months are doubtful, if they are, with the cure


REFERENCE_RANK = 2
METHODS = {
    "reference": Method("reference", "beside a reference pyranometer", REFERENCE_RANK),
    "sky": Method("sky", "against a clear-sky model, with no reference instrument", 1),
    "modelled": Method("modelled", "against a satellite's estimates, with no reference instrument", 1),
    "reanalysis": Method(
        "modelled",
        "against a reanalysis, with no reference instrument",
        0,
        "A reanalysis can be 20 % or more out. Run `pyranometer calibrate --from-sky --apply` instead.",
    ),
    "typed": Method("typed", "by a constant that was typed in", None),
}


class State(StrEnum):
    """What has become of a calibration. Some go on with the id of another, or of a board."""

    GOVERNS = "governs"
    UNUSED = "governs no period"
    REPLACED = "replaced by"
    POOLED = "pooled into"
    OUTRANKED = "outranked by"
    WITHDRAWN = "withdrawn"
    WITHDRAWN_ELSEWHERE = "withdrawn or replaced on another computer"
    OTHER_BOARD = "made for board"
    TWO_SENSORS = "pools two different sensors"


@dataclass(frozen=True)
class Hardware:
    """What a board is built with at some time."""

    rf_ohm: int = DEFAULTS[RF]
    vref_uv: int = DEFAULTS[VREF]
    sensor_type: SensorType = "visible"
    dark_v: float = DEFAULTS["dark_uv"] / 1e6  # used until it is calibrated
    ceiling_v: float | None = None  # the most that its amplifier can give, if that was measured
    sensor_since_s: float = -inf  # when its photodiode or diffuser was last replaced

    @property
    def circuit(self) -> tuple[int, int]:
        return self.rf_ohm, self.vref_uv

    @property
    def clipping_v(self) -> float:
        """A signal that reaches this may have been cut off by the amplifier."""
        return (self.ceiling_v or UNMEASURED_CEILING_V) - CEILING_MARGIN_V


@dataclass(frozen=True)
class HardwareStep:
    """A moment at which Rf, VREF or the sensor became another."""

    kind: str
    at_s: float
    before: Hardware
    after: Hardware


@dataclass(frozen=True)
class ResolvedCalibration:
    """A stored calibration, with the circuit that it turns out to be for."""

    record: CalibrationRecord
    rf_ohm: int
    vref_uv: int
    sensor_since_s: float
    marked_share: float = 0.0  # of its periods: marked as bad, yet used
    other_sensor_share: float = 0.0  # of its periods: with another photodiode or diffuser
    state: State = State.UNUSED
    other: str = ""  # the calibration or board that the state names
    drift_pct: float | None = None  # from the one before, for one and the same Rf

    @property
    def id(self) -> str:
        return self.record.id

    @property
    def constant_w_m2_per_v(self) -> float:
        """For true volts, should VREF have been configured wrongly at the time."""
        return self.record.constant_w_m2_per_v * (self.record.vref_uv / self.vref_uv)

    @property
    def gain_w_m2_per_a(self) -> float:
        """The constant with Rf taken out, which belongs to the sensor alone."""
        return self.constant_w_m2_per_v * self.rf_ohm

    @property
    def measured_s(self) -> int:
        """The middle of its last period, or if it was typed, its date. 0 if that is not known."""
        return self.record.periods[-1].middle_s if self.record.periods else self.record.made_s


@dataclass(frozen=True)
class Interval:
    """A time with the same hardware and one calibration, or none. A record belongs to it by its end."""

    since_s: float
    until_s: float
    hardware: Hardware
    calibration: ResolvedCalibration | None

    @property
    def name(self) -> str:
        return self.calibration.id if self.calibration else NOMINAL

    @property
    def method(self) -> str:
        return self.calibration.record.method if self.calibration else NOMINAL

    @property
    def constant_w_m2_per_v(self) -> float:
        if self.calibration is None:
            return 1 / (NOMINAL_A_PER_W_M2[self.hardware.sensor_type] * self.hardware.rf_ohm)
        return self.calibration.constant_w_m2_per_v * (self.calibration.rf_ohm / self.hardware.rf_ohm)

    @property
    def dark_v(self) -> float:
        """The ADC's offset is a number of codes, so in volts it follows VREF."""
        if self.calibration is None:
            return self.hardware.dark_v
        return self.calibration.record.dark_v * (self.hardware.vref_uv / self.calibration.record.vref_uv)

    @property
    def scaling_pct(self) -> float:
        """The uncertainty that comes of using the calibration with another Rf or VREF."""
        made_for = self.calibration or self.hardware
        return hypot(
            RF_SCALING_PCT * (made_for.rf_ohm != self.hardware.rf_ohm),
            VREF_SCALING_PCT * (made_for.vref_uv != self.hardware.vref_uv),
        )

    @property
    def uncertainty_pct(self) -> float:
        """Expanded (k = 2), without the season's part."""
        if self.calibration is None:
            return NOMINAL_PCT
        stated_pct = self.calibration.record.uncertainty_pct
        bad_share = min(self.calibration.marked_share + self.calibration.other_sensor_share, 1)
        return hypot(
            UNSTATED_PCT if stated_pct is None else stated_pct, self.scaling_pct, BAD_PERIOD_PCT * bad_share
        )


@dataclass(frozen=True)
class Drift:
    """The earlier calibration is used from `start_s` to `end_s`, by when the constant is `pct` higher."""

    start_s: float
    end_s: float
    pct: float
    earlier: str
    later: str


@dataclass(frozen=True)
class History:
    intervals: list[Interval]  # end to end, over all time
    calibrations: list[ResolvedCalibration]  # in the order in which they were given
    changes: list[HardwareChange]  # those that stand, in order of time
    board: str = ""
    first_record_s: float = inf

    @property
    def latest(self) -> Interval:
        return self.intervals[-1]

    def at(self, time_s: float) -> Interval:
        return next(each for each in reversed(self.intervals) if each.since_s <= time_s)

    def between(self, after_s: float, until_s: float) -> list[Interval]:
        return [each for each in self.intervals if each.since_s <= until_s and each.until_s > after_s + 1]

    def find(self, calibration_id: str) -> ResolvedCalibration | None:
        return next((each for each in self.calibrations if each.id == calibration_id), None)

    @property
    def steps(self) -> list[HardwareStep]:
        steps = []
        for earlier, later in pairwise(self.intervals):
            before, after, at_s = earlier.hardware, later.hardware, later.since_s
            for kind, name in ((RF, "rf_ohm"), (VREF, "vref_uv"), (SENSOR, "sensor_since_s")):
                if getattr(before, name) != getattr(after, name):
                    steps.append(HardwareStep(kind, at_s, before, after))
        return steps

    @property
    def setup_since_s(self) -> int:
        """The time of the last new part, Rf or VREF, or 0."""
        return round(max((step.at_s for step in self.steps), default=0))

    @property
    def is_build_recorded(self) -> bool:
        """Whether anyone has said what Rf, VREF or type of sensor the board has."""
        return any(each.kind in (RF, VREF) or each.sensor_type for each in self.changes)

    @property
    def drifts(self) -> list[Drift]:
        """Wherever one calibration of a sensor takes over from another."""
        drifts = []
        for before, after in pairwise(self.intervals):
            earlier, later = before.calibration, after.calibration
            if (
                earlier
                and later
                and earlier.id != later.id
                and earlier.sensor_since_s == later.sensor_since_s
            ):
                middles_s = [
                    each.middle_s for each in earlier.record.periods if each.middle_s < after.since_s
                ]
                start_s = min(middles_s[-1] if middles_s else earlier.record.made_s, after.since_s)
                pct = 100 * (later.gain_w_m2_per_a / earlier.gain_w_m2_per_a - 1)
                drifts.append(Drift(start_s, after.since_s, pct, earlier.id, later.id))
        return drifts
