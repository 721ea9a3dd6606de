"""The sun over the calibration's site."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def sun_over(middles_s: NDArray, latitude_deg: float, longitude_deg: float) -> pd.DataFrame:
    """`cos_zenith`, `extraterrestrial_w_m2` on a horizontal plane, and `solar_h`, at Unix times."""
    # pvlib takes a second to load, and most users of this package only apply a stored calibration.
    from pvlib.irradiance import get_extra_radiation
    from pvlib.solarposition import ephemeris

    times = pd.to_datetime(np.round(middles_s).astype("int64"), unit="s", utc=True).as_unit("ns")
    position = ephemeris(times, latitude_deg, longitude_deg)
    cos_zenith = np.sin(np.radians(position["elevation"].to_numpy()))
    normal_w_m2 = get_extra_radiation(times.day_of_year.to_numpy(), solar_constant=1367, method="asce")
    return pd.DataFrame(
        {
            "cos_zenith": cos_zenith,
            "extraterrestrial_w_m2": normal_w_m2 * np.maximum(cos_zenith, 0),
            "solar_h": position["solar_time"].to_numpy(),
        }
    )
