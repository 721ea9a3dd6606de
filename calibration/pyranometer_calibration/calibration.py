"""A calibration: what turns a signal into irradiance, and its versioned document."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer_calibration.errors import CalibrationError
from pyranometer_calibration.grid import tidy
from pyranometer_calibration.sky import sun_over
from pyranometer_calibration.terms import VARIABLES, Term, correction, variables

_FORMAT = "pyranometer-calibration"
_VERSION = 1


@dataclass(frozen=True)
class Calibration:
    """G = constant · (V − dark_v) · (gain + Σ terms), with `constant` in W/m² per volt."""

    constant: float
    dark_v: float
    uncertainty_pct: float  # expanded, k = 2
    gain: float = 1.0
    terms: tuple[Term, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # for the record; nothing is computed from it

    def convert(
        self, signal_v: pd.Series, latitude_deg: float, longitude_deg: float, temp_c: pd.Series | None = None
    ) -> pd.Series:
        """Irradiance in W/m². The index marks the end of each interval, and must have a time zone."""
        middles_s = signal_v.index.as_unit("s").asi8 - tidy(signal_v, "signal").step_s / 2
        irradiance_w_m2 = self.constant * (signal_v - self.dark_v)
        if self.terms:
            sun = sun_over(middles_s, latitude_deg, longitude_deg)
            temperatures_c = None if temp_c is None else temp_c.reindex(signal_v.index).to_numpy()
            irradiance_w_m2 *= self.correction(
                signal_v.to_numpy(),
                sun["cos_zenith"].to_numpy(),
                sun["extraterrestrial_w_m2"].to_numpy(),
                temperatures_c,
            )
        return irradiance_w_m2.rename("ghi_w_m2")

    def correction(
        self,
        signal_v: NDArray,
        cos_zenith: NDArray,
        extraterrestrial_w_m2: NDArray,
        temp_c: NDArray | None = None,
    ) -> NDArray:
        """The factor (gain + Σ terms), for callers that have the sun's position already."""
        plain_w_m2 = self.constant * (signal_v - self.dark_v)
        return correction(
            self.gain, self.terms, variables(plain_w_m2, cos_zenith, extraterrestrial_w_m2, temp_c)
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of a calibration file, ready for `json.dump`."""
        return {"format": _FORMAT, "version": _VERSION} | asdict(self)

    @classmethod
    def from_dict(cls, document: Any) -> Self:
        try:
            if document["format"] != _FORMAT:
                raise KeyError("format")
            is_newer = document["version"] > _VERSION
            if not is_newer:
                terms = tuple(
                    Term(
                        term["variable"],
                        *(float(term[key]) for key in ("low", "high", "centre", "linear", "quadratic")),
                    )
                    for term in document["terms"]
                )
                numbers = [float(document[key]) for key in ("constant", "dark_v", "uncertainty_pct", "gain")]
                finite = np.isfinite(
                    numbers + [value for term in terms for value in list(asdict(term).values())[1:]]
                ).all()
                if not finite or numbers[0] <= 0 or not {term.variable for term in terms} <= set(VARIABLES):
                    raise ValueError("a value is impossible")
                return cls(
                    numbers[0], numbers[1], numbers[2], numbers[3], terms, dict(document.get("details", {}))
                )
        except (KeyError, TypeError, ValueError) as error:
            raise CalibrationError(
                "It is not a whole calibration file. Make one with `pyranometer calibrate --save FILE`."
            ) from error
        raise CalibrationError(
            f"It has version {document['version']}, from a newer pyranometer. Install that release to use it."
        )
