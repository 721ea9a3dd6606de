"""Seeded histories of power cuts under real skies, and how well their runs were dated."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from pyranometer.solar.site import Station
from pyranometer.timestamps.solar_fit.chain import Chain, Neighbour, Undated, date_chain
from pyranometer.timestamps.solar_fit.light import RunSignal
from pyranometer.timestamps.timeline import dated_runs
from support.field import BOARD, deploy, new_board, visit
from support.skies import BAUCHI, LYNGBY, SHARED_DATA, cloudy_sky, real_sky

DAY_S, HOUR_S = 86400, 3600
DESIGN, PAPER = 536, 5088  # W/m² per volt
STEP_V = 3.27 / 4128

TUNING_SKIES = ("Lyngby, March", "Lyngby, December", "Salem", "Bauchi, synthetic")
JUDGING_SKIES = ("Brasília", "Lyngby, June", "Jena")


@cache
def sky(name):
    """Irradiance by the minute, and the site."""
    if name == "Bauchi, synthetic":
        return cloudy_sky("2024-03-01", 62), BAUCHI
    if name.startswith("Lyngby"):
        month = {"March": "03", "June": "06", "December": "12"}[name.split()[1]]
        values, site = real_sky(SHARED_DATA, month)["GHI"], LYNGBY
    elif name == "Salem":
        values, site = _table("side-by-side/salem_sensor.csv")["signal_mv"] * 10.28, (44.921365, -123.018425)
    else:
        path, site = {
            "Brasília": ("seasons/brasilia_2015_11_lux.csv.gz", (-15.601, -47.713)),
            "Jena": ("seasons/jena_2020_par.csv.gz", (50.910, 11.567)),
        }[name]
        table = _table(path)
        values = table["signal_mv"] * table["ghi_w_m2"].sum() / table["signal_mv"].sum()
    values = values.dropna().clip(lower=0)
    ends_s = values.index.as_unit("s").asi8
    minutes_s = np.arange(ends_s[0], ends_s[-1], 60)
    by_minute = np.interp(minutes_s - 30, ends_s - np.median(np.diff(ends_s)) / 2, values)
    return pd.Series(by_minute, pd.to_datetime(minutes_s, unit="s", utc=True)), site


def _table(path):
    table = pd.read_csv(SHARED_DATA / path, index_col=0)
    return table.set_axis(pd.to_datetime(table.index, utc=True))


@dataclass
class History:
    light: pd.Series  # what fell on the sensor
    site: tuple[float, float]
    spells_s: list[tuple[float, float]]  # when the power was on; the first and the last have an anchor
    constant: float
    drift_ppm: float

    def during(self, on_s, off_s):
        first_s = self.light.index[0].timestamp()
        return self.light.to_numpy()[round((on_s - first_s) / 60) + 1 : round((off_s - first_s) / 60) + 1]


def history(name, seed, supply="twice a day", constant=DESIGN, trouble=(), days=60):
    """`trouble` may hold "indoors", "lamp" and "outage"."""
    random = np.random.default_rng(seed)
    light, site = sky(name)
    count = min(days * 1440, len(light) - 1440)
    light = light.iloc[random.integers(len(light) - count) :].iloc[:count].copy()
    first_s, last_s = light.index[0].timestamp(), light.index[-1].timestamp()
    spells_s = SUPPLIES[supply](random, light, first_s, last_s)
    if "outage" in trouble:
        from_s = random.uniform(first_s + 3 * DAY_S, last_s - 10 * DAY_S)
        until_s = from_s + random.uniform(1, 6) * DAY_S
        spells_s = [(on_s, off_s) for on_s, off_s in spells_s[:-1] if not from_s < on_s < until_s] + spells_s[
            -1:
        ]
    solar_h = (light.index.as_unit("s").asi8 / HOUR_S + site[1] / 15) % 24
    if "lamp" in trouble:
        on_h, hours = random.uniform(17, 21), random.uniform(2, 13)
        light += random.uniform(3, 30) * ((solar_h - on_h) % 24 < hours)
    if "indoors" in trouble:
        office = random.choice([0, 4]) * ((solar_h > 8.5) & (solar_h < 19))
        indoors = random.choice([0, 0.01, 0.04]) * light.to_numpy() + office
        before, after = (random.uniform(1, 4, 2) * 1440).astype(int)
        light.iloc[:before], light.iloc[-after:] = indoors[:before], indoors[-after:]
    return History(light, site, spells_s, constant, random.uniform(-30, 30))


def _mains(mean_on_h, off_h):
    def spells_s(random, light, first_s, last_s):
        found, on_s = [], first_s
        while on_s < last_s - 600:
            found.append((on_s, min(on_s + 300 + random.exponential(mean_on_h * HOUR_S), last_s)))
            on_s = found[-1][1] + random.uniform(*off_h) * HOUR_S
        return found

    return spells_s


def _panel(hours_of_battery):
    """On while the light is above a threshold, and for as long afterwards as a battery lasts."""

    def spells_s(random, light, first_s, last_s):
        is_on = light.to_numpy() > random.uniform(20, 100)
        changes = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
        found = [(first_s, first_s + 600)]
        for on_s, off_s in first_s - 60 + 60 * changes.reshape(-1, 2):
            off_s = min(off_s + random.uniform(*hours_of_battery) * HOUR_S, last_s - 1200)
            if on_s <= found[-1][1]:
                found[-1] = (found[-1][0], max(off_s, found[-1][1]))
            elif off_s - on_s >= 120:
                found.append((on_s + 5, off_s))
        return [*found, (last_s - 600, last_s)]

    return spells_s


SUPPLIES = {
    "twice a day": _mains(9, (1, 6)),
    "every three days": _mains(72, (0.1, 12)),
    "brief cuts": _mains(6, (0.002, 0.3)),
    "battery dies each night": _panel((2, 6)),
    "panel alone": _panel((0, 0)),
}


def date_on_arrays(played, seed=0):
    """Findings on all but the first and last runs, with the ADC's noise but no firmware or archive."""
    random = np.random.default_rng(seed)
    light_s = played.light.index.as_unit("s").asi8
    noise_steps, dark_steps = random.choice([0.1, 0.7]), random.choice([random.uniform(12, 19), 100])
    rate = 1 / (1 + played.drift_ppm / 1e6)
    signals = []
    for on_s, off_s in played.spells_s:
        ends_s = np.arange(60, (off_s - on_s) / rate + 1, 60)
        times_s = on_s + rate * ends_s
        steps = np.interp(times_s, light_s, played.light) / played.constant / STEP_V
        steps += dark_steps + np.sin(times_s / (9 * DAY_S)) + random.normal(0, noise_steps, len(steps))
        signals.append(RunSignal(ends_s, np.round(4 * steps) / 4 * STEP_V))
    first_s, last_s = played.spells_s[0][0], played.spells_s[-1][0]
    chain = Chain(
        [Undated(signal.ends_s[-1], signal) for signal in signals[1:-1]],
        first_s + signals[0].ends_s[-1],
        last_s,
        [(0, Station("roof", *played.site))],
        0.012,
        [Neighbour(first_s, signals[0]), Neighbour(last_s, signals[-1])],
    )
    verdicts = date_chain(chain) if chain.runs else []
    return [(each.start_s, each.time_uncertainty_s, each.date_uncertainty_days) for each in verdicts]


def collect_through_firmware(db, played, is_calibrated=True, is_set_at_first=True):
    """Plays a history on the real firmware and collects it. Returns its runs, one for each spell."""
    board = new_board(played.light, constant_w_m2_per_v=played.constant)
    board.hardware.drift_ppm = played.drift_ppm
    if not is_calibrated:
        board.link().ask("configure", values={"calibration": ""})
    for index, (on_s, off_s) in enumerate(played.spells_s):
        board.power_on(on_s)
        if index == 0 and is_set_at_first:
            board.set_clock()
        board.run_until(off_s)
    visit(db, board)
    deploy(db, played.site)
    return dated_runs(db, BOARD)


def findings(runs):
    """Of dated runs, as `Score.add` takes them."""
    return [
        (
            dated.unix_s(0) if dated.is_dated else None,
            dated.time_uncertainty_s,
            dated.date_uncertainty_days,
        )
        for dated in runs[1:-1]
    ]


@dataclass
class Score:
    """Of runs that had no anchor. Daylight is counted in minutes above 20 W/m²."""

    histories: int = 0
    daylight: int = 0
    daylight_dated: int = 0
    daylight_right: int = 0  # on the right day, and within 15 minutes
    errors_s: list[float] = field(default_factory=list)  # in the time of day
    times_held: int = 0
    dates_held: int = 0

    def add(self, played, found):
        """`found` has, for each run but the first and the last, its start or None, and its two limits."""
        self.histories += 1
        for (on_s, off_s), (start_s, limit_s, limit_days) in zip(played.spells_s[1:-1], found, strict=True):
            daylight = int((played.during(on_s, off_s) > 20).sum())
            self.daylight += daylight
            if start_s is not None:
                days_out = round((start_s - on_s) / DAY_S)
                error_s = abs(start_s - on_s - days_out * DAY_S)
                self.errors_s.append(error_s)
                self.times_held += error_s <= limit_s
                self.dates_held += abs(days_out) <= limit_days
                self.daylight_dated += daylight
                self.daylight_right += daylight * (days_out == 0 and error_s <= 900)

    @property
    def share_right(self):
        return self.daylight_right / max(self.daylight, 1)

    def __str__(self):
        count, errors_min = max(len(self.errors_s), 1), np.array(self.errors_s or [0]) / 60
        return (
            f"{self.histories} histories: "
            f"{self.daylight_dated / max(self.daylight, 1):.0%} of daylight dated, "
            f"{self.share_right:.0%} within 15 min; of {len(self.errors_s)} runs, "
            f"limits held for {self.times_held / count:.1%} (time) and {self.dates_held / count:.1%} (date); "
            f"median {np.median(errors_min):.1f} min, worst {errors_min.max():.0f}, "
            f"{(errors_min > 30).sum()} over 30"
        )
