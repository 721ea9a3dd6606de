"""On real measurements, which must be in ../shared/data."""

import shutil

import numpy as np
import pandas as pd
import pvlib

from benchmarks.speed import seconds
from pyranometer.archive.database import open_archive
from pyranometer.archive.measurements import measurements
from pyranometer.archive.station_data import StationData
from pyranometer_calibration import calibrate
from support.field import DAY_S, cut_power, deploy, new_board, run_for, runs, visit
from support.skies import LYNGBY, SHARED_DATA, real_sky

SALEM, GOLDEN = (44.921365, -123.018425), (39.742, -105.18)
MONTHS = ("03", "06", "12")


def table(name):
    return pd.read_csv(SHARED_DATA / "side-by-side" / f"{name}.csv", index_col=0, parse_dates=True)


def sky_months(folder):
    """Through the firmware and the collector."""
    for month in MONTHS:
        sky = real_sky(SHARED_DATA, month)
        board = new_board(sky["GHI"])
        run_for(board, 60 * len(sky))
        (folder / month).mkdir()
        with open_archive(folder / month) as db:
            visit(db, board)
            measured = measurements(StationData(db, deploy(db, LYNGBY)))
        true_h = (sky["DNI"] > 120).groupby(sky.index.date).sum().to_numpy() / 60
        rmse_h = np.sqrt(np.mean((measured.days["sunshine_h"] - true_h) ** 2))
        yield (
            f"2016-{month}: {measured.months['ghi_w_m2'].iloc[0]:.2f} W/m², "
            f"the file {sky['GHI'].clip(lower=0).mean():.2f}; daily sunshine RMSE {rmse_h:.2f} h"
        )


def sun_dating(folder):
    """Runs of 3 to 10 days between two power cuts, with a crystal up to 30 ppm out."""
    skies = {f"Lyngby {month}": (real_sky(SHARED_DATA, month)["GHI"], LYNGBY) for month in MONTHS}
    skies["Salem"] = (table("salem_sensor")["signal_mv"] * 10.28, SALEM)
    random = np.random.default_rng(0)
    for most_off_days in (0.45, 8):
        errors_min, wrong, unknown = {name: [] for name in skies}, 0, 0
        for name, (sky, site) in list(skies.items()) * 25:
            board = new_board(sky[random.integers(8 * 1440) :])
            board.hardware.drift_ppm = random.uniform(-30, 30)
            board.set_clock()
            cut_power(board, random.uniform(0.02, most_off_days) * DAY_S)
            start_s = board.hardware.unix_s
            run_for(board, random.uniform(3, 10) * DAY_S)
            cut_power(board, random.uniform(0.02, most_off_days) * DAY_S)
            with open_archive() as db:
                visit(db, board)
                deploy(db, site)
                (dated,) = runs(db)
            shutil.rmtree(folder / "home")
            unknown += not dated.knots
            if dated.knots:
                days_out = round((dated.unix_s(0) - start_s) / DAY_S)
                wrong += abs(days_out) > dated.date_uncertainty_days
                errors_min[name].append(abs(dated.unix_s(0) - start_s - days_out * DAY_S) / 60)
        yield (
            f"off for up to {most_off_days} days on each side: of 100 runs, {unknown} left unknown, "
            f"{wrong} outside their stated days"
        )
        yield from (
            f"  {name}: median {np.median(errors):.1f} min, worst {max(errors):.1f} min"
            for name, errors in errors_min.items()
            if errors
        )


def calibration(folder):
    """Fitted on alternate days, judged on all minutes of the others with the sun above 10°."""
    salem = table("salem_sensor").assign(reference=table("salem_reference")["signal_uv"] / 9.2787)
    golden = table("golden_sensor").assign(reference=table("golden_reference")["ghi_w_m2"])
    warm = golden[golden["temp_c"].groupby(golden.index.date).transform("min") > 2]
    for name, pair, site in (("Salem", salem, SALEM), ("Golden, days above 2 °C", warm, GOLDEN)):
        cos_zenith = np.sin(
            np.radians(
                pvlib.solarposition.get_solarposition(pair.index - pd.Timedelta("30s"), *site)["elevation"]
            )
        )
        cos_zenith.index = pair.index
        high, signal_v, reference = (
            cos_zenith > np.sin(np.radians(10)),
            pair["signal_mv"] / 1000,
            pair["reference"],
        )
        clearness, air_mass = signal_v / cos_zenith / signal_v.max(), 1 / cos_zenith
        design = (
            np.column_stack([air_mass**0, air_mass, air_mass**2, clearness, clearness**2, pair["temp_c"]])
            * signal_v.to_numpy()[:, None]
        )
        for parity in (0, 1):
            trained = pd.factorize(pair.index.date)[0] % 2 == parity
            ours = calibrate(
                signal_v[trained], reference[trained], *site, temp_c=pair["temp_c"][trained]
            ).calibration
            estimates = {
                "constant": ours.constant * (signal_v - ours.dark_v),
                "with terms": ours.convert(signal_v, *site, pair["temp_c"]),
            }
            for label, columns in (("peer's line", design[:, :1]), ("peer's terms", design)):
                estimates[label] = (
                    columns
                    @ np.linalg.lstsq(columns[trained & high], reference[trained & high], rcond=None)[0]
                )
            errors = {
                label: (values - reference)[~trained & high] / reference[~trained & high].mean()
                for label, values in estimates.items()
            }
            yield f"{name}, half {parity + 1}: " + "; ".join(
                f"{label} {100 * np.sqrt(np.mean(each**2)):.2f} % (bias {100 * each.mean():+.2f})"
                for label, each in errors.items()
            )


def ranking(folder):
    yield (
        "forty years of days: "
        f"{seconds('rank', '--lat', 52.1, '--weather', SHARED_DATA / 'daily' / 'etmgeg_260.txt'):.1f} s"
    )


ALL = (sky_months, sun_dating, calibration, ranking) if SHARED_DATA.is_dir() else ()
