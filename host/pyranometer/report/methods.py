"""The report's account of its methods and sources."""

from pyranometer.models.catalogue import find_model
from pyranometer.report.pages import Section
from pyranometer.report.study import Study
from pyranometer.solar.completeness import DEFAULT_MIN_COVERAGE

_SOURCES = {
    "Burari et al. 2010": (
        "F. W. Burari, M. A. Abdul'Azeez and D. W. Medugu, Advances in Applied Science Research 1(1), "
        "80–88. Solar geometry, the default model and its statistics."
    ),
    "Sa'id et al. 2019": (
        "R. S. Sa'id, S. I. Akor and U. M. Gana, Bayero Journal of Pure and Applied Sciences 12(1), 32–39. "
        "The six sunshine forms, and the diffuse and direct shares."
    ),
    "Agbo 2013": (
        "S. Agbo, “Evaluation of the regression parameters of the Angstrom-Page model for predicting "
        "global solar radiation”. The Nsukka, Akpabio-Etuk and Awachie-Okeke models."
    ),
    "Ibeh et al.": (
        "G. F. Ibeh, I. S. Anyigor, A. E. Umahi and M. A. Elebe, “Statistical analysis of estimation of "
        "global solar radiation with two models at Uyo”. The weather regressions and the network."
    ),
    "Ugwu": (
        "A. I. Ugwu, “Estimation of solar radiation using modified Lagrangian box model (MLBM)”. "
        "MLBM and Hargreaves-Samani."
    ),
}


def sections(study: Study, model_name: str) -> list[Section]:
    model, place = find_model(model_name), study.observations.place
    paragraphs = [
        "Extraterrestrial radiation H0 and day length S0 were computed for each day at latitude "
        f"{place.latitude_deg:g}°, with a solar constant of "
        "1367 W/m², and averaged over the days used. K = H/H0 and x = S/S0 are ratios of those means. "
        "A month that lacks 11 days or more, "
        "or 5 in a row, is provisional (WMO-No. 1203) and is left out of all statistics and fits.",
        f"The model {model.name} is {model.formula} ({model.source}). "
        "Forms were fitted by least squares on K, and their "
        "confidence intervals take the residuals as independent.",
    ]
    if study.measured:
        paragraphs.insert(
            0,
            "Irradiance was checked against the BSRN's physically possible limits, "
            "and night was counted as zero. A local solar day is valid when "
            f"{DEFAULT_MIN_COVERAGE * 100:.0f} % of its daylight, weighted by extraterrestrial irradiance, "
            "was measured; its gaps were filled at the neighbouring clearness.",
        )
    if study.observations.sunshine_source == "derived":
        paragraphs.append(
            "Sunshine was derived from the same irradiance by the Carpentras method, "
            "so agreement with a sunshine model is no independent check."
        )
    if study.weather and study.weather.understood:
        paragraphs.append(f"The weather was read as follows. {'; '.join(study.weather.understood)}.")
    return [Section("Methods", paragraphs), Section("Sources", facts=_SOURCES)]
