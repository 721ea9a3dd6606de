"""Units, as they are written in headers and options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pyranometer.files.notes import FileError
from pyranometer.files.tables.cells import fold, without_serial_numbers

POWER, ENERGY, VOLTAGE, LIGHT = "power", "energy", "voltage", "light"
PHOTONS, CURRENT, COUNTS = "photons", "current", "counts"
DURATION, SHARE, TEMPERATURE, CLOUD = "duration", "share", "temperature", "cloud"

_PER_M2 = r"[ ./*·_]*(?:per )?(?:m(?:eters?|etres?)? ?(?:\^|\*\*)?\{?-?2\}?|sq\w*\.? ?m\w*|qm|mq|m[?\ufffd])"
_PER_CM2 = r"[ ./*·_]*(?:per )?(?:cm ?(?:\^|\*\*)?\{?-?2\}?|sq\.? ?cm)"


@dataclass(frozen=True)
class Unit:
    """`factor` and `offset` lead to the unit of its kind whose factor is 1."""

    name: str
    kind: str
    factor: float
    pattern: str
    offset: float = 0.0


# The first match wins, so a longer spelling comes before any that it contains.
UNITS = (
    Unit("kWh/m²", ENERGY, 3.6e6, rf"kw ?-?h(?:r|rs)?(?:{_PER_M2})?"),
    Unit("Wh/m²", ENERGY, 3600, rf"w ?-?h(?:r|rs)?(?:{_PER_M2})?"),
    Unit("MJ/m²", ENERGY, 1e6, rf"(?:slr)?mj(?:{_PER_M2})?"),
    Unit("kJ/m²", ENERGY, 1e3, rf"(?:slr)?kj(?:{_PER_M2})?"),
    Unit("J/cm²", ENERGY, 1e4, rf"j(?:oules?)?{_PER_CM2}"),
    Unit("J/m²", ENERGY, 1, rf"j(?:oules?)?{_PER_M2}"),
    Unit("cal/cm²", ENERGY, 41868, rf"cal{_PER_CM2}|langleys?|ly"),
    Unit("mW/cm²", POWER, 10, rf"mw{_PER_CM2}"),
    Unit("kW/m²", POWER, 1000, rf"kw{_PER_M2}|slrkw"),
    Unit("W/m²", POWER, 1, rf"w(?:atts?)?(?:{_PER_M2}|/m(?![\d/]))|slrw"),
    Unit("mm", ENERGY, 2.45e6, r"mm"),
    Unit("klx", LIGHT, 1000, r"klux|klx"),
    Unit("lm/ft²", LIGHT, 10.7639, r"lum(?:ens?)?/ft2"),
    Unit("lx", LIGHT, 1, r"lux|lx|illuminance"),
    Unit("µmol/m²/s", PHOTONS, 1, r"u?mol"),
    Unit("µV", VOLTAGE, 1e-6, r"uv|microvolts?"),
    Unit("mV", VOLTAGE, 1e-3, r"mv|millivolts?"),
    Unit("V", VOLTAGE, 1, r"v|volts?|vdc"),
    Unit("nA", CURRENT, 1e-3, r"na|nanoamp\w*"),
    Unit("µA", CURRENT, 1, r"ua|microamp\w*"),
    Unit("mA", CURRENT, 1e3, r"ma|milliamp\w*"),
    Unit("A", CURRENT, 1e6, r"amps?|amperes?|[(\[]a[)\]]|^a$|(?<=current )a$"),
    Unit("counts", COUNTS, 1, r"counts|adc|adu|lsb"),
    Unit("%", SHARE, 0.01, r"%|pct|percent\w*|per cent"),
    Unit("fraction", SHARE, 1, r"fraction|frac|ratio|relative|s ?/ ?s[0o]|n ?/ ?n"),
    Unit("h", DURATION, 1, r"h|hrs?|hours?|h:mm|hh:mm|sunh\w*|horas|heures|stunden"),
    Unit("min", DURATION, 1 / 60, r"min|mins|minutes?"),
    Unit("s", DURATION, 1 / 3600, r"secs?|seconds?|[(\[]s[)\]]|^s$|(?<= )s$"),
    Unit("°F", TEMPERATURE, 5 / 9, r"(?:deg ?)?f|fahrenheit", -160 / 9),
    Unit("°C", TEMPERATURE, 1, r"(?:deg ?|o)?c|celsius"),
    Unit("K", TEMPERATURE, 1, r"k|kelvin", -273.15),
    Unit("oktas", CLOUD, 1, r"o[ck]tas?|eighths?|octants?"),
    Unit("tenths", CLOUD, 0.8, r"tenths?(?! of (?:an? )?(?:h|deg))|decimos"),
)
BY_NAME = {unit.name: unit for unit in UNITS}
RADIATION = (POWER, ENERGY)
SIGNALS = (VOLTAGE, LIGHT, PHOTONS, CURRENT, COUNTS)

_ANGLE = r"deg(?:rees?)?|°"
# Units of what the reader has no use for. They only rule a column out.
_OTHER_UNITS = (
    r"[kmu]?w(?:atts?)?|k?va|m?ah|k?hz|[hk]?pa|m?bar?|m ?/ ?s|m s-1|km ?/ ?h|mph|kts?|knots|[kc]?m|ft|feet|"
    rf"k?ohms?|ppm|g ?/ ?(?:kg|m3)|a|{_ANGLE}"
)
_EVERY_UNIT = "|".join([*(unit.pattern for unit in UNITS), _OTHER_UNITS])
_WHOLE_UNIT = re.compile(rf"(?:0[.,]0*1 ?)?(?:° ?|deg ?)?(?:{_EVERY_UNIT})(?:/d(?:ay)?)?")
# Outside brackets, only spellings that cannot be part of a name.
_LAST_UNIT = re.compile(
    r"(?<![a-z\d])(?<!\d[ _])"
    r"((?-i:C)|(?<=t[ _])c|° ?[cf]|deg ?[cf]|celsius|k?w|watts?|[mu]v|volts?|lux|%|hours|hrs)"
    r"(?:[ _](?:avg|smp|mean|tot))?$",
    re.IGNORECASE,
)


def unit_in(text: str, *kinds: str) -> Unit | None:
    """The unit, of one of these kinds, that a header or an option spells."""
    folded = fold(without_serial_numbers(text)).replace("_", " ")
    if len(folded) > 2:  # a header that begins with "UV" is about ultraviolet light
        folded = re.sub(r"^(hi )?uv\b", "", folded)
    for unit in UNITS:
        if unit.kind in kinds and re.search(
            rf"(?:(?<![a-z])|(?=%))(?:{unit.pattern})(?:(?![a-z])|(?=d(?:ay)?\b))", folded
        ):
            return unit
    return None


def of_another_kind(label: str, kinds: Sequence[str]) -> str:
    """The unit that a header states, if it is of none of these kinds: the "W" of "Solar power (W)". Else "".

    Such a column cannot hold the variable, whatever its name.
    """
    if unit_in(label, *kinds):
        return ""
    label = without_serial_numbers(label).strip()
    stated = re.findall(r"(?<!\b[GH])[(\[] *([^()\[\]]+?) *[)\]]", label) + _LAST_UNIT.findall(label)
    for text in stated:
        # "(min)" may be a minimum, and papers write symbols, as in "Radiation (H)" or "Cloud (C)".
        is_a_name = fold(text) == "min" or text in ("H", "S", "M", label[0])
        is_degrees = TEMPERATURE in kinds and re.fullmatch(_ANGLE, fold(text))
        is_a_unit = _WHOLE_UNIT.fullmatch(fold(text)) or re.fullmatch(
            r"[a-z]{1,4} ?/ ?[a-z][a-z\d ^]{0,7}", fold(text)
        )
        if is_a_unit and not is_a_name and not is_degrees:
            return text
    return ""


def lacks_area(label: str) -> bool:
    """Whether a header has Wh or kWh and no m², as the yield of a solar panel has."""
    unit = unit_in(label, ENERGY)
    return bool(unit and "Wh" in unit.name and not re.search(_PER_M2, fold(label).replace("_", " ")))


def is_only_a_unit(text: str) -> bool:
    """Whether a cell is like those in a row of units."""
    folded = fold(text).strip("()[] ").removeprefix("°")
    if re.fullmatch(rf"{_OTHER_UNITS}|deg\w*|days?|-", folded):
        return True
    return any(re.match(rf"(?:{unit.pattern})(?![a-z_])", folded) for unit in UNITS)


def scale_in(label: str) -> float:
    """The 0.1 of a header such as "sunshine (0.1 h)"."""
    match = re.search(r"(?<![\d.])(0[.,]0*1)(?!\d)|(1/10\b|tenths of)", fold(label))
    return 1.0 if match is None else 0.1 if match[2] else float(match[1].replace(",", "."))


def is_per_month(text: str) -> bool:
    return re.search(r"(/|per |_) ?(month|mo)\b|month-1|monthly (total|sum)", fold(text)) is not None


def names_of(*kinds: str) -> list[str]:
    return [unit.name for unit in UNITS if unit.kind in kinds]


def parse_scale(text: str) -> float:
    try:
        scale = float(text.replace(",", "."))
    except ValueError:
        scale = 0.0
    if not 0 < abs(scale) < 1e12:
        raise FileError(f"--scale {text} is not usable. Give the number to multiply by, such as 0.1.")
    return scale
