"""What a model is: a formula for the clearness index K = H/H0, and how its coefficients are found."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.contents import Site

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Model:
    """One entry of the catalogue. docs/api.md lists the fields that are public."""

    name: str
    title: str  # as it stands in "the ... model"
    formula: str
    inputs: tuple[str, ...]  # columns of the weather
    source: str
    site: str  # where its coefficients were found
    clearness: Callable[[Values, pd.DataFrame, Site], Values] = field(repr=False)
    coefficients: Mapping[str, float] = field(default_factory=dict)  # published, or else where a fit starts
    is_fitted: bool = False
    has_usable_start: bool = False  # whether a form's starting values may serve where nothing can be fitted
    needs_sun: bool = False  # undefined or zero where S = 0
    seasonal_terms: tuple[str, ...] = ()  # coefficients of a yearly wave, which need a year to be fitted
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # within which a fit must stay
    remark: str = ""
    # For a model that least squares from a fixed start cannot fit.
    train: Callable[[pd.DataFrame], Values] | None = field(default=None, repr=False)
    # For a model whose a and b change from row to row.
    row_coefficients: Callable[[pd.DataFrame, Site], tuple[Values, Values]] | None = field(
        default=None, repr=False
    )

    @property
    def label(self) -> str:
        """Its title in a legend or a table."""
        return self.title[0].upper() + self.title[1:]

    @property
    def is_curve(self) -> bool:
        """Whether K is a function of the sunshine fraction alone."""
        return self.inputs == ("sunshine_fraction",) and not self.seasonal_terms

    @property
    def min_rows(self) -> int:
        """A fit needs a row more than it has coefficients, and a network three for each."""
        return (3 * len(self.coefficients) if self.train else len(self.coefficients) + 1) * self.is_fitted
