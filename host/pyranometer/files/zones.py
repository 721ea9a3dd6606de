"""From a file's own clock to UTC."""

import re
from datetime import tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.errors import PyranometerError
from pyranometer.files.cells import ZONE_HOURS
from pyranometer.files.opening import FileError
from pyranometer.files.stamps import Stamps
from pyranometer.files.table import Notes
from pyranometer.times import parse_zone, utc_datetime

_AMERICAN_CENTRAL = "CST"  # also China's and Cuba's, so the user's word comes first
_OFFSET = r"(?<![A-Za-z])(?:UTC|GMT)(?![A-Za-z])(?: ?[-+−] ?\d\d?(?::?\d\d)?)?"


def to_utc(
    stamps: Stamps, labels: list[str], titles: list[str], given: str | None, default: str | None, notes: Notes
) -> NDArray[np.int64]:
    """Unix seconds. The file's own word on its zone comes first, then the option, then the station's."""
    unix_s = stamps.clock_s - stamps.utc_offsets_s
    unzoned = np.isnan(unix_s)
    if not unzoned.any():
        notes.understood.append("Time zone: stated with each time")
        return unix_s.astype("int64")
    central = "-06:00" if any(_AMERICAN_CENTRAL in label.split() for label in labels) else None
    choices = (
        (_stated_zone(labels, titles), "the file"),
        (given, "--timezone"),
        (default, "the station"),
        (central, "the file"),
    )
    name, origin = next(((name, origin) for name, origin in choices if name), (None, None))
    if name is None:
        raise FileError(
            "its times do not say their zone. Add --timezone with the logger's setting: "
            "an offset such as +01:00 for a "
            "clock that is never changed, or a name such as Europe/Berlin for one that follows summer time."
        )
    notes.understood.append(f"Time zone: {name}, from {origin}")
    if given and origin == "the file" and parse_zone(given) != parse_zone(name):
        notes.warnings.append(f"Its header gives the zone as {name}, so --timezone was not used for it.")
    unix_s[unzoned] = _localise(stamps.clock_s[unzoned].astype("int64"), parse_zone(name), notes)
    return unix_s.astype("int64")


def _stated_zone(labels: list[str], titles: list[str]) -> str | None:
    about_time = [
        title
        for title in titles
        if re.search(r"time ?zone|zeitzone|\btimes? (are |is )?in\b", title, re.IGNORECASE)
    ]
    for text in labels + about_time:
        for pattern in (_OFFSET, r"\b[A-Z][a-z]+/[A-Z][A-Za-z_]+"):
            if match := re.search(pattern, text, re.IGNORECASE if pattern == _OFFSET else 0):
                try:
                    parse_zone(match[0])
                except PyranometerError:
                    continue
                return match[0].upper() if pattern == _OFFSET else match[0]
        for word in re.findall(r"[A-Z]+", text.upper() if text in labels else text):
            if word.lower() in ZONE_HOURS:
                return f"UTC{ZONE_HOURS[word.lower()]:+d}"
    return None


def _localise(clock_s: NDArray[np.int64], zone: tzinfo, notes: Notes) -> NDArray[np.int64]:
    naive = pd.to_datetime(clock_s, unit="s")

    def attempt(summer: bool) -> pd.DatetimeIndex:
        return naive.tz_localize(zone, ambiguous=np.full(len(naive), summer), nonexistent="shift_forward")

    earlier, later = attempt(True), attempt(False)
    # An interval may end at the very instant at which the clocks go forward, but no later.
    skipped = np.unique(clock_s[earlier.tz_localize(None) != naive])
    if (len(skipped) and (np.diff(skipped) < 3600).any()) or (skipped % 3600).any():
        raise FileError(
            f"it has {utc_datetime(skipped[-1]):%Y-%m-%d %H:%M}, which summer time skips in {zone}. "
            "Its logger stays on "
            "standard time: give that offset, as in --timezone +01:00."
        )
    first_s, second_s = np.sort([earlier.as_unit("s").asi8, later.as_unit("s").asi8], axis=0)
    twice = np.flatnonzero(first_s != second_s)
    if clock_s[0] > clock_s[-1]:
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
                "If its logger stays "
                "on standard time, give that offset with --timezone."
            )
    return first_s
