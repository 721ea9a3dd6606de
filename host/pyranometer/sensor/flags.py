"""What must be said of a board's calibration beside any figure. Loads neither numpy nor pandas."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from pyranometer.archive.calibrations import OWN
from pyranometer.quality.flag import Flag
from pyranometer.sensor.messages import show_method, show_period, show_scaling, show_state
from pyranometer.sensor.model import METHODS, UNSTATED_PCT, History, Interval, ResolvedCalibration, State
from pyranometer.times import show_instant, utc_datetime

MAX_DRIFT_PCT = 25  # guessed: seasons have moved a real constant by 10 %, and a year's dirt by 15 %
MAX_BAD_SHARE = 0.4  # guessed: with more of its period bad, the bad part may have set the constant


def calibration_flags(history: History, after_s: float = -inf, until_s: float = inf) -> list[Flag]:
    """On the records that end after one Unix time and no later than another, clipped to that period.

    None has a bias, as the records' own uncertainty allows for them.
    """
    return [
        replace(
            flag, start_s=max(each.since_s, after_s), end_s=min(each.until_s, until_s), part="calibration"
        )
        for each in history.between(after_s, until_s)
        for flag in (_flags(history, each, each.calibration) if each.calibration else _nominal(history, each))
    ]


def _nominal(history: History, interval: Interval) -> Iterator[Flag]:
    subject = f"F{show_period(interval.since_s, interval.until_s)[1:]}, board"
    if all(each.calibration is None for each in history.intervals):
        subject = "Board"
    elif interval.since_s == -inf:
        subject = f"Before {show_instant(interval.until_s)}, board"
    yield Flag(
        "nominal",
        "uncalibrated",
        f"{subject} {history.board} is uncalibrated: a nominal constant was used, "
        "which may be wrong by half. Run `pyranometer calibrate`, with --from-sky if you have no reference.",
        is_doubtful=True,
    )
    for each in history.calibrations:
        if each.sensor_since_s == interval.hardware.sensor_since_s and each.state in (
            State.OTHER_BOARD,
            State.TWO_SENSORS,
        ):
            verb = "was " if each.state == State.OTHER_BOARD else ""
            yield Flag(
                "set-aside",
                "a calibration set aside",
                f"Calibration {each.id} is not used for board {history.board}, "
                f"as it {verb}{show_state(each)}. If it does hold for this sensor, "
                "type its constant with `pyranometer calibration set --constant`.",
            )


def _flags(history: History, interval: Interval, calibration: ResolvedCalibration) -> Iterator[Flag]:
    record, name = calibration.record, f"Board {history.board}'s calibration {calibration.id}"
    if doubt := METHODS[record.method].doubt:
        message = f"{name} was made {show_method(record)}. {doubt}"
        yield Flag(record.method, f"calibrated against a {record.method}", message, is_doubtful=True)
    if scaling := show_scaling(interval):
        changed = "Rf" if calibration.rf_ohm != interval.hardware.rf_ohm else "VREF"
        yield Flag(
            "scaled",
            f"calibration scaled to a new {changed}",
            f"{name} is {scaling}, {show_period(interval.since_s, interval.until_s)}. "
            f"That adds {interval.scaling_pct:.1f} % of uncertainty.",
        )
    if record.uncertainty_pct is None:
        cure = f"Type it again with --uncertainty and --made {utc_datetime(record.made_s):%Y-%m-%d}."
        if record.source != OWN:
            cure = "It was learnt from the board: give its file to `pyranometer calibration set --file`."
        message = f"{name} states no uncertainty, so {UNSTATED_PCT:g} % is assumed. {cure}"
        yield Flag("unstated", "calibration's uncertainty assumed", message)
    bad_shares = {
        "marked as bad": calibration.marked_share,
        "with another sensor": calibration.other_sensor_share,
    }
    for fault, share in bad_shares.items():
        if share:
            yield Flag(
                "tainted",
                "calibrated over a bad period",
                f"{name} was made over a period that is {100 * share:.0f} % {fault}. "
                "Its constant may be off: run `pyranometer calibrate` again on the same reference file.",
                is_doubtful=share >= MAX_BAD_SHARE,
            )
    for drift in history.drifts:
        ratio = 1 + drift.pct / 100
        if (
            calibration.id in (drift.earlier, drift.later)
            and 100 * (max(ratio, 1 / ratio) - 1) > MAX_DRIFT_PCT
        ):
            yield Flag(
                "jump",
                "calibration jumps",
                f"Board {history.board}'s constant changes by {drift.pct:+.0f} % "
                f"from calibration {drift.earlier} to {drift.later}, "
                "which is more than a sensor drifts. "
                "If one is wrong, use `pyranometer calibration withdraw`. "
                "If a part was changed, use `pyranometer calibration replaced`, "
                "or for Rf, `pyranometer configure --rf OHMS --since TIME`.",
            )
