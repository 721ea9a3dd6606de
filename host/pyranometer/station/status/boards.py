"""The state of a board."""

import sqlite3
from dataclasses import dataclass

from pyranometer.archive import boards, logs, raw, stations
from pyranometer.archive.board_state import LOST_LOG, Hello, read_state
from pyranometer.sensor.convert import read_dated, read_undated
from pyranometer.sensor.state import calibration_state
from pyranometer.times import DAY_S, iso_instant
from pyranometer.timestamps import timeline
from pyranometer.timestamps.dated_run import DatedRun, dated_by_log_and_boot
from pyranometer.timestamps.drift import drift_ppm
from pyranometer.timestamps.messages import dating_advice, dating_warnings
from pyranometer_firmware import ads1115
from pyranometer_firmware.codec import RECORD_S

FEW_DAYS_LEFT = 30

_CAUTIOUS_BYTES_A_RECORD = 2.5
_CAUTIOUS_BYTES_WITH_REFERENCE = 3.6
_RECORDS_TO_JUDGE_BY = 7 * 1440
_FRESH_CALIBRATION_DAYS = 30


@dataclass(frozen=True)
class LatestRecord:
    time: str | None
    age_s: int | None
    ghi_w_m2: float
    die_c: int


@dataclass(frozen=True)
class Loss:
    first_seq: int
    records: int
    cause: str
    after: str | None  # the time of the last record before it, where there is one and it is dated

    def describe(self) -> str:
        text = logs.describe_loss(self.first_seq, self.first_seq + self.records, self.cause)
        return f"{text} They followed {self.after}." if self.after else text


@dataclass(frozen=True)
class BoardStatus:
    """Its fields are the keys of `status --json`, and so are public."""

    board: str
    station: str | None
    model: str | None
    firmware: str | None
    port: str | None
    last_contact: str | None
    last_contact_age_s: int | None
    records: int
    undated_records: int
    latest: LatestRecord | None
    days_left: float | None
    battery_v: float | None  # VSYS at its lowest in the last two days of logging; None with no battery
    vsys_lows_v: list[float]  # for each of the last days of logging, the oldest first
    power_ups: int
    faults: int
    last_fault: str | None
    rtc: str | None
    rtc_needs_test: bool
    reference: str
    drift_ppm: float | None
    sensor_type: str
    calibration: str | None
    calibration_age_days: int | None
    settings: str
    settings_pending: bool
    losses: list[Loss]
    warnings: list[str]
    advice: list[str]


def board_status(db: sqlite3.Connection, board: str, now_s: float) -> BoardStatus:
    contact_s, port, hello = boards.last_contact(db, board)
    state = read_state(hello)
    runs = timeline.dated_runs(db, board)
    calibration = calibration_state(db, board, runs, now_s)
    history = stations.deployments(db, board)
    station = stations.likeliest_station(history, now_s, now_s + 1)
    days_left = None if contact_s is None else _capacity_days(hello) - max(now_s - contact_s, 0) / DAY_S
    losses = _losses(db, board, runs)

    warnings = [loss.describe() for loss in losses] + state.warnings()
    if hello and not state.shares_id and logs.has_lost_a_log(db, board, hello["log"]):
        warnings.append(LOST_LOG)
    if station is None:
        warnings.append(f"Board {board} is at no station. Run `pyranometer deploy {board} --station NAME`.")
    warnings += calibration.warnings + _collection_warnings(days_left)
    warnings += dating_warnings(board, runs, has_station=bool(history))
    return BoardStatus(
        board=board,
        station=station.name if station else None,
        model=hello.get("model"),
        firmware=hello.get("firmware"),
        port=port,
        last_contact=None if contact_s is None else iso_instant(contact_s),
        last_contact_age_s=None if contact_s is None else round(now_s - contact_s),
        records=sum(dated.run.records for dated in runs),
        undated_records=sum(dated.run.records for dated in runs if not dated.is_dated),
        latest=_latest(db, board, runs, now_s),
        days_left=None if days_left is None else round(days_left, 1),
        battery_v=state.battery.volts,
        vsys_lows_v=list(state.battery.lows_v),
        power_ups=len(runs),
        faults=state.fault_count,
        last_fault=state.last_fault,
        rtc=state.clock,
        rtc_needs_test=state.needs_cut_test,
        reference=state.reference,
        drift_ppm=drift_ppm(runs),
        sensor_type=calibration.sensor_type,
        calibration=calibration.description,
        calibration_age_days=calibration.age_days,
        settings=boards.describe_settings(boards.held_settings(db, board)),
        settings_pending=calibration.settings_pending,
        losses=losses,
        warnings=warnings,
        advice=dating_advice(board, runs) + calibration.advice,
    )


def record_warnings(db: sqlite3.Connection, board: str, now_s: float) -> list[str]:
    """What is amiss with the dates or the calibration of the board's records."""
    runs = timeline.dated_runs(db, board)
    has_station = bool(stations.deployments(db, board))
    return dating_warnings(board, runs, has_station) + calibration_state(db, board, runs, now_s).warnings


def reference_advice(db: sqlite3.Connection, board: str, now_s: float) -> list[str]:
    """For a board that is logging a CMP3."""
    age_days = calibration_state(db, board, timeline.dated_runs(db, board), now_s).age_days
    if age_days is not None and age_days <= _FRESH_CALIBRATION_DAYS:
        return []
    return [
        f"After some sunny days, run `pyranometer calibrate --board {board} --sensitivity S`, "
        "where S is the µV per W/m² on the CMP3's certificate."
    ]


def _capacity_days(hello: Hello) -> float:
    """How long after a full collection the first new record would be overwritten."""
    held = hello["next_seq"] - hello["first_seq"]
    # A board's first days are spent indoors, where records take less room than under the sun.
    seen_bytes = hello["used_bytes"] / held if held >= _RECORDS_TO_JUDGE_BY else 0
    has_reference = read_state(hello).reference not in (ads1115.ABSENT, ads1115.UNPLUGGED)
    cautious_bytes = _CAUTIOUS_BYTES_WITH_REFERENCE if has_reference else _CAUTIOUS_BYTES_A_RECORD
    return hello["capacity_bytes"] / max(seen_bytes, cautious_bytes) * RECORD_S / DAY_S


def _collection_warnings(days_left: float | None) -> list[str]:
    if days_left is None:
        return ["No collection from it has finished yet. Run `pyranometer pull` again."]
    if days_left < FEW_DAYS_LEFT:
        return ["Its flash is nearly full, or already overwriting uncollected records. Collect from it now."]
    return []


def _latest(db: sqlite3.Connection, board: str, runs: list[DatedRun], now_s: float) -> LatestRecord | None:
    """The last record, converted just as it is for the page and for the means."""
    dated = next((dated for dated in reversed(runs) if dated.run.records), None)
    if dated is None:
        return None
    *_, die_c = raw.last_record(db, dated.run)
    end_s = dated.unix_s(dated.run.last_end_s) if dated.is_dated else None
    history = stations.deployments(db, board)
    station = None if end_s is None else stations.likeliest_station(history, end_s - 1, end_s)
    records = None if end_s is None else read_dated(db, board, runs, end_s - 30, end_s + 30, station)
    if records is None:
        records = read_undated(db, board, dated)
    ghi_w_m2 = max(float(records["ghi_w_m2"].iloc[-1]), 0.0)
    if end_s is None:
        return LatestRecord(None, None, round(ghi_w_m2, 1), die_c)
    return LatestRecord(iso_instant(end_s), round(now_s - end_s), round(ghi_w_m2, 1), die_c)


def _losses(db: sqlite3.Connection, board: str, runs: list[DatedRun]) -> list[Loss]:
    rows = db.execute(
        "SELECT losses.first_seq, losses.next_seq, cause, losses.log, last_boot, last_end_s FROM losses "
        "JOIN logs ON id = losses.log "
        "LEFT JOIN chunks ON chunks.log = losses.log AND chunks.next_seq = losses.first_seq "
        "WHERE board = ? ORDER BY losses.log, losses.first_seq",
        (board,),
    )
    dated_runs = dated_by_log_and_boot(runs)
    losses = []
    for first_seq, next_seq, cause, log, boot, end_s in rows:
        before = dated_runs.get((log, boot))
        after = iso_instant(before.unix_s(end_s)) if before else None
        losses.append(Loss(first_seq, next_seq - first_seq, cause, after))
    return losses
