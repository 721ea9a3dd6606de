"""The sensor head: OpenSCAD renders it, and the solid has the sizes that the drawing for pipe gives."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

KIT = Path(__file__).parents[2] / "docs" / "kit"
DRAWING = (KIT / "head.svg").read_text("utf-8")

pytestmark = pytest.mark.skipif(not shutil.which("openscad"), reason="openscad is not installed")


def render(part, folder):
    """The corners of each triangle. Circles have 12 sides here, which is far quicker."""
    out = folder / f"{part}.stl"
    command = ["openscad", "-D", f'part="{part}"', "-D", "$fn=12", "-o", out, KIT / "head.scad"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "WARNING" not in done.stderr, done.stderr
    return np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", out.read_text()), dtype=float)


@pytest.fixture(scope="module")
def body(tmp_path_factory):
    return render("body", tmp_path_factory.mktemp("head"))


def diameters(corners):
    return np.round(2 * np.hypot(corners[:, 0], corners[:, 1]), 1)


def top(corners, diameter):
    return corners[diameters(corners) == round(diameter, 1), 2].max()


def test_the_tubes_are_the_pipes_of_the_drawing(body):
    pipes = np.array(re.findall(r"Ø (\d+) × ([\d.]+) wall, (\d+) long", DRAWING), dtype=float)
    assert len(pipes) == 4
    for diameter, wall, length in pipes:
        assert top(body, diameter) == top(body, diameter - 2 * wall) == length
    assert f"Ø {diameters(body).max():g} × {-body[:, 2].min():g}, PVC" in DRAWING


def test_the_diffuser_stands_proud_of_the_collar_and_level_with_the_rim(body, tmp_path):
    diffuser = render("diffuser", tmp_path)
    foot, face = diffuser[:, 2].min(), diffuser[:, 2].max()
    assert f"Ø {diameters(diffuser).max():g} × {face - foot:g}, opal" in DRAWING
    assert (foot, face, face) == (top(body, 20), top(body, 25) + 1, body[:, 2].max())


def test_the_body_is_one_piece_with_three_screw_holes_three_drains_and_a_cable_hole(body):
    # Euler: a closed surface of triangles with g holes through it has V − F/2 = 2 − 2g.
    assert len(np.unique(body.round(3), axis=0)) - len(body) / 6 == 2 - 2 * 7
    underside = np.unique(body[(body[:, 2] < 0) & (abs(diameters(body) - 90) < 6)], axis=0)
    bearings = np.round(np.degrees(np.arctan2(underside[:, 1], underside[:, 0])) / 120)
    holes = np.array([underside[bearings == each].mean(axis=0) for each in (-1, 0, 1)])
    assert np.linalg.norm(holes - np.roll(holes, 1, axis=0), axis=1) == pytest.approx([78] * 3, abs=0.1)


@pytest.mark.slow
def test_no_screw_of_the_assembly_stands_above_the_diffuser(body, tmp_path):
    assembly = render("assembly", tmp_path)
    assert 0 < assembly[diameters(assembly) > 60, 2].max() < body[:, 2].max() == assembly[:, 2].max()
