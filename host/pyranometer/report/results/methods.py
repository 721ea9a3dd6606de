"""The report's account of its methods."""

import math
from collections.abc import Sequence

from pyranometer.contents import Weather
from pyranometer.models.catalogue import CATALOGUE, DEFAULT_MODEL, find_model
from pyranometer.report import messages
from pyranometer.report.document import Section
from pyranometer.report.results.references import (
    ANGSTROM,
    BIRD,
    BSRN,
    BURARI,
    INEICHEN,
    PRESCOTT,
    REMUND,
    WMO,
    citation,
)
from pyranometer.report.study import Study
from pyranometer.solar import sky_level
from pyranometer.solar.site import Measurements

_COMPLETENESS = f"A month is complete if it lacks fewer than 11 days, and fewer than 5 in a row ({WMO})."
_STATISTICS = (
    "The mean bias error (MBE), root mean square error (RMSE), mean percentage error (MPE) and "
    f"t = √((n − 1) MBE² / (RMSE² − MBE²)) are as in the study of Bauchi ({BURARI}). "
    "The t statistic was judged against Student's two-sided critical value at 5 %, "
    "with n − 1 degrees of freedom. "
    "Beside them stand Pearson's r, the Nash-Sutcliffe efficiency (NSE), the coefficient of residual mass "
    "(CRM), and the bias e in per cent of the mean."
)
_FITTING = (
    "Forms were fitted by unweighted least squares on K, and their confidence intervals take the residuals "
    "as independent. An error that all months share, such as a calibration's, is not in those intervals."
)


def section(study: Study, model: str | None, others: Sequence[str], is_compared: bool) -> Section:
    """`others` are the models that the report fits or ranks."""
    paragraphs = [
        *(_measuring(study) if study.measured else []),
        *(_clear_sky(study.measured) if study.measured else []),
        _geometry(study),
        _model(model) if model else "",
        _sources(others),
        _STATISTICS if is_compared else "",
        _FITTING if any(find_model(name).is_fitted for name in others) else "",
    ]
    return Section("Methods", [paragraph for paragraph in paragraphs if paragraph])


def _measuring(study: Study) -> list[str]:
    is_strict = study.observations.strict
    used = "Only measured months" if is_strict else "Measured and filled months"
    return [
        f"Irradiance was checked against the BSRN's physically possible limits ({BSRN}), and night was "
        "counted as zero. A monthly mean is of all the month's local solar days. Gaps were filled at the "
        "clearness of the measured minutes around them. "
        "Days on which the sensor was indoors were left out.",
        f"{_COMPLETENESS} Each month has a grade: measured if it is complete; "
        "filled if it is not, but enough was measured for an estimate; "
        "doubtful if a fault may have biased it; and missing if too little was measured. "
        f"{used} enter the statistics and the fits. "
        "A month's expanded uncertainty (coverage factor 2) combines those of the calibration, the season, "
        "the sensor's condition, the gaps and the dating in quadrature, as far as they are known.",
    ]


def _clear_sky(measured: Measurements) -> list[str]:
    is_from_sky = "sky" in measured.calibration_methods
    if not is_from_sky and (measured.sky_levels is None or measured.sky_levels.empty):
        return []
    min_height_deg = math.degrees(math.asin(sky_level.MIN_COS_ZENITH))
    level = (
        "Each month was held against a clear sky, the geometric mean of two models: "
        f"one ({INEICHEN}) with a world map of Linke's turbidity ({REMUND}), "
        f"and one ({BIRD}) with typical aerosol and water for the latitude, altitude and season. "
        f"Of the whole hours with the sun above {min_height_deg:.0f}°, each day's highest ratio to that sky "
        f"was taken. The sky's level is the {sky_level.PERCENTILE}th percentile of those ratios, divided by "
        f"{sky_level.CLOUD_EDGE_FACTOR}, an empirical allowance for the bright edges of clouds. "
        "Any dirt that a wipe measured, and any drift between calibrations that the sky bore out, "
        "was corrected linearly in time."
    )
    if not is_from_sky:
        return [level]
    return [
        level,
        "The calibration from the sky is the constant that makes the level 1. "
        "Where the records were dated by the sun, only the hours near noon were used, "
        f"with a divisor of {sky_level.CLOUD_EDGE_FACTOR_NEAR_NOON}. "
        "Its uncertainty is an error that the method seldom exceeded at stations with a thermopile.",
    ]


def _geometry(study: Study) -> str:
    text = (
        "Extraterrestrial radiation H0 and day length S0 were computed for each day at latitude "
        f"{study.observations.place.latitude_deg:g}° with a solar constant of 1367 W/m² ({BURARI}), "
        "and averaged over the days used. The clearness index K = H/H0 and the sunshine fraction x = S/S0 "
        "are ratios of monthly means, where H is the day's global radiation and S its hours of sunshine."
    )
    if not study.measured and study.observations.period == "day":
        text += f" {_COMPLETENESS} Any other is provisional, and enters no statistic, fit or yearly total."
    if study.observations.sunshine_source == "derived":
        text += " S was derived from the irradiance by the Carpentras method."
    return text


def _model(name: str) -> str:
    model = find_model(name)
    equation, _, terms = messages.equation(model.formula).partition("; ")
    if name == DEFAULT_MODEL:
        return (
            f"The {model.title} model ({ANGSTROM}; {PRESCOTT}) is {equation}. "
            f"At latitude φ its coefficients were taken as {terms.replace(', b', ' and b')} ({BURARI})."
        )
    source = f" ({citation(model)})" if citation(model) else ""
    where = f", where {terms}" if terms else ""
    return f"The {model.title} model{source} is {equation}{where}."


def _sources(names: Sequence[str]) -> str:
    titles: dict[str, list[str]] = {}
    for model in (model for model in CATALOGUE if model.name in names):
        titles.setdefault(citation(model), []).append(model.title)
    own = titles.pop("", [])
    groups = [f"{messages.listed(each)} ({source})" for source, each in titles.items()]
    sentences = [f"The models that were fitted or ranked are these: {'; '.join(groups)}."] if groups else []
    if "seasonal" in own:
        sentences.append("The seasonal model adds a yearly sine and cosine to the linear model's intercept.")
    return " ".join(sentences)


def reading(weather: Weather) -> Section:
    """How each file was understood, so that a wrong unit or column can be seen."""
    facts: dict[str, list[str]] = {}
    for line in weather.understood:
        name, _, fact = line.partition(": ")
        facts.setdefault(name, []).append(fact.rstrip("."))
    joined = {name: "; ".join(each) for name, each in facts.items()}
    return Section("Appendix: how the weather was read", facts=joined)
