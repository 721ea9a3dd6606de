"""Real months with minutes taken away. Only those without a clock go through the firmware."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from pyranometer.archive.database import open_archive
from pyranometer.archive.stations import get_station
from pyranometer.means.grading import MIN_COVERAGE
from pyranometer.means.sources import Grid, Kind, Source, merge
from pyranometer.means.summary import summarise_month
from pyranometer.quality.limits import Quality, assess
from pyranometer.station.measurements import NoDaylightError, measurements
from pyranometer.station.station_data import StationData
from support import outages
from support.campaign import Campaign
from support.real_skies import real_month


@dataclass(frozen=True)
class Trial:
    error_pct: float
    stated_pct: float

    @property
    def is_covered(self):
        return abs(self.error_pct) <= self.stated_pct + 0.05  # as it would be printed


def summary_of(month, ghi_w_m2, is_on=True, is_clipped=False, kind=Kind.BOARD):
    everywhere = np.ones(len(ghi_w_m2), bool)
    is_on, is_clipped = is_on & everywhere, is_clipped & everywhere
    ends_s, values = month.ends_s[is_on], ghi_w_m2[is_on]
    quality = assess(ends_s, 60, values, Quality.SATURATED * is_clipped[is_on], month.station)
    source = Source("board", kind, ends_s, 60, values, quality, 0 * values, 0 * values)
    grid = Grid(month.station, month.start_s, len(ghi_w_m2) // 1440)
    return summarise_month(merge([source], grid, np.zeros((grid.days, 1440), bool)), grid, slice(None))


def losing(outage, **options):
    return lambda month, sky, random: summary_of(month, sky, outage(sky, random, **options))


def clipping(month, sky, random):
    """At 50 to 90 % of the month's brightest minutes."""
    ceiling_w_m2 = np.quantile(sky, 0.999) * random.uniform(0.5, 0.9)
    return summary_of(month, np.minimum(sky, ceiling_w_m2), is_clipped=sky > ceiling_w_m2)


LOSSES = {
    "cuts of 1 to 7 h, a third of the time": losing(outages.mains_cuts),
    "cuts of 1 to 7 h, half of the time": losing(outages.mains_cuts, lost=0.5),
    "the same hours every day": losing(outages.load_shedding),
    "one gap of 2 to 12 days": losing(outages.days_away),
    "running only above 50 to 150 W/m²": losing(outages.bare_panel),
    "that, and cuts for 15 % of the time": losing(outages.bare_panel_with_faults),
    "a weak battery": losing(outages.weak_battery),
    "clipping": clipping,
}


def trials(months, loss, repeats, seed=0):
    """Those that leave enough of the month for an estimate. The truth is the whole month's own figure."""
    random, found = np.random.default_rng(seed), []
    for month in months:
        sky = month.ghi_w_m2.to_numpy()
        true_w_m2 = _whole_w_m2(month.name)
        for _ in range(repeats):
            summary = loss(month, sky, random)
            if np.mean(summary.days["coverage"]) >= MIN_COVERAGE:
                error_pct = 100 * (np.mean(summary.days["ghi_w_m2"]) / true_w_m2 - 1)
                found.append(Trial(error_pct, summary.figures["gaps_pct"]))
    return found


@cache
def _whole_w_m2(name):
    month = real_month(name)
    return summary_of(month, month.ghi_w_m2.to_numpy()).figures["month_w_m2"]


def in_the_field(folder, name, is_on=True, **options):
    month = real_month(name)
    field = Campaign(
        folder, month.ghi_w_m2, (month.station.latitude_deg, month.station.longitude_deg), **options
    )
    field.a.set_up()
    field.post.is_on[:] = is_on(month.ghi_w_m2.to_numpy()) if callable(is_on) else is_on
    field.finish()
    return field.a


def without_a_clock(folder, month, outage, seed, constant):
    """The month's grade and its trial."""
    is_on = outage(month.ghi_w_m2.to_numpy(), np.random.default_rng(seed))
    laptop = in_the_field(folder, month.name, is_on, has_rtc=False, constant=constant)
    with open_archive(laptop.home) as db:
        return judged_months(db, {pd.Timestamp(laptop.roof.name): month.ghi_w_m2.mean()})[0]


def judged_months(db, true_w_m2):
    """Each month's grade and trial. The sensor is exact, so only gaps and dating count in the uncertainty."""
    try:
        measured = measurements(StationData(db, get_station(db, "roof")))
    except NoDaylightError:
        return [("missing", None)] * len(true_w_m2)
    found = []
    for first, truth_w_m2 in true_w_m2.items():
        if measured.months["grade"].get(first, "missing") == "missing":
            found.append(("missing", None))
            continue
        row = measured.months.loc[first]
        stated_pct = np.hypot(*measured.uncertainty_parts.loc[first, ["gaps", "dating"]])
        found.append((row["grade"], Trial(100 * (row["ghi_w_m2"] / truth_w_m2 - 1), stated_pct)))
    return found


def rms_pct(found):
    return float(np.sqrt(np.mean([trial.error_pct**2 for trial in found])))
