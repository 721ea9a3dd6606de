"""One period in which a sensor was calibrated, and what it gave."""

from dataclasses import dataclass
from datetime import datetime

from pyranometer_calibration.terms import Term
from pyranometer_calibration.uncertainty import SCATTER, UNKNOWN_SCATTER_PCT, BudgetLine


@dataclass(frozen=True)
class Period:
    """`weight` is its share in the calibration's constant. The rest is what it would give by itself."""

    start: datetime
    end: datetime
    days: int
    constant: float
    dark_v: float
    budget: tuple[BudgetLine, ...]
    gain: float = 1.0
    terms: tuple[Term, ...] = ()
    weight: float = 1.0
    ads1115_sensitivity_uv: float | None = None  # of the reference, if it was wired to the board

    @property
    def scatter_pct(self) -> float:
        """The standard uncertainty that comes from the differences between its days."""
        stated = (line.standard_pct for line in self.budget if line.source == SCATTER)
        return next(stated, UNKNOWN_SCATTER_PCT)

    def overlaps(self, other: "Period") -> bool:
        return self.start < other.end and other.start < self.end
