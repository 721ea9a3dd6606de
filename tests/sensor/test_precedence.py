"""The tables of docs/reference/calibration-history.md, on `resolve` alone. Times are in days."""

import random
from dataclasses import replace
from math import inf

import pytest

from pyranometer.archive.calibrations import (
    CONFIGURED,
    CORRECTED,
    DATED,
    HERE,
    RF,
    SENSOR,
    VREF,
    CalibrationRecord,
    HardwareChange,
    MeasuredPeriod,
    calibrations_in,
    changes_in,
)
from pyranometer.sensor.flags import calibration_flags
from pyranometer.sensor.messages import show_state
from pyranometer.sensor.resolve import resolve
from pyranometer.times import DAY_S


def made(name, *days, method="reference", since=None, constant=500.0, rf_ohm=4700, **fields):
    """`days` are the first and last of each period."""
    periods = tuple(
        MeasuredPeriod(first * DAY_S, last * DAY_S, constant)
        for first, last in zip(days[::2], days[1::2], strict=True)
    )
    middle_s = periods[-1].middle_s
    return CalibrationRecord(
        *(name, method, constant, 0.012, rf_ohm, 3_270_000, periods[-1].end_s, 3.0, periods),
        since_s=None if since is None else since * DAY_S,
        sensor_s=middle_s,
        circuit_s=middle_s,
        **fields,
    )


def sky(name, *days, **fields):
    return made(name, *days, method="sky", **fields)


def typed(name, day, since=None, constant=500.0, rf_ohm=4700):
    made_s, since_s = round(day * DAY_S), None if since is None else since * DAY_S
    return CalibrationRecord(
        *(name, "typed", constant, 0.012, rf_ohm, 3_270_000, made_s, 3.0, (), since_s),
        sensor_s=since_s or made_s,
        circuit_s=made_s,
    )


def rf(value, day, how=CONFIGURED):
    return HardwareChange(f"{how} {value} {day}", RF, how, value, day * DAY_S)


def new_part(day, sensor_type=None):
    return HardwareChange(f"part {day}", SENSOR, DATED, 0, day * DAY_S, sensor_type=sensor_type)


def gone(record):
    return replace(record, withdrawn=HERE)


def history_of(given):
    """`given` is in the order in which the user gave it. The order in which it is stored must not matter."""
    records = [replace(each, applied_s=index + 1) for index, each in enumerate(given)]
    history = resolve(calibrations_in(records), changes_in(records))
    random.Random(0).shuffle(records)
    assert resolve(calibrations_in(records), changes_in(records)) == history
    return history


def starts(history, value_of):
    """The day on which each value begins."""
    found = {}
    for each in history.intervals:
        if not found or value_of(each) != list(found.values())[-1]:
            found[0 if each.since_s == -inf else each.since_s / DAY_S] = value_of(each)
    return found


POOL = made("pool", 10, 17, 190, 197)
MEMBERS = [made("a", 10, 17), made("b", 190, 197)]
PRECEDENCE = {
    "none": ([], {0: "nominal"}),
    "the earliest holds from the first record": ([made("a", 10, 17)], {0: "a"}),
    "a later one holds from its period": (MEMBERS, {0: "a", 190: "b"}),
    "whichever was given first": (MEMBERS[::-1], {0: "a", 190: "b"}),
    "a later typed one holds from its date": ([made("a", 10, 17), typed("b", 50)], {0: "a", 50: "b"}),
    "--since": ([made("a", 10, 17), made("b", 190, 197, since=100)], {0: "a", 100: "b"}),
    "--since on the only one": ([made("a", 10, 17, since=5)], {0: "nominal", 5: "a"}),
    "--since leaves the time before": ([made("a", 10, 17), typed("b", 50, since=5)], {0: "a", 5: "b"}),
    "overlapping periods": ([*MEMBERS, made("c", 195, 202)], {0: "a", 190: "c"}),
    "periods that only touch": ([made("a", 10, 17), made("b", 17, 24)], {0: "a", 17: "b"}),
    "measured after a typed stand-in": ([typed("a", 20), made("b", 10, 17)], {0: "b"}),
    "measured after an older certificate": ([typed("a", 2), made("b", 10, 17)], {0: "a", 10: "b"}),
    "typed twice in a day": ([typed("a", 20), typed("b", 20.5)], {0: "b"}),
    "typed two days apart": ([typed("a", 20), typed("b", 22)], {0: "a", 22: "b"}),
    "withdrawn": ([made("a", 10, 17), gone(made("b", 12, 19))], {0: "a"}),
    "the earliest withdrawn": ([gone(MEMBERS[0]), MEMBERS[1]], {0: "b"}),
    "a pool": ([*MEMBERS, POOL], {0: "pool"}),
    "a pool withdrawn": ([*MEMBERS, gone(POOL)], {0: "a", 190: "b"}),
    "one of a pool made again": ([*MEMBERS, POOL, made("c", 191, 198)], {0: "a", 190: "c"}),
    "a pool round another": ([*MEMBERS, made("c", 100, 107), POOL], {0: "pool", 100: "c", 190: "pool"}),
    "a mistake that a pool mended": (
        [made("wrong", 10, 17, constant=400.0), POOL, made("c", 191, 198)],
        {0: "c"},
    ),
    "the sky repeated": ([sky("a", 1, 15), sky("b", 1, 90)], {0: "b"}),
    "a reference after the sky": ([sky("a", 1, 90), made("b", 190, 197)], {0: "b"}),
    "the sky after a reference": ([made("a", 10, 17), sky("b", 1, 400)], {0: "a"}),
    "the sky long after a reference": ([made("a", 10, 17), sky("b", 300, 400)], {0: "a"}),
    "the sky before a reference's --since": (
        [sky("a", 1, 90), made("b", 50, 57, since=50)],
        {0: "a", 50: "b"},
    ),
    "the sky, and the reference withdrawn": ([gone(made("a", 10, 17)), sky("b", 1, 90)], {0: "b"}),
    "the sky after a guess": ([typed("a", 1), sky("b", 5, 90)], {0: "b"}),
    "a certificate after the sky": ([sky("a", 5, 90), typed("b", 100)], {0: "b"}),
    "a guess stays replaced": ([typed("a", 1), sky("b", 5, 90), made("c", 190, 197)], {0: "c"}),
    "a satellite after the sky": ([sky("a", 1, 90), made("b", 1, 90, method="modelled")], {0: "b"}),
    "a satellite after a reference": ([made("a", 10, 17), made("b", 1, 90, method="modelled")], {0: "a"}),
    "a reanalysis after the sky": ([sky("a", 1, 90), made("b", 1, 90, method="reanalysis")], {0: "a"}),
    "the sky on a new sensor": ([made("a", 10, 17), new_part(50), sky("b", 51, 90)], {0: "a", 50: "b"}),
    "none crosses a new part": ([made("a", 10, 17), new_part(50)], {0: "a", 50: "nominal"}),
    "nor backwards": ([made("a", 60, 67), new_part(50)], {0: "nominal", 50: "a"}),
    "nor a pool": ([*MEMBERS, POOL, new_part(50)], {0: "a", 50: "b"}),
    "the first for a new Rf": ([*MEMBERS, rf(2200, 50)], {0: "a", 50: "b"}),
}


@pytest.mark.parametrize("given, expected", PRECEDENCE.values(), ids=PRECEDENCE)
def test_which_calibration_governs(given, expected):
    assert starts(history_of(given), lambda each: each.name) == expected


RESISTORS = {
    "configured": ([rf(2200, 50)], {0: 4700, 50: 2200}),
    "fitted earlier": ([rf(2200, 50), rf(2200, 40, DATED)], {0: 4700, 40: 2200}),
    "fitted later": ([rf(2200, 50), rf(2200, 60, DATED)], {0: 4700, 60: 2200}),
    "there all along": ([rf(2200, 50), rf(2200, 0, CORRECTED)], {0: 2200}),
    "a slip": ([rf(22000, 50), rf(2200, 50, CORRECTED)], {0: 4700, 50: 2200}),
    "a change after a correction": ([rf(2200, 0, CORRECTED), rf(1000, 50)], {0: 2200, 50: 1000}),
    "a date overrules later changes": ([rf(2200, 50), rf(1000, 40, DATED)], {0: 4700, 40: 1000}),
    "until it is withdrawn": ([rf(2200, 50), gone(rf(1000, 40, DATED))], {0: 4700, 50: 2200}),
}


@pytest.mark.parametrize("given, expected", RESISTORS.values(), ids=RESISTORS)
def test_which_rf_holds(given, expected):
    assert starts(history_of(given), lambda each: each.hardware.rf_ohm) == expected


CONSTANTS = {
    "scaled to a new Rf": ([made("a", 10, 17), rf(2350, 50)], {0: 500, 50: 1000}),
    "and to an old one": ([rf(2350, 5), made("a", 10, 17, rf_ohm=2350)], {0: 250, 5: 500}),
    "measured with what was really there": ([made("a", 10, 17), rf(2350, 5, DATED)], {0: 250, 5: 500}),
    "typed for the Rf in mind": ([typed("a", 10), rf(2350, 5, DATED)], {0: 500, 5: 1000}),
    "typed for an Rf that was wrong": ([typed("a", 10), rf(2350, 0, CORRECTED)], {0: 500}),
    "even if that Rf is fitted later": (
        [typed("a", 10), rf(2350, 0, CORRECTED), rf(4700, 50)],
        {0: 500, 50: 250},
    ),
    "true volts": ([made("a", 10, 17), HardwareChange("v", VREF, CORRECTED, 3_000_000)], {0: 545}),
    "nominal, by type": ([new_part(50, "silicon"), new_part(90)], {0: 532, 50: 266}),
    "the type that a calibration states": (
        [made("a", 10, 17, since=5, sensor_type="silicon")],
        {0: 266, 5: 500},
    ),
    "goes with it": ([gone(made("a", 10, 17, sensor_type="silicon"))], {0: 532}),
}


@pytest.mark.parametrize("given, expected", CONSTANTS.values(), ids=CONSTANTS)
def test_which_constant_holds(given, expected):
    assert starts(history_of(given), lambda each: round(each.constant_w_m2_per_v)) == expected


def test_each_is_told_what_became_of_it():
    history = history_of([typed("guess", 1), sky("sky", 1, 9), *MEMBERS, POOL, gone(typed("slip", 300))])
    assert {each.id: show_state(each) for each in history.calibrations} == {
        "guess": "replaced by sky",
        "sky": "outranked by a",
        "a": "pooled into pool",
        "b": "pooled into pool",
        "pool": "governs",
        "slip": "withdrawn",
    }


def test_drift_has_rf_taken_out_and_runs_from_the_middle_of_the_earlier_period():
    history = history_of(
        [made("a", 10, 20), rf(2350, 380), made("b", 381, 388, constant=1150.0, rf_ohm=2350)]
    )
    (drift,) = history.drifts
    assert (drift.start_s, drift.end_s, drift.pct) == (15 * DAY_S, 380 * DAY_S, pytest.approx(15))
    assert [(step.kind, step.at_s) for step in history.steps] == [(RF, 380 * DAY_S)]


FLAGS = {
    "sound": ([made("a", 10, 17)], set()),
    "from the sky": ([sky("a", 10, 40)], set()),
    "none": ([], {("nominal", True)}),
    "reanalysis": ([made("a", 10, 40, method="reanalysis")], {("reanalysis", True)}),
    "scaled": ([made("a", 10, 17), rf(2200, 50)], {("scaled", False)}),
    "unstated": ([replace(typed("a", 10), uncertainty_pct=None)], {("unstated", False)}),
    "drift": ([made("a", 10, 17), made("b", 50, 57, constant=575.0)], set()),
    "jump": ([made("a", 10, 17), made("b", 50, 57, constant=650.0)], {("jump", False)}),
    "partly another sensor": ([made("a", 10, 20), new_part(12)], {("nominal", True), ("tainted", False)}),
    "half another sensor": ([made("a", 10, 20), new_part(15)], {("nominal", True), ("tainted", True)}),
    "another board's": ([made("a", 10, 17, other_board="x")], {("nominal", True), ("set-aside", False)}),
}


@pytest.mark.parametrize("given, expected", FLAGS.values(), ids=FLAGS)
def test_flags(given, expected):
    assert {(flag.kind, flag.is_doubtful) for flag in calibration_flags(history_of(given))} == expected


def test_a_flag_about_vref_does_not_blame_rf():
    change = HardwareChange("v", VREF, CONFIGURED, 3_000_000, 50 * DAY_S)
    (flag,) = calibration_flags(history_of([made("a", 10, 17), change]))
    assert "VREF" in flag.label and "Rf" not in flag.label + flag.message
