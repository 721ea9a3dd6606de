"""A board's records as measured, in volts and seconds of uptime."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from pyranometer.archive.boards import Settings, revisions
from pyranometer.archive.chunk_reading import read_records
from pyranometer.archive.runs import Run
from pyranometer_firmware.codec import Record, decode_chunk
from pyranometer_firmware.sampling import FULL_SCALE_STEPS
from pyranometer_firmware.settings import DEFAULTS, constant_w_m2_per_v


@dataclass(frozen=True)
class Stretch:
    """The records of a run that end after one uptime and no later than another."""

    run: Run
    after_s: float
    until_s: float


def settings_under(known: dict[int, Settings], revision: int) -> Settings:
    """The board keeps only its latest revisions, so the nearest may have to stand in."""
    return known[min(known, key=lambda each: (abs(each - revision), each))] if known else DEFAULTS


def scales(known: dict[int, Settings], revision: int) -> tuple[float, float, float]:
    """Volts a step, the nominal constant and the nominal dark offset in V, under a revision."""
    values = settings_under(known, revision)
    nominal = constant_w_m2_per_v(values | {"calibration": ""})
    # A calibration's offset stands or falls with that calibration.
    dark_uv = (DEFAULTS if values["calibration"] else values)["dark_uv"]
    return values["vref_uv"] / 1e6 / FULL_SCALE_STEPS, nominal, dark_uv / 1e6


def last_record(db: sqlite3.Connection, run: Run) -> Record:
    query = (
        "SELECT data FROM chunks WHERE log = ? AND (last_boot, last_end_s) >= (?, ?) "
        "ORDER BY last_boot, last_end_s"
    )
    (data,) = db.execute(query, (run.log, run.boot, run.last_end_s)).fetchone()
    return next(record for record in decode_chunk(data)[1] if record[:2] == (run.boot, run.last_end_s))


def read_raw(db: sqlite3.Connection, board: str, stretches: Sequence[Stretch]) -> pd.DataFrame:
    """The records of one or more stretches, given in order. `stretch` is the index of each record's own.

    `reference_v` is NaN where no reference was wired to the board.
    """
    by_log = groupby(enumerate(stretches), key=lambda pair: pair[1].run.log)
    frames = [pd.DataFrame(_read_log(db, board, dict(group)), copy=False) for _, group in by_log]
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def _read_log(db: sqlite3.Connection, board: str, stretches: dict[int, Stretch]) -> dict[str, np.ndarray]:
    first, last = stretches[min(stretches)], stretches[max(stretches)]
    table, reference_uv = read_records(
        db, first.run.log, (first.run.boot, first.after_s), (last.run.boot, last.until_s)
    )
    boots, ends_s = table[:2]
    owner = np.full(len(boots), -1)
    for index, stretch in stretches.items():
        run = slice(*np.searchsorted(boots, [stretch.run.boot, stretch.run.boot + 1]))
        owner[run][(ends_s[run] > stretch.after_s) & (ends_s[run] <= stretch.until_s)] = index
    wanted = owner >= 0
    _, uptime_s, mean, low, high, flags, revision, die_c = table.compress(wanted, axis=1)

    known = revisions(db, board, first.run.log_name)
    used = np.flatnonzero(np.bincount(revision))
    by_revision = [(*scales(known, each), *_circuit(settings_under(known, each))) for each in used.tolist()]
    step_v, nominal, dark_v, rf_ohm, vref_v = (
        np.array(by_revision).reshape(-1, 5).T.take(np.searchsorted(used, revision), axis=1)
    )
    return {
        "stretch": owner[wanted],
        "uptime_s": uptime_s,
        "signal_v": mean / 4 * step_v,
        "lowest_v": low * step_v,
        "highest_v": high * step_v,
        "reference_v": reference_uv[wanted] / 1e6,
        "flags": flags,
        "revision": revision,
        "rf_ohm": rf_ohm.astype(np.int64),
        "vref_v": vref_v,
        "die_c": die_c,
        "nominal_w_m2_per_v": nominal,
        "nominal_dark_v": dark_v,
    }


def _circuit(values: Settings) -> tuple[int, float]:
    return values["rf_ohm"], values["vref_uv"] / 1e6
