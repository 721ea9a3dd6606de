"""Comparing, ranking and estimating with the models."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pyranometer.contents import Period, Site, Weather
from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import CATALOGUE, DEFAULT_MODEL
from pyranometer.models.comparison import Comparison, compare_model
from pyranometer.models.estimation import Estimate, estimate_with
from pyranometer.models.fit import Fit
from pyranometer.models.fitting import unfitted
from pyranometer.models.model import Model
from pyranometer.models.observations import Observations, observe
from pyranometer.models.plausibility import plausibility_warnings
from pyranometer.models.ranking import Ranking, rank_models
from pyranometer.models.statistics import Convention


def catalogue() -> tuple[Model, ...]:
    """Every model, as `pyranometer models` lists them.

    Returns
    -------
    tuple of Model
        Each has `name`, `formula`, `inputs` (columns of a `Weather`), `source` (its paper), `site` (where its
        coefficients were found) and `is_fitted` (true for a form that is fitted to your data).

    Examples
    --------
    >>> [model.name for model in pyranometer.catalogue()][:2]
    ['angstrom-prescott', 'fao56']
    """
    return CATALOGUE


def compare(
    weather: Weather,
    latitude_deg: float,
    model: str = DEFAULT_MODEL,
    *,
    period: Period = "month",
    convention: Convention = "burari",
    coefficients: Mapping[str, float] | None = None,
    inputs: Sequence[str] = (),
) -> Comparison:
    """The weather's measured radiation against a model, which is fitted first if it is a form.

    Parameters
    ----------
    weather : Weather
        With radiation in `ghi_mj_m2` (MJ/m² a day), and the model's inputs.
    latitude_deg : float
        In degrees, from −90 to 90. South is negative.
    model : str
        A name from `catalogue()`. The default is Ångström-Prescott with the coefficients of Burari et al.
        (2010), which do not suit every climate: try "linear" beside it.
    period : {"month", "day", "long-term"}
        What a row is. "long-term" takes the twelve long-term monthly means.
    convention : {"burari", "agbo"}
        Errors are measured − estimated, as in Burari et al. (2010), or the reverse, as in Agbo (2013).
    coefficients : mapping of str to float, optional
        Your own, such as {"a": 0.25, "b": 0.5}, in place of a fit.
    inputs : sequence of str, optional
        Three columns for the network "ann".

    Returns
    -------
    Comparison
        `table` has a row for each period, in W/m² and MJ/m² a day. `statistics` has `mbe` and `rmse` in W/m².
        `coefficients` and `fit` are the model as used, and `warnings` what must be said of the result.

    Raises
    ------
    PyranometerError
        If the weather lacks an input, or has too few rows for a fit.

    Examples
    --------
    >>> bauchi = pyranometer.read_weather("bauchi.csv")
    >>> print(f"{pyranometer.compare(bauchi, 10.3167).statistics.rmse:.2f} W/m²")
    25.57 W/m²
    """
    observations = _observe(weather, latitude_deg)
    result = compare_model(observations, model, period, convention, coefficients, inputs)
    return replace(
        result, warnings=weather.grade_warnings() + plausibility_warnings(observations) + result.warnings
    )


def rank(weather: Weather, latitude_deg: float) -> Ranking:
    """Every model that the weather allows, scored on the same held-out months.

    Each form is judged on months that it was not fitted to, so more coefficients do not win by themselves.
    docs/reference/models.md has the method, and `catalogue()` each model's source.

    Parameters
    ----------
    weather : Weather
        With radiation in `ghi_mj_m2` (MJ/m² a day), and whatever inputs there are.
    latitude_deg : float
        In degrees, from −90 to 90. South is negative.

    Returns
    -------
    Ranking
        `table` has the best first, with errors in per cent of the measured mean. `recommended` is a model's
        name, `months` the number scored, and `skipped` the reason for each model that was left out.

    Examples
    --------
    >>> bauchi = pyranometer.read_weather("bauchi.csv")
    >>> pyranometer.rank(bauchi, 10.3167).skipped["humidity"]
    'no humidity'
    """
    observations = _observe(weather, latitude_deg)
    result = rank_models(observations)
    return replace(
        result, warnings=weather.grade_warnings() + plausibility_warnings(observations) + result.warnings
    )


def estimate(
    weather: Weather,
    latitude_deg: float,
    model: str | Fit = DEFAULT_MODEL,
    *,
    period: Period = "month",
    coefficients: Mapping[str, float] | None = None,
) -> Estimate:
    """Radiation from a published model, a form with given coefficients, or a fit made elsewhere.

    Parameters
    ----------
    weather : Weather
        With the model's inputs, such as `sunshine_h` in hours a day. It needs no radiation.
    latitude_deg : float
        In degrees, from −90 to 90. South is negative.
    model : str or Fit
        A name from `catalogue()`, which gives its source, or the `fit` of a comparison in a like climate.
    period : {"month", "day", "long-term"}
        What a row is.
    coefficients : mapping of str to float, optional
        For a form that is given by name, such as {"a": 0.25, "b": 0.5}.

    Returns
    -------
    Estimate
        `table` has `estimated_w_m2` in W/m² and `estimated_mj_m2` in MJ/m² a day. With a `Fit` it has 95 %
        prediction intervals too, and `extrapolated` marks inputs beyond those fitted. `years` has totals.

    Examples
    --------
    >>> bauchi = pyranometer.read_weather("bauchi.csv")
    >>> print(f"{pyranometer.estimate(bauchi, 10.3167).table['estimated_w_m2'].iloc[0]:.1f} W/m²")
    240.7 W/m²
    """
    observations = _observe(weather, latitude_deg)
    result = estimate_with(
        observations, model if isinstance(model, Fit) else unfitted(model, coefficients or {}), period
    )
    return replace(result, warnings=plausibility_warnings(observations) + result.warnings)


def _observe(weather: Weather, latitude_deg: float) -> Observations:
    if not -90 <= latitude_deg <= 90:
        raise PyranometerError(f"{latitude_deg} is no latitude. Give degrees from -90 to 90.")
    return observe(Site(latitude_deg), weather)
