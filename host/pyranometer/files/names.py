"""What a column holds, judged by its header."""

import re
from collections.abc import Sequence
from functools import lru_cache

from pyranometer.files import units
from pyranometer.files.tables.cells import fold, without_serial_numbers


def _any(words: str) -> re.Pattern[str]:
    """Matches any of some whole words or patterns. `_` stands for an optional space."""
    return re.compile(r"\b(?:" + "|".join(words.split()).replace("_", " ?") + r")\b")


# The variables of weather, and the kinds of unit that each can be in. `temp` is read only from hourly rows.
KINDS = {
    "sunshine": (units.SHARE, units.DURATION),
    "ghi": units.RADIATION,
    "tmax": (units.TEMPERATURE,),
    "tmin": (units.TEMPERATURE,),
    "temp": (units.TEMPERATURE,),
    "rh": (units.SHARE,),
    "rh_max": (units.SHARE,),
    "rh_min": (units.SHARE,),
    "cloud": (units.CLOUD, units.SHARE),
}

_TIME_ROLES = {
    "stamp": _any(
        r"date_time time_stamp tmstamp datum_zeit datum_uhrzeit fecha_hora date_heure "
        r"zeitstempel unix\w* epoch"
    ),
    "doy": _any(r"doy day_of_year jul(ian)?(_day|_date) julian jday yday day_number dn"),
    "date": _any(r"date dates datum fecha data yyyy_mm_dd"),
    "year": _any(r"years? yr yyyy yy jahr annee ano anno jaar"),
    "month": _any(r"months? mon mo monat mois mes maand yyyy_mm period"),
    "day": _any(r"days? dy dd tag jour dia dag"),
    "clock": _any(r"time zeit uhrzeit heure hora hhmm hour_minute hrmn tijd utc gmt lst [pmceh]st"),
    "hour": _any(r"hour hr hh stunde"),
    "minute": _any(r"minute min mi mn"),
    "second": _any(r"seconds? sec ss"),
}
_ONLY_TIME_WORDS = _any(
    r"of in the local standard solar utc gmt [a-z]{1,3}[sd]t cet wat eat start end begin\w* interval stamp "
    r"ts abbr name no "
    r"number num obs\w* record\w* measure\w* mess iso unix excel serial s seconds? y+ m+ d+ h+ ss hhmm \d+ "
    r"zone and t z rtm"
)
_STATION = _any(r"station\w* stn site(id)? names? estacion estacao location locality town city wmo wban(no)?")
_SENSOR = _any(r"sensor device entity topic node channel")
_IDENTIFIER = _any(r"ids? no nr num number code index of the met\w* weather nom de la")
_VARIABLE = _any(r"element\w* variab\w* param\w* statistic\w* indicator data_type quantity measure\w* metric")
_NOT_A_VALUE = _any(
    r"flags? qc quality source status std\w* sd dev\w* error uncert\w* samples count attributes"
)
_MAX, _MIN = _any(r"max\w* mx hi high\w* peak"), _any(r"min minim\w* mini lo low\w*")
_TEMPERATURE = _any(r"temp\w* t air_t\w* tair ta")
_TEMPERATURE_WORD = _any(r"temp\w*")
_HUMIDITY = _any(r"rh\w* hum\w* umi\w* \w*feuchte hr h(?=_m[ai][xn]) hmax hmin ug")
_GLOBAL = _any(r"ghi global\w* glob glo gsr ssrd sw_?in sw_?dn swd dw_solar allsky_sfc_sw_dwn")
_SOLAR = _any(
    r"solar\w* sol_rad\w* slr\w* s_rad radn? radia\w* irr\w* \w*strahlung rayonnement pyr\w* straling "
    r"rs rg cmp_\d* measured"
)
_OTHER_RADIATION = _any(
    r"dni dhi bhi bni gni normal ebh etrn? rso rn dir\w* dif\w* beam net "
    r"uv\w* cuv\w* par lw\w* long_wave ir reflect\w* up\w* uw out "
    r"accum\w* cumul\w* "
    r"extra\w* h_?[0o] ra toa clear\w* clrsky estimat\w* predict\w* model\w* calc\w* zenith elevation "
    r"azimuth angle index altitude declination incidence noon terrestrial pot"
)
_DIRECT, _DIFFUSE = _any(r"dir\w* beam bhi ebh dni bni"), _any(r"dif\w* dhi")
_FACING_THE_SUN = _any(r"normal dni bni")
_ELECTRICITY = _any(r"power energy yield prod\w* generat\w* pv")
_MODELS = {
    "ERA5": _any(r"era_5\w* ssrd"),
    "MERRA-2": _any("merra"),
    "CAMS": _any("cams"),
    "LSA SAF": _any("lsa_saf"),
    "SARAH": _any("sarah"),
    "NSRDB": _any("nsrdb"),
    "Solcast": _any("solcast"),
    "NASA POWER": _any("nasa"),
}
_TILTED = _any(r"tilt\w* poa\w* gti gii inclin\w* geneigt\w* plane_of_array in_plane g_i(_opt)? h_i(_opt)?_m")
_SIGNAL = _any(r"signal\w* vo v_?out volt\w* sensor output photo\w* light ldr")
_SUPPLY = _any(r"v?bat(t\w*)? supply power v_(ref|cc|dd|bus|sys) panel")
_SUNSHINE = _any(
    r"sun_shine\w* sun_?h\w* sunabs sun ssh ssd sonnenschein\w* heliof\w* ensoleil\w* zonneschijn\w* "
    r"s_s_?[0o] n_n bright tsun brillo_solar horas_de_sol solar_duration insolacao insolacion"
)
_SUNSHINE_SYMBOL = r"(insola\w+|s|n) (h|hrs?|hours?)|s"
_EXTREME_TEMPERATURE = _any(r"t(mp)?max t(mp)?min tm?x tm?n maxt mint")
_NOT_OF_THE_AIR = _any(
    r"dew\w* soil\w* grass\w* wet\w* apparent feels surface\w* module\w* panel\w* orvalho sensor logger"
)
_LONGEST_SUNSHINE = _any(r"possible potential max\w* day_?length rise set")
_CLOUD = _any(r"cloud\w* nub\w* nebul\w* bewolk\w* bedeckung\w* o[ck]tas? cc")
_NOT_COVER = _any(r"opacity base height type")


@lru_cache(maxsize=2048)
def words(label: str) -> str:
    """A header as plain words, without a logger's serial numbers."""
    label = without_serial_numbers(label)
    label = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label)
    text = " ".join(re.findall(r"[a-z]+|\d+", fold(label)))
    return re.sub(r"\b(\d+) min\b", r"\1", text)  # a step, not a minimum


def time_role(label: str) -> str | None:
    """The part of a time that a header names, if it names nothing else."""
    text = rest = words(re.sub(r"[(\[].*", "", label)) or words(label)
    roles = [
        (match.start(), role) for role, pattern in _TIME_ROLES.items() if (match := pattern.search(text))
    ]
    for pattern in (*_TIME_ROLES.values(), _ONLY_TIME_WORDS):
        rest = pattern.sub("", rest)
    if not roles or rest.strip() or text in ("t min", "min t"):
        return None
    found = [role for _, role in roles]
    if "date" in found and "clock" in found:
        return "stamp"
    return min(roles, key=lambda pair: (pair[0], found.index(pair[1])))[1]


def names_a_station(label: str) -> bool:
    """True of "Station name", and not of "Station pressure"."""
    text = words(label)
    if not _STATION.search(text) or "weather code" in text:
        return False
    return not _IDENTIFIER.sub("", _STATION.sub("", text)).strip()


def names_a_sensor(label: str) -> bool:
    """True of "device_id", and not of "Sensor status"."""
    text = _IDENTIFIER.sub("", words(label)).replace("name", "").strip()
    return bool(_SENSOR.fullmatch(text))


def is_a_bare_value(label: str) -> bool:
    """Whether a header says no more than "value"."""
    return bool(
        re.fullmatch(r"(obs |data )?(values?|val|valor|valeur|wert|waarde|reading|amount)", words(label))
    )


def names_a_variable(label: str) -> bool:
    """Whether a header says that its cells name what each row measures."""
    return bool(_VARIABLE.search(words(label)))


def names_a_unit(label: str) -> bool:
    return bool(re.fullmatch(r"units?( .*)?|unidade?|unite|einheit|uom", words(label)))


def coordinate(label: str) -> str | None:
    """ "latitude" or "longitude", if the header names nothing else."""
    match = re.fullmatch(r"(lat|lon)(?:itude?|gitude?|g)?(?: deg\w*)?(?: [nexy]| north| east)?", words(label))
    return {"lat": "latitude", "lon": "longitude"}[match[1]] if match else None


def is_tilted(label: str) -> bool:
    """Whether a header names light on a plane that is not level."""
    text = words(label)
    is_an_angle = re.search(r"\b(angle|deg\w*|tilt [xy]|temp\w*)\b", text) or (
        "°" in label and "/" not in label
    )
    return bool(_TILTED.search(text)) and not is_an_angle


def is_only_a_symbol(label: str) -> bool:
    """A bare G or H is radiation only where nothing else is: at flux towers they are flows of heat."""
    return bool(re.match(r"[gh]\b", words(label))) and not _GLOBAL.search(words(label))


def is_other_radiation(label: str) -> bool:
    """Whether a header names a part of sunlight or another kind of it, such as the beam or the net."""
    return bool(_OTHER_RADIATION.search(words(label)))


def is_about_radiation(text: str) -> bool:
    """Whether words in a title are about global radiation."""
    has_the_word = re.search(r"radia|irrad|insola|strahlung|\bghi\b|solar|global", words(text))
    return bool(has_the_word) and not is_other_radiation(text)


def component(label: str) -> str | None:
    """Which part of global radiation a header names: "direct" on a level plane, "dni" or "diffuse"."""
    text = words(label)
    is_direct, is_diffuse = bool(_DIRECT.search(text)), bool(_DIFFUSE.search(text))
    rest = _FACING_THE_SUN.sub("", _DIRECT.sub("", _DIFFUSE.sub("", text)))
    is_of_light = not re.search(r"\b(direction|difference|wind|fraction|ratio)", text)
    if is_direct == is_diffuse or not is_of_light or _rank_by_name(rest) < 0:
        return None
    if units.of_another_kind(label, units.RADIATION):
        return None
    return "diffuse" if is_diffuse else "dni" if _FACING_THE_SUN.search(text) else "direct"


def model_in(label: str) -> str | None:
    """The satellite product or reanalysis that a header is named after."""
    return next((name for name, pattern in _MODELS.items() if pattern.search(words(label))), None)


def irradiance_rank(label: str) -> int:
    """2 for global irradiance by name, 1 for solar radiation of some kind, -1 for something else, else 0."""
    return _rank_by_name(words(label))


def _rank_by_name(text: str) -> int:
    if any(
        pattern.search(text)
        for pattern in (_OTHER_RADIATION, _TILTED, _NOT_A_VALUE, _MAX, _MIN, _TEMPERATURE_WORD)
    ):
        return -1
    return 2 if _GLOBAL.search(text) else 1 if _SOLAR.search(text) or re.fullmatch(r"[gh]( .*)?", text) else 0


def unfit_unit(label: str, kinds: Sequence[str]) -> str:
    """The unit that a header states, if that rules out a variable of these kinds. Else ""."""
    is_a_yield = units.lacks_area(label) and (
        irradiance_rank(label) == 0 or _ELECTRICITY.search(words(label))
    )
    if is_a_yield and units.ENERGY in kinds:
        return "Wh with no area"
    return units.of_another_kind(label, kinds)


def signal_rank(label: str) -> int:
    text = words(label)
    if any(pattern.search(text) for pattern in (_SUPPLY, _NOT_A_VALUE, _MAX, _MIN, _TEMPERATURE_WORD)):
        return -1
    return 1 if _SIGNAL.search(text) or _GLOBAL.search(text) or _SOLAR.search(text) else 0


def is_temperature(label: str) -> bool:
    """Whether a header names the air's temperature, and not its maximum or minimum."""
    text = words(label)
    return bool(_TEMPERATURE.match(text)) and not any(
        pattern.search(text) for pattern in (_MAX, _MIN, _NOT_A_VALUE)
    )


def weather_variable(label: str) -> str | None:
    """The key of `KINDS` that a header names, unless its unit is of another kind."""
    variable = _variable_by_name(label)
    if variable and not unfit_unit(label, KINDS[variable]):
        return variable
    # A unit of radiation is enough, under a name that says nothing else.
    unit = units.unit_in(label, *units.RADIATION)
    is_radiation = unit and unit.name != "mm" and not unfit_unit(label, units.RADIATION)
    return "ghi" if is_radiation and irradiance_rank(label) == 0 else None


def _variable_by_name(label: str) -> str | None:
    text = words(label)
    high = bool(_MAX.search(text) or re.search(r"\b(t|h|rh|te?mp)(max|m?x)\b|maxt", text))
    low = bool(_MIN.search(text) or re.search(r"\b(t|h|rh|te?mp)(min|m?n)\b|mint", text))
    if _NOT_A_VALUE.search(text) or time_role(label):
        return None
    # "Insolation" is energy in English, and hours of sunshine in French, Spanish and Portuguese.
    is_insolation = bool(re.search(r"\binsola", text))
    is_in_hours = "(min)" in label or units.unit_in(
        units.of_another_kind(label, units.RADIATION), units.DURATION
    )
    if _SUNSHINE.search(text) or (is_insolation and is_in_hours) or re.fullmatch(_SUNSHINE_SYMBOL, text):
        return None if _LONGEST_SUNSHINE.search(text) and "%" not in label else "sunshine"
    if _CLOUD.search(text):
        return None if _NOT_COVER.search(text) else "cloud"
    if _HUMIDITY.search(text):
        return "rh_max" if high else "rh_min" if low else "rh"
    is_of_the_air = not _NOT_OF_THE_AIR.search(text)
    if high != low and (_TEMPERATURE.search(text) or _EXTREME_TEMPERATURE.search(text) or "°" in label):
        return ("tmax" if high else "tmin") if is_of_the_air else None
    if irradiance_rank(label) > 0 or text.startswith("insola"):
        return "ghi"
    return "temp" if is_temperature(label) and is_of_the_air else None
