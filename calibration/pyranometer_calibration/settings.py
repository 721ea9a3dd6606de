"""The thresholds and stated uncertainties of a calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

SensorType = Literal["visible", "silicon"]
SENSOR_TYPES: tuple[SensorType, ...] = ("visible", "silicon")

Method = Literal["reference", "sky", "modelled"]
METHODS: tuple[Method, ...] = ("reference", "sky", "modelled")

VOLTS = "V"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What `calibrate` should know beyond the data. docs/reference/calibration-method.md has the defaults.

    Attributes
    ----------
    sensor_type : {"visible", "silicon"}
        "visible" (a BPW21, a PAR or lux sensor), whose terms hold only near their own season,
        or "silicon" (a BPW34, an LI-200), whose terms hold all year.
    min_elevation_deg : float
        The lowest sun that is used, in degrees.
    min_irradiance_w_m2 : float
        The weakest light that is used, in W/m².
    max_change_pct : float
        From one minute to the next. More is fast cloud.
    max_deviation_pct : float
        Of a sample's ratio from its half hour's.
    bad_period_pct : float
        Of a half hour's ratio from the commonest.
    excluded : sequence of (datetime, datetime)
        Periods to leave out, as (start, end) with time zones.
    saturation_v : float
        The signal at which the sensor's logger clips, in volts.
    dark_v : float
        The signal in the dark, in volts. It is used where the data hold no night.
    lag_s : float
        The reference's clock minus the sensor's, in seconds, in place of the lag that is found.
    with_terms : bool
        False fits the constant alone.
    reference_uncertainty_pct : float
        From the reference's certificate. All three uncertainties are at k = 2.
    field_uncertainty_pct : float
        Of the reference outdoors, in place of a CMP3's limits.
    adc_uncertainty_pct : float
        Of the voltage reference of the sensor's ADC.
    ads1115_sensitivity_uv : float
        Where an ADS1115 read the reference, the reference's µV per W/m². The
        converter's errors then enter the budget.
    signal_unit : str
        The unit of the signal, such as "counts" or "lx". The constant is then per that unit,
        and every value whose name ends in `_v` is in it.
    modelled_by : str
        The provider, where the reference is from a satellite or a reanalysis. Its
        uncertainty then takes the place of a pyranometer's, and no terms are fitted.

    Examples
    --------
    >>> from pyranometer_calibration import Settings
    >>> Settings(sensor_type="silicon", reference_uncertainty_pct=2.4).min_elevation_deg
    10.0
    """

    sensor_type: SensorType = "visible"
    min_elevation_deg: float = 10.0
    min_irradiance_w_m2: float = 50.0
    max_change_pct: float = 10.0
    max_deviation_pct: float = 2.0
    bad_period_pct: float = 12.0
    excluded: Sequence[tuple[datetime, datetime]] = ()
    saturation_v: float | None = None
    dark_v: float | None = None
    lag_s: float | None = None
    with_terms: bool = True
    reference_uncertainty_pct: float | None = None
    field_uncertainty_pct: float | None = None
    adc_uncertainty_pct: float | None = None
    ads1115_sensitivity_uv: float | None = None
    signal_unit: str = VOLTS
    modelled_by: str | None = None
