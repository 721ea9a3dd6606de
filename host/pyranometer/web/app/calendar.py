"""A year of a station's days, laid out by month and week."""

from calendar import Calendar
from dataclasses import dataclass
from datetime import date

import pandas as pd

SHADES = 5


@dataclass(frozen=True)
class CalendarDay:
    day: date
    words: str = ""  # empty if it has no records
    shade: int | None = None  # from 0, the dullest; None unless the day is valid


@dataclass(frozen=True)
class YearCalendar:
    year: int
    years: list[int]  # that have records
    months: dict[date, list[list[CalendarDay | None]]]  # weeks from Monday, by the month's first day
    brightest_mj_m2: float


def year_calendar(days: pd.DataFrame, year: int | None) -> YearCalendar | None:
    """`days` is `Measurements.days`. Without a year that has records, it is the latest."""
    if days.empty:
        return None
    years = sorted(set(days.index.year))
    year = year if year is not None and year in years else years[-1]
    brightest_mj_m2 = days["ghi_mj_m2"].fillna(0).max()
    known = {
        row.Index.date(): _calendar_day(row, brightest_mj_m2) for row in days.loc[str(year)].itertuples()
    }
    months = {
        first: [
            [known.get(day, CalendarDay(day)) if day.month == first.month else None for day in week]
            for week in Calendar().monthdatescalendar(year, first.month)
        ]
        for first in sorted({day.replace(day=1) for day in known})
    }
    return YearCalendar(year, years, months, brightest_mj_m2)


def _calendar_day(row: pd.Series, brightest_mj_m2: float) -> CalendarDay:
    if not row.valid:
        return CalendarDay(row.Index.date(), f"not valid: {row.reason}")
    share = row.ghi_mj_m2 / brightest_mj_m2 if brightest_mj_m2 > 0 else 0
    return CalendarDay(
        row.Index.date(), f"{row.ghi_mj_m2:.1f} MJ/m²", max(min(int(SHADES * share), SHADES - 1), 0)
    )
