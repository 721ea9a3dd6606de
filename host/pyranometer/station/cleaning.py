"""Noting that a diffuser was wiped, and what each wipe measured."""

import sqlite3
from dataclasses import dataclass

from pyranometer.archive import cleanings, stations
from pyranometer.archive.cleanings import Cleaning
from pyranometer.errors import PyranometerError
from pyranometer.means.wipes import MIN_STEP_PCT, NO_RECORDS, WipeStep
from pyranometer.solar.site import Station
from pyranometer.station.corrections import Corrections, corrections_of
from pyranometer.station.station_data import StationData
from pyranometer.station.summaries import summaries_of
from pyranometer.times import DAY_S, is_bare_date, parse_instant_s, show_instant

WIPE_EVERY_S = 7 * DAY_S  # at 0.3 % a day, this holds a month within 0.4 %
_CLOCK_SLACK_S = 600


@dataclass(frozen=True)
class Wipe:
    number: int
    at_s: int
    step_pct: float | None  # by which the signal rose, if that could be measured
    message: str  # what it measured and what was done, or why nothing was


def time_of_wipe_s(text: str, station: Station) -> int:
    """From a time in the station's zone. A bare date stands for the solar midnight that begins it."""
    if is_bare_date(text):
        return parse_instant_s(text) - station.solar_offset_s
    return parse_instant_s(text, station.timezone)


def note_cleaning(db: sqlite3.Connection, station: Station, at_s: int, now_s: float) -> Wipe:
    """Stores a wipe, unless it has been noted already, and measures it if its minutes have been collected."""
    if at_s > now_s + _CLOCK_SLACK_S:
        raise PyranometerError(
            f"{show_instant(at_s)} is in the future. Give the time at which the diffuser was wiped, "
            "with its offset from UTC if the station has no time zone, such as 2026-03-01T11:30+01:00."
        )
    with db:
        known = cleanings.cleaning_near(db, station.name, at_s)
        number = known.number if known else cleanings.add_cleaning(db, station.name, at_s)
    return next(wipe for wipe in wipes(db, station) if wipe.number == number)


def remove_cleaning(db: sqlite3.Connection, station: Station, number: int) -> None:
    with db:
        if not cleanings.delete_cleaning(db, station, number):
            raise PyranometerError(
                f"Station {station.name!r} has no cleaning {number}. `pyranometer cleaned --list` shows them."
            )


def wipes(db: sqlite3.Connection, station: Station) -> list[Wipe]:
    """A station's wipes, the earliest first."""
    data = StationData(db, station)
    summaries = summaries_of(data) if data.cleanings else None
    steps = summaries.wipes if summaries else {}
    corrections = corrections_of(data, summaries) if summaries else None
    found = []
    for cleaning in data.cleanings:
        step = steps.get(cleaning.number, WipeStep(cleaning.at_s, why_not=NO_RECORDS))
        found.append(
            Wipe(cleaning.number, cleaning.at_s, step.step_pct, _message(cleaning, step, corrections))
        )
    return found


def wipe_reminder(db: sqlite3.Connection, station: Station, now_s: float) -> str:
    """A sentence if a board is at the station and no wipe has been noted for a week; else ""."""
    if not any(each.since_s <= now_s < each.until_s for each in stations.deployments_at(db, station)):
        return ""
    noted = cleanings.cleanings_at(db, station)
    if noted and now_s - noted[-1].at_s <= WIPE_EVERY_S:
        return ""
    last = f"The diffuser was last wiped {(now_s - noted[-1].at_s) // DAY_S:.0f} days ago. " if noted else ""
    return (
        f"{last}Wipe the diffuser every week in the dry season, and before any calibration. "
        "Note each wipe with `pyranometer cleaned`."
    )


def _message(cleaning: Cleaning, step: WipeStep, corrections: Corrections | None) -> str:
    if step.why_not == NO_RECORDS:
        return (
            f"The dirt was not measured, as {NO_RECORDS}. If the board was logging, leave it for ten "
            "minutes and collect again: `pyranometer cleaned --list` then gives the result."
        )
    if step.step_pct is None:
        return (
            f"The dirt could not be measured, as {step.why_not}. Nothing was corrected. "
            "For a measurement, wipe under a high sun with no cloud near it, and note the minute."
        )
    if step.step_pct < -MIN_STEP_PCT:
        return (
            f"The signal fell by {-step.step_pct:.1f} %, so nothing was corrected. "
            "Check that the diffuser is dry and the sensor still level."
        )
    if corrections is None or (ramp := corrections.dirt.get(cleaning.number)) is None:
        return "The sun was steady and the signal did not rise: the diffuser was clean."
    rise = f"The wipe raised the signal by {step.step_pct:.1f} %."
    if ramp in corrections.ramps:
        return f"{rise} That loss is spread back evenly to {show_instant(ramp.start_s)}, and made good."
    return (
        f"{rise} The sky shows that this dirt did not build up evenly, so nothing was corrected. "
        "If you know when it came, leave that time out with `pyranometer mark`."
    )
