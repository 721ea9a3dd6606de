"""Figures are written to the place of their uncertainty's second digit."""

import doctest
import math

import pandas as pd
import pytest

from pyranometer import rounding
from pyranometer.report.table import Table
from pyranometer.report.typography import prose_pieces


def test_the_examples_hold():
    failed, attempted = doctest.testmod(rounding)
    assert attempted and not failed


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (100.02147, 0.00035, "100.02147 ± 0.00035"),
        (231.47, 9.96, "231 ± 10"),
        (102_345.0, 6_049.0, "102300 ± 6000"),
        (-0.0004, 0.21, "0.00 ± 0.21"),
        (18.2649, None, "18.26"),
        (102_345.6, math.nan, "102346"),
        (math.nan, None, "-"),
    ],
)
def test_a_figure_ends_where_its_uncertainty_does(value, uncertainty, text):
    assert rounding.plus_minus(value, uncertainty) == text


@pytest.mark.parametrize(
    ("means", "uncertainties_pct", "cells"),
    [
        ([100.62, 128.3, 231.47, None], [9, 9, None, 6], ["100.6", "128.3", "231.5", "-"]),
        ([198.2, 128.3, 231.47, 0], [9, 9, None, 9], ["198", "128", "231", "0"]),
        ([198.2, 231.47], [math.nan, math.nan], ["198.2", "231.5"]),
    ],
)
def test_a_column_has_the_decimals_of_its_most_certain_row(means, uncertainties_pct, cells):
    frame = pd.DataFrame({"mean": means, "uncertainty_pct": uncertainties_pct})
    table = Table(frame, [("mean", "W/m²", 1)], ["mean"])
    assert [cell for (cell,) in table.text()[1]] == cells
    assert table.records()[0]["mean"] == means[0]


@pytest.mark.parametrize(
    ("text", "kept_together"),
    [
        (
            "It is 231 ± 14 W/m², or 5.5 kWh/m² a day (6 %).",
            "It is 231~±~14~W/m², or 5.5~kWh/m² a day (6~%).",
        ),
        ("At 10.3° N and 616 m, over 12 months (k = 2)", "At 10.3°~N and 616~m, over 12~months (k~=~2)"),
        ("Table 2 shows H0 MJ/m²", "Table 2 shows H0 MJ/m²"),
        (
            'After 2 h, run `pyranometer mark --station "mast 2 m"`',
            'After 2~h, run pyranometer mark --station "mast 2 m"',
        ),
    ],
)
def test_a_number_stays_with_its_unit_but_a_command_is_left_alone(text, kept_together):
    assert "".join(piece for piece, _ in prose_pieces(text)).replace("\u00a0", "~") == kept_together
