"""A GEV or a GPD by L-moments, with fiducial intervals of its levels."""

from functools import cached_property

import numpy as np

from xtreme.evt.fitting import SHAPE_LIMITS, fit_l_moments
from xtreme.evt.sample import CONFIDENCE, Sample, Values
from xtreme.evt.tails import reduced_variate, shape_faults, stretched

_DRAWS = 4000
_MOST_VALUES = 2_000_000  # over all draws; a long record gets fewer
_HALVINGS = 12


class LMomentCurve:
    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.moments = _l_moments(np.sort(sample.values) - (sample.threshold or 0))
        if sample.threshold is None:
            gev = fit_l_moments(sample.values)
            self.location, self.scale, self.shape = float(gev.loc), float(gev.scale), float(gev.shape)
        else:
            mean, l_scale, _ = self.moments
            self.shape = float(np.clip(2 - mean / l_scale, *SHAPE_LIMITS))
            self.location, self.scale = sample.threshold, float((1 - self.shape) * mean)

    @property
    def parameters(self) -> dict[str, float]:
        location = {"location": self.location} if self.sample.threshold is None else {}
        return location | {"scale": self.scale, "shape": self.shape}

    @property
    def faults(self) -> list[str]:
        return shape_faults(self.shape)

    def levels(self, chances: Values) -> Values:
        return self.location + self.scale * stretched(reduced_variate(self.sample, chances), self.shape)

    def intervals(self, chances: Values) -> tuple[Values, Values]:
        location, scale, shape = self._candidates
        levels = location + scale * stretched(reduced_variate(self.sample, chances)[:, None], shape)
        lower, upper = np.quantile(levels, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=1)
        return lower, upper

    @cached_property
    def _candidates(self) -> tuple[Values, Values, Values]:
        """For each of many random records, the parameters under which it has the real one's L-moments.

        A bootstrap from the fitted shape would be too narrow wherever that shape came out too low.
        """
        count, threshold = len(self.sample.values), self.sample.threshold
        chances = np.random.default_rng(0).random((min(_DRAWS, _MOST_VALUES // count), count))
        reduced = np.sort(reduced_variate(self.sample, chances))
        # A GEV's shape follows from the third L-moment over the second, and a GPD's from the second over the first.
        above, below = (2, 1) if threshold is None else (1, 0)
        shape, step = np.zeros(len(reduced)), SHAPE_LIMITS[1]
        for _ in range(_HALVINGS):
            moments, step = _l_moments(stretched(reduced, shape[:, None])), step / 2
            too_heavy = moments[above] / moments[below] > self.moments[above] / self.moments[below]
            shape += np.where(too_heavy, -step, step)
        moments = _l_moments(stretched(reduced, shape[:, None]))
        scale = self.moments[below] / moments[below]
        return (threshold or 0) + self.moments[0] - scale * moments[0], scale, shape


def _l_moments(ordered: Values) -> Values:
    """The first three: (..., sorted values) -> (3, ...)."""
    count = ordered.shape[-1]
    first = np.arange(count) / (count - 1)
    second = first * (np.arange(count) - 1) / (count - 2)
    return np.stack([np.ones(count), 2 * first - 1, 6 * second - 6 * first + 1]) @ ordered.T / count
