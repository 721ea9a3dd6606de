"""The sensor and a wired CMP3 against each other, while they stand side by side."""

import pandas as pd
from matplotlib.figure import Figure

from pyranometer.report.plotting import BLUE, ORANGE, add_legend, use_dates
from pyranometer.web.day_view import WIDE_IN

_RECENT = pd.Timedelta(days=3)
_SENSOR, _CMP3 = "Sensor (W/m²)", "CMP3 (mV)"


def side_by_side(minutes: pd.DataFrame) -> Figure:
    """`minutes` is `WiredProgress.minutes`. The CMP3 is in mV, as its sensitivity may not be known yet."""
    figure = Figure(figsize=(WIDE_IN, 2.7), layout="constrained")
    course, scatter = figure.subplots(1, 2, width_ratios=(2.2, 1), gridspec_kw={"wspace": 0.1})
    recent = minutes[minutes.index > minutes.index[-1] - _RECENT]
    course.plot(recent["reference_mv"], color=ORANGE, alpha=0.4, linewidth=4, label="CMP3")
    course.set(xlabel="The latest days (UTC)", ylabel=_CMP3)
    sensor = course.twinx()
    sensor.plot(recent["sensor_w_m2"], color=BLUE, linewidth=0.8, label="Sensor")
    sensor.set(ylabel=_SENSOR)
    use_dates(course)
    scatter.plot(
        minutes["reference_mv"], minutes["sensor_w_m2"], ".", color=BLUE, markersize=1.5, rasterized=True
    )
    scatter.set(xlabel=_CMP3, ylabel=_SENSOR)
    scatter.spines[["top", "right"]].set_visible(False)
    for axes in (course, sensor):
        axes.spines["top"].set_visible(False)
    add_legend(figure)
    return figure
