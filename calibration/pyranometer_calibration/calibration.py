"""A calibration: what turns a signal into irradiance, and how well it is known."""

import json
from dataclasses import KW_ONLY, asdict, astuple, dataclass, field
from hashlib import sha256
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer_calibration import modelled, seasons
from pyranometer_calibration.document import from_fields, to_fields
from pyranometer_calibration.grid import DAY_S, tidy
from pyranometer_calibration.period import Period
from pyranometer_calibration.settings import VOLTS, Method, SensorType
from pyranometer_calibration.sky import sun_over
from pyranometer_calibration.terms import VARIABLES, Term, correction, variables

_OTHER_SEASON_DAYS = 120  # guessed: from this far off, a second period shows another season
_ALL_YEAR_TERMS_WIDENING = 1.25  # a visible sensor's monthly error with terms all year, over that without


@dataclass(frozen=True)
class Calibration:
    """What turns a sensor's signal V into irradiance: G = constant · (V − dark_v) · correction.

    Get one from `calibrate`, `pool` or `Calibration.from_dict`.

    Attributes
    ----------
    constant : float
        In W/m² per volt, or per `signal_unit`.
    dark_v : float
        The signal in the dark, in volts or `signal_unit`.
    uncertainty_pct : float
        Of the constant under skies like those seen, expanded (k = 2), in per cent.
    sensor_type : {"visible", "silicon"}
        "visible" (a BPW21, a PAR or lux sensor) or "silicon" (a bare photodiode).
    periods : tuple
        The periods that it was measured in, in order, each with `start`, `end`, `days` and `constant`.
    method : {"reference", "sky", "modelled"}
        What it was made against: a pyranometer, the clear sky, or a satellite or reanalysis.
    signal_unit : str
        "V", or what else the sensor's logger records, such as "counts" or "lx".

    Examples
    --------
    >>> from pyranometer_calibration import Calibration
    >>> round(Calibration(5088.0, 0.012, 6.0, sensor_type="silicon").season_uncertainty_pct, 1)
    3.6
    """

    constant: float
    dark_v: float
    uncertainty_pct: float
    gain: float = 1.0
    terms: tuple[Term, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # for the record
    _: KW_ONLY
    sensor_type: SensorType = "visible"
    latitude_deg: float | None = None
    board: str | None = None
    rf_ohm: float | None = None
    vref_v: float | None = None
    periods: tuple[Period, ...] = ()
    # If so, each period's own result holds near its season. If not, `gain` and `terms` hold all year.
    follows_seasons: bool = False
    method: Method = "reference"
    signal_unit: str = VOLTS
    modelled_by: str | None = None  # the provider, for the method "modelled"

    @property
    def id(self) -> str:
        """Eight hexadecimal digits that follow from the result, and so are the same on every computer."""
        numbers = [self.constant, self.dark_v, self.uncertainty_pct, self.gain]
        for term in self.terms:
            numbers += astuple(term)[1:]
        for period in self.periods:
            numbers += [period.start.timestamp(), period.end.timestamp(), period.constant, period.gain]
        # Rounded, as the last digits of a fit differ from one processor to another.
        digits = [f"{round(number, 9):z.10g}" for number in numbers]
        content: list[Any] = [digits, self.variables, self.sensor_type, self.follows_seasons]
        if (self.method, self.signal_unit) != ("reference", VOLTS):  # those keep the ids of earlier releases
            content += [self.method, self.signal_unit]
        return sha256(json.dumps(content).encode()).hexdigest()[:8]

    @property
    def method_text(self) -> str:
        """As it follows the word "calibrated"."""
        texts = {
            "reference": "against a reference pyranometer",
            "sky": "from the clear sky",
            "modelled": f"against modelled irradiance from {self.modelled_by}",
        }
        return texts.get(self.method, f"by the method {self.method!r}")

    @property
    def is_from_reanalysis(self) -> bool:
        """Whether its reference was a weather model, which is too poor a one for trusted months."""
        return self.method == "modelled" and not modelled.is_satellite(self.modelled_by or "")

    @property
    def has_terms(self) -> bool:
        """Whether `correction` can differ from 1."""
        return self.follows_seasons or bool(self.terms) or self.gain != 1

    @property
    def variables(self) -> list[str]:
        """What its terms depend on."""
        terms = (
            [term for period in self.periods for term in period.terms] if self.follows_seasons else self.terms
        )
        used = {term.variable for term in terms}
        return [name for name in VARIABLES if name in used]

    @property
    def season_uncertainty_pct(self) -> float:
        """How far another month's mean may lie from the reference's: expanded (k = 2), in per cent.

        It comes on top of `uncertainty_pct`, in quadrature.
        """
        through_a_year_s = np.arange(73) / 73 * seasons.YEAR_DAYS * DAY_S
        return float(np.sqrt(np.mean(self._month_uncertainty_pct(through_a_year_s, None) ** 2)))

    def season_uncertainty_at(self, time_s: float, latitude_deg: float | None = None) -> float:
        """`season_uncertainty_pct` for one month, which is less near the calibration's own season.

        Parameters
        ----------
        time_s : float
            The middle of the month, as a Unix time in seconds.
        latitude_deg : float
            Where the sensor stands, if not where it was calibrated.
        """
        return float(self._month_uncertainty_pct(np.array([time_s]), latitude_deg)[0])

    def second_period_helps(self, time_s: float) -> bool:
        """Whether a week beside the reference at this Unix time would show a season that it has not seen."""
        if self.sensor_type != "visible" or self.method != "reference" or not self.periods:
            return False
        return all(seasons.days_away(each, np.array(time_s)) >= _OTHER_SEASON_DAYS for each in self.periods)

    def convert(
        self, signal_v: pd.Series, latitude_deg: float, longitude_deg: float, temp_c: pd.Series | None = None
    ) -> pd.Series:
        """Turns a signal into global horizontal irradiance.

        Parameters
        ----------
        signal_v : pandas.Series
            In volts, or `signal_unit`. Its index marks the end of each interval, and must have a time zone.
        latitude_deg : float
            North is positive.
        longitude_deg : float
            East is positive.
        temp_c : pandas.Series, optional
            In °C, on the same index. Without it, a temperature term is left out.

        Returns
        -------
        pandas.Series
            Irradiance in W/m², on the same index.

        Examples
        --------
        >>> from pyranometer_calibration import Calibration
        >>> ends = pd.date_range("2024-03-01 12:00", periods=2, freq="min", tz="UTC")
        >>> Calibration(500.0, 0.0, 6.0).convert(pd.Series([1.0, 1.5], ends), 10.3, 9.8).tolist()
        [500.0, 750.0]
        """
        step_s = tidy(signal_v, "signal").step_s
        irradiance_w_m2 = self.constant * (signal_v - self.dark_v)
        if self.terms or self.follows_seasons:
            middles_s = signal_v.index.as_unit("s").asi8 - step_s / 2
            sun = sun_over(middles_s, latitude_deg, longitude_deg)
            irradiance_w_m2 *= self.correction(
                signal_v.to_numpy(),
                sun["cos_zenith"].to_numpy(),
                sun["extraterrestrial_w_m2"].to_numpy(),
                None if temp_c is None else temp_c.reindex(signal_v.index).to_numpy(),
                middles_s,
            )
        return irradiance_w_m2.rename("ghi_w_m2")

    def correction(
        self,
        signal_v: NDArray,
        cos_zenith: NDArray,
        extraterrestrial_w_m2: NDArray,
        temp_c: NDArray | None = None,
        times_s: NDArray | None = None,
    ) -> NDArray:
        """The factor on constant · (V − dark_v), for callers that have the sun's position already.

        Without the Unix times `times_s`, what holds only near a season is left out.
        """
        plain_w_m2 = self.constant * (signal_v - self.dark_v)
        if not self.follows_seasons:
            values = variables(plain_w_m2, cos_zenith, extraterrestrial_w_m2, temp_c)
            return correction(self.gain, self.terms, values)
        factor = np.ones(len(signal_v))
        if times_s is None:
            return factor
        mean_constant = sum(period.weight * period.constant for period in self.periods)
        for period, share in zip(self.periods, seasons.period_shares(self.periods, times_s), strict=True):
            if share.any():
                ratio = period.constant / mean_constant
                values = variables(ratio * plain_w_m2, cos_zenith, extraterrestrial_w_m2, temp_c)
                factor += share * (ratio * correction(period.gain, period.terms, values) - 1)
        return factor

    def to_dict(self) -> dict[str, Any]:
        """The content of a calibration file, ready for `json.dump`.

        Examples
        --------
        >>> from pyranometer_calibration import Calibration
        >>> Calibration(500.0, 0.0, 6.0).to_dict()["format"]
        'pyranometer-calibration'
        """
        return from_fields(asdict(self))

    @classmethod
    def from_dict(cls, document: Any) -> Self:
        """The calibration in a file of any release so far.

        Parameters
        ----------
        document : dict
            The file's content, from `json.load`.

        Raises
        ------
        CalibrationError
            If it is not a whole calibration, or is from a newer release.

        Examples
        --------
        >>> from pyranometer_calibration import Calibration
        >>> Calibration.from_dict(Calibration(500.0, 0.0, 6.0).to_dict()).constant
        500.0
        """
        return cls(**to_fields(document))

    def _month_uncertainty_pct(self, times_s: NDArray, latitude_deg: float | None) -> NDArray:
        spread = seasons.spread_for(
            self.sensor_type, self.latitude_deg if latitude_deg is None else latitude_deg
        )
        uncertainty_pct = seasons.month_uncertainty_pct(self.periods, spread, times_s, self.follows_seasons)
        if self.sensor_type == "visible" and self.terms and not self.follows_seasons:
            return _ALL_YEAR_TERMS_WIDENING * uncertainty_pct
        return uncertainty_pct
