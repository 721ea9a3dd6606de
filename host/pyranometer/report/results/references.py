"""The works that a report may cite. Its list holds just those that its text does."""

from dataclasses import dataclass

from pyranometer.models.model import Model


@dataclass(frozen=True)
class Reference:
    authors: str  # as the text cites them
    year: str
    full_authors: str
    work: str
    mark: str = ""  # by which a model's `source` names it, if not by `authors`

    def __str__(self) -> str:
        return f"{self.authors}, {self.year}"

    @property
    def entry(self) -> str:
        return f"{self.full_authors} ({self.year}). {self.work}."


AGBO = Reference(
    "Agbo",
    "2013",
    "Agbo, S.",
    "Evaluation of the regression parameters of the Angstrom-Page model "
    "for predicting global solar radiation",
)
ANGSTROM = Reference(
    "Ångström",
    "1924",
    "Ångström, A.",
    "Solar and terrestrial radiation. Quarterly Journal of the Royal Meteorological Society 50, 121–126",
)
BIRD = Reference(
    "Bird and Hulstrom",
    "1981",
    "Bird, R. E. and Hulstrom, R. L.",
    "A simplified clear sky model for direct and diffuse insolation on horizontal surfaces. "
    "SERI/TR-642-761, Solar Energy Research Institute, Golden",
)
BSRN = Reference(
    "Long and Dutton",
    "2002",
    "Long, C. N. and Dutton, E. G.",
    "BSRN Global Network recommended QC tests, V2.0. Baseline Surface Radiation Network",
)
BURARI = Reference(
    "Burari et al.",
    "2010",
    "Burari, F. W., Abdul'Azeez, M. A. and Medugu, D. W.",
    "Comparative studies of measured and estimated values of global solar radiation using a constructed "
    "reliable model pyranometer and Angström-Prescott model at Bauchi, Nigeria. "
    "Advances in Applied Science Research 1(1), 80–88",
)
INEICHEN = Reference(
    "Ineichen and Perez",
    "2002",
    "Ineichen, P. and Perez, R.",
    "A new airmass independent formulation for the Linke turbidity coefficient. Solar Energy 73, 151–157",
)
PRESCOTT = Reference(
    "Prescott",
    "1940",
    "Prescott, J. A.",
    "Evaporation from a water surface in relation to solar radiation. "
    "Transactions of the Royal Society of South Australia 64, 114–118",
)
REMUND = Reference(
    "Remund et al.",
    "2003",
    "Remund, J., Wald, L., Lefèvre, M., Ranchin, T. and Page, J.",
    "Worldwide Linke turbidity information. Proceedings of the ISES Solar World Congress, Göteborg",
)
SAID = Reference(
    "Sa'id et al.",
    "2019",
    "Sa'id, R. S., Akor, S. I. and Gana, U. M.",
    "Empirical models for estimation of global solar radiation using the monthly average daily "
    "sunshine hours data for Makurdi, Benue State. Bayero Journal of Pure and Applied Sciences 12(1), 32–39",
)
WMO = Reference(
    "WMO",
    "2017",
    "WMO",
    "WMO Guidelines on the Calculation of Climate Normals. WMO-No. 1203, World Meteorological Organization",
)

# In the order of the list.
_ALL = (
    AGBO,
    Reference(
        "Allen et al.",
        "1998",
        "Allen, R. G., Pereira, L. S., Raes, D. and Smith, M.",
        "Crop evapotranspiration: guidelines for computing crop water requirements. "
        "FAO Irrigation and Drainage Paper 56, FAO, Rome",
        mark="FAO-56",
    ),
    ANGSTROM,
    BIRD,
    Reference(
        "Bristow and Campbell",
        "1984",
        "Bristow, K. L. and Campbell, G. S.",
        "On the relationship between incoming solar radiation and daily maximum and minimum temperature. "
        "Agricultural and Forest Meteorology 31, 159–166",
    ),
    BURARI,
    Reference(
        "Donatelli and Campbell",
        "1998",
        "Donatelli, M. and Campbell, G. S.",
        "A simple model to estimate global solar radiation. "
        "Proceedings of the 5th Congress of the European Society for Agronomy, Nitra",
    ),
    Reference(
        "Hargreaves and Samani",
        "1982",
        "Hargreaves, G. H. and Samani, Z. A.",
        "Estimating potential evapotranspiration. "
        "Journal of the Irrigation and Drainage Division 108, 225–230",
    ),
    Reference(
        "Ibeh et al.",
        "n.d.",
        "Ibeh, G. F., Anyigor, I. S., Umahi, A. E. and Elebe, M. A.",
        "Statistical analysis of estimation of global solar radiation with two models at Uyo",
    ),
    INEICHEN,
    BSRN,
    Reference(
        "Mahmood and Hubbard",
        "2002",
        "Mahmood, R. and Hubbard, K. G.",
        "Effect of time of temperature observation and estimation of daily solar radiation for the Northern "
        "Great Plains, USA. Agronomy Journal 94, 723–733",
    ),
    PRESCOTT,
    REMUND,
    SAID,
    Reference(
        "Supit and van Kappel",
        "1998",
        "Supit, I. and van Kappel, R. R.",
        "A simple method to estimate global radiation. Solar Energy 63, 147–160",
    ),
    Reference(
        "Ugwu",
        "n.d.",
        "Ugwu, A. I.",
        "Estimation of solar radiation using modified Lagrangian box model (MLBM)",
    ),
    WMO,
)


def citation(model: Model) -> str:
    """Such as "Burari et al., 2010". A model that is from no paper has none."""
    return "; ".join(str(each) for each in _ALL if (each.mark or each.authors) in model.source)


def cited_in(text: str) -> list[str]:
    return [each.entry for each in _ALL if str(each) in text]
