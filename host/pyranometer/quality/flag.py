"""The one way to say that something may be wrong with a figure. Loads neither numpy nor pandas."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

Part = Literal["calibration", "season", "sensor", "gaps", "dating"]  # of a month's uncertainty

MAX_BIAS_PCT = 10  # guessed: a month that one flag may bias by more is doubtful
DOUBT_PCT = 50  # guessed: the bias that `is_doubtful` is weighed as, though it widens no uncertainty


@dataclass(frozen=True)
class Flag:
    """Something that may bias a station's figures: what it is, when, by how much, and what to do.

    Whoever knows only a period gives `start_s`, `end_s` and `bias_pct`, and the station lays that on its
    days. A check of the days gives `bias_pct_by_day` itself.
    """

    kind: str  # for programs; `status --json` gives it
    label: str  # a few words, to stand beside a month
    message: str = ""  # the cause and the cure; any "{when}" in it stands for the dates
    start_s: float = -inf
    end_s: float = inf
    bias_pct: float = 0.0  # how far the figures may be off (k = 2); it widens their uncertainty
    part: Part = "sensor"  # the part of the uncertainty that it widens
    is_doubtful: bool = False  # no uncertainty covers it, so it spoils a month of which it touches a fifth
    max_bias_pct: float = MAX_BIAS_PCT
    is_for_status: bool = False  # `status` warns of it, as well as the months
    bias_pct_by_day: pd.Series | None = field(default=None, compare=False)  # only the dates that it touches

    @property
    def by_day(self) -> pd.Series:
        """`bias_pct_by_day`, of a flag that has been laid on a station's days."""
        assert self.bias_pct_by_day is not None
        return self.bias_pct_by_day

    @property
    def text(self) -> str:
        """The message, with its dates."""
        if self.bias_pct_by_day is None or self.bias_pct_by_day.empty:
            return self.message
        dates = self.bias_pct_by_day.index
        if len(dates) == 1:
            return self.message.replace("{when}", f"on {dates[0]:%Y-%m-%d}")
        when = f"on {len(dates)} days from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
        return self.message.replace("{when}", when)
