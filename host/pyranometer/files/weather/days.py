"""Each row's day or month, and days made from hourly or finer rows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyranometer.contents import Period, Site
from pyranometer.files import units
from pyranometer.files.names import time_role
from pyranometer.files.notes import FileError, Notes
from pyranometer.files.options import ReadOptions
from pyranometer.files.selection import DatedRows, each_time_once
from pyranometer.files.stamps.reading import sampled_stamps
from pyranometer.files.stamps.steps import Intervals
from pyranometer.files.stamps.time_columns import TimeColumns, has_time_of_day, period_given
from pyranometer.files.stamps.zones import final_zone, offsets_s
from pyranometer.files.statement import zone_of
from pyranometer.files.tables.table import FileTable
from pyranometer.files.weather.values import Variable, in_our_units
from pyranometer.solar.daylight import day_length_h
from pyranometer.solar.position import day_of_year
from pyranometer.times import DAY_S, utc_datetime

_JITTER_S = 120
_DIM_SHARE = 0.15  # of the day's peak, for dawn and dusk; guessed
_MAX_ZONE_S = 14 * 3600
_MAX_ZONE_FROM_SUN_S = 2.8 * 3600  # as in western Spain in summer
_NEAR_UTC_H = 2  # so near, midnight in UTC is night too, and no day at the file's ends need be lost
_SUMMED = (units.ENERGY, units.DURATION)


def has_several_rows_a_day(table: FileTable, roles: TimeColumns) -> bool:
    if table.stated.period or not has_time_of_day(table, roles):
        return False
    times_s = np.unique(sampled_stamps(table, roles)[1].clock_s)
    return len(times_s) > 1.5 * len(np.unique(times_s // DAY_S))


def dates_and_period(
    table: FileTable, roles: TimeColumns, rows: DatedRows, options: ReadOptions, notes: Notes
) -> tuple[pd.DatetimeIndex, Period]:
    """Each row's day, or the first day of its month."""
    stamps = rows.stamps
    numbers = stamps.clock_s.astype("int64") // DAY_S + _is_next_day(table, roles, rows, options, notes)
    dates = pd.to_datetime(numbers, unit="D").as_unit("s")
    days = dates.unique().sort_values()
    if len(np.unique(stamps.clock_s)) > 1.5 * len(days):
        raise FileError(
            "it has one row a day at first, and then several. Give each part as a file of its own."
        )
    known = period_given(options.time_columns) or table.stated.period
    if (
        stamps.is_whole_months
        or known == "month"
        or (not known and _stand_for_months(days, table, roles, notes))
    ):
        return dates.to_period("M").to_timestamp().as_unit("s"), "month" if stamps.has_year else "long-term"
    return dates, "day"


def _is_next_day(
    table: FileTable, roles: TimeColumns, rows: DatedRows, options: ReadOptions, notes: Notes
) -> NDArray[np.bool_]:
    """The rows that are stamped with the local midnight that begins their day, but in another zone's time.

    In a zone to the west that is on the day before: 1 January in Lagos begins on 31 December at 23:00 UTC.
    """
    clock_s, written_s = rows.stamps.clock_s, rows.stamps.utc_offsets_s
    if declared := final_zone(table, [table.labels[index] for index in roles.values()]):
        written_s = np.where(np.isnan(written_s), offsets_s(clock_s, declared), written_s)
    midnight_zone_s = written_s + DAY_S - clock_s % DAY_S  # the offset in which it would be midnight
    may_be = (clock_s % DAY_S > 0) & (midnight_zone_s <= _MAX_ZONE_S) & (midnight_zone_s % 900 == 0)
    if options.force_timezone and may_be.any():
        notes.used("force_timezone")
    none = np.zeros(len(clock_s), dtype=bool)
    if options.force_timezone or table.stated.period or not may_be.any():
        return none
    is_utc = not written_s[may_be].any()
    if options.timezone:
        zone_s = offsets_s(clock_s, options.timezone)
        is_other_zone = (zone_s != written_s).any() if is_utc else (zone_s != written_s).all()
        # Within an hour, for a fixed offset that stands for a zone with summer time.
        is_next = may_be & (np.abs(zone_s - midnight_zone_s) <= 3600) & is_other_zone
        if is_next.any() or not is_other_zone:
            notes.used("timezone")
            notes.understood.append(f"Days: those of {options.timezone}")
            return is_next
        notes.passed_over("timezone", "its times state their own zone, and are not that zone's midnights")
    if rows.place and rows.place.longitude_deg is not None:
        sun_s = 240 * rows.place.longitude_deg
        is_next = may_be & _is_near(midnight_zone_s, sun_s)
        may_be_local = _is_near(written_s, sun_s).any()
    else:
        is_next, may_be_local = may_be & (clock_s % DAY_S > DAY_S / 2), np.True_
    if not is_next.any():
        return none
    first = int(is_next.argmax())
    zone = zone_of(written_s[first] / 3600) if written_s[first] else "UTC"
    times = f"Its times, such as {utc_datetime(clock_s[first]):%Y-%m-%d %H:%M} {zone},"
    if may_be_local and not is_utc:  # a station may well close its own day in the evening
        notes.warnings.append(
            f"{times} keep their dates. If each is the local midnight that begins the next day, "
            f"add --timezone {zone_of(midnight_zone_s[first] / 3600)}."
        )
        return none
    notes.warnings.append(
        f"{times} were taken for the local midnight that begins the next day. "
        f"If the days are those of {zone}, add --timezone {zone}."
    )
    return is_next


def _is_near(zone_s: NDArray, sun_s: float) -> NDArray[np.bool_]:
    """Whether clocks with these offsets could be in use where solar time has that one."""
    return np.abs((zone_s - sun_s + DAY_S / 2) % DAY_S - DAY_S / 2) < _MAX_ZONE_FROM_SUN_S


def _stand_for_months(days: pd.DatetimeIndex, table: FileTable, roles: TimeColumns, notes: Notes) -> bool:
    """A spreadsheet turns a month into its first or last day, and some people write its middle."""
    if len(days) < 2 or (days[1:] - days[:-1]).min() < pd.Timedelta(days=28):
        return False
    named = {time_role(label) for label in table.labels}
    if len(roles) == 1 and "month" in named and not named & {"day", "doy"}:
        return True
    are_months = bool(days.is_month_end.all() or days.day.max() - days.day.min() <= 2)
    apart = "Its dates are all 28 days or more apart"
    if len(roles) == 1:
        other = f"--time-columns {'day' if are_months else 'month'}={next(iter(roles.values())) + 1}"
    else:
        kept = {role: index for role, index in roles.items() if are_months or role in ("year", "month")}
        other = "--time-columns " + ",".join(f"{role}={index + 1}" for role, index in kept.items())
    if are_months:
        notes.warnings.append(
            f"{apart}, so its rows were taken as monthly means. If they are single days, add {other}."
        )
    else:
        cure = f" If they are monthly means, add {other}." if "doy" not in roles else ""
        notes.warnings.append(
            f"{apart}, but on no fixed day of the month, so its rows were taken as single days.{cure}"
        )
    return are_months


def days_of_hours(
    rows: DatedRows, intervals: Intervals, options: ReadOptions, notes: Notes
) -> pd.DatetimeIndex:
    """Each row's day on the file's clock. For a file in UTC, it is that of --timezone, or of the site."""
    middles_s = intervals.ends_s - intervals.steps_s / 2
    offset_s = intervals.clock_offset_s
    if not offset_s and not intervals.is_zone_assumed:
        if options.timezone and not options.force_timezone and offsets_s(middles_s[:1], options.timezone)[0]:
            offset_s = offsets_s(middles_s[:1], options.timezone)[0]
            notes.used("timezone")
        elif rows.place and rows.place.longitude_deg is not None:
            hours = round(rows.place.longitude_deg / 15)
            offset_s = 3600 * hours if abs(hours) > _NEAR_UTC_H else 0
    clock = "the file's clock" if intervals.is_zone_assumed else f"UTC{zone_of(offset_s / 3600)}"
    notes.understood.append(f"Days: worked out from its rows where none is missing, from midnight of {clock}")
    return pd.to_datetime((middles_s + offset_s) // DAY_S, unit="D").as_unit("s")


def daily_values(
    variables: dict[str, Variable],
    days: pd.DatetimeIndex,
    intervals: Intervals,
    place: Site | None,
    notes: Notes,
) -> pd.DataFrame:
    """Our columns for each whole day, from the rows of that day."""
    daily = {}
    every_day = days.unique().sort_values()
    for name, variable in variables.items():
        rows = pd.DataFrame(
            {"value": variable.values, "step_s": intervals.steps_s.astype(float), "day": days.asi8}
        )
        rows = rows.set_axis(pd.to_datetime(intervals.ends_s, unit="s")).dropna()
        rows = each_time_once(rows, ["value"], Notes()).dropna()
        is_whole = _is_whole(name, rows, place)
        if name == "ghi" and _is_sunny_at_midnight(rows):
            notes.warnings.append(
                "The sun is up when its days begin. For the site's own days, give --lon or --timezone."
            )
        for daily_name, values in _of_each_day(name, variable.unit, rows).items():
            daily[daily_name] = variable._replace(values=values[is_whole].reindex(every_day.asi8).to_numpy())
    return in_our_units(daily, every_day, False, notes)


def _is_whole(name: str, rows: pd.DataFrame, place: Site | None) -> pd.Series:
    """A day must have all its rows. But many stations leave sunlight blank at night, which loses nothing."""
    by_day = rows.assign(end_s=rows.index.as_unit("s").asi8).groupby("day")
    covered_s = by_day["step_s"].sum()
    is_whole = covered_s >= DAY_S - _JITTER_S
    if name in ("ghi", "sunshine") and place:
        first, last = by_day.first(), by_day.last()
        is_unbroken = covered_s >= last["end_s"] - first["end_s"] + first["step_s"] - _JITTER_S
        daylight_s = 3600 * day_length_h(place.latitude_deg, day_of_year(covered_s.index.to_numpy()))
        has_dim_ends = np.maximum(first["value"], last["value"]) <= _DIM_SHARE * by_day["value"].max()
        is_whole |= is_unbroken & (covered_s >= daylight_s - first["step_s"] / 2) & has_dim_ends
    return is_whole


def _is_sunny_at_midnight(rows: pd.DataFrame) -> bool:
    by_day = rows[rows.groupby("day")["step_s"].transform("sum") > DAY_S - _JITTER_S].groupby("day")["value"]
    return bool(len(by_day) > 2 and by_day.first().mean() > _DIM_SHARE * by_day.max().mean() > 0)


def _of_each_day(name: str, unit: units.Unit, rows: pd.DataFrame) -> dict[str, pd.Series]:
    values = rows["value"]
    if name == "ghi":
        values = values.clip(lower=0)
    if unit.name == "oktas":
        values = values.mask(values == 9, 8)  # a sky that cannot be seen
    by_day = values.groupby(rows["day"])
    if name == "temp":
        return {"tmax": by_day.max(), "tmin": by_day.min()}
    if name.endswith(("max", "min")):
        return {name: by_day.max() if name.endswith("max") else by_day.min()}
    if unit.kind in _SUMMED:
        return {name: by_day.sum()}
    weighted = (values * rows["step_s"]).groupby(rows["day"]).sum()
    covered_s = rows["step_s"].groupby(rows["day"]).sum()
    # The night counts as dark where it has no rows.
    return {
        name: weighted
        / (covered_s.mask(covered_s < DAY_S - _JITTER_S, DAY_S) if name == "ghi" else covered_s)
    }
