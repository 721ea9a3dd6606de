"""A supply that follows the light. `means.supply` finds it, as it decides how the gaps are filled."""

from collections.abc import Iterator

import pandas as pd

from pyranometer.quality.check import flag_days
from pyranometer.quality.flag import Flag

_WHOLE_COVERAGE = 0.999


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    threshold_w_m2 = days["threshold_w_m2"].dropna()
    for where, cause in (
        (days["threshold_w_m2"].notna(), f"under about {threshold_w_m2.median():.0f} W/m²"),
        (days["has_weak_battery"] > 0, "after dull spells"),
    ):
        yield from flag_days(
            days,
            where & (days["coverage"] < _WHOLE_COVERAGE),
            kind="weak-supply",
            label="supply follows the light",
            message=f"Records stop {cause} {{when}}, "
            "so the gaps are filled as the darker hours that they were.",
            for_a_board="A battery, or a larger one, would keep the board running.",
            for_a_file="The file lacks those rows.",
        )
