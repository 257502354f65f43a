"""A river's habits as numbers without a unit: how it varies, recedes and answers rain.

The pretrained weights rely on their order and their definitions, so a change means pretraining again.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Values = NDArray[np.float64]

LOGARITHMIC_FROM = 0.1  # of the mean flow
LAGS = (1, 4, 16, 64, 256)  # in steps, as are all lengths here
_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95, 0.995, 1.0)
_RAIN_AGES = (0, 1, 2, 3, 5, 9, 17, 33, 65)  # where the spans of rain before a rise meet
_LEAST_CHANGE = 1e-4
_DAY, _YEAR = 86_400, 31_556_952  # seconds

# Where a model finds those that it uses for more than an input.
VOLATILITY = slice(0, 5)  # the logarithm of the mean change of log flow over each of `LAGS`
RECORD = 11  # the highest log flow
HAS_RAIN = 41  # 1 where some rain fell, and else 0
CYCLES = slice(-8, None)  # sine and cosine: of the day in flow and in rain, then of the year in both
SIGNATURES = 50


def signatures(
    times: NDArray[np.datetime64], flow: Values, rain: Values | None, step: pd.Timedelta
) -> Values:
    """Of one gauge's rows on their grid; NaN is missing. What the readings cannot show is 0."""
    known = np.isfinite(flow)
    if not known.any():
        return np.zeros(SIGNATURES)
    level = np.arcsinh(flow / (LOGARITHMIC_FROM * (np.abs(flow[known]).mean() or 1.0)))
    rise = np.diff(level, prepend=np.nan)
    rain = _in_means(rain, len(flow))
    levels, rises, wetness = _standard(level), _standard(rise), _standard(np.sqrt(rain))
    quantiles = np.quantile(level[known], _SHARES)
    days = known.sum() * step.total_seconds() / _DAY
    seconds = times.astype("datetime64[s]").view(np.int64)
    # Part of a year would pass its weather off as the seasons.
    seasons = np.clip(days / 365 - 0.75, 0, 1)
    return np.concatenate(
        [
            _volatility(level),
            quantiles,
            _recessions(level, median=quantiles[2], high=quantiles[3:5].mean()),
            [_memory(levels, lag) for lag in LAGS[1:]],
            [_memory(rises, lag) for lag in (1, 2, 4)],
            [_mean(np.where(np.isnan(rise), np.nan, flags)) for flags in (rise > 0, rise == 0)],
            [np.log1p(days) / 4],
            _storms(rain, wetness),
            _response(rise, rain),
            _cycle(seconds, _DAY, rises, wetness),
            seasons * _cycle(seconds, _YEAR, levels, wetness),
        ]
    )


def _volatility(level: Values) -> Values:
    changes = [_mean(np.abs(level[lag:] - level[:-lag])) for lag in LAGS]
    return np.log(np.maximum.accumulate(changes) + _LEAST_CHANGE)


def _recessions(level: Values, median: float, high: float) -> Values:
    """The usual change that follows a high flow over three lags, and a low flow over one."""

    def usual(chosen: NDArray[np.bool_], lag: int) -> float:
        changes = (level[lag:] - level[:-lag])[chosen[:-lag]]
        changes = changes[np.isfinite(changes)]
        return float(np.median(changes)) if len(changes) else 0.0

    changes = [*(usual(level > high, lag) for lag in LAGS[:3]), usual(level <= median, LAGS[2])]
    return np.arcsinh(100 * np.array(changes)) / 3


def _storms(rain: Values, wetness: Values) -> Values:
    """The share of wet steps, how heavy the rain is, and how long it lasts."""
    wet = _mean(np.where(np.isnan(rain), np.nan, rain > 0.1))
    return np.array([wet, np.log1p(_mean(rain**2)) / 4, *(_memory(wetness, lag) for lag in LAGS[:4])])


def _response(rise: Values, rain: Values) -> Values:
    """How the rise of flow goes with the rain of each span before it, and the size of the closest answer."""
    total = np.concatenate([np.zeros(_RAIN_AGES[-1]), np.cumsum(np.nan_to_num(rain))])
    before = [total[_RAIN_AGES[-1] - age : len(total) - age] for age in _RAIN_AGES]
    rise = np.where(np.isnan(rain), np.nan, rise.clip(min=0))
    rises, count = _standard(rise), max(np.isfinite(rise).sum(), 1)
    spans = -np.diff(before, axis=0)
    correlations = (spans @ rises) / count / np.maximum(spans.std(axis=1), 1e-9)
    closest = correlations.argmax()
    gain = correlations[closest] * _deviation(rise) / max(spans[closest].std(), 1e-9)
    return np.array([*2 * correlations, np.arcsinh(1000 * gain) / 3, np.isfinite(rain).any()])


def _cycle(seconds: NDArray[np.int64], period: int, *standard: Values) -> Values:
    angle = (seconds % period * (2 * np.pi / period)).astype(np.float32)
    return 4 * (np.array(standard) @ np.array([np.sin(angle), np.cos(angle)]).T).ravel() / len(seconds)


def _in_means(rain: Values | None, rows: int) -> Values:
    mean = 0.0 if rain is None else _mean(rain.clip(min=0))
    return rain.clip(min=0) / mean if rain is not None and mean else np.full(rows, np.nan)


def _memory(standard: Values, lag: int) -> float:
    return float(standard[lag:] @ standard[:-lag] / max(float(standard @ standard), 1))


def _standard(values: Values) -> Values:
    """With mean 0 and deviation 1, and 0 where it is missing."""
    return np.where(np.isnan(values), 0, values - _mean(values)) / max(_deviation(values), 1e-9)


def _deviation(values: Values) -> float:
    return _mean((values - _mean(values)) ** 2) ** 0.5


def _mean(values: Values) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else 0.0
