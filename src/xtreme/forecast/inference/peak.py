"""The distribution of a horizon's peak: its quantiles, continued by a generalised Pareto tail."""

from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox, ndtr, ndtri

from xtreme.forecast.quantiles import LEVELS, Values

# The tail begins at the last level but one, and passes through the last.
_TAIL = 1 - LEVELS[-2]
# Positive, so that no level is held impossible; below 1/2, so that the peak has a variance.
_SHAPES = np.linspace(0.05, 0.45, 9)
_LEAST_GAP = 1e-12


@dataclass(frozen=True)
class PeakDistribution:
    quantiles: Values  # (windows, levels), in the data's units
    tail_shape: float

    def chance(self, level: float) -> Values:
        """The exceedance probability of a threshold. Between quantiles, normal scores are interpolated.

        Args:
            level: The threshold, in the data's units.

        Returns:
            The probability that the peak exceeds it, for each forecast.
        """
        scores = ndtri(LEVELS)
        upper = (self.quantiles <= level).sum(axis=1, keepdims=True).clip(1, len(LEVELS) - 1)
        low, high = (np.take_along_axis(self.quantiles, index, axis=1) for index in (upper - 1, upper))
        share = (level - low) / np.maximum(high - low, _LEAST_GAP)
        body = ndtr(-(scores[upper - 1] + share * (scores[upper] - scores[upper - 1])))[:, 0]
        excess = np.maximum(level - self.quantiles[:, -2], 0)
        tail = _TAIL * np.exp(-self._log_rarity(excess))
        return np.where(level < self.quantiles[:, -2], body, tail)

    def quantile(self, probability: float) -> Values:
        """A quantile of the peak.

        Args:
            probability: That of the peak staying below the result. It is at least the lowest of `LEVELS`.

        Returns:
            The quantile of each forecast, in the data's units.
        """
        if probability > LEVELS[-2]:
            return self.quantiles[:, -2] + self.tail_scale * self._excess((1 - probability) / _TAIL)
        return np.array([np.interp(ndtri(probability), ndtri(LEVELS), row) for row in self.quantiles])

    @property
    def tail_scale(self) -> Values:
        gap = np.maximum(self.quantiles[:, -1] - self.quantiles[:, -2], _LEAST_GAP)
        return gap / self._excess((1 - LEVELS[-1]) / _TAIL)

    # The Pareto law by hand, since every forecast would wait a second for scipy.stats.
    def _excess(self, share: float) -> float:
        """What this share of the tail lies beyond, in units of its scale."""
        return float(boxcox(np.divide(1, share), self.tail_shape))

    def _log_rarity(self, excess: Values) -> Values:
        """Minus the logarithm of the tail's share that lies beyond `excess`."""
        ratio = excess / self.tail_scale
        return (
            np.log1p(np.maximum(self.tail_shape * ratio, -1)) / self.tail_shape if self.tail_shape else ratio
        )


@dataclass(frozen=True)
class Uncertainty:
    quantiles: Values  # (windows, horizon, levels)
    peak: PeakDistribution | None


def fit_tail_shape(quantiles: Values, peaks: Values) -> float:
    """By maximum likelihood on the peaks that fell in the tail; the middle of its range if none did."""
    beyond = peaks > quantiles[:, -2]
    if not beyond.any():
        return float(np.median(_SHAPES))

    def likelihood(shape: float) -> float:
        tail = PeakDistribution(quantiles[beyond], shape)
        rarity = tail._log_rarity(peaks[beyond] - quantiles[beyond, -2])
        return float(-(np.log(tail.tail_scale) + (1 + shape) * rarity).sum())

    return float(max(_SHAPES, key=likelihood))
