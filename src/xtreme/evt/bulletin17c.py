"""Log-Pearson III by the expected moments algorithm (England and others, Bulletin 17C, appendix 7).

Moments are (mean, deviation, skew) of base-10 logarithms.
"""

import math
from dataclasses import dataclass

import numpy as np

from xtreme.errors import UserError
from xtreme.evt.low_outliers import count_low_outliers
from xtreme.evt.moment_scatter import Scatter, skew_error
from xtreme.evt.pearson3 import powers_above, powers_below, quantiles
from xtreme.evt.sample import Sample, Values

_LARGEST_SKEW = 3.0
_FEWEST_EXACT = 5
_ITERATIONS = 5000


@dataclass(frozen=True)
class RegionalSkew:
    skew: float
    mean_square_error: float


class Bulletin17CCurve:
    """Low outliers and zeros stay in the fit, as peaks known only to lie below the smallest of the others."""

    def __init__(self, sample: Sample, regional: RegionalSkew | None = None) -> None:
        peaks, self.regional, self.count = sample.values, regional, len(sample.values)
        if peaks.min() < 0:
            raise UserError(
                f"log-Pearson III takes logarithms, and a peak is {peaks.min():g}. Use the distribution gev."
            )
        sides = np.zeros(self.count) if sample.sides is None else sample.sides
        outliers = count_low_outliers(peaks)
        self.threshold = float(np.sort(peaks)[outliers]) if outliers else 0.0
        low = peaks < self.threshold
        self.low_outliers, self.zeros = int(low.sum()), int((peaks == 0).sum())
        sides, logs = np.where(low, -1, sides), np.log10(np.maximum(peaks, self.threshold))
        self.exact = logs[sides == 0]
        if len(np.unique(self.exact)) < _FEWEST_EXACT:
            raise UserError(
                f"Bulletin 17C needs at least {_FEWEST_EXACT} different peaks besides zeros and low outliers, "
                f"and there are {len(np.unique(self.exact))}. Supply a longer record."
            )
        self.censored = [
            (powers, limit, times)
            for side, powers in ((-1, powers_below), (1, powers_above))
            for limit, times in zip(*np.unique(logs[sides == side], return_counts=True), strict=True)
        ]
        # The level below which no peak was measured.
        self.floor = float(logs[sides < 0].min()) if (sides < 0).any() else -math.inf
        self.moments, self.converged = self._expected_moments()
        self.station_skew = float(self.moments[2])
        if regional:
            information = Scatter(self.count, self.floor).skew_information(self.moments)
            worth = self.count * information * skew_error(self.count, self.station_skew)
            self.moments, self.converged = self._expected_moments(
                regional.skew, worth / regional.mean_square_error
            )

    @property
    def parameters(self) -> dict[str, float]:
        found = dict(zip(("mean", "deviation", "skew"), self.moments.tolist(), strict=True))
        if self.regional:
            found |= {"station_skew": self.station_skew, "regional_skew": self.regional.skew}
        found |= {"zeros": self.zeros, "low_outliers": self.low_outliers}
        return found | ({"low_outlier_threshold": self.threshold} if self.low_outliers else {})

    @property
    def faults(self) -> list[str]:
        skew = self.moments[2]
        faults = [f"its skew is stuck at the limit of {skew:g}"] if abs(skew) == _LARGEST_SKEW else []
        return faults if self.converged else [*faults, "it did not converge"]

    def levels(self, chances: Values) -> Values:
        return 10 ** quantiles(self.moments, chances)

    def intervals(self, chances: Values) -> tuple[Values, Values]:
        error = self.regional.mean_square_error if self.regional else math.inf
        below, above = Scatter(self.count, self.floor, error).margins(self.moments, chances)
        return self.levels(chances) * 10**below, self.levels(chances) * 10**above

    def _expected_moments(
        self, regional_skew: float = 0.0, regional_years: float = 0.0
    ) -> tuple[Values, bool]:
        """Replace each censored peak by what the fit expects of it, and fit again, until nothing changes."""
        exact, count = len(self.exact), self.count
        # The factors that unbias the variance and the skew apply to the exact peaks alone.
        unbiasing = np.array([1, exact / (exact - 1), exact**2 / ((exact - 1) * (exact - 2))])

        def sums(moments: Values, centre: float, factors: Values | float) -> Values:
            total = factors * ((self.exact - centre)[:, None] ** np.arange(1, 4)).sum(0)
            centred = moments - [centre, 0, 0]
            return total + sum(
                times * powers(centred, limit - centre) for powers, limit, times in self.censored
            )

        moments = np.array([self.exact.mean(), self.exact.std(), 0.0])
        for _ in range(_ITERATIONS):
            mean = moments[0] + sums(moments, moments[0], 1.0)[0] / count
            _, squares, cubes = sums(moments, mean, unbiasing)
            deviation = math.sqrt(squares / count)
            skew = (cubes / deviation**3 + regional_years * regional_skew) / (count + regional_years)
            last, moments = moments, np.array([mean, deviation, np.clip(skew, -_LARGEST_SKEW, _LARGEST_SKEW)])
            if np.abs(moments - last).max() < 1e-8:
                return moments, True
        return moments, False
