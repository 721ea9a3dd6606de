"""The stripboard's copper, cuts and links must join exactly what the netlists join."""

import re
import runpy
import tomllib
from collections import Counter, defaultdict
from copy import deepcopy
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
LAYOUT = tomllib.loads((DOCS / "kit" / "stripboard.toml").read_text("utf-8"))
GUIDE = (DOCS / "building.md").read_text("utf-8")
NOT_ON_THE_BOARD = {"Ccable", "Rdivider", "Rclamp", "Dclamp"}
SAME_NODE = {"minus": "sum"}  # the source between them only measures the loop's gain


def netlist():
    """Each part's nodes, and its value or its model."""
    text = "".join((DOCS / "circuit" / name).read_text("utf-8") for name in ("front_end.cir", "logger.cir"))
    parameters = dict(re.findall(r"(\w+)=([\d.]+\w*)", text))
    parts = {}
    for line in text.replace("\n+", " ").splitlines():
        if line.startswith(("R", "C", "D", "X")):
            name, *nodes, value = (word for word in line.split() if "=" not in word)
            nodes = [SAME_NODE.get(node, node) for node in nodes if node != "light"]
            parts[name] = nodes, parameters.get(value.strip("{}"), value)
    return {name: part for name, part in parts.items() if name not in NOT_ON_THE_BOARD}


NETLIST = netlist()


def groups(node_of_leg):
    legs = defaultdict(set)
    for leg, node in node_of_leg.items():
        legs[leg if node == "nc" else node].add(leg)
    return {frozenset(each) for each in legs.values()}


def joined_by_the_netlists():
    return groups({(name, at): node for name, (nodes, _) in NETLIST.items() for at, node in enumerate(nodes)})


def joined_on_the_board(layout):
    def copper(hole):
        """A strip, and how many of its cuts lie to the left."""
        return hole[0], sum(cut[0] == hole[0] and int(cut[1:]) < int(hole[1:]) for cut in layout["cuts"])

    parts = layout["parts"]
    nodes = {(name, at): copper(leg) for name in parts for at, leg in enumerate(parts[name]["legs"])}
    links = [[copper(end) for end in link] for link in layout["links"]]
    while links:
        old, new = links.pop()
        nodes = {leg: new if node == old else node for leg, node in nodes.items()}
        links = [[new if end == old else end for end in link] for link in links]
    return groups(nodes)


def test_the_board_joins_what_the_netlists_join():
    assert joined_on_the_board(LAYOUT) == joined_by_the_netlists()


@pytest.mark.parametrize("kind", ["cuts", "links"])
def test_each_cut_and_each_link_is_needed(kind):
    for left_out in LAYOUT[kind]:
        layout = LAYOUT | {kind: [each for each in LAYOUT[kind] if each != left_out]}
        assert joined_on_the_board(layout) != joined_by_the_netlists(), left_out


def test_a_leg_on_the_next_strip_is_found():
    for name in LAYOUT["parts"].keys() - {"Xpico", "Xamplifier"}:  # these two have a test of their own
        for at, leg in enumerate(LAYOUT["parts"][name]["legs"]):
            layout = deepcopy(LAYOUT)
            layout["parts"][name]["legs"][at] = chr(ord(leg[0]) + 1) + leg[1:]
            assert joined_on_the_board(layout) != joined_by_the_netlists(), (name, leg)


def test_each_hole_is_on_the_board_and_used_once():
    legs = [leg for part in LAYOUT["parts"].values() for leg in part["legs"]]
    holes = [*legs, *LAYOUT["cuts"], *(end for link in LAYOUT["links"] for end in link)]
    assert [hole for hole, count in Counter(holes).items() if count > 1] == []
    assert all(
        ord(hole[0]) - ord("A") < LAYOUT["strips"] and int(hole[1:]) <= LAYOUT["holes"] for hole in holes
    )


@pytest.mark.parametrize(("name", "width"), [("Xpico", 7), ("Xamplifier", 3)])
def test_pins_run_down_the_left_and_up_the_right(name, width):
    legs = LAYOUT["parts"][name]["legs"]
    strips = [chr(ord(legs[0][0]) + at) for at in range(len(legs) // 2)]
    left = int(legs[0][1:])
    assert legs == [f"{each}{left}" for each in strips] + [f"{each}{left + width}" for each in strips[::-1]]


def test_the_values_are_those_of_the_netlists():
    for name, part in LAYOUT["parts"].items():
        if name.startswith(("R", "C", "D")):
            assert re.sub("[ ΩF]", "", part["value"]).replace("µ", "u").lower() == NETLIST[name][1], name


def test_the_drawings_are_of_this_layout():
    for name, drawing in runpy.run_path(str(DOCS / "kit" / "draw_stripboard.py"))["drawings"]().items():
        assert (DOCS / "kit" / name).read_text("utf-8") == drawing, "Run docs/kit/draw_stripboard.py."


def test_the_guide_names_the_same_holes():
    for part in LAYOUT["parts"].values():
        row = re.search(rf"^ *\| {part['name']} \|.*\b[A-X]\d+\b.*", GUIDE.partition("## Steps")[2], re.M)[0]
        named = re.findall(r"\b[A-X]\d+\b", row.split("|", 2)[2])
        assert set(named) == set(part["legs"]) if len(part["legs"]) <= 4 else named[0] == part["legs"][0], row
        assert set(named) <= set(part["legs"]) and part.get("value", "") in row
    assert all(f"{start}–{end}" in GUIDE for start, end in LAYOUT["links"])
    assert all(re.search(rf"\b{cut}\b", GUIDE) for cut in LAYOUT["cuts"] if cut[1:] != "7")
