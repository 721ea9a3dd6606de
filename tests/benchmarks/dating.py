"""Dating by the sun, on real measurements, which must be in ../shared/data."""

import time

from pyranometer.archive.cache import CACHE_NAME
from pyranometer.archive.database import open_archive
from pyranometer.timestamps.timeline import dated_runs
from support.field import BOARD
from support.power_cuts import (
    DESIGN,
    JUDGING_SKIES,
    PAPER,
    TUNING_SKIES,
    Score,
    collect_through_firmware,
    date_on_arrays,
    findings,
    history,
)
from support.skies import SHARED_DATA

FIRST_SEED = 3000  # no seed from here on was used in choosing a threshold
CASES = (
    ("every three days", ()),
    ("twice a day", ()),
    ("twice a day", ("indoors", "lamp")),
    ("twice a day", ("outage",)),
    ("brief cuts", ()),
    ("battery dies each night", ()),
    ("panel alone", ()),
)


def sun_dating(folder):
    """A month of cuts under skies that the method was not tuned on. Half have the paper's small Rf."""
    yield from _scores(JUDGING_SKIES)


def sun_dating_tuned(folder):
    """The same, under the skies that it was tuned on."""
    yield from _scores(TUNING_SKIES)


def _scores(skies):
    overall = Score()
    for supply, trouble in CASES:
        yield ", ".join([supply, *trouble])
        for name in skies:
            score = Score()
            for seed in range(FIRST_SEED, FIRST_SEED + (70 if supply == "every three days" else 12)):
                played = history(name, seed, supply, (DESIGN, PAPER)[seed % 2], trouble, days=30)
                found = date_on_arrays(played, seed)
                score.add(played, found)
                overall.add(played, found)
            yield f"  {name}: {score}"
    yield f"in all, {overall}"


def long_chain(folder):
    """Seven months of two cuts a day, through the real firmware and collector."""
    played = history("Jena", 0, days=215)
    with open_archive() as db:
        collect_through_firmware(db, played)
        (folder / "home" / CACHE_NAME).unlink()
        for cache in ("cold", "warm"):
            began_s = time.process_time()
            runs = dated_runs(db, BOARD)
            yield f"{len(runs)} runs, {cache} cache: {time.process_time() - began_s:.2f} s of CPU"
    score = Score()
    score.add(played, findings(runs))
    yield str(score)


ALL = (sun_dating, sun_dating_tuned, long_chain) if SHARED_DATA.is_dir() else ()
