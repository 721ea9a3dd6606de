"""The sky's level by month, with calibrations and cleanings."""

import pandas as pd
from matplotlib.figure import Figure

from pyranometer.report.plotting import BLUE, GREY, INK, ORANGE, add_legend, new_figure, use_dates
from pyranometer.solar.site import Measurements

CAPTION = (
    "Each month's brightest hours against a clear-sky model. A sound sensor stays near 1, within the bars. "
    "Dirt, shade, a tilt, a long haze or a wrong calibration moves it away."
)

_HALF_A_MONTH = pd.Timedelta(days=15)
_NARROW_IN = 5
_MAX_BARRED_MONTHS = 60


def sky_level(measured: Measurements, width_in: float = 7.0) -> Figure | None:
    """None if no month has enough hours of high sun from a sensor."""
    levels = measured.sky_levels
    if levels is None or levels.empty:
        return None
    figure, axes = new_figure("Month", "Level (1 = clear sky)", width_in, height_in=3.0)
    axes.axhline(1, color=GREY, linewidth=1)
    errors = levels["level"] * levels["bound_pct"] / 100
    is_dense = len(levels) > _MAX_BARRED_MONTHS
    axes.errorbar(
        levels.index + _HALF_A_MONTH,
        levels["level"],
        errors,
        fmt="o",
        color=INK,
        markersize=2.5 if is_dense else 4.5,
        elinewidth=0.4 if is_dense else 0.9,
        label="Level",
    )
    first, last = measured.months.index[0], measured.months.index[-1] + 2 * _HALF_A_MONTH
    along_the_foot = axes.get_xaxis_transform()
    if len(calibrated := _within(measured.calibrated_s, first, last)):
        axes.vlines(
            calibrated, 0, 1, BLUE, "--", label="Calibration", transform=along_the_foot, linewidth=1.2
        )
    if len(cleaned := _within(measured.cleaned_s, first, last)):
        heights = [0.03] * len(cleaned)
        axes.plot(
            cleaned, heights, "^", color=ORANGE, markersize=5, transform=along_the_foot, label="Cleaning"
        )
    low, high = (levels["level"] - errors).min(), (levels["level"] + errors).max()
    axes.set(xlim=(first, last), ylim=(min(0.75, low - 0.05), max(1.2, high + 0.03)))
    use_dates(axes)
    add_legend(figure, columns=2 if width_in < _NARROW_IN else 3)
    return figure


def _within(times_s: list[int], first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    times = pd.to_datetime(times_s, unit="s")
    return times[(times >= first) & (times <= last)]
