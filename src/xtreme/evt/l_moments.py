"""A GEV, a Gumbel distribution or a GPD by L-moments, with fiducial intervals of its levels."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from xtreme.evt.sample import CONFIDENCE, Sample, Values
from xtreme.evt.tails import AT_LIMIT, SHAPE_LIMITS, reduced_variate, shape_faults, stretched

_DRAWS = 4000
_MOST_VALUES = 2_000_000  # over all draws; a long record gets fewer
_HALVINGS = 12


class LMomentCurve:
    def __init__(self, sample: Sample, gumbel: bool = False) -> None:
        self.sample, self.gumbel = sample, gumbel
        self.moments = _l_moments(np.sort(sample.values) - (sample.threshold or 0))
        mean, l_scale, third = self.moments.tolist()
        if sample.threshold is None:
            self.shape = shape = 0.0 if gumbel else _gev_shape(third / l_scale)
            self.scale = l_scale / float(stretched(math.log(2), shape)) / math.gamma(1 - shape)
            offset = (math.gamma(1 - shape) - 1) / shape if abs(shape) > 1e-8 else np.euler_gamma
            self.location = mean - self.scale * offset
        else:
            self.shape = float(np.clip(2 - mean / l_scale, *SHAPE_LIMITS))
            self.location, self.scale = sample.threshold, (1 - self.shape) * mean

    @property
    def parameters(self) -> dict[str, float]:
        location = {"location": self.location} if self.sample.threshold is None else {}
        return location | {"scale": self.scale} | ({} if self.gumbel else {"shape": self.shape})

    @property
    def faults(self) -> list[str]:
        return shape_faults(self.shape)

    def levels(self, probabilities: Values) -> Values:
        return self.location + self.scale * stretched(reduced_variate(self.sample, probabilities), self.shape)

    def intervals(self, probabilities: Values, confidence: float = CONFIDENCE) -> tuple[Values, Values]:
        ends = [(1 - confidence) / 2, (1 + confidence) / 2]
        lower, upper = np.quantile(self._candidate_levels(probabilities), ends, axis=1)
        return lower, upper

    def is_cut(self, probabilities: Values, confidence: float = CONFIDENCE) -> NDArray[np.bool_]:
        """Whether the candidates beyond the upper end are mostly those that the limit held back."""
        levels, upper = self._candidate_levels(probabilities), self.intervals(probabilities, confidence)[1]
        is_held = self._candidates[2] > SHAPE_LIMITS[1] - AT_LIMIT
        return ((levels >= upper[:, None]) & is_held).mean(1) > (1 - confidence) / 4

    def _candidate_levels(self, probabilities: Values) -> Values:
        location, scale, shape = self._candidates
        return location + scale * stretched(reduced_variate(self.sample, probabilities)[:, None], shape)

    @cached_property
    def _candidates(self) -> tuple[Values, Values, Values]:
        """For each of many random records, the parameters under which it has the real one's L-moments.

        A bootstrap from the fitted shape would be too narrow wherever that shape came out too low.
        """
        count, threshold = len(self.sample.values), self.sample.threshold
        probabilities = np.random.default_rng(0).random((min(_DRAWS, _MOST_VALUES // count), count))
        reduced = np.sort(reduced_variate(self.sample, probabilities))
        # A GEV's shape follows from the third L-moment over the second, and a GPD's from the second over the first.
        above, below = (2, 1) if threshold is None else (1, 0)
        shape, step = np.zeros(len(reduced)), SHAPE_LIMITS[1]
        for _ in range(0 if self.gumbel else _HALVINGS):
            moments, step = _l_moments(stretched(reduced, shape[:, None])), step / 2
            too_heavy = moments[above] / moments[below] > self.moments[above] / self.moments[below]
            shape += np.where(too_heavy, -step, step)
        moments = _l_moments(stretched(reduced, shape[:, None]))
        scale = self.moments[below] / moments[below]
        return (threshold or 0) + self.moments[0] - scale * moments[0], scale, shape


def _gev_shape(l_skewness: float) -> float:
    def of(shape: float) -> float:
        return float(2 * stretched(math.log(3), shape) / stretched(math.log(2), shape) - 3)

    wanted = min(max(l_skewness, of(SHAPE_LIMITS[0])), of(SHAPE_LIMITS[1]))
    return brentq(lambda shape: of(shape) - wanted, *SHAPE_LIMITS)


def _l_moments(ordered: Values) -> Values:
    """The first three: (..., sorted values) -> (3, ...)."""
    count = ordered.shape[-1]
    first = np.arange(count) / (count - 1)
    second = first * (np.arange(count) - 1) / (count - 2)
    return np.stack([np.ones(count), 2 * first - 1, 6 * second - 6 * first + 1]) @ ordered.T / count
