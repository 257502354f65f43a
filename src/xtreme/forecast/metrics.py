"""Figures for rolling forecasts, in the data's own units."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.windows import Origins

Values = NDArray[np.float64]

MEANINGS = {
    "windows": "forecasts scored",
    "rmse": "mean over windows of each window's RMSE",
    "rmse_short": "the same over the first leads (task.short)",
    "rmse_pooled": "RMSE over all points",
    "rmse_high": "rmse of windows that pass the mean flow",
    "rmse_low": "rmse of the other windows",
    "rmse_far": "RMSE of points over 1.5 standard deviations above that mean",
    "mape": "mean of |error| / (|observed| + 1)",
    "mape_short": "the same over the first leads",
    "mape_high": "mape of windows that pass the mean flow",
    "mape_low": "mape of the other windows",
    "nse": "Nash-Sutcliffe efficiency; 1 is perfect",
    "kge": "Kling-Gupta efficiency; 1 is perfect",
    "peak_error": "mean absolute error of the peak, in the tenth of windows that peak highest",
    "peak_time_error": "mean absolute error of those peaks' times, in hours",
    "high_level": "that mean, here of the whole record, as in the papers",
    "far_level": "the level from which a point counts for rmse_far",
    "skill": "1 - rmse / persistence's",
}


@dataclass(frozen=True)
class Rolling:
    origins: Origins  # (windows,)
    observed: Values  # (windows, horizon), as are the next two
    predicted: Values
    persistence: Values


@dataclass(frozen=True)
class Scorer:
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
        by_window, relative = _rmse_by_window(errors), np.abs(errors) / (np.abs(observed) + 1)
        peaks = observed.max(axis=1)
        high, floods = peaks > self.mean, peaks >= np.quantile(peaks, 0.9)
        late = (predicted.argmax(axis=1) - observed.argmax(axis=1)) * (self.step / pd.Timedelta(hours=1))
        return {
            "windows": len(observed),
            "rmse": _mean(by_window),
            "rmse_short": _mean(_rmse_by_window(errors[:, : self.short])),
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
            "skill": 1
            - _ratio(_mean(by_window), _mean(_rmse_by_window(self.rolling.persistence - observed))),
        }


def kling_gupta(predicted: Values, observed: Values) -> float:
    """The 2009 form. A constant forecast counts as uncorrelated."""
    covariance = _mean((predicted - predicted.mean()) * (observed - observed.mean()))
    correlation = _ratio(covariance, predicted.std() * observed.std()) if np.ptp(predicted) else 0.0
    spread, bias = _ratio(predicted.std(), observed.std()), _ratio(predicted.mean(), observed.mean())
    return 1 - math.hypot(correlation - 1, spread - 1, bias - 1)


def _rmse_by_window(errors: Values) -> Values:
    return np.sqrt((errors**2).mean(axis=1))


def _mean(values: Values) -> float:
    return float(values.mean()) if values.size else math.nan


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else math.nan
