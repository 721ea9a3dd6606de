"""Comparing, ranking and estimating on a study, each with all that must be said beside its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pyranometer.contents import Period
from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import DEFAULT_MODEL, variables_for
from pyranometer.models.comparison import Comparison, compare_model, local_comparison
from pyranometer.models.fit import Fit
from pyranometer.models.fitting import unfitted
from pyranometer.models.ranking import Ranking, rank_models
from pyranometer.models.rows import MEASURED
from pyranometer.models.statistics import Convention
from pyranometer.report import messages
from pyranometer.report.study import Study


@dataclass(frozen=True)
class StudyComparison:
    result: Comparison
    local: Comparison | None  # a line fitted to the same data, to set beside a published model
    calibration: str  # how the sensor was calibrated, if the radiation is a station's own
    warnings: list[str]  # the study's, and then the comparison's

    @property
    def results(self) -> list[Comparison]:
        return [self.result, self.local] if self.local else [self.result]


@dataclass(frozen=True)
class StudyRanking:
    result: Ranking
    calibration: str
    hint: str  # on columns of the weather that may hold an input which some models lack
    warnings: list[str]


def comparison_needs(model: str | None, inputs: Sequence[str] = ()) -> tuple[str, ...]:
    """The columns of the weather that are worth a question to the user."""
    return (*variables_for(model or DEFAULT_MODEL, inputs), MEASURED)


def compare_study(
    study: Study,
    model: str | None = None,
    period: Period = "month",
    convention: Convention = "burari",
    given: Mapping[str, float] | None = None,
    inputs: Sequence[str] = (),
) -> StudyComparison:
    observations = study.observations
    result = compare_model(observations, model or DEFAULT_MODEL, period, convention, given, inputs)
    local = None if result.fit.n else local_comparison(observations, period, convention)
    calibration = messages.calibration(observations.calibration_methods)
    warnings = result.warnings + (observations.fit_warnings() if local else [])
    return StudyComparison(result, local, calibration, all_warnings(study, warnings))


def rank_study(study: Study) -> StudyRanking:
    result = rank_models(study.observations)
    is_lacking = any(reason.startswith("no ") for reason in result.skipped.values())
    unrecognised = study.observations.hint
    hint = f"Some models lack an input. {unrecognised}" if is_lacking and unrecognised else ""
    calibration = messages.calibration(study.observations.calibration_methods)
    return StudyRanking(result, calibration, hint, all_warnings(study, result.warnings))


def fit_for_estimates(saved: Path | None, model: str | None, given: Mapping[str, float]) -> Fit:
    if saved and (model or given):
        raise PyranometerError("A saved fit has its own model and coefficients. Give --fit alone.")
    return Fit.load(saved) if saved else unfitted(model or DEFAULT_MODEL, given)


def all_warnings(study: Study, further: list[str]) -> list[str]:
    return study.warnings + [warning for warning in further if warning not in study.warnings]
