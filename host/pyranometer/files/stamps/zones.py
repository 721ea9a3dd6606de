"""From a file's own clock to UTC."""

import re
from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.errors import PyranometerError
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadOptions
from pyranometer.files.questions import Question, choices_of
from pyranometer.files.stamps.reading import Stamps
from pyranometer.files.tables.cells import ZONE_HOURS
from pyranometer.files.tables.table import FileTable
from pyranometer.times import parse_zone, utc_datetime

WHICH_ZONE = Question(
    "Which time zone was the logger's clock set to? No time zone was recognised in the file.",
    "timezone",
    choices_of(["UTC", *(f"{hours:+03d}:00" for hours in (1, 2, 3, -3, -5))]),
    "Add --timezone with an offset such as +01:00 for a clock that is never changed, "
    "or a name such as Europe/Berlin for one that follows summer time.",
    takes_other=True,
)
_YEAR_S = 31_556_952
_AMERICAN_CENTRAL = "CST"  # also China's and Cuba's, so the user's word comes first
_OFFSET = re.compile(r"(?<![A-Za-z])(?:UTC|GMT)(?![A-Za-z])(?: ?[-+−] ?\d\d?(?::?\d\d)?)?", re.IGNORECASE)
_REGION = re.compile(r"\b[A-Z][a-z]+/[A-Z][A-Za-z_]+")
_DECLARES_ZONE = re.compile(r"time ?zone|zeitzone|\btimes? (are |is )?in\b", re.IGNORECASE)
_OF_THE_EXPORT = re.compile(
    r"creat|generat|export|download|print|updat|issu|retriev|\bnot\b|"
    r"\d:\d\d(:\d\d)? ?(UTC|GMT|[A-Z]{2,3}T)\b",
    re.IGNORECASE,
)


class UtcTimes(NamedTuple):
    unix_s: NDArray[np.int64]
    is_zone_final: bool  # the file states it in a way that --timezone does not override
    is_zone_assumed: bool = False  # nothing gives it, and the times were left as they are


def to_utc(
    stamps: Stamps,
    table: FileTable,
    labels: list[str],
    options: ReadOptions,
    default: str | None,
    notes: Notes,
) -> UtcTimes:
    """`labels` head the columns of times, and `default` is the station's zone.

    What a time or its header states is final, since one --timezone may serve several files.
    """
    unix_s = stamps.clock_s.astype("int64")
    if forced := options.force_timezone:
        notes.used("force_timezone")
        notes.passed_over("timezone", "--force-timezone overrides it")
        notes.understood.append(f"Time zone: {forced}, from --force-timezone")
        return UtcTimes(_localise(unix_s, parse_zone(forced), notes), True)
    unzoned = np.isnan(stamps.utc_offsets_s)
    if unzoned.all():
        zone = _zone(table, labels, options.timezone, default, notes)
        return UtcTimes(_localise(unix_s, zone or UTC, notes), bool(final_zone(table, labels)), zone is None)
    np.subtract(unix_s, stamps.utc_offsets_s, out=unix_s, where=~unzoned, casting="unsafe")
    if unzoned.any():
        zone = _zone(table, labels, options.timezone, default, notes)
        unix_s[unzoned] = _localise(unix_s[unzoned], zone or UTC, notes)
        return UtcTimes(unix_s, False, zone is None)
    notes.understood.append("Time zone: stated with each time")
    if options.timezone:
        rows = slice(None, None, len(unix_s) // 1000 + 1)
        if (offsets_s(unix_s[rows], options.timezone) == stamps.utc_offsets_s[rows]).all():
            notes.used("timezone")
        notes.passed_over("timezone", f"its times state their own zone. {_force(options.timezone)}")
    return UtcTimes(unix_s, True)


def offsets_s(unix_s: NDArray, zone: str) -> NDArray[np.int64]:
    """How far the zone's clocks are ahead of UTC at each instant."""
    times = pd.to_datetime(unix_s, unit="s", utc=True)
    return times.tz_convert(parse_zone(zone)).tz_localize(None).as_unit("s").asi8 - times.as_unit("s").asi8


def final_zone(table: FileTable, labels: list[str]) -> str | None:
    """The zone that a header declares, or that the format never departs from."""
    if table.stated.zone:
        return table.stated.zone if table.stated.is_zone_final else None
    zones = [_zone_in(label) or _zone_in(label.upper()) for label in labels]
    zones += [_zone_in(title) for title in table.titles if _DECLARES_ZONE.search(title)]
    return next(filter(None, zones), None)


def _force(zone: str) -> str:
    return f"If that is wrong, give --force-timezone {zone}"


def _zone(
    table: FileTable, labels: list[str], given: str | None, default: str | None, notes: Notes
) -> tzinfo | None:
    declared = final_zone(table, labels)
    implied = table.stated.zone or _mentioned_zone(table.titles)
    central = "-06:00" if any(_AMERICAN_CENTRAL in label.split() for label in labels) else None
    choices = (
        (declared, "the file"),
        (given, "--timezone"),
        (implied, "the file"),
        (default, "the station"),
        (central, "the file"),
    )
    name, origin = next(((name, origin) for name, origin in choices if name), (None, None))
    if name is None:
        return None
    notes.understood.append(f"Time zone: {name}, from {origin}")
    if given and parse_zone(given) != parse_zone(name):
        notes.passed_over("timezone", f"the file gives the zone as {name}. {_force(given)}")
    elif given:
        notes.used("timezone")
        if implied and not declared and parse_zone(given) != parse_zone(implied):
            notes.warnings.append(
                f"Its times are in {implied} by its own account, but were read in {given}. "
                "Leave out --timezone unless they have been changed since."
            )
    return parse_zone(name)


def _mentioned_zone(titles: list[str]) -> str | None:
    """A zone in a title such as "Roof, hourly means (UTC+1)", if the titles have just one."""
    zones = set()
    for title in titles:
        is_of_time = re.search(r"time|zeit|hora|heure|hour|clock|stamp", title, re.IGNORECASE)
        if (is_of_time or _OFFSET.search(title)) and not _OF_THE_EXPORT.search(title):
            zone = _zone_in(title)
            is_relative = zone in ("UTC", "GMT") and re.search(
                r"local|offset|from|\d ?h", title, re.IGNORECASE
            )
            zones.add(None if is_relative else zone)
    zones.discard(None)
    return zones.pop() if len(zones) == 1 else None


def _zone_in(text: str) -> str | None:
    names = [match.upper() for match in _OFFSET.findall(text)] + _REGION.findall(text)
    for name in names:
        try:
            parse_zone(name)
        except PyranometerError:
            continue
        return name
    hours = [ZONE_HOURS[word.lower()] for word in re.findall(r"[A-Z]+", text) if word.lower() in ZONE_HOURS]
    return f"UTC{hours[0]:+d}" if hours else None


def _localise(times_s: NDArray[np.int64], zone: tzinfo, notes: Notes) -> NDArray[np.int64]:
    """Changes times on the zone's clock to UTC, in place."""
    if (offset := zone.utcoffset(None)) is not None:
        times_s -= int(offset.total_seconds())
        return times_s
    is_reversed = bool(times_s[0] > times_s[-1])
    # A long file in order is taken a year at a time, to spare memory. No clocks change near the new year.
    years = (times_s // _YEAR_S).astype(np.int16)
    starts = np.flatnonzero(years[1:] != years[:-1]) + 1
    is_in_order = len(starts) == abs(int(years[-1]) - int(years[0]))
    for piece in np.split(times_s, starts if is_in_order else []):
        piece[:] = _by_rules(piece, zone, is_reversed, notes)
    return times_s


def _by_rules(clock_s: NDArray[np.int64], zone: tzinfo, is_reversed: bool, notes: Notes) -> NDArray[np.int64]:
    naive = pd.to_datetime(clock_s, unit="s")

    def attempt(summer: bool) -> pd.DatetimeIndex:
        return naive.tz_localize(zone, ambiguous=np.full(len(naive), summer), nonexistent="shift_forward")

    earlier, later = attempt(True), attempt(False)
    # An interval may end at the very instant at which the clocks go forward, but no later.
    skipped = np.unique(clock_s[earlier.tz_localize(None) != naive])
    if (len(skipped) and (np.diff(skipped) < 3600).any()) or (skipped % 3600).any():
        raise FileError(
            f"it has {utc_datetime(skipped[-1]):%Y-%m-%d %H:%M}, which summer time skips in {zone}. "
            "Its logger stays on standard time: give that offset, as in --timezone +01:00."
        )
    first_s, second_s = np.sort([earlier.as_unit("s").asi8, later.as_unit("s").asi8], axis=0)
    twice = np.flatnonzero(first_s != second_s)
    if is_reversed:
        twice = twice[::-1]
    for rows in pd.Series(twice).groupby(clock_s[twice] // 86400).agg(list):
        in_order = clock_s[rows]
        repeated = pd.Series(in_order).duplicated().to_numpy()
        turned_back = np.maximum.accumulate(np.diff(in_order, prepend=in_order[0]) < 0)
        # Rows in their logged order turn back once. In any other order, only a repeat shows the second pass.
        second_pass = repeated | (turned_back if (np.diff(in_order) < 0).sum() == 1 else False)
        first_s[rows] = np.where(second_pass, second_s[rows], first_s[rows])
        if not second_pass.any():
            notes.warnings.append(
                f"Summer time ends on {utc_datetime(in_order[0]):%Y-%m-%d}, but the file repeats no hour. "
                "If its logger stays on standard time, give that offset with --timezone."
            )
    return first_s
