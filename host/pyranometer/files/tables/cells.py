"""What a single cell looks like: a name, a month, a missing value, or data."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

Row = tuple[int, list[str]]  # its line number, and its cells

_MISSING_WORDS = re.compile(r"na|n/a|n\.a\.|nan|nat|null|none|nil|missing|m|x|xx|nd|n\.d\.|-?inf")
_MONTH_NAMES = (
    "january januar janvier enero janeiro januari gennaio jan janv ene",
    "february februar fevrier febrero fevereiro februari febbraio feb fev fevr febr",
    "march marz maerz mars marzo marco maart mar mrz mrt",
    "april avril abril aprile apr avr abr",
    "may mai mayo maio mei maggio maj",
    "june juni juin junio junho giugno jun",
    "july juli juillet julio julho luglio jul juil",
    "august aout agosto augustus aug ago aou",
    "september septembre septiembre setembro settembre sep sept set",
    "october oktober octobre octubre outubro ottobre oct okt out",
    "november novembre noviembre novembro nov",
    "december dezember decembre diciembre dezembro dicembre desember dec dez dic des",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
# Only abbreviations that mean one thing.
ZONE_HOURS = {"hst": -10, "pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "est": -5, "edt": -4, "wat": 1,
              "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "sast": 2}  # fmt: skip
WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"

FLAGS = "*#$!?^~&@†‡"  # after a number they mark it, as estimated or from another sensor

_DATA = re.compile(rf"[-+(']?[.,]?\d[\d.,:/\-+ 'tze]*[)%]?[{FLAGS}]*")
_TIME_WORD = "|".join([*MONTHS, *ZONE_HOURS, WEEKDAY, r"[ap]\.?m", "utc", "gmt", "h"])
_TIME_WORDS = re.compile(rf"(?<![a-z])(?:{_TIME_WORD})(?![a-z])\.?,?|(?<=\d)(?:st|nd|rd|th)")
YEAR_M_MONTH = re.compile(r"(\d{4})[ -]?m(\d\d?)")  # as statistical offices write a month


def fold(text: str) -> str:
    """Lower case, without accents or odd spaces and dashes: the form in which names are compared."""
    if not text.isascii():
        text = text.replace("Â", "")  # left by UTF-8 that has been through a Windows code page
        text = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u").replace("º", "°"))
        text = "".join(sign for sign in text if unicodedata.category(sign) not in ("Mn", "Cf"))
        text = re.sub("[−–—‐]", "-", text)
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)  # the digits of other scripts
    return " ".join(text.lower().split())


def without_serial_numbers(label: str) -> str:
    """HOBO loggers put theirs in each header."""
    return re.sub(r"\(LGR S/N[^)]*\)?", "", label, flags=re.IGNORECASE)


def is_missing(folded: str) -> bool:
    return bool(_MISSING_WORDS.fullmatch(folded)) or folded.startswith("#") or not folded.strip("-*/.?_ #$")


def month_number(text: str) -> int | None:
    return MONTHS.get(fold(text).rstrip("."))


@lru_cache(maxsize=4096)
def is_data(cell: str) -> bool | None:
    """Whether a cell is a number, a date or a time; None if it is missing."""
    folded = fold(cell)
    if is_missing(folded):
        return None
    if re.search(r":\d\d.*,", folded):  # a time and a value that a comma should have parted
        return False
    return (
        folded.rstrip(".") in MONTHS
        or YEAR_M_MONTH.fullmatch(folded) is not None
        or _DATA.fullmatch(_TIME_WORDS.sub("", folded).replace("()", "").strip(" -") or "x") is not None
    )


def data_share(row: Sequence[str]) -> float:
    """The share of a row's filled cells that are numbers, dates or times."""
    verdicts = [verdict for verdict in map(is_data, row) if verdict is not None]
    return sum(verdicts) / len(verdicts) if verdicts else 0.0


def plain_number(cell: str) -> float | None:
    """A number without a sign, as the parts of a time are."""
    text = fold(cell).lstrip("'")
    return float(text.replace(",", ".")) if re.fullmatch(r"[0-9]{1,20}([.,][0-9]*)?", text) else None
