"""Every model. The commands, the report and the API all read this list, so a new model is one entry here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyranometer.errors import PyranometerError
from pyranometer.models import mlbm
from pyranometer.models.model import Model, Place, Values
from pyranometer.models.network import network
from pyranometer.solar.daylight import MJ_M2_PER_W_M2, extraterrestrial_mj_m2

DEFAULT_MODEL = "angstrom-prescott"
LOCAL_MODEL = "linear"
INPUTS = ("sunshine_fraction", "tmax_c", "tmin_c", "rh_pct", "cloud_oktas")

_SUNSHINE = ("sunshine_fraction",)
_LOCAL = "fitted to your data"
_SAID = "Sa'id et al. 2019"
_AGBO = "Agbo 2013"


def _form(
    name: str,
    formula: str,
    column: str,
    source: str,
    curve: Callable[..., Values],
    start: dict[str, float],
    needs_sun: bool = False,
) -> Model:
    """A curve of one input, to be fitted."""

    def clearness(coefficients: Values, rows: pd.DataFrame, place: Place) -> Values:
        return curve(rows[column].to_numpy(), *coefficients)

    return Model(
        name, formula, (column,), source, _LOCAL, clearness, start, is_fitted=True, needs_sun=needs_sun
    )


def _published(form: Model, name: str, source: str, site: str, *values: float) -> Model:
    coefficients = dict(zip(form.coefficients, values, strict=True))
    formula = f"{form.formula}; " + ", ".join(f"{key} = {value:g}" for key, value in coefficients.items())
    return replace(
        form, name=name, formula=formula, source=source, site=site, coefficients=coefficients, is_fitted=False
    )


def _polynomial(x: Values, *coefficients: float) -> Values:
    return np.asarray(np.polyval(coefficients[::-1], x), dtype=float)


def _burari_coefficients(rows: pd.DataFrame, place: Place) -> tuple[Values, Values]:
    x, cosine = rows["sunshine_fraction"].to_numpy(), np.cos(np.radians(place.latitude_deg))
    return -0.110 + 0.235 * cosine + 0.323 * x, 1.449 - 0.553 * cosine - 0.694 * x


def _burari(coefficients: Values, rows: pd.DataFrame, place: Place) -> Values:
    a, b = _burari_coefficients(rows, place)
    return a + b * rows["sunshine_fraction"].to_numpy()


def _awachie_okeke(coefficients: Values, rows: pd.DataFrame, place: Place) -> Values:
    return _polynomial(rows["tmax_c"].to_numpy(), *coefficients) / rows["h0_mj_m2"].to_numpy()


def _hargreaves(coefficients: Values, rows: pd.DataFrame, place: Place) -> Values:
    return coefficients[0] * np.sqrt(rows["tmax_c"].to_numpy() - rows["tmin_c"].to_numpy())


def _mlbm(coefficients: Values, rows: pd.DataFrame, place: Place) -> Values:
    """Over each row's own days. A turbidity of NaN stands for the climatology."""
    days = np.arange(1, 367)
    turbidity = mlbm.turbidities(place, None if np.isnan(coefficients[0]) else coefficients[0])
    daily_mj_m2 = MJ_M2_PER_W_M2 * mlbm.hourly_w_m2(
        place.latitude_deg, days, turbidity, place.elevation_m
    ).mean(axis=1)
    first, last = rows["first_day"].to_numpy(), rows["last_day"].to_numpy()
    clear, possible = (
        np.append(0, np.cumsum(each))
        for each in (daily_mj_m2, extraterrestrial_mj_m2(place.latitude_deg, days))
    )
    return (clear[last] - clear[first - 1]) / (possible[last] - possible[first - 1])


_X = "sunshine_fraction"
_LINEAR = _form("linear", "K = a + b x", _X, _SAID, _polynomial, {"a": 0.2, "b": 0.5})
_QUADRATIC = _form("quadratic", "K = a + b x + c x²", _X, _SAID, _polynomial, {"a": 0.2, "b": 0.5, "c": 0})
_CUBIC = _form(
    "cubic", "K = a + b x + c x² + d x³", _X, _SAID, _polynomial, {"a": 0.2, "b": 0.5, "c": 0, "d": 0}
)
_EXPONENTIAL = _form(
    "exponential", "K = a e^(b x)", _X, _SAID, lambda x, a, b: a * np.exp(b * x), {"a": 0.25, "b": 1}
)
_POWER = _form(
    "power", "K = a x^b", _X, _SAID, lambda x, a, b: a * x**b, {"a": 0.7, "b": 0.5}, needs_sun=True
)
_HARGREAVES = Model(
    "hargreaves",
    "K = k √(Tmax − Tmin)",
    ("tmax_c", "tmin_c"),
    "Hargreaves and Samani, in Ugwu",
    _LOCAL,
    _hargreaves,
    {"k": 0.16},
    is_fitted=True,
    has_usable_start=True,
)
_MLBM_FORMULA = "G = 1367 E0 exp(−0.8662 TL m δR(m)) sin h"

CATALOGUE: tuple[Model, ...] = (
    Model(
        DEFAULT_MODEL,
        "K = a + b x; a = −0.110 + 0.235 cos φ + 0.323 x, b = 1.449 − 0.553 cos φ − 0.694 x",
        _SUNSHINE,
        "Burari et al. 2010",
        "general; tested at Bauchi",
        _burari,
        row_coefficients=_burari_coefficients,
    ),
    _published(_LINEAR, "fao56", "FAO-56", "general", 0.25, 0.50),
    _published(_LINEAR, "nsukka", _AGBO, "Nsukka", 0.1150, 0.566),
    _published(_LINEAR, "akpabio-etuk", f"in {_AGBO}", "Onne", 0.23, 0.39),
    Model(
        "awachie-okeke",
        "H = a + b Tmax, in MJ/m²; a = −8.7, b = 0.8",
        ("tmax_c",),
        f"in {_AGBO}",
        "Nsukka",
        _awachie_okeke,
        {"a": -8.7, "b": 0.8},
    ),
    _LINEAR,
    _QUADRATIC,
    _CUBIC,
    _EXPONENTIAL,
    _POWER,
    _form(
        "logarithmic",
        "K = a + b ln x",
        _X,
        _SAID,
        lambda x, a, b: a + b * np.log(x),
        {"a": 0.7, "b": 0.3},
        needs_sun=True,
    ),
    _published(_LINEAR, "makurdi-linear", _SAID, "Makurdi", 0.140, 0.648),
    _published(_QUADRATIC, "makurdi-quadratic", _SAID, "Makurdi", 0.327, -0.168, 0.852),
    _published(_CUBIC, "makurdi-cubic", _SAID, "Makurdi", -0.064, 2.426, -4.701, 3.862),
    _published(_EXPONENTIAL, "makurdi-exponential", _SAID, "Makurdi", 0.224, 1.4333),
    _published(_POWER, "makurdi-power", _SAID, "Makurdi", 0.737, 0.660),
    _form("temperature", "K = a + b Tmax", "tmax_c", "Ibeh et al.", _polynomial, {"a": 0.3, "b": 0}),
    _form(
        "humidity",
        "K = a + b RH/100",
        "rh_pct",
        "Ibeh et al.",
        lambda rh, a, b: a + b * rh / 100,
        {"a": 0.5, "b": 0},
    ),
    _form(
        "cloudiness",
        "K = a + b oktas/8",
        "cloud_oktas",
        "Ibeh et al.",
        lambda oktas, a, b: a + b * oktas / 8,
        {"a": 0.5, "b": 0},
    ),
    network(),
    _HARGREAVES,
    _published(_HARGREAVES, "hargreaves-inland", _HARGREAVES.source, "inland sites", 0.16),
    _published(_HARGREAVES, "hargreaves-coastal", _HARGREAVES.source, "coastal sites", 0.19),
    Model(
        "mlbm",
        f"{_MLBM_FORMULA}; TL from a world map, or 3 without a longitude",
        (),
        "Ugwu",
        "Abuja",
        _mlbm,
        {"TL": np.nan},
        remark=f"{mlbm.NO_CLOUD} Unless TL is given, it comes from a world map, or is 3 without a longitude.",
    ),
    Model(
        "mlbm-fitted",
        _MLBM_FORMULA,
        (),
        "Ugwu",
        _LOCAL,
        _mlbm,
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


def diffuse_share(clearness_index: Values) -> Values:
    """Page's Hd/H = 1 − 1.13 K, for monthly means. The direct share is the rest."""
    return np.clip(1 - 1.13 * clearness_index, 0, 1)
