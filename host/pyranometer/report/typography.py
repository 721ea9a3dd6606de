"""Setting our sentences for a page, in HTML and Word alike."""

import re

_NO_BREAK_SPACE = "\u00a0"
_UNITS = (
    *("%", "°C", "°", "W/m²", "MJ/m²", "kWh/m²", "V", "mV", "µV", "µA", "Ω", "kΩ", "lx", "ppm"),
    *("m", "km", "s", "min", "h", "seconds?", "minutes?", "hours?", "days?", "weeks?", "months?", "years?"),
)
_SPACES_TO_KEEP = re.compile(
    rf"(?<=\d)(?<![A-Z]0) (?=(?:{'|'.join(_UNITS)})(?![\w'-]))"  # 231 W/m², but not H0 MJ/m²
    r"|(?<=\d) (?=±)|(?<=±) "  # 231 ± 14
    r"|(?<=\d°) (?=[NSEW]\b)"  # 10° N
    r"|(?<=\(k) (?==)|(?<=\(k =) "  # (k = 2)
)


def unbroken(text: str) -> str:
    """With no-break spaces, so that a line's end never parts a number from its unit or its uncertainty."""
    return _SPACES_TO_KEEP.sub(_NO_BREAK_SPACE, text)


def prose_pieces(text: str) -> list[tuple[str, bool]]:
    """Each piece, and whether it is a command in backticks. A command is left as it must be typed."""
    pieces = enumerate(text.split("`"))
    return [(piece, True) if number % 2 else (unbroken(piece), False) for number, piece in pieces if piece]
