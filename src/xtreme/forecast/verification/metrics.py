"""Figures for rolling forecasts, in the data's own units."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xtreme.forecast.quantiles import Origins, Values

MEANINGS = {
    "windows": "The number of forecasts that were scored.",
    "rmse": "The typical error of a forecast: each one's root mean squared error, averaged. Lower is better.",
    "rmse_short": "The same over the first lead times only (task.short).",
    "rmse_pooled": "The root mean squared error of all values together, in which floods weigh most.",
    "rmse_high": "The typical error when the river exceeds its mean.",
    "rmse_low": "The typical error when it stays below its mean.",
    "rmse_far": "The pooled error at readings over 1.5 standard deviations above that mean. It is not the DAN "
    "paper's RMSE_far.",
    "mae": "The mean absolute error of all values.",
    "bias": "The mean of forecast minus observed. Below 0, the forecasts are too low.",
    "mape": "The error as a share of the reading plus 1, so it depends on the unit.",
    "mape_short": "The same over the first lead times only.",
    "mape_high": "The same when the river exceeds its mean.",
    "mape_low": "The same when it stays below its mean.",
    "nse": "Nash-Sutcliffe efficiency: 1 is perfect, and 0 is no better than the period's mean.",
    "kge": "Kling-Gupta efficiency, which weighs timing, spread and volume alike: 1 is perfect.",
    "peak_error": "The mean error in the peak's height, in the tenth of forecasts that met the highest water.",
    "peak_time_error": "The mean error in the time of those peaks, in hours.",
    "high_level": "That mean, here of the whole record, as in the papers.",
    "far_level": "The threshold from which a reading counts for rmse_far.",
    "skill": "The share of persistence's error that the forecast removes: 1 is perfect, 0 or less is useless.",
    "skill_median": "The skill at the median gauge. Here a brook counts as much as a river.",
    "skill_worst": "The skill at the worst gauge.",
}


@dataclass(frozen=True)
class Rolling:
    origins: Origins  # (windows,)
    observed: Values  # (windows, horizon), as are the next two
    predicted: Values
    persistence: Values


@dataclass(frozen=True)
class ErrorScorer:
    rolling: Rolling
    short: int  # steps
    step: pd.Timedelta
    mean: float  # of the training period or the whole record, as is the deviation
    deviation: float

    @property
    def far_level(self) -> float:
        return self.mean + 1.5 * self.deviation

    def __call__(self, predicted: Values) -> dict[str, float]:
        """A figure that has no windows or points to stand on is NaN."""
        observed = self.rolling.observed
        errors = predicted - observed
        by_window, relative = rmse_by_window(errors), np.abs(errors) / (np.abs(observed) + 1)
        peaks = observed.max(axis=1)
        high, floods = peaks > self.mean, peaks >= np.quantile(peaks, 0.9)
        late = (predicted.argmax(axis=1) - observed.argmax(axis=1)) * (self.step / pd.Timedelta(hours=1))
        return {
            "windows": len(observed),
            "rmse": _mean(by_window),
            "rmse_short": _mean(rmse_by_window(errors[:, : self.short])),
            "rmse_pooled": math.sqrt(_mean(errors**2)),
            "rmse_high": _mean(by_window[high]),
            "rmse_low": _mean(by_window[~high]),
            "rmse_far": math.sqrt(_mean(errors[observed > self.far_level] ** 2)),
            "mape": _mean(relative),
            "mape_short": _mean(relative[:, : self.short]),
            "mape_high": _mean(relative[high]),
            "mape_low": _mean(relative[~high]),
            "nse": 1 - _ratio(_mean(errors**2), observed.var()),
            "kge": kling_gupta(predicted, observed),
            "peak_error": _mean(np.abs(predicted.max(axis=1) - peaks)[floods]),
            "peak_time_error": _mean(np.abs(late)[floods]),
            "skill": 1 - _ratio(_mean(by_window), _mean(rmse_by_window(self.rolling.persistence - observed))),
        }


def kling_gupta(predicted: Values, observed: Values) -> float:
    """The 2009 form. A constant forecast counts as uncorrelated."""
    covariance = _mean((predicted - predicted.mean()) * (observed - observed.mean()))
    correlation = _ratio(covariance, predicted.std() * observed.std()) if np.ptp(predicted) else 0.0
    spread, bias = _ratio(predicted.std(), observed.std()), _ratio(predicted.mean(), observed.mean())
    return 1 - math.hypot(correlation - 1, spread - 1, bias - 1)


def rmse_by_window(errors: Values) -> Values:
    """Over the errors that are known; NaN for a window that has none."""
    is_known = np.isfinite(errors)
    counts = is_known.sum(axis=1)
    return np.sqrt((errors**2).sum(axis=1, where=is_known) / np.where(counts, counts, np.nan))


def _mean(values: Values) -> float:
    return float(values.mean()) if values.size else math.nan


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else math.nan
