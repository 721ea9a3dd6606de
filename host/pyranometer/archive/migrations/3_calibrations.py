"""Works out, once, what releases 1.0.0 and 1.1.0 left unsaid of calibrations and hardware changes.

Release 1.0.0 stored no origin, circuit or `since_given`. Both ordered what the user said by the number of
the board's revisions that had been stored by then, `revisions_seen`.
"""

import json
import re
import sqlite3
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pyranometer.archive import boards, calibrations
from pyranometer.archive.boards import Revision
from pyranometer.archive.calibrations import (
    CORRECTED,
    DARK,
    DATED,
    HERE,
    RF,
    SENSOR,
    VREF,
    CalibrationRecord,
    HardwareChange,
    MeasuredPeriod,
    Record,
    sensor_id,
)
from pyranometer.archive.hardware_dates import date_changes
from pyranometer.archive.plain_settings import read_plain_settings
from pyranometer.errors import PyranometerError
from pyranometer.times import DAY_S, parse_instant_s, parse_zone, utc_datetime
from pyranometer_firmware.settings import DEFAULTS

Row = dict[str, Any]

_GIVEN_S, _WITHDRAWN_S = 1, 2  # as `edited_s`: before any real time, and a withdrawal wins in a merge
_STAMPS_PER_REVISION = 10_000
_SAME_TIME_S = 120


def migrate(db: sqlite3.Connection) -> None:
    for board in boards.all_boards(db):
        calibrations.store(db, board, _OldBoard(db, board).records())
    db.execute("DROP TABLE old_calibrations")
    db.execute("DROP TABLE fittings")


class _OldBoard:
    def __init__(self, db: sqlite3.Connection, board: str) -> None:
        self.db, self.board = db, board
        self.rows = self._select("SELECT * FROM old_calibrations WHERE board = ? ORDER BY entry")
        self.fittings = self._select("SELECT * FROM fittings WHERE board = ? ORDER BY id")
        self.revisions = boards.all_revisions(db, board)
        stored = self._select("SELECT log_name, revision FROM revisions WHERE board = ? ORDER BY rowid")
        self.positions = {(row["log_name"], row["revision"]): at for at, row in enumerate(stored)}
        self.held_ids = list(dict.fromkeys(each.values["calibration"] for each in self.revisions))
        configured: dict[str, Record] = {}
        read_plain_settings(configured, self.revisions, lambda revision, name: True)
        changes = [each for each in calibrations.changes_in(configured.values()) if each.log_name is not None]
        self.configured, self.first_record_s = date_changes(db, board, changes)

    def records(self) -> list[Record]:
        records: dict[str, Record] = {each.id: each for each in self._hardware_changes()}
        last_said = {each.id: len(self.revisions) for each in self.configured}
        for name, rows in self._own_rows().items():
            records[name] = self._calibration(name, rows)
            last_said[name] = max(row["revisions_seen"] for row in rows)

        def is_news(revision: Revision, name: str) -> bool:
            return not revision.written_here and self._position(revision) >= last_said.get(name, 0)

        own = dict(records)
        read_plain_settings(records, self.revisions, is_news)
        for row in self.rows:
            if row["id"] in records and row["id"] not in own:
                records[row["id"]] = self._learnt(records[row["id"]], row)
        return list(records.values())

    def _select(self, query: str) -> list[Row]:
        return [dict(row) for row in self.db.execute(query, (self.board,))]

    def _position(self, revision: Revision) -> int:
        return self.positions[revision.log_name, revision.number]

    def _order_s(self, row: Row) -> int:
        is_own = row["origin"] in ("measured", "typed")
        return row["revisions_seen"] * _STAMPS_PER_REVISION + 5000 * is_own + row["entry"]

    def _hardware_changes(self) -> list[HardwareChange]:
        changes = []
        for change in self.configured:
            position = self.positions.get((change.log_name, change.revision), 0)
            changes.append(replace(change, since_s=0, applied_s=(position + 1) * _STAMPS_PER_REVISION - 1))
        replaced_s = [0, *(row["since_s"] for row in self.fittings if row["kind"] == "replaced")]
        sensors = {0: HardwareChange(sensor_id(0), SENSOR, DATED)}
        for index, row in enumerate(self.fittings):
            kind, since_s = row["kind"], row["since_s"]
            given: Row = {
                "applied_s": row["revisions_seen"] * _STAMPS_PER_REVISION + index,
                "edited_s": _GIVEN_S,
            }
            if kind == "replaced":
                sensors[since_s] = HardwareChange(
                    sensor_id(since_s),
                    SENSOR,
                    DATED,
                    0,
                    since_s,
                    part=row["value"],
                    number=row["id"],
                    **given,
                )
            elif kind == DARK:
                changes.append(HardwareChange(DARK, DARK, CORRECTED, int(row["value"]), **given))
            elif kind in (RF, VREF):
                later = [each for each in self.fittings[index + 1 :] if each["kind"] == kind]
                if not later or later[0]["value"] != row["value"]:  # else that mended this one's date
                    seen = [each for each in self.revisions if self._position(each) < row["revisions_seen"]]
                    if seen:
                        given |= {"seen_log_name": seen[-1].log_name, "seen_revision": seen[-1].number}
                    changes.append(replace(self._statement(kind, int(row["value"]), since_s), **given))
        for row in self.fittings:
            # A type that is near no replacement was left behind when its replacement was withdrawn.
            nearest_s = min(replaced_s, key=lambda at_s: abs(at_s - row["since_s"]))
            if row["kind"] == "sensor_type" and abs(nearest_s - row["since_s"]) < DAY_S:
                sensors[nearest_s] = replace(sensors[nearest_s], sensor_type=row["value"], edited_s=_GIVEN_S)
        return changes + [each for each in sensors.values() if each.edited_s]

    def _statement(self, kind: str, value: int, since_s: int) -> HardwareChange:
        """One that starts with a change that the board was told of was a correction of that."""
        name = f"{kind}@{since_s}"
        for change in self.configured:
            if since_s and change.kind == kind and abs(change.since_s - since_s) <= _SAME_TIME_S:
                return HardwareChange(name, kind, CORRECTED, value, 0, change.log_name, change.revision)
        return HardwareChange(name, kind, DATED if since_s else CORRECTED, value, since_s)

    def _own_rows(self) -> dict[str, list[Row]]:
        """By the id that the board first held. Release 1.0.0 gave a file a new id each time."""
        groups: dict[object, list[Row]] = {}
        for row in self.rows:
            if not self._is_learnt(row):
                document = json.loads(row["document"] or "{}")
                content = (_numbers(row), row["uncertainty_pct"], json.dumps(document.get("terms")))
                groups.setdefault(content if document else row["id"], []).append(row)
        named = {}
        for rows in groups.values():
            copies = [row for row in self.rows if self._is_learnt(row) and _numbers(row) == _numbers(rows[0])]
            ids = [row["id"] for row in rows + copies if row["id"] not in named]
            named[next((each for each in self.held_ids if each in ids), ids[0])] = rows
        return named

    def _is_learnt(self, row: Row) -> bool:
        if row["origin"] or row["document"]:
            return row["origin"] == "learnt"
        constant_milli, dark_uv, _ = _numbers(row)
        is_as_on_board = (constant_milli / 1000, dark_uv / 1e6) == (row["constant_w_m2_per_v"], row["dark_v"])
        return row["id"] in self.held_ids and is_as_on_board and row["uncertainty_pct"] is None

    def _learnt(self, record: Any, row: Row) -> Record:
        if record.rf_ohm == self._first_held(row["id"])[RF] and self._is_dated(row):  # never scaled
            record = replace(record, rf_ohm=self._configured_at(row["made_s"])[RF])
        given_again = [
            self._position(each)
            for each in self.revisions
            if each.values["calibration"] == row["id"] and each.values["made_s"] != row["made_s"]
        ]
        seen = max([row["revisions_seen"], *given_again[:1]])
        record = replace(record, applied_s=self._order_s(row | {"revisions_seen": seen}))
        if row["withdrawn"] and (record.withdrawn or max(given_again, default=-1) < row["revisions_seen"]):
            return replace(record, withdrawn=HERE, edited_s=_WITHDRAWN_S)
        return record

    def _calibration(self, name: str, rows: list[Row]) -> CalibrationRecord:
        row = max(rows, key=lambda each: (not each["withdrawn"], each["entry"]))
        document = json.loads(row["document"] or "{}")
        periods = _periods(document)
        since_s = self._given_since_s(row, periods)
        circuit = row if row["rf_ohm"] else self._assumed_circuit(row, name, periods)
        made_for = _made_for(document)
        return CalibrationRecord(
            name,
            "reference" if document else "typed",
            row["constant_w_m2_per_v"],
            row["dark_v"],
            circuit[RF],
            circuit[VREF],
            row["made_s"],
            row["uncertainty_pct"],
            periods,
            since_s,
            sensor_s=periods[-1].middle_s if periods else self._typed_for_s(row["made_s"], since_s),
            circuit_s=self._circuit_s(row, periods, circuit),
            document=row["document"],
            marks_left_out=self._marks_up_to(row["last_mark"] or 0),
            other_board=made_for if made_for != self.board else None,
            withdrawn=HERE if row["withdrawn"] else "",
            applied_s=self._order_s(row),
            edited_s=_WITHDRAWN_S if row["withdrawn"] else _GIVEN_S,
        )

    def _given_since_s(self, row: Row, periods: tuple[MeasuredPeriod, ...]) -> int | None:
        """Release 1.0.0 stored its default as if the user had given it."""
        if row["since_given"] is not None:
            return row["since_s"] if row["since_given"] else None
        earlier = [each for each in self.rows[: self.rows.index(row)] if each["made_s"]]
        if row["since_s"] == 0:
            return 0 if any(not each["withdrawn"] for each in earlier) else None
        own_start_s = periods[0].start_s if periods else row["made_s"]
        return None if earlier and row["since_s"] == own_start_s else row["since_s"]

    def _typed_for_s(self, made_s: int, since_s: int | None) -> int:
        """A midnight was a bare date, which stands for the end of its day. `--made` was read in UTC."""
        time_s = made_s if since_s is None else since_s
        zones = self._select(
            "SELECT timezone FROM deployments JOIN stations ON stations.id = station WHERE board = ?"
        )
        names = ["UTC", *(each["timezone"] for each in zones if each["timezone"] and since_s is not None)]
        clocks = [f"{utc_datetime(time_s).astimezone(parse_zone(name)):%H%M%S}" for name in names]
        return time_s + DAY_S - 1 if "000000" in clocks else time_s

    def _marks_up_to(self, last_id: int) -> tuple[tuple[int, int], ...]:
        query = "SELECT start_s, end_s FROM marks WHERE id <= ? AND NOT is_outdoors ORDER BY 1, 2"
        return tuple((start_s, end_s) for start_s, end_s in self.db.execute(query, (last_id,)))

    def _configured_at(self, time_s: float) -> Row:
        return DEFAULTS | {each.kind: each.value for each in self.configured if each.since_s <= time_s}

    def _first_held(self, name: str) -> Row:
        return next((each.values for each in self.revisions if each.values["calibration"] == name), {})

    def _is_dated(self, row: Row) -> bool:
        """Whether its date tells its circuit: not if it was typed with none, or on the day of a change."""
        made_s = row["made_s"]
        is_steady = self._configured_at(made_s - 1) == self._configured_at(made_s + DAY_S)
        return made_s % 60 == 0 and made_s >= self.first_record_s and is_steady

    def _assumed_circuit(self, row: Row, name: str, periods: tuple[MeasuredPeriod, ...]) -> Row:
        made_s, held = row["made_s"], self._first_held(name)
        if periods and made_s >= self.first_record_s:
            return self._configured_at(periods[-1].middle_s)
        if held and not self._is_dated(row):
            return held
        if held or self.first_record_s <= made_s < (boards.last_contact(self.db, self.board)[0] or 0):
            return self._configured_at(made_s)
        return self._configured_at(float("inf")) | boards.requested_settings(self.db, self.board)

    def _circuit_s(self, row: Row, periods: tuple[MeasuredPeriod, ...], circuit: Row) -> int | None:
        """A time at which the board was thought to have the circuit that the calibration assumed."""
        if periods and periods[-1].middle_s >= self.first_record_s:
            return periods[-1].middle_s
        made_s = row["made_s"]
        times_s = [made_s - _SAME_TIME_S, made_s + _SAME_TIME_S, made_s + DAY_S]
        if made_s < self.first_record_s:
            times_s = sorted([0, *(each.since_s for each in self.configured)], reverse=True)
        for time_s in times_s:
            said = {(each["kind"], each["value"]) for each in self.fittings if each["since_s"] <= time_s}
            said |= {(kind, str(value)) for kind, value in self._configured_at(time_s).items()}
            if all((kind, str(circuit[kind])) in said for kind in (RF, VREF)):
                return max(time_s, 0)
        return None


def _numbers(row: Row) -> tuple[int, int, int]:
    """All that a board holds of a calibration's content."""
    return round(row["constant_w_m2_per_v"] * 1000), round(row["dark_v"] * 1e6), row["made_s"]


def _periods(document: Row) -> tuple[MeasuredPeriod, ...]:
    """Release 1.0.0's files tell their period only in their details, and need not have any."""
    with suppress(KeyError, PyranometerError):
        items = document.get("periods") or [document["details"] | {"constant": document["constant"]}]
        return tuple(
            MeasuredPeriod(
                parse_instant_s(str(each["start"])), parse_instant_s(str(each["end"])), each["constant"]
            )
            for each in items
        )
    return ()


def _made_for(document: Row) -> str | None:
    instruments = document.get("details", {}).get("instruments")
    sensor = instruments.get("Sensor") if isinstance(instruments, dict) else None
    named = re.fullmatch(r"board (\w+)", str(sensor))
    return document.get("board") or (named[1] if named else None)
