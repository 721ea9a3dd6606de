"""Reading a board's calibration history from the archive. Loads neither numpy nor pandas."""

import json
import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import replace

from pyranometer.archive import calibrations, stations
from pyranometer.archive.calibrations import CalibrationRecord
from pyranometer.archive.hardware_dates import RecordPlace, date_changes
from pyranometer.sensor.model import History
from pyranometer.sensor.resolve import MIN_BAD_SHARE, resolve
from pyranometer.times import DAY_S
from pyranometer.timestamps.dated_run import DatedRun, dated_by_log_and_boot


def read_history(db: sqlite3.Connection, board: str, runs: Sequence[DatedRun] = ()) -> History:
    """`runs` are all of the board's dated runs. Without them, changes of Rf and VREF are dated roughly."""
    dated = dated_by_log_and_boot(runs)

    def exact_time_s(place: RecordPlace) -> int | None:
        run = dated.get((place.log, place.boot))
        return round(run.unix_s(place.uptime_s)) if run else None

    records = calibrations.load(db, board).values()
    changes, first_record_s = date_changes(db, board, calibrations.changes_in(records), exact_time_s)
    history = resolve(calibrations.calibrations_in(records), changes)
    marked = {
        each.id: replace(each, marked_share=_marked_share(db, board, each.record))
        for each in history.calibrations
    }
    intervals = [
        replace(each, calibration=each.calibration and marked[each.name]) for each in history.intervals
    ]
    return History(intervals, list(marked.values()), history.changes, board, first_record_s)


def marked_periods_s(
    db: sqlite3.Connection, board: str, but: Collection[tuple[int, int]] = ()
) -> list[tuple[int, int]]:
    """The periods marked as bad at whichever station the board then stood, but for some marks."""
    periods_s = []
    for deployment in stations.deployments(db, board):
        for mark in stations.marks(db, deployment.station):
            start_s, end_s = max(mark.start_s, deployment.since_s), min(mark.end_s, deployment.until_s)
            if start_s < end_s and (mark.start_s, mark.end_s) not in but:
                periods_s.append((start_s, end_s))
    return periods_s


def _marked_share(db: sqlite3.Connection, board: str, record: CalibrationRecord) -> float:
    """The share of a calibration's periods that was used, and is marked as bad now."""
    # The sky's level comes from the brightest days, which a bad spell does not move.
    if record.document is None or record.method == "sky":
        return 0.0
    marks_s = marked_periods_s(db, board, but=record.marks_left_out)
    marked_s = sum(period.overlap_s(*mark_s) for period in record.periods for mark_s in marks_s)
    if not marked_s:
        return 0.0
    # What the user or the method left out is taken to be the marked part.
    details = json.loads(record.document).get("details", {})
    marked_s -= details.get("counts", {}).get("excluded", 0) * details.get("step_s", 0)
    marked_s -= DAY_S * len(details.get("rejected_days", []))
    share = marked_s / sum(each.end_s - each.start_s for each in record.periods)
    return share if share >= MIN_BAD_SHARE else 0.0
