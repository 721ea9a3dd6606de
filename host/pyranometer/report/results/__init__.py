"""The report: the results section of a paper, with whatever parts the data allow."""

import re

from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import DEFAULT_MODEL, find_model
from pyranometer.models.comparison import Comparison, compare_model
from pyranometer.models.observations import Observations
from pyranometer.models.ranking import Ranking, rank_models
from pyranometer.models.rows import MEASURED
from pyranometer.models.statistics import Convention
from pyranometer.report.document import Document, Section
from pyranometer.report.results import calibration, comparisons, means, methods, references
from pyranometer.report.study import Study

_WITHOUT_SUNSHINE = "hargreaves-inland"
_MAX_TABLE_ROWS = 40  # in the text; a longer one goes to the appendix


def build_report(study: Study, model: str | None = None, convention: Convention = "burari") -> Document:
    """Without a `model`, it is Ångström-Prescott, or without sunshine the best that the data allow."""
    model = model and find_model(model).name
    warnings = [*(study.weather.warnings if study.weather else []), *study.warnings]
    report = Document(f"Solar radiation at {study.title}", [], warnings, [])
    if study.measured or study.observations.has(MEASURED):
        _add_results(report, study, model, convention)
    else:
        model = model or _model_for_estimates(study.observations)
        means.add_estimate(report, study, model)
        report.sections.append(methods.section(study, model, [], is_compared=False))
    _move_long_tables(report)
    if study.weather and study.weather.understood:
        report.sections.append(methods.reading(study.weather))
    _say_each_once(report)
    paragraphs = [paragraph for section in report.sections for paragraph in section.paragraphs]
    report.references.extend(references.cited_in(" ".join(paragraphs)))
    return report


def _add_results(report: Document, study: Study, model: str | None, convention: Convention) -> None:
    observations = study.observations
    lacks: list[str] = []  # why a part is left out
    ranking = _ranking(observations, lacks)
    model = model or _model_to_compare(observations, ranking)
    result = _comparison(observations, model, convention, lacks)
    if not (study.measured or result or ranking):
        raise PyranometerError(" ".join(lacks))
    report.warnings.extend(
        [*(result.warnings if result else []), *(ranking.warnings if ranking else []), *lacks]
    )
    forms = comparisons.fitted_forms(observations, convention)

    if study.measured:
        with_means = study.measured.months["ghi_w_m2"].dropna().index
        is_drawn = result is not None and with_means.isin(result.table.index).all()
        means.add_months(report, study, study.measured, with_figure=not is_drawn)
    elif result and result.statistics.n:
        subject = means.averaged(result.modelled_by)
        used = result.used_rows
        report.summary.append(means.overall_mean(used["measured_w_m2"], used["uncertainty_pct"], subject))
    if result:
        comparisons.add_comparison(report, result, forms)
    if forms:
        comparisons.add_fits(report, result, forms, observations)
    if ranking:
        comparisons.add_ranking(report, ranking)
    if result and result.statistics.n:
        comparisons.add_shares(report, result)
    if study.measured:
        means.add_days(report, study.measured)
        calibration.add_calibration(report, study.measured)
    others = [each.model for each in forms] + (list(ranking.table["model"]) if ranking else [])
    report.sections.append(
        methods.section(study, model if result else None, others, is_compared=bool(result))
    )


def _ranking(observations: Observations, lacks: list[str]) -> Ranking | None:
    try:
        return rank_models(observations)
    except PyranometerError as error:
        lacks.append(f"The models are not ranked. {error}")
        return None


def _comparison(
    observations: Observations, model: str, convention: Convention, lacks: list[str]
) -> Comparison | None:
    try:
        return compare_model(observations, model, convention=convention)
    except PyranometerError as error:
        lacks.insert(0, f"There is no comparison. {error}")
        return None


def _model_to_compare(observations: Observations, ranking: Ranking | None) -> str:
    if not ranking or observations.has("sunshine_fraction"):
        return DEFAULT_MODEL
    # A clear-sky model tells little, but a file's radiation has no other place in the report.
    is_worth_showing = find_model(ranking.recommended).inputs or not observations.from_station
    return ranking.recommended if is_worth_showing else DEFAULT_MODEL


def _model_for_estimates(observations: Observations) -> str:
    has_range = observations.has("tmax_c") and observations.has("tmin_c")
    return _WITHOUT_SUNSHINE if has_range and not observations.has("sunshine_fraction") else DEFAULT_MODEL


def _move_long_tables(report: Document) -> None:
    appendix = Section("Appendix: the long tables")
    for section in report.sections:
        for name, (table, _) in list(section.tables.items()):
            if len(table.frame) > _MAX_TABLE_ROWS:
                appendix.tables[name] = section.tables.pop(name)
    if appendix.tables:
        report.sections.append(appendix)


def _say_each_once(report: Document) -> None:
    """Warnings and calibrations come from many places, and several may end in the same advice."""
    said: set[str] = set()
    for texts in (report.summary, report.warnings, *(section.paragraphs for section in report.sections)):
        for at, text in enumerate(texts):
            sentences = dict.fromkeys(re.split(r"(?<=[^A-Z]\.) (?=[A-ZÅ])", text))
            texts[at] = " ".join(sentence for sentence in sentences if sentence not in said)
            said.update(sentences)
        texts[:] = filter(None, texts)
