"""From rows of days to rows of months, and from those to the twelve long-term means."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyranometer.models.rows import DESCRIPTIONS, MEASURED, sunshine_fraction, unusable_reasons
from pyranometer.solar import completeness
from pyranometer.solar.site import Measurements


def monthly_means(days: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    month_of = days.index.to_period("M").to_timestamp()
    good = (days["reason"] == "").to_numpy()
    numbers = days.drop(columns="reason")
    months = numbers[good].groupby(month_of[good]).mean().reindex(month_of.unique())
    for name in ("h0_mj_m2", "day_length_h"):
        months[name] = months[name].fillna(numbers[name].groupby(month_of).mean())
    present = pd.Series(days.index.day[good]).groupby(month_of[good]).agg(list).to_dict()
    impossible = days["reason"].str.startswith("impossible").groupby(month_of).sum()
    months["days"] = [len(present.get(month, ())) for month in months.index]
    months["first_day"] = months.index.day_of_year
    months["last_day"] = months["first_day"] + months.index.days_in_month - 1
    reasons = [
        completeness.why_provisional(present.get(month, ()), month.days_in_month) for month in months.index
    ]
    months["reason"] = [
        reason and f"provisional: {reason}" + (f", {count} of them impossible" if count else "")
        for reason, count in zip(reasons, impossible, strict=True)
    ]
    return months


def long_term_means(months: pd.DataFrame) -> pd.DataFrame:
    good = months[months["reason"] == ""]
    years = good.groupby(good.index.month)
    means = years.mean(numeric_only=True)
    means["days"] = years["days"].sum()
    is_filled = (good["grade"] == completeness.FILLED).groupby(good.index.month).any()
    means["grade"] = np.where(is_filled, completeness.FILLED, completeness.MEASURED)
    means["notes"] = years["notes"].agg(lambda notes: "; ".join(dict.fromkeys(filter(None, notes))))
    means.index = pd.DatetimeIndex([pd.Timestamp(2001, month, 1) for month in means.index])
    return means.assign(
        first_day=means.index.day_of_year,
        last_day=means.index.day_of_year + means.index.days_in_month - 1,
        reason="",
    )


def station_months(
    days: pd.DataFrame, columns: Sequence[str], measured: Measurements, sunshine_is_own: bool
) -> pd.DataFrame:
    """A month has the radiation of all its days, gaps filled, and the weather of the days that were seen.

    A day that was lost whole is filled at the clearness of the others, so its own weather would not match.
    """
    estimates = measured.estimates
    grades = measured.months["grade"].reindex(days.index, method="ffill")
    is_estimated, is_valid = grades != completeness.MISSING, days[MEASURED].notna()
    days = days.assign(**{MEASURED: days[MEASURED].mask(is_estimated, estimates[MEASURED])})
    if sunshine_is_own:
        hours = days["sunshine_h"].mask(is_estimated, estimates["sunshine_h"])
        days = days.assign(sunshine_h=hours, sunshine_fraction=sunshine_fraction(hours, days["day_length_h"]))
    days["reason"] = unusable_reasons(days, columns)
    months = monthly_means(days, columns)
    months["reason"] = months["reason"].str.replace("provisional: ", "provisional: the weather has ")
    is_good = days["reason"] == ""
    seen = days[is_good & estimates["is_informed"]].drop(columns="reason").resample("MS").mean()
    seen = seen.reindex(months.index)
    weather = [name for name in DESCRIPTIONS if name != MEASURED and name in days]
    months[weather] = seen[weather]
    months["sunshine_h"] = (
        sunshine_fraction(seen["sunshine_h"], seen["day_length_h"]) * months["day_length_h"]
    )
    months["days"] = (is_good & is_valid).resample("MS").sum()
    months.loc[seen[MEASURED].isna() & (months["reason"] == ""), "reason"] = "no weather on the measured days"
    return months
