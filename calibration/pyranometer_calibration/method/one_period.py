"""The method for one period: align, select, fit, and state the uncertainty."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd

from pyranometer_calibration import modelled, uncertainty
from pyranometer_calibration.calibration import Calibration
from pyranometer_calibration.errors import CalibrationError
from pyranometer_calibration.grid import Samples
from pyranometer_calibration.method import alignment, fitting, pairing, selection
from pyranometer_calibration.period import Period
from pyranometer_calibration.result import BadPeriod, Result, regression
from pyranometer_calibration.settings import Settings

# All are guessed. Beyond these, a calibration is refused:
_MIN_SUN_S = 2 * 3600
_MIN_SAMPLES = 4
_MIN_PEAK_W_M2 = 150
_MAX_BAD_PER_GOOD_SAMPLE = 1.5
# and beyond these it gets a warning.
_FEW_DAYS = 3
_NOT_LEVEL_PCT = 2.5
_WRONG_ZONE_LAG_S = 1800
_LARGE_ERROR_PCT = 6
_DIM_PEAK_W_M2 = 400


def calibrate_period(
    sensor: Samples,
    reference: Samples,
    temperature: Samples | None,
    site: pairing.Site | None,
    settings: Settings,
) -> Result:
    pairing.check_each(sensor, reference, settings.signal_unit)
    aligned = (
        alignment.align(sensor, reference) if settings.lag_s is None else alignment.fixed(settings.lag_s)
    )
    rows, step_s = pairing.pair(sensor, reference, temperature, aligned, site)
    pairing.check_together(rows, step_s, is_modelled=bool(settings.modelled_by))

    night_v = pairing.night_signal_v(rows, step_s)
    dark_v = (settings.dark_v or 0.0) if night_v is None else night_v
    rows["light_v"] = rows["signal_v"] - dark_v
    rows["reason"] = selection.reasons(rows, step_s, settings)
    used = rows[rows["reason"] == ""]
    _check_enough(rows, used, step_s)

    constant_rmse_pct = fitting.held_out_rmse_pct(rows, (), dark_v)
    names, terms_rmse_pct = (
        fitting.best_terms(rows, dark_v, constant_rmse_pct) if settings.with_terms else ((), None)
    )
    fitted = fitting.fit(rows, names, dark_v)
    rows["sensor_w_m2"] = fitting.irradiance_w_m2(fitted, rows)
    start, end = _span(rows[rows["reason"] != selection.EXCLUDED], step_s)
    budget = tuple(uncertainty.budget(used, settings))
    period = Period(
        start, end, used["day"].nunique(), fitted.constant, dark_v, budget, fitted.gain, fitted.terms
    )
    result = Result(
        _completed(fitted, period, site, settings),
        start=start,
        end=end,
        step_s=step_s,
        days=period.days,
        lag_s=aligned.lag_s,
        regression=regression(used),
        constant_rmse_pct=constant_rmse_pct,
        terms_rmse_pct=terms_rmse_pct,
        held_out_rmse_pct=terms_rmse_pct if names else constant_rmse_pct,
        morning_excess_pct=fitting.morning_excess_pct(rows),
        counts={
            reason or "used": int((rows["reason"] == reason).sum()) for reason in ("", *selection.REASONS)
        },
        rejected_days=[
            date(1970, 1, 1) + timedelta(int(day))
            for day in rows["day"][rows["reason"] == selection.BAD_DAY].unique()
        ],
        rejected_periods=_bad_periods(rows[rows["reason"] == selection.BAD_PERIOD], step_s),
        warnings=[]
        if settings.modelled_by
        else aligned.warnings,  # a model has no fine structure to align by
        samples=_samples(rows),
    )
    result.warnings.extend(
        _warnings(result, settings, has_night=night_v is not None, has_site=site is not None)
    )
    return result.recorded()


def _completed(
    fitted: Calibration, period: Period, site: pairing.Site | None, settings: Settings
) -> Calibration:
    return replace(
        fitted,
        uncertainty_pct=uncertainty.expanded_pct(period.budget),
        sensor_type=settings.sensor_type,
        latitude_deg=site[0] if site else None,
        periods=(replace(period, ads1115_sensitivity_uv=settings.ads1115_sensitivity_uv),),
        follows_seasons=settings.sensor_type == "visible" and bool(fitted.terms),
        method="modelled" if settings.modelled_by else "reference",
        signal_unit=settings.signal_unit,
        modelled_by=settings.modelled_by,
    )


def _span(rows: pd.DataFrame, step_s: int) -> tuple[datetime, datetime]:
    return _instant(rows["end_s"].iloc[0] - step_s), _instant(rows["end_s"].iloc[-1])


def _instant(unix_s: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(unix_s))


def _check_enough(rows: pd.DataFrame, used: pd.DataFrame, step_s: int) -> None:
    bad = rows["reason"].isin((selection.BAD_DAY, selection.BAD_PERIOD)).sum()
    if bad > _MAX_BAD_PER_GOOD_SAMPLE * rows["reason"].isin(selection.ORDINARY).sum():
        raise pairing.unrelated("they disagree for most of the time")
    if len(used) * step_s < _MIN_SUN_S or len(used) < _MIN_SAMPLES:
        left_out = ", ".join(
            f"{count} {reason}" for reason, count in rows["reason"].value_counts().items() if reason
        )
        raise CalibrationError(
            f"There is too little sun: {len(used)} samples, or {len(used) * step_s / 3600:.1f} h, are usable "
            f"(left out: {left_out or 'none'}). Record some sunny days, or relax the thresholds."
        )
    if (peak_w_m2 := used["reference_w_m2"].max()) < _MIN_PEAK_W_M2:
        raise CalibrationError(
            f"There is too little sun: the reference never exceeds {peak_w_m2:.0f} W/m² while steady. "
            "Record some sunny days; if these were sunny, check its unit and sensitivity."
        )


def _bad_periods(rows: pd.DataFrame, step_s: int) -> list[BadPeriod]:
    return [
        BadPeriod(
            *_span(period, step_s),
            float(100 * (period["sensor_w_m2"].sum() / max(period["reference_w_m2"].sum(), 1) - 1)),
        )
        for _, period in rows.groupby((rows["half_hour"].diff() > 1).cumsum())
    ]


def _samples(rows: pd.DataFrame) -> pd.DataFrame:
    samples = rows[["signal_v", "reference_w_m2", "sensor_w_m2", "reason"]].assign(
        zenith_deg=np.degrees(np.arccos(rows["cos_zenith"]))
    )
    return samples.set_axis(pd.to_datetime(rows["end_s"].to_numpy(), unit="s", utc=True))


def _warnings(result: Result, settings: Settings, has_night: bool, has_site: bool) -> list[str]:
    excess_pct = result.morning_excess_pct or 0.0
    error_pct = result.held_out_rmse_pct or 0.0
    peak_w_m2 = result.samples["reference_w_m2"].max()
    is_measured = not settings.modelled_by
    candidates = (
        (not is_measured, modelled.warning(settings.modelled_by or "")),
        (
            result.days < _FEW_DAYS,
            f"This rests on only {'one good day' if result.days == 1 else 'two good days'}. "
            "Other skies may give another constant: record five days or more.",
        ),
        (
            abs(result.lag_s) >= _WRONG_ZONE_LAG_S,
            f"The clocks differ by {result.lag_s / 3600:+.2f} h, which was corrected. "
            "One of them is probably in the wrong time zone.",
        ),
        (
            is_measured and abs(excess_pct) > _NOT_LEVEL_PCT,
            f"The sensor reads {abs(excess_pct):.1f} % {'higher' if excess_pct > 0 else 'lower'} in the "
            "morning than in the afternoon, against the reference. "
            "One of the two is probably not level.",
        ),
        (
            is_measured and error_pct > _LARGE_ERROR_PCT,
            f"The error on held-out days is {error_pct:.0f} %, where 2 to 3 % is usual. "
            "Look at the certificate's plots.",
        ),
        (
            peak_w_m2 < _DIM_PEAK_W_M2,
            f"The reference never exceeds {peak_w_m2:.0f} W/m². Check its unit and sensitivity, "
            "or calibrate under a brighter sun.",
        ),
        (
            not has_night and settings.dark_v is None,
            "The records hold no night, so the dark offset was taken as zero. "
            "Log through a night if it is not.",
        ),
        (not has_site, "No site was given, so low sun was judged by brightness and no terms were tried."),
        (
            is_measured and settings.reference_uncertainty_pct is None,
            f"The reference's uncertainty was not stated, "
            f"so {uncertainty.PAPERS_REFERENCE_PCT:.2f} % was assumed. Give the figure on its certificate.",
        ),
    )
    return [text for applies, text in candidates if applies]
