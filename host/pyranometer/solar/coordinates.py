"""Latitudes and longitudes as a phone, a GPS receiver or a map gives them."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from pyranometer.errors import PyranometerError


class _Axis(NamedTuple):
    name: str
    positive: str
    negative: str
    limit_deg: int


_LATITUDE = _Axis("latitude", "N", "S", 90)
_LONGITUDE = _Axis("longitude", "E", "W", 180)

_PLAIN_SIGNS = str.maketrans("−–º˚′’‘´″”“", "--°°''''\"\"\"")
_COMPASS_WORD = re.compile(r"\b(NORTH|SOUTH|EAST|WEST)\b")
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\ ?(?P<sign>[+-])?\ ?
    (?P<degrees>{_NUMBER})
    (?:(?:\ ?[°:]\ ?|\ )(?P<minutes>{_NUMBER})
        (?:(?:\ ?[':]\ ?|\ )(?P<seconds>{_NUMBER})\ ?"?|\ ?'?)
    |\ ?°?)
    \ ?(?P<after>[NSEW])?""",
    re.VERBOSE,
)
_LABELLED = re.compile(r"\bLAT(?:ITUDE)?\b[ :=]*(.+?)[ ,;]*\b(?:LONGITUDE|LONG|LON|LNG)\b[ :=]*(.+)")
_DEGREES = r"(-?\d+(?:\.\d+)?)"
# A link may hold both a pin and the middle of the map. The pin's forms come first.
_LINKS = [
    re.compile(pattern)
    for pattern in (
        rf"!3d{_DEGREES}!4d{_DEGREES}",  # Google Maps
        rf"mlat={_DEGREES}&mlon={_DEGREES}",  # OpenStreetMap
        rf"[?&](?:q|query|ll|coordinate)=(?:loc:)?{_DEGREES},[ +]?{_DEGREES}",  # Google's and Apple's
        rf"(?:^geo:|/@){_DEGREES},{_DEGREES}",
        rf"#map=[\d.]+/{_DEGREES}/{_DEGREES}",
    )
]
_MAX_PAIR_LENGTH = 100


def parse_latitude(text: str) -> float:
    """Degrees north, from such as 10.3167, -33,9 or 10°19'00"N."""
    return _parse_angle(text, _LATITUDE)


def parse_longitude(text: str) -> float:
    """Degrees east, from such as 9.8333, 0.19 W or E 9° 50.0'."""
    return _parse_angle(text, _LONGITUDE)


def parse_position(text: str) -> tuple[float, float]:
    """The latitude and the longitude, from a pair or from a map's link.

    The latitude is first, unless N, S, E or W say otherwise. A pair that can be read in two ways is refused.
    """
    if text.strip().lower().startswith(("http:", "https:", "geo:")):
        latitude, longitude = _in_link(unquote(text.strip()))
    elif labelled := _LABELLED.search(_plain(text)):
        latitude, longitude = labelled.groups()
    else:
        latitude, longitude = _in_pair(text)
    return parse_latitude(latitude), parse_longitude(longitude)


def show_position(latitude_deg: float, longitude_deg: float) -> str:
    north, east = "N" if latitude_deg >= 0 else "S", "E" if longitude_deg >= 0 else "W"
    return f"{abs(latitude_deg):g}° {north}, {abs(longitude_deg):g}° {east}"


def _plain(text: str) -> str:
    text = " ".join(text.translate(_PLAIN_SIGNS).upper().split()).replace("''", '"')
    return _COMPASS_WORD.sub(lambda word: word[0][0], text)


def _parse_angle(text: str, axis: _Axis) -> float:
    try:
        angle_deg = float(text)
    except ValueError:
        angle_deg = _written_angle_deg(text, axis)
    if not abs(angle_deg) <= axis.limit_deg:
        raise PyranometerError(
            f"{text.strip()!r} is not a {axis.name}, which is from -{axis.limit_deg} to {axis.limit_deg}°. "
            "Check it, and that the latitude and the longitude have not changed places."
        )
    return angle_deg


def _written_angle_deg(text: str, axis: _Axis) -> float:
    match = _match_angle(_plain(text))
    if match is None:
        raise PyranometerError(
            f"{text.strip()!r} is not a {axis.name}. Write it as 10.3167 or as 10°19'00\"{axis.positive}."
        )
    side = match["before"] or match["after"]
    if side not in (None, axis.positive, axis.negative):
        raise PyranometerError(
            f"{text.strip()!r} is not a {axis.name}, which is {axis.positive} or {axis.negative}."
        )
    if side and match["sign"] == "-":
        raise PyranometerError(f"{text.strip()!r} has both a minus sign and a letter. Give one or the other.")
    angle_deg = sum(part / 60**place for place, part in enumerate(_parts(match)))
    return -angle_deg if side == axis.negative or match["sign"] == "-" else angle_deg


def _match_angle(text: str) -> re.Match[str] | None:
    match = _ANGLE.fullmatch(text)
    if match is None or (match["before"] and match["after"]):
        return None
    parts = _parts(match)
    is_sound = all(part.is_integer() for part in parts[:-1]) and all(part < 60 for part in parts[1:])
    return match if is_sound else None


def _parts(match: re.Match[str]) -> list[float]:
    return [float(part.replace(",", ".")) for part in match.group("degrees", "minutes", "seconds") if part]


def _in_link(link: str) -> tuple[str, str]:
    for pattern in _LINKS:
        if found := pattern.search(link):
            return found[1], found[2]
    raise PyranometerError(
        "That link does not hold the coordinates. Open it, press and hold on the spot, "
        "and copy the two numbers that appear."
    )


def _in_pair(text: str) -> tuple[str, str]:
    """Tries each place at which the text could part into two angles."""
    plain = _plain(text).strip("()[] ")
    readings = set()
    # Two angles are parted by punctuation or a space, or where a compass letter meets the next angle.
    gaps = re.finditer(r" ?[,;/] ?| |(?<=[NSEW])|(?=[NSEW])", plain) if len(plain) < _MAX_PAIR_LENGTH else []
    for gap in gaps:
        first, second = plain[: gap.start()].strip(), plain[gap.end() :].strip()
        is_decimal_comma = gap[0] == "," and "." not in plain and first[-1:].isdigit()
        if _is_pair(first, second) and not is_decimal_comma:
            readings.add((second, first) if re.search("[EW]", first) else (first, second))
    if len(readings) != 1:
        raise PyranometerError(
            f"{text.strip()!r} is not clear as a position. Give the latitude and then the longitude, "
            "as 10.3167, 9.8333 or as 10°19'00\"N 9°50'00\"E."
        )
    return readings.pop()


def _is_pair(first: str, second: str) -> bool:
    """Both are angles, and both have their compass letter in the same place, or none."""
    one, other = _match_angle(first), _match_angle(second)
    if one is None or other is None:
        return False
    return all(bool(one[place]) == bool(other[place]) for place in ("before", "after"))
