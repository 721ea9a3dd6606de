"""The many ways to write a date and a time of day, one cell at a time."""

import re
from calendar import isleap
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from pyranometer.files.tables.cells import MONTHS, WEEKDAY, YEAR_M_MONTH, ZONE_HOURS, fold

ORDERS = ("ymd", "dmy", "mdy")

_UNIX_ORDINAL = date(1970, 1, 1).toordinal()
_ZONE = rf"(z|utc|gmt|{'|'.join(ZONE_HOURS)}|(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?)"
_CLOCK = re.compile(
    rf"(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])(?:\.? ?m\.?)?)? ?{_ZONE}?"
)
_UNPADDED = re.compile(r"(?<=:) ?(\d)(?!\d)")
_CLOCK_FIRST = re.compile(r"(\d\d?:\d\d?(?::\d\d?)?(?: ?[ap]m)?)[ ,-]+(.*\d[-/. ].*\d)")
_UNMARKED_CLOCK = re.compile(
    r"(\d{8})[t:_ ]?(\d\d(?:\d\d){0,2}(?:z|[-+][\d:]+)?)|"
    r"(.*\d)[ t](\d\d?[.h]\d\d(?:\.\d\d)?|\d\d? ?[ap]m|\d\dz|(?<=\d{2}[-/.]\d\d )\d{4})"
)


class TimeOfDay(NamedTuple):
    seconds: int
    utc_offset_s: int | None


class WrittenDay(NamedTuple):
    number: int  # days since 1970
    is_whole_month: bool


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time of day in a cell; either may be "". The common case is kept quick."""
    colon = text.find(":")
    if colon > 3 and text[colon - 3] in " T" and text[colon - 2].isdigit():
        return text[: colon - 3], text[colon - 2 :]
    text = fold(text).lstrip("'")
    if match := _UNMARKED_CLOCK.fullmatch(text):
        return match[1] or match[3], match[2] or match[4]
    if match := _CLOCK_FIRST.fullmatch(text):
        return match[2], match[1]
    if match := re.search(r"(?<!\d)\d\d?:\d", text):
        return text[: match.start()].rstrip("t ,_:-"), text[match.start() :]
    return text, ""


def parse_clock(text: str) -> TimeOfDay | None:
    """A time of day. An Arduino prints 09:05:00 as 9:5:0."""
    match = _CLOCK.fullmatch(_UNPADDED.sub(r"0\1", fold(text).lstrip("'")))
    if match is None:
        return None
    hour, minute, second = (
        int(match[1]),
        int(match[2] or 0),
        round(float((match[3] or "0").replace(",", "."))),
    )
    if match[4] and hour <= 12:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 60 or seconds > 86400:
        return None
    if offset := re.search(r"([-+])(\d\d?):?(\d\d)?$", match[5] or ""):
        return TimeOfDay(seconds, int(offset[1] + "1") * (int(offset[2]) * 3600 + int(offset[3] or 0) * 60))
    return TimeOfDay(seconds, 3600 * ZONE_HOURS.get(match[5], 0) if match[5] else None)


def parse_day(text: str, order: str) -> WrittenDay | None:
    """A date or a month. `order` counts only where the text leaves it open."""
    text = re.sub(rf"^'|\(?\b{WEEKDAY}\b\)?|(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b", "", fold(text))
    if not re.fullmatch(r"[a-z\d ./,\-]{1,60}", text):
        return None
    if month_only := YEAR_M_MONTH.fullmatch(text):
        return _day(month_only[1], month_only[2], None)
    if compact := re.fullmatch(r"((?:18|19|20)\d\d)(\d\d)(\d\d)?", text):
        return _day(compact[1], compact[2], compact[3])
    if ordinal := re.fullmatch(r"((?:18|19|20)\d\d)[-/]?(\d{3})", text):
        number = ordinal_day_number(int(ordinal[1]), int(ordinal[2]))
        return None if number is None else WrittenDay(number, False)
    parts = re.findall(r"[a-z]+|\d+", text)
    numbers = [part for part in parts if part.isdigit()]
    if len(numbers) == len(parts):
        return _numeric_day(numbers, order)
    month = next((MONTHS.get(part) for part in parts if not part.isdigit()), None)
    if month is None or len(parts) - len(numbers) > 1 or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 1:
        return _day(numbers[0], str(month), None)
    year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4 and parts[0].isdigit())
    return _day(numbers[not year_first], str(month), numbers[year_first])


@lru_cache(maxsize=4096)
def plain_date(cell: str) -> WrittenDay | None:
    """A day or a month that can be read in only one way, has no time of day, and is no bare number."""
    text, clock = split_stamp(cell.strip())
    if clock.strip("0:") or (re.fullmatch(r"[-+]?[\d.,]*", text) and text.count(".") < 2):
        return None
    readings = {parse_day(text, order) for order in ("dmy", "mdy")} - {None}
    return readings.pop() if len(readings) == 1 else None


def day_number(year: int, month: int, day: int) -> int | None:
    try:
        return date(year, month, day).toordinal() - _UNIX_ORDINAL if 1800 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None


def ordinal_day_number(year: int, day_of_year: int) -> int | None:
    first = day_number(year, 1, 1)
    return first + day_of_year - 1 if first is not None and 1 <= day_of_year <= 365 + isleap(year) else None


def full_year(year: int) -> int:
    """A two-digit year is the latest that is not beyond next year."""
    return year if year >= 100 else year + (2000 if 2000 + year <= date.today().year + 1 else 1900)


def _numeric_day(numbers: list[str], order: str) -> WrittenDay | None:
    if len(numbers) == 2 and 4 in map(len, numbers):
        year, month = sorted(numbers, key=len, reverse=True)
        return _day(year, month, None) if len(month) <= 2 else None
    if len(numbers) != 3:
        return None
    if len(numbers[0]) == 4:
        order = "ymd"
    elif order == "ymd" and len(numbers[2]) == 4:
        return None
    fields = dict(zip(order, numbers, strict=True))
    return _day(fields["y"], fields["m"], fields["d"])


def _day(year: str, month: str, day: str | None) -> WrittenDay | None:
    number = day_number(full_year(int(year)), int(month), int(day or 1)) if len(year) in (2, 4) else None
    return None if number is None else WrittenDay(number, day is None)
