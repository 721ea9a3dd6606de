"""Calibration without a reference instrument, on real stations, which must be in ../shared/data."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from pyranometer.calibrate.from_sky import calibrate_from_sky
from pyranometer.calibrate.signal import Signal
from pyranometer.calibrate.sky_check import disagreement
from pyranometer.errors import PyranometerError
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.site import Station
from pyranometer.solar.sky_level import best_of_days, hourly_ratios
from pyranometer_calibration import CalibrationError, Settings, calibrate
from support.skies import SHARED_DATA

TUNED_ON = {
    "stations/navrongo_hourly.csv.gz": Station("Navrongo", 10.87554, -1.06293, 180),
    "stations/brasilia_hourly.csv.gz": Station("Brasília", -15.601, -47.713, 1023),
    "stations/yuto_hourly.csv.gz": Station("Yuto", -23.5844, -64.5066, 401),
    "stations/la_quiaca_hourly.csv.gz": Station("La Quiaca", -22.103936, -65.599923, 3500),
    "stations/buenos_aires_hourly.csv.gz": Station("Buenos Aires", -34.59, -58.48, 25),
    "stations/gobabeb_hourly.csv.gz": Station("Gobabeb", -23.5614, 15.042, 407),
    "stations/abashiri_minutes.csv.gz": Station("Abashiri", 44.018, 144.280, 38),
    "stations/lyngby_hourly.csv.gz": Station("Lyngby", 55.79064, 12.52505, 50),
    "seasons/jena_2020_par.csv.gz": Station("Jena", 50.910, 11.567),
}
OTHERS = {
    "seasons/metolius_2005_par.csv.gz": Station("Metolius", 44.4523, -121.5574),
    "side-by-side/golden_reference.csv": Station("Golden", 39.742, -105.18, 1829),
    "side-by-side/salem_reference.csv": Station("Salem", 44.921365, -123.018425, 47),
}
PROVIDERS = {"power_w_m2": "NASA POWER", "cams_w_m2": "CAMS", "lsasaf_w_m2": "LSA SAF"}
PROVIDERS |= {"era5_w_m2": "ERA5", "merra2_w_m2": "MERRA-2"}


@cache
def hourly(name):
    table = pd.read_csv(SHARED_DATA / name, index_col=0, parse_dates=True)
    if "salem" in name:
        table["ghi_w_m2"] = table["signal_uv"] / 9.2787
    if "hourly" in name:
        return table
    step_s = table.index.diff().median().total_seconds()
    hours = table.resample("h", closed="right", label="right")
    return hours.mean()[hours.size() * step_s == 3600]


def windows(values, days, most=24):
    """Evenly spread, so that a long record counts no more than a short one. Each has most of its days."""
    length = pd.Timedelta(days=days)
    starts = pd.date_range(values.index[0], values.index[-1] - 0.85 * length, freq="7D")
    found = [values[start : start + length] for start in starts]
    found = [each for each in found if each.index.normalize().nunique() >= 0.8 * days]
    return [found[at] for at in np.unique(np.linspace(0, len(found) - 1, most).astype(int))] if found else []


def trial(ghi_w_m2, station):
    """The constant's error and its stated uncertainty, in per cent; or the first words of the refusal."""
    try:
        result = calibrate_from_sky(Signal(name="", values=ghi_w_m2 / 500, step_s=3600), ClearSky.at(station))
    except PyranometerError as error:
        return " ".join(str(error).split()[1:5])
    return 100 * (result.calibration.constant / 500 - 1), result.calibration.uncertainty_pct


def line(trials):
    refused = Counter(each for each in trials if isinstance(each, str))
    answers = np.array([each for each in trials if not isinstance(each, str)]).reshape(-1, 2)
    text = f"{len(answers)} answers"
    if len(answers):
        errors, stated = answers.T
        text += (
            f", bias {errors.mean():+.1f} %, RMS {np.sqrt(np.mean(errors**2)):.1f} %, "
            f"95 % within {np.quantile(abs(errors), 0.95):.1f} %, stated {np.median(stated):.1f} % "
            f"held {100 * np.mean(abs(errors) <= stated):.0f} %"
        )
    return text + (f"; refused {dict(refused)}" if refused else "")


def by_pvlib_alone(ghi_w_m2, station):
    """The peer: the 90th percentile of each day's best hour, against pvlib's default clear sky."""
    place = pvlib.location.Location(station.latitude_deg, station.longitude_deg, altitude=station.elevation_m)
    middles = ghi_w_m2.index - pd.Timedelta("30min")
    position = pvlib.solarposition.ephemeris(middles.as_unit("ns"), place.latitude, place.longitude)
    clear_w_m2 = place.get_clearsky(position.index, solar_position=position)["ghi"].to_numpy()
    ratios = (ghi_w_m2 / np.maximum(clear_w_m2, 1))[position["zenith"].to_numpy() < 60]
    return 100 * (1 / ratios.groupby(ratios.index.date).max().quantile(0.9) - 1)


def from_sky(folder):
    """Each station's GHI stands for a signal. With one left out, the factor is fitted again on the rest."""
    for days in (14, 30, 91, 365):
        trials = {
            name: [trial(each, station) for each in windows(hourly(name)["ghi_w_m2"].dropna(), days)]
            for name, station in (TUNED_ON | OTHERS).items()
        }
        for label, names in (("tuned on", TUNED_ON), ("others", OTHERS)):
            yield f"{days} days, {label}: {line([each for name in names for each in trials[name]])}"
        answers = {name: [each for each in own if not isinstance(each, str)] for name, own in trials.items()}
        biases = {name: np.mean([error for error, _ in own]) for name, own in answers.items() if own}
        left_out = [
            (error - np.mean([bias for other, bias in biases.items() if other != name]), stated)
            for name, own in answers.items()
            for error, stated in own
        ]
        yield f"{days} days, each station left out in turn: {line(left_out)}"
    peer = [
        by_pvlib_alone(each, station)
        for name, station in (TUNED_ON | OTHERS).items()
        for each in windows(hourly(name)["ghi_w_m2"].dropna(), 30, most=6)
    ]
    yield f"30 days, the peer: RMS {np.sqrt(np.nanmean(np.square(peer))):.1f} %"
    for name in ("seasons/jena_2020_par.csv.gz", "seasons/metolius_2005_par.csv.gz"):
        table, station = hourly(name), (TUNED_ON | OTHERS)[name]
        scaled = (table["signal_mv"] * table["ghi_w_m2"].sum() / table["signal_mv"].sum()).dropna()
        quarters = [trial(each, station) for each in windows(scaled, 91)]
        yield f"91 days, {station.name}'s PAR sensor: {line(quarters)}"


def dull_days(ghi_w_m2, station):
    """Only the days whose brightest hour stays below 0.8 of the clear sky, in groups of 30."""
    ends_s = ghi_w_m2.index.as_unit("s").asi8
    best = best_of_days(hourly_ratios(ClearSky.at(station), ends_s, 3600, ghi_w_m2.to_numpy()))["ratio"]
    dull = best.index[best < 0.8]
    dates = (ghi_w_m2.index + pd.Timedelta(seconds=station.solar_offset_s)).tz_localize(None).normalize()
    return [ghi_w_m2[dates.isin(dull[at : at + 30])] for at in range(0, len(dull) - 13, 30)]


def doubts_hemisphere(ghi_w_m2, station):
    try:
        result = calibrate_from_sky(Signal(name="", values=ghi_w_m2, step_s=3600), ClearSky.at(station))
    except PyranometerError:
        return None
    return any("south is negative" in text for text in result.warnings)


def from_sky_faults(folder):
    """What should be refused, or answered within a wider uncertainty; and the check on other calibrations."""
    records = [(hourly(name)["ghi_w_m2"].dropna(), station) for name, station in (TUNED_ON | OTHERS).items()]
    months = [(each, station) for values, station in records for each in windows(values, 30, most=10)]
    dull = [trial(each, station) for values, station in records for each in dull_days(values, station)]
    yield f"Only dull days: {line(dull)}"
    for minutes in (20, 60, 180):
        trials = [
            trial(each.shift(sign * minutes, freq="min"), station)
            for each, station in months
            for sign in (-1, 1)
        ]
        yield f"30 days, a clock {minutes} min out: {line(trials)}"
    for ceiling_w_m2 in (800, 650, 500):
        trials = [trial(each.clip(upper=ceiling_w_m2), station) for each, station in months]
        yield f"30 days, clipped at {ceiling_w_m2} W/m²: {line(trials)}"
    for sign in (1, -1):
        said = [
            doubts_hemisphere(each, replace(at, latitude_deg=sign * at.latitude_deg)) for each, at in months
        ]
        yield f"30 days, the latitude times {sign}: {said.count(True)} warned, {said.count(False)} not"
    for days in (3, 7, 30):
        spans = [(each, station) for values, station in records for each in windows(values, days, most=12)]
        shares = {
            factor: np.mean(
                [disagreement(factor * each, 3600, station) is not None for each, station in spans]
            )
            for factor in (1, 1.25, 0.75)
        }
        warned = ", ".join(
            f"{100 * share:.0f} % at {factor} times the truth" for factor, share in shares.items()
        )
        yield f"{days} days held against the sky, {len(spans)} trials: warned {warned}"


def modelled_reference(folder):
    """Each provider's hours as the reference, and the station's GHI as the signal."""
    for column, provider in PROVIDERS.items():
        for days in (7, 30, 91, 365):
            trials = []
            for name, station in TUNED_ON.items():
                if column in hourly(name):
                    pairs = hourly(name)[["ghi_w_m2", column]].dropna()
                    trials += [
                        modelled_trial(each, station, provider) for each in windows(pairs, days, most=10)
                    ]
            yield f"{provider}, {days} days: {line(trials)}"


def modelled_trial(pairs, station, provider):
    signal_v, reference_w_m2 = pairs.iloc[:, 0] / 500, pairs.iloc[:, 1]
    settings = Settings(modelled_by=provider, lag_s=0)
    try:
        result = calibrate(
            signal_v, reference_w_m2, station.latitude_deg, station.longitude_deg, settings=settings
        )
    except CalibrationError as error:
        return " ".join(str(error).split()[1:5])
    return 100 * (result.calibration.constant / 500 - 1), result.calibration.uncertainty_pct


ALL = (from_sky, from_sky_faults, modelled_reference) if SHARED_DATA.is_dir() else ()
