"""Optional corrections for air mass, clearness and temperature, held within the range that was seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

VARIABLES = ("log_air_mass", "clearness", "temp_c")

_MIN_COS_ZENITH = 0.01  # keeps the air mass finite at night
_RANGE_QUANTILES = (0.005, 0.995)  # the range that was seen, less its strays


@dataclass(frozen=True)
class Term:
    """linear · d + quadratic · d², where d is the variable, kept from `low` to `high`, less `centre`."""

    variable: str
    low: float
    high: float
    centre: float
    linear: float = 0.0
    quadratic: float = 0.0

    def departure(self, values: NDArray) -> NDArray:
        return np.nan_to_num(np.clip(values, self.low, self.high) - self.centre)


def variables(
    plain_w_m2: NDArray, cos_zenith: NDArray, extraterrestrial_w_m2: NDArray, temp_c: NDArray | None
) -> pd.DataFrame:
    """Only what the sensor knows by itself: clearness comes from its own reading."""
    return pd.DataFrame(
        {
            "log_air_mass": -np.log(np.maximum(cos_zenith, _MIN_COS_ZENITH)),
            "clearness": plain_w_m2 / np.maximum(extraterrestrial_w_m2, 1),
            "temp_c": np.nan if temp_c is None else temp_c,
        }
    )


def correction(gain: float, terms: Sequence[Term], values: pd.DataFrame) -> NDArray:
    factor = np.full(len(values), gain)
    for term in terms:
        departure = term.departure(values[term.variable].to_numpy(dtype=float))
        factor += term.linear * departure + term.quadratic * departure**2
    return factor


def fit_terms(
    names: Sequence[str], values: pd.DataFrame, plain_w_m2: NDArray, reference_w_m2: NDArray
) -> tuple[float, tuple[Term, ...]]:
    """Least squares in W/m². Temperature gets no square, as a few weeks span too little of it."""
    bare = []
    for name in names:
        low, high = values[name].quantile(list(_RANGE_QUANTILES))
        bare.append(Term(name, float(low), float(high), float(values[name].mean())))
    columns = [np.ones(len(values))]
    for term in bare:
        departure = term.departure(values[term.variable].to_numpy(dtype=float))
        columns += [departure, departure**2 * (term.variable != "temp_c")]
    design = np.column_stack(columns) * plain_w_m2[:, None]
    solution = np.linalg.lstsq(design, reference_w_m2, rcond=None)[0].tolist()
    terms = (
        Term(term.variable, term.low, term.high, term.centre, *solution[1 + 2 * at : 3 + 2 * at])
        for at, term in enumerate(bare)
    )
    return solution[0], tuple(terms)
