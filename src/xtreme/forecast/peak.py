"""The distribution of a horizon's peak: its quantiles, continued by a generalised Pareto tail."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import genpareto

from xtreme.forecast.metrics import Values
from xtreme.forecast.windows import LEVELS

# The tail begins at the last level but one, and passes through the last.
_TAIL = 1 - LEVELS[-2]
_LAST_IN_TAIL = 1 - (1 - LEVELS[-1]) / _TAIL
# Positive, so that no level is held impossible; below 1/2, so that the peak has a variance.
_SHAPES = np.linspace(0.05, 0.45, 9)
_LEAST_GAP = 1e-12


@dataclass(frozen=True)
class PeakDistribution:
    quantiles: Values  # (windows, levels), in the data's units
    tail_shape: float

    def chance(self, level: float) -> Values:
        """Of the peak passing `level`, for each window. Between quantiles, normal scores are interpolated."""
        scores = ndtri(LEVELS)
        upper = (self.quantiles <= level).sum(axis=1, keepdims=True).clip(1, len(LEVELS) - 1)
        low, high = (np.take_along_axis(self.quantiles, index, axis=1) for index in (upper - 1, upper))
        share = (level - low) / np.maximum(high - low, _LEAST_GAP)
        body = ndtr(-(scores[upper - 1] + share * (scores[upper] - scores[upper - 1])))[:, 0]
        start = self.quantiles[:, -2]
        return np.where(
            level < start, body, _TAIL * genpareto.sf(level, self.tail_shape, start, self.tail_scale)
        )

    def quantile(self, probability: float) -> Values:
        """The level that the peak stays under with `probability`, which is at least the lowest of `LEVELS`."""
        if probability > LEVELS[-2]:
            return genpareto.isf(
                (1 - probability) / _TAIL, self.tail_shape, self.quantiles[:, -2], self.tail_scale
            )
        return np.array([np.interp(ndtri(probability), ndtri(LEVELS), row) for row in self.quantiles])

    @property
    def tail_scale(self) -> Values:
        gap = np.maximum(self.quantiles[:, -1] - self.quantiles[:, -2], _LEAST_GAP)
        return gap / genpareto.ppf(_LAST_IN_TAIL, self.tail_shape)


def fit_tail_shape(quantiles: Values, peaks: Values) -> float:
    """By maximum likelihood on the peaks that fell in the tail; the middle of its range if none did."""
    beyond = peaks > quantiles[:, -2]
    if not beyond.any():
        return float(np.median(_SHAPES))

    def likelihood(shape: float) -> float:
        scale = PeakDistribution(quantiles[beyond], shape).tail_scale
        return float(genpareto.logpdf(peaks[beyond], shape, quantiles[beyond, -2], scale).sum())

    return float(max(_SHAPES, key=likelihood))
