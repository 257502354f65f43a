"""Low flows: a fit to annual minima, in which dry years have a probability of their own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from xtreme.errors import UserError
from xtreme.evt.sample import CONFIDENCE, Curve, Sample, Values

_FEWEST_FLOWING = 5
_RAREST = 1e-12


class MinimaCurve:
    """`probabilities` are those of a year's minimum staying at or below a level.

    The other years are fitted without the zeros, and a probability p becomes (p - p0) / (1 - p0), where p0 is
    the share of zeros: the conditional probability adjustment. With `mirrored`, `fit` is given negated minima.
    """

    def __init__(self, sample: Sample, fit: Callable[[Sample], Curve], mirrored: bool) -> None:
        self.can_run_dry, self.mirrored = bool(sample.values.min() >= 0), mirrored
        flowing = sample.values[sample.values > 0] if self.can_run_dry else sample.values
        self.count, self.zeros = len(sample.values), len(sample.values) - len(flowing)
        if (distinct := len(np.unique(flowing))) < _FEWEST_FLOWING:
            raise UserError(
                f"{self.zeros} of the {self.count} minima are 0 and the others take {distinct} different "
                f"value(s), but a fit needs {_FEWEST_FLOWING}. Try a longer duration."
            )
        self.curve = fit(replace(sample, values=-flowing if mirrored else flowing, years=None, sides=None))

    @property
    def parameters(self) -> dict[str, float]:
        found = {name: value for name, value in self.curve.parameters.items() if name != "low_outliers"}
        location = {"location": -found["location"]} if self.mirrored else {}
        return found | location | {"zeros": self.zeros}

    @property
    def faults(self) -> list[str]:
        return self.curve.faults

    def levels(self, probabilities: Values) -> Values:
        return self._at(probabilities, self.zeros / self.count, self.curve.levels)

    def intervals(self, probabilities: Values, confidence: float = CONFIDENCE) -> tuple[Values, Values]:
        """The margins of the fit and of the share of zeros (Jeffreys' interval) add in squares."""
        share, level = self.zeros / self.count, self.levels(probabilities)
        ends = self._at(probabilities, share, lambda each: np.array(self.curve.intervals(each, confidence)))
        margins = np.sort(ends, axis=0) - level
        if self.zeros:
            tails = [(1 + confidence) / 2, (1 - confidence) / 2]
            shares = betaincinv(self.zeros + 0.5, self.count - self.zeros + 0.5, tails)
            margins = np.hypot(margins, self._at(probabilities, shares[:, None], self.curve.levels) - level)
        lower = level - np.abs(margins[0])
        return np.maximum(lower, 0) if self.can_run_dry else lower, level + np.abs(margins[1])

    def is_cut(self, probabilities: Values, confidence: float = CONFIDENCE) -> NDArray[np.bool_]:
        share = self.zeros / self.count
        return self.curve.is_cut(self._passing(probabilities, share), confidence) & (probabilities > share)

    def _passing(self, probabilities: Values, share: Values | float) -> Values:
        below = np.maximum((probabilities - share) / (1 - share), _RAREST)
        return below if self.mirrored else 1 - below

    def _at(self, probabilities: Values, share: Values | float, of: Callable[[Values], Values]) -> Values:
        levels = of(self._passing(probabilities, share)) * (-1 if self.mirrored else 1)
        return np.where(probabilities > share, np.maximum(levels, 0), 0.0) if self.can_run_dry else levels
