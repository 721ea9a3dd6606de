"""Draws both sides of the stripboard from stripboard.toml, as SVG files beside it."""

import tomllib
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent

Layout = dict[str, Any]
Point = tuple[float, float]

_PITCH = 26  # pixels between holes, which are 2.54 mm apart
_LEFT, _TOP, _RIGHT, _BOTTOM = 150, 110, 215, 100
_BOARD, _COPPER, _FAINT_COPPER = "#f6efdd", "#d99a5b", "#efdcbc"
_RED, _BLUE, _LEAD = "#c62828", "#0b5cad", "#555"


def hole(name: str) -> tuple[int, int]:
    """The strip and the hole of a name such as "C12", both counted from 0."""
    return ord(name[0]) - ord("A"), int(name[1:]) - 1


def _text(x: float, y: float, words: object, size: int = 13, anchor: str = "middle", more: str = "") -> str:
    position = f'x="{x:g}" y="{y:g}" dy="0.35em"'
    return f'<text {position} font-size="{size}" text-anchor="{anchor}" {more}>{words}</text>'


def _box(middle: Point, width: float, height: float, fill: str, radius: float = 3, edge: str = "#222") -> str:
    corner = f'x="{middle[0] - width / 2:g}" y="{middle[1] - height / 2:g}"'
    size = f'width="{width:g}" height="{height:g}"'
    return f'<rect {corner} {size} rx="{radius:g}" fill="{fill}" stroke="{edge}"/>'


def _dot(at: Point, radius: float, fill: str) -> str:
    return f'<circle cx="{at[0]:g}" cy="{at[1]:g}" r="{radius:g}" fill="{fill}"/>'


def _wire(start: Point, end: Point, colour: str, width: float) -> str:
    path = f"M{start[0]:g} {start[1]:g}L{end[0]:g} {end[1]:g}"
    line = f'<path d="{path}" stroke="{colour}" stroke-width="{width}"/>'
    return line + _dot(start, 5, colour) + _dot(end, 5, colour)


def _cut(at: Point) -> str:
    cross = f'<path d="M{at[0] - 6:g} {at[1] - 6:g}l12 12m0 -12l-12 12" stroke="{_RED}" stroke-width="3"/>'
    return _dot(at, 11.5, "white") + cross


def _middle(points: list[Point]) -> Point:
    return sum(x for x, _ in points) / len(points), sum(y for _, y in points) / len(points)


def _upright(at: Point, words: str, size: int = 12, more: str = "") -> str:
    return _text(*at, words, size, more=f'transform="rotate(-90 {at[0]:g} {at[1]:g})" {more}')


def _label(x: float, y: float, name: str, placing: str) -> str:
    """Two lines on a white ground, as holes would show through the letters."""
    ground = _box((x, y), 7.6 * max(len(name) + 1, len(placing)), 40, "white", 4, "none")
    return ground + _text(x, y - 9, name, more='font-weight="bold"') + _text(x, y + 9, placing)


def _pico(part: dict[str, Any], legs: list[Point]) -> list[str]:
    x, y = _middle(legs)
    shapes = [
        f'<g fill-opacity="0.25">{_box((x, y), 8.1 * _PITCH, 20.05 * _PITCH, "#2e7d32", 6)}</g>',
        _box((x, legs[0][1] - 24), 74, 26, "#ccc"),
        _text(x, legs[0][1] - 24, "USB"),
        _upright((x + 1.5 * _PITCH - 13, y), "Raspberry Pi Pico, in two sockets", 16, 'font-weight="bold"'),
    ]
    for number, leg in enumerate(legs, start=1):
        shapes += [_dot(leg, 10, "#222"), _text(*leg, number, 11, more='fill="white"')]
    return shapes


def _dip(part: dict[str, Any], legs: list[Point]) -> list[str]:
    x, y = _middle(legs)
    top = legs[0][1] - 13
    shapes = [
        f'<g fill-opacity="0.3">{_box((x, y), 3.9 * _PITCH, 4 * _PITCH, "#333")}</g>',
        f'<path d="M{x - 8:g} {top:g}a8 8 0 0 0 16 0z" fill="white" stroke="#222"/>',
        _label(x, top - _PITCH, f"{part['name']} {part['value']}", "notch up"),
    ]
    for number, leg in enumerate(legs, start=1):
        shapes += [_dot(leg, 10, "#222"), _text(*leg, number, 11, more='fill="white"')]
    return shapes


def _to92(part: dict[str, Any], legs: list[Point]) -> list[str]:
    """Seen with its flat face towards you and its legs down, pin 1 is on the left."""
    x, y = _middle(legs)
    shapes = [
        f'<path d="M{x - 13:g} {y - 38:g}h10a34 38 0 0 1 0 76h-10z" fill="#333"/>',
        _label(x + 16, y - 2.5 * _PITCH, f"{part['name']} {part['value']}", "flat face left"),
    ]
    return shapes + [_text(*leg, at + 1, 12, more='fill="white"') for at, leg in enumerate(legs)]


def _resistor(part: dict[str, Any], legs: list[Point]) -> list[str]:
    at = _middle(legs)
    label = f"{part['name']} {part['value']}"
    return [_wire(legs[0], legs[1], _LEAD, 2.5), _box(at, 21, 78, "#bfe0f5", 8), _upright(at, label)]


def _capacitor(part: dict[str, Any], legs: list[Point]) -> list[str]:
    at = _middle(legs)
    body = _box(at, 24, 16 if abs(legs[0][1] - legs[1][1]) < 1.5 * _PITCH else 32, "#ffd54f", 8)
    return [_wire(legs[0], legs[1], _LEAD, 2.5), body, _text(*at, part["name"], 12)]


def _diode(part: dict[str, Any], legs: list[Point]) -> list[str]:
    (x, y), cathode = _middle(legs), legs[1]
    band_x = x + (21 if cathode[0] > x else -21)
    return [
        _wire(legs[0], cathode, _LEAD, 2.5),
        f'<g fill-opacity="0.55">{_box((x, y), 58, 24, "#222")}</g>',
        _box((band_x, y), 8, 24, "white", 0),
        _label(x, y + 1.5 * _PITCH, f"{part['name']} {part['value']}", "band to the left"),
    ]


def _connector(part: dict[str, Any], legs: list[Point]) -> list[str]:
    (x, y), is_header = _middle(legs), part["shape"] == "header"
    side, anchor = (-44, "end") if is_header else (44, "start")
    shapes = [
        _box((x, y), 24 if is_header else 34, _PITCH * len(legs), "#333" if is_header else "#43a047"),
        _text(x + side, legs[0][1] - 22, part["name"], 14, anchor, 'font-weight="bold"'),
    ]
    for leg, words in zip(legs, part["wires"], strict=True):
        shapes += [_dot(leg, 7, "#ddd"), _text(leg[0] + side, leg[1], words, 14, anchor)]
    return shapes


_SHAPES = {
    "pico": _pico,
    "dip": _dip,
    "to92": _to92,
    "resistor": _resistor,
    "capacitor": _capacitor,
    "diode": _diode,
    "terminal": _connector,
    "header": _connector,
}


class _Side:
    """The copper side is the mirror image of the other, as the board is turned over from left to right."""

    def __init__(self, layout: Layout, is_copper: bool) -> None:
        self._strips, self._holes, self._is_copper = layout["strips"], layout["holes"], is_copper

    def at(self, name: str) -> Point:
        strip, along = hole(name)
        return _LEFT + _PITCH * (self._holes - 1 - along if self._is_copper else along), _TOP + _PITCH * strip

    def svg(self, title: str, shapes: list[str], notes: list[str]) -> str:
        width = _LEFT + _PITCH * (self._holes - 1) + _RIGHT
        height = _TOP + _PITCH * self._strips + _BOTTOM
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"',
            'font-family="sans-serif">',
            f"<title>{title}</title>",
            '<rect width="100%" height="100%" fill="white"/>',
            _text(_LEFT - 13, 30, title, 20, "start", 'font-weight="bold"'),
            *self._bare_board(),
            *shapes,
            *(_text(_LEFT - 13, height - 55 + 24 * at, note, 15, "start") for at, note in enumerate(notes)),
            "</svg>",
        ]
        return "\n".join(lines) + "\n"

    def _bare_board(self) -> list[str]:
        letters = [chr(ord("A") + strip) for strip in range(self._strips)]
        middle = _middle([self.at("A1"), self.at(f"{letters[-1]}{self._holes}")])
        length, copper = _PITCH * self._holes, _COPPER if self._is_copper else _FAINT_COPPER
        shapes = [_box(middle, length, _PITCH * self._strips, _BOARD)]
        for letter in letters:
            y = self.at(f"{letter}1")[1]
            shapes.append(_box((middle[0], y), length - 2, _PITCH - 6, copper, 0, "none"))
            # Round dashes of no length are the holes.
            dashes = f'stroke-width="6" stroke-linecap="round" stroke-dasharray="0.01 {_PITCH - 0.01}"'
            shapes.append(f'<path d="M{_LEFT} {y:g}h{length - _PITCH + 1}" stroke="#a08a68" {dashes}/>')
            shapes += [_text(middle[0] + side * (length / 2 + 15), y, letter) for side in (-1, 1)]
        for number in range(1, self._holes + 1):
            x = self.at(f"A{number}")[0]
            shapes += [_text(x, y, number, 12) for y in (_TOP - 48, _TOP + _PITCH * self._strips)]
        return shapes


def parts_side(layout: Layout) -> str:
    side = _Side(layout, is_copper=False)
    shapes = [_wire(side.at(start), side.at(end), _BLUE, 5) for start, end in layout["links"]]
    shapes += [_cut(side.at(name)) for name in layout["cuts"]]
    for part in layout["parts"].values():
        shapes += _SHAPES[part["shape"]](part, [side.at(leg) for leg in part["legs"]])
    capacitors = [part for part in layout["parts"].values() if part["shape"] == "capacitor"]
    notes = [
        f"Blue lines are the {len(layout['links'])} links of insulated wire. "
        "Red crosses are cuts in the copper, which is on the other side.",
        ", ".join(f"{part['name']} is {part['value']}" for part in capacitors) + ".",
    ]
    return side.svg("The parts' side: the copper is underneath", shapes, notes)


def copper_side(layout: Layout) -> str:
    side = _Side(layout, is_copper=True)
    legs = [leg for part in layout["parts"].values() for leg in part["legs"]]
    joints = [side.at(name) for name in [*legs, *(end for link in layout["links"] for end in link)]]
    shapes = [_dot(at, 9, "#666") + _dot(at, 7.5, "#ddd") for at in joints]
    shapes += [_cut(side.at(name)) for name in layout["cuts"]]
    notes = [
        f"Cut the copper right across at each of the {len(layout['cuts'])} red crosses. "
        f"Grey dots are the {len(joints)} joints that you will solder.",
        "The board is turned over from left to right: A is still at the top, and 1 is on the right.",
    ]
    return side.svg("The copper side", shapes, notes)


def drawings() -> dict[str, str]:
    layout = tomllib.loads((FOLDER / "stripboard.toml").read_text(encoding="utf-8"))
    return {"stripboard-parts.svg": parts_side(layout), "stripboard-copper.svg": copper_side(layout)}


if __name__ == "__main__":
    for file_name, drawing in drawings().items():
        (FOLDER / file_name).write_text(drawing, encoding="utf-8", newline="\n")
