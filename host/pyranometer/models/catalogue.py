"""Every model. The commands, the report and the API all read this list, so a new model is one entry here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyranometer.contents import Site
from pyranometer.errors import PyranometerError
from pyranometer.models import formulas, mlbm
from pyranometer.models.formulas import polynomial
from pyranometer.models.model import Model, Values
from pyranometer.models.network import network

DEFAULT_MODEL = "angstrom-prescott"
LOCAL_MODEL = "linear"
INPUTS = ("sunshine_fraction", "tmax_c", "tmin_c", "rh_pct", "cloud_oktas")

_X = "sunshine_fraction"
_TEMPERATURES = ("tmax_c", "tmin_c")
_LOCAL = "fitted to your data"
_SAID = "Sa'id et al. 2019"
_AGBO = "Agbo 2013"
_IBEH = "Ibeh et al."
_TRANSMITTANCE = (0.0, 1.0)


def _form(
    name: str, formula: str, column: str, source: str, curve: Callable[..., Values], **start: float
) -> Model:
    """A curve of one input, to be fitted."""

    def clearness(coefficients: Values, rows: pd.DataFrame, place: Site) -> Values:
        return curve(rows[column].to_numpy(), *coefficients)

    return Model(name, name, formula, (column,), source, _LOCAL, clearness, start, is_fitted=True)


def _published(form: Model, name: str, title: str, source: str, site: str, *values: float) -> Model:
    coefficients = dict(zip(form.coefficients, values, strict=True))
    formula = f"{form.formula}; " + ", ".join(f"{key} = {value:g}" for key, value in coefficients.items())
    named = replace(form, name=name, title=title, source=source, site=site)
    return replace(named, formula=formula, coefficients=coefficients, is_fitted=False)


def _makurdi(form: Model, *values: float) -> Model:
    return _published(form, f"makurdi-{form.name}", f"Makurdi {form.title}", _SAID, "Makurdi", *values)


def _hargreaves(kind: str, k: float) -> Model:
    title = f"{kind} {_HARGREAVES.title}"
    return _published(_HARGREAVES, f"hargreaves-{kind}", title, _HARGREAVES.source, f"{kind} sites", k)


_LINEAR = _form("linear", "K = a + b x", _X, _SAID, polynomial, a=0.2, b=0.5)
_QUADRATIC = _form("quadratic", "K = a + b x + c x²", _X, _SAID, polynomial, a=0.2, b=0.5, c=0)
_CUBIC = _form("cubic", "K = a + b x + c x² + d x³", _X, _SAID, polynomial, a=0.2, b=0.5, c=0, d=0)
_EXPONENTIAL = _form(
    "exponential", "K = a e^(b x)", _X, _SAID, lambda x, a, b: a * np.exp(b * x), a=0.25, b=1
)
_POWER = replace(
    _form("power", "K = a x^b", _X, _SAID, lambda x, a, b: a * x**b, a=0.7, b=0.5), needs_sun=True
)
_LOGARITHMIC = replace(
    _form("logarithmic", "K = a + b ln x", _X, _SAID, lambda x, a, b: a + b * np.log(x), a=0.7, b=0.3),
    needs_sun=True,
)
_HARGREAVES = Model(
    "hargreaves",
    "Hargreaves-Samani",
    "K = k √(Tmax − Tmin)",
    _TEMPERATURES,
    "Hargreaves and Samani, in Ugwu",
    _LOCAL,
    formulas.hargreaves,
    {"k": 0.16},
    is_fitted=True,
    has_usable_start=True,
)
_MLBM_FORMULA = "G = 1367 E0 exp(−0.8662 TL m δR(m)) sin h"

CATALOGUE: tuple[Model, ...] = (
    Model(
        DEFAULT_MODEL,
        "Ångström-Prescott",
        "K = a + b x; a = −0.110 + 0.235 cos φ + 0.323 x, b = 1.449 − 0.553 cos φ − 0.694 x",
        (_X,),
        "Burari et al. 2010",
        "general; tested at Bauchi",
        formulas.burari,
        row_coefficients=formulas.burari_coefficients,
    ),
    _published(_LINEAR, "fao56", "FAO-56", "FAO-56", "general", 0.25, 0.50),
    _published(_LINEAR, "nsukka", "Nsukka", _AGBO, "Nsukka", 0.1150, 0.566),
    _published(_LINEAR, "akpabio-etuk", "Akpabio-Etuk", f"in {_AGBO}", "Onne", 0.23, 0.39),
    Model(
        "awachie-okeke",
        "Awachie-Okeke",
        "H = a + b Tmax, in MJ/m²; a = −8.7, b = 0.8",
        ("tmax_c",),
        f"in {_AGBO}",
        "Nsukka",
        formulas.awachie_okeke,
        {"a": -8.7, "b": 0.8},
    ),
    _LINEAR,
    _QUADRATIC,
    _CUBIC,
    _EXPONENTIAL,
    _POWER,
    _LOGARITHMIC,
    Model(
        "seasonal",
        "seasonal",
        "K = a + b x + c sin θ + d cos θ; θ = 2π n / 365 on day n of the year",
        (_X,),
        "the linear form, with a yearly wave in its intercept",
        _LOCAL,
        formulas.seasonal,
        {"a": 0.2, "b": 0.5, "c": 0, "d": 0},
        is_fitted=True,
        seasonal_terms=("c", "d"),
    ),
    _makurdi(_LINEAR, 0.140, 0.648),
    _makurdi(_QUADRATIC, 0.327, -0.168, 0.852),
    _makurdi(_CUBIC, -0.064, 2.426, -4.701, 3.862),
    _makurdi(_EXPONENTIAL, 0.224, 1.4333),
    _makurdi(_POWER, 0.737, 0.660),
    _form("temperature", "K = a + b Tmax", "tmax_c", _IBEH, polynomial, a=0.3, b=0),
    _form("humidity", "K = a + b RH/100", "rh_pct", _IBEH, lambda rh, a, b: a + b * rh / 100, a=0.5, b=0),
    _form("cloudiness", "K = a + b oktas/8", "cloud_oktas", _IBEH, lambda n, a, b: a + b * n / 8, a=0.5, b=0),
    network(),
    _HARGREAVES,
    _hargreaves("inland", 0.16),
    _hargreaves("coastal", 0.19),
    Model(
        "bristow-campbell",
        "Bristow-Campbell",
        "K = a (1 − exp(−b ΔT^c)); ΔT is Tmax less the mean of the minima before and after it",
        _TEMPERATURES,
        "Bristow and Campbell 1984",
        _LOCAL,
        formulas.bristow_campbell,
        {"a": 0.7, "b": 0.04, "c": 1.5},
        is_fitted=True,
        limits={"a": _TRANSMITTANCE, "b": (0, np.inf), "c": (0.1, 4)},
    ),
    Model(
        "donatelli-campbell",
        "Donatelli-Campbell",
        "K = a (1 − exp(−b f ΔT² exp(c Tmin))); f = 0.017 exp(exp(−0.053 Tmean)), c = 1/Tnc, "
        "and ΔT is Tmax less the mean of the minima before and after it",
        _TEMPERATURES,
        "Donatelli and Campbell 1998",
        _LOCAL,
        formulas.donatelli_campbell,
        {"a": 0.75, "b": 0.3, "c": 0.015},
        is_fitted=True,
        limits={"a": _TRANSMITTANCE, "b": (0, np.inf), "c": (-0.2, 0.2)},
    ),
    Model(
        "mahmood-hubbard",
        "Mahmood-Hubbard",
        "H = (0.182 (Tmax − Tmin)^0.69 I^0.91 − 2.4999) / 0.8023, in MJ/m²; I is a clear day's radiation",
        _TEMPERATURES,
        "Mahmood and Hubbard 2002",
        "the northern Great Plains",
        formulas.mahmood_hubbard,
    ),
    Model(
        "supit-van-kappel",
        "Supit-van Kappel",
        "H = H0 (a √(Tmax − Tmin) + b √(1 − oktas/8)) + c; c is in MJ/m²",
        (*_TEMPERATURES, "cloud_oktas"),
        "Supit and van Kappel 1998",
        _LOCAL,
        formulas.supit_van_kappel,
        {"a": 0.07, "b": 0.45, "c": 0},
        is_fitted=True,
    ),
    Model(
        "mlbm",
        "MLBM",
        f"{_MLBM_FORMULA}; TL from a world map, or 3 without a longitude",
        (),
        "Ugwu",
        "Abuja",
        formulas.box_model,
        {"TL": np.nan},
        remark=f"{mlbm.NO_CLOUD} Unless TL is given, it comes from a world map, or is 3 without a longitude.",
    ),
    Model(
        "mlbm-fitted",
        "fitted MLBM",
        _MLBM_FORMULA,
        (),
        "Ugwu",
        _LOCAL,
        formulas.box_model,
        {"TL": mlbm.TYPICAL_LINKE_TURBIDITY},
        is_fitted=True,
        remark=mlbm.NO_CLOUD,
    ),
)


def find_model(name: str, inputs: Sequence[str] = ()) -> Model:
    """`inputs` chooses the three inputs of `ann`."""
    model = next((model for model in CATALOGUE if model.name == name.strip().lower()), None)
    if model is None:
        raise PyranometerError(
            f"There is no model {name!r}. Choose from {', '.join(model.name for model in CATALOGUE)}."
        )
    if not inputs or tuple(inputs) == model.inputs:
        return model
    if not model.train or len(set(inputs)) != 3 or len(inputs) != 3 or not set(inputs) <= set(INPUTS):
        raise PyranometerError(
            f"Only `ann` lets you choose its inputs: give three different ones of {', '.join(INPUTS)}."
        )
    return network(inputs)


def variables_for(name: str, inputs: Sequence[str] = ()) -> tuple[str, ...]:
    """The columns of a `Weather` that a model can use. Sunshine may come in hours or as a fraction."""
    used = find_model(name, inputs).inputs
    return (*used, "sunshine_h") if _X in used else used


def diffuse_share(clearness_index: Values) -> Values:
    """Page's Hd/H = 1 − 1.13 K, for monthly means. The direct share is the rest."""
    return np.clip(1 - 1.13 * clearness_index, 0, 1)
