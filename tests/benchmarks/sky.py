"""Monthly means, on real measurements, which must be in ../shared/data."""

from collections import Counter
from itertools import product

import numpy as np

from pyranometer.archive.database import open_archive
from pyranometer.quality.indoors import indoor_minutes
from pyranometer.solar.clear_sky import ClearSky
from pyranometer.solar.position import sun_at
from pyranometer.station.measurements import measurements
from pyranometer.station.station_data import StationData
from support import gap_trials, outages, random_histories
from support.field import deploy, new_board, run_for, visit
from support.power_cuts import DESIGN, PAPER, collect_through_firmware, history
from support.real_skies import judging_months
from support.skies import LYNGBY, SHARED_DATA, real_sky

MONTHS = ("03", "06", "12")
NO_CLOCK_LOSSES = (
    outages.two_cuts_a_day,
    outages.mains_cuts,
    outages.load_shedding,
    outages.weak_battery,
    outages.bare_panel,
    outages.bare_panel_with_faults,
)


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


def gaps(folder):
    """Each kind of loss, ten times on each real month that no constant was tuned on."""
    for name, loss in gap_trials.LOSSES.items():
        yield f"{name}: {_scores(gap_trials.trials(judging_months(), loss, 10))}"


def no_clock(folder):
    """Cuts with no DS3231, through the firmware, on the same months. A third have the paper's small Rf."""
    for loss in NO_CLOCK_LOSSES:
        graded = []
        for seed, (month, constant) in enumerate(product(judging_months(), (650, 650, 5088))):
            place = folder / f"{loss.__name__}{seed}"
            graded.append(gap_trials.without_a_clock(place, month, loss, seed, constant))
        yield f"{loss.__name__}: {_graded_scores(graded)}"


def no_clock_for_long(folder):
    """Five months at Jena between two visits, in which days can be miscounted. One in four has an outage."""
    for supply in ("twice a day", "panel alone"):
        graded = []
        for seed in range(100, 116):
            trouble = ("outage",) * (seed % 4 == 3)
            played = history("Jena", seed, supply, (DESIGN, DESIGN, PAPER)[seed % 3], trouble, days=150)
            whole_w_m2 = played.light.resample("MS").mean().tz_localize(None).iloc[1:-1]
            (home := folder / f"{supply}{seed}").mkdir()
            with open_archive(home) as db:
                collect_through_firmware(db, played)
                graded += gap_trials.judged_months(db, whole_w_m2.to_dict())
        yield f"{supply}: {_graded_scores(graded)}"


def _graded_scores(graded):
    trusted = [trial for grade, trial in graded if grade in ("measured", "filled")]
    return f"{dict(Counter(grade for grade, _ in graded))}; of the measured and filled, {_scores(trusted)}"


def _scores(found):
    return (
        f"{len(found)} months, bias {np.mean([each.error_pct for each in found]):+.1f} %, "
        f"RMS {gap_trials.rms_pct(found):.1f} %, "
        f"median stated {np.median([each.stated_pct for each in found]):.1f} %, "
        f"which held in {np.mean([each.is_covered for each in found]):.0%}"
    )


def indoors(folder):
    """Spells of one to six days indoors, and dark days outdoors, on the same months."""
    random = np.random.default_rng(0)
    for light in (1, 0.01, 0.04, 0.1):
        missed_pct, taken_pct = [], []
        for month, scale in product(judging_months(), (1, 0.5, 2) * 3):
            sky, minute = month.ghi_w_m2.to_numpy(), np.arange(len(month.ghi_w_m2))
            length = random.integers(1440, 6 * 1440)
            first = random.choice([0, random.integers(len(sky) - length), len(sky) - length])
            inside = (minute >= first) & (minute < first + length) & (light < 1)
            is_on = outages.mains_cuts(sky, random) | (random.random() < 0.5)
            sun = sun_at(month.ends_s - 30, month.station.latitude_deg, month.station.longitude_deg)
            clear_w_m2 = ClearSky.at(month.station).w_m2(month.ends_s - 30, sun.cos_zenith)
            seen_w_m2 = np.where(is_on, scale * np.where(inside, light * sky, sky), np.nan)
            found = indoor_minutes(seen_w_m2, sun, clear_w_m2, scale_is_known=scale == 1)
            missed_pct.append(100 * sky @ (inside & is_on & ~found) / sky.sum())
            taken_pct.append(100 * sky @ (found & is_on & ~inside) / sky.sum())
        yield (
            f"{light:.0%} of the light, {len(missed_pct)} months: over 1 % of the month missed in "
            f"{np.sum(np.array(missed_pct) > 1)}; any outdoors left out in {np.count_nonzero(taken_pct)}, "
            f"at most {max(taken_pct):.1f} % of the month"
        )


def histories(folder, with_fault=False, repeats=5):
    """Random histories through the firmware, the collector and the commands, on the same months."""
    months, outcomes = judging_months(), []
    for seed in range(1000, 1000 + repeats * len(months)):
        month = months[seed % len(months)]
        site = (month.station.latitude_deg, month.station.longitude_deg)
        outcomes += random_histories.play(folder / str(seed), month.ghi_w_m2, site, seed, with_fault)
    trusted = [each for each in outcomes if each.is_trusted]
    yield ", ".join(f"{count} {grade}" for grade, count in Counter(each.grade for each in outcomes).items())
    yield (
        f"measured or filled: {sum(each.is_covered for each in trusted)} of {len(trusted)} covered; "
        f"RMS {np.sqrt(np.mean([each.error_pct**2 for each in trusted])):.1f} %, "
        f"median stated {np.median([each.stated_pct for each in trusted]):.1f} %"
    )
    yield from (
        f"outside: {each.error_pct:+.0f} ± {each.stated_pct:.0f} %, {each.story}"
        for each in trusted
        if not each.is_covered
    )
    spoilt = [each for each in outcomes if each.is_spoilt]
    yield f"never calibrated, or 2 h late: {sum(each.is_trusted for each in spoilt)} of {len(spoilt)} trusted"


def faulty_histories(folder):
    """The same, each with a fault of the sensor that the user knows nothing of."""
    yield from histories(folder, with_fault=True, repeats=2)


ALL = (
    (sky_months, gaps, no_clock, no_clock_for_long, indoors, histories, faulty_histories)
    if SHARED_DATA.is_dir()
    else ()
)
