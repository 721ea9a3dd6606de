"""Days on which many records failed the tests of `limits` and `indoors`, or were marked as bad.

Such records are left out or made good, so the gaps' uncertainty speaks for them.
"""

from collections.abc import Iterator

import pandas as pd

from pyranometer.quality.check import UNDO_IMPORT, flag_days
from pyranometer.quality.flag import Flag

# Guessed: the daylight minutes of a day that are worth a warning.
MIN_LEFT_OUT_MIN = 30
MIN_SATURATED_MIN = 10
MIN_IMPOSSIBLE_MIN = 60
# Guessed. What is left of a day with impossible readings is its dull part, which may be as wrong.
IMPOSSIBLE_BIAS_PCT = 30
MAX_IMPOSSIBLE_BIAS_PCT = 5


def flags(days: pd.DataFrame) -> Iterator[Flag]:
    yield from flag_days(
        days,
        days["indoors_min"] >= MIN_LEFT_OUT_MIN,
        kind="indoors",
        label="indoors",
        message="There is too little light for the open sky {when}, so the sensor was indoors or covered. "
        "Those hours are left out.",
        for_a_board="If it was outdoors after all, check its constant and its Rf, "
        "or say so with `pyranometer mark --outdoors`.",
        for_a_file="If the file's unit was misread, import it again with --unit. "
        "If those were real days, say so with `pyranometer mark --outdoors`.",
    )
    yield from flag_days(
        days,
        # Under a wrong clock, it is the night that falls in daylight.
        (days["dead_min"] >= MIN_LEFT_OUT_MIN) & days["is_on_time"],
        kind="dead",
        label="dead signal",
        message="The signal is dead in daylight {when}. That time is left out.",
        for_a_board="Unless the board was indoors or in its box, "
        "look for a loose wire, and check the amplifier's supply.",
        for_a_file="The file holds next to nothing there, which may be its mark for missing data. "
        "If it does so all day, check its unit, its time zone and its column.",
        is_about_the_sensor=False,
    )
    yield from flag_days(
        days,
        days["stuck_min"] >= MIN_LEFT_OUT_MIN,
        kind="stuck",
        label="stuck signal",
        message="The signal is stuck at one value for hours {when}. Those hours are left out.",
        for_a_board="Check the amplifier and the pin that the board reads.",
        for_a_file="The file repeats that value, which may be its mark for missing data.",
        is_about_the_sensor=False,
    )
    yield from flag_days(
        days,
        days["marked_min"] >= MIN_LEFT_OUT_MIN,
        kind="marked",
        label="marked as bad",
        is_for_status=False,
        is_about_the_sensor=False,
    )
    yield from flag_days(
        days,
        days["saturated_min"] >= MIN_SATURATED_MIN,
        kind="saturated",
        label="saturating",
        message="The signal is saturating {when}. Those minutes are kept, and raised towards a clear sky's.",
        for_a_board="Fit a smaller Rf, and tell `pyranometer configure --rf`.",
        for_a_file="The file's values stop at a ceiling: check the range of the logger that wrote it.",
    )
    yield from flag_days(
        days,
        days["impossible_min"] >= MIN_IMPOSSIBLE_MIN,
        kind="impossible",
        label="impossible readings",
        message="Readings are outside the physically possible limits {when}. They are left out.",
        for_a_board="Check the calibration, the dark offset and the station's coordinates.",
        for_a_file=f"Check the file's unit and time zone, and the station's coordinates. {UNDO_IMPORT}",
        bias_pct=IMPOSSIBLE_BIAS_PCT * days["is_informed"],
        max_bias_pct=MAX_IMPOSSIBLE_BIAS_PCT,
        is_about_the_sensor=False,
    )
