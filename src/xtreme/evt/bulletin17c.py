"""Log-Pearson III by the expected moments algorithm (England and others, Bulletin 17C, appendix 7).

Where the Bulletin leaves a choice, it is that of USGS's peakfq 8.1.
Moments are (mean, deviation, skew) of base-10 logarithms.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.evt.low_outliers import count_low_outliers
from xtreme.evt.moment_scatter import MomentScatter
from xtreme.evt.pearson3 import powers_between, quantiles
from xtreme.evt.sample import CONFIDENCE, Sample, Values, tally

_LARGEST_SKEW = 3.0
_FEWEST_EXACT = 5
_ITERATIONS = 20_000
_LEAST_OUTLIER = 1e-6  # PeakFQ's lower bound of a low outlier, in ft³/s
_NEARLY_SYMMETRIC = 0.04  # a station skew within which PeakFQ does not discount censored years


@dataclass(frozen=True)
class RegionalSkew:
    skew: float
    mean_square_error: float


class Bulletin17CCurve:
    """Low outliers and zeros stay in the fit, as peaks known only to lie below a threshold.

    Without a `low_outlier_threshold`, the multiple Grubbs-Beck test finds one. At 0, only zeros are censored.
    """

    def __init__(
        self, sample: Sample, regional: RegionalSkew | None = None, low_outlier_threshold: float | None = None
    ) -> None:
        if (least := sample.bounds.upper.min()) < 0:
            raise UserError(
                f"log-Pearson III takes logarithms, and a value is {least:g}. Use the distribution gev."
            )
        rows = sample.bounds[["lower", "upper", "seen_from", "seen_to"]].to_numpy()
        lower, upper, seen_from, seen_to = np.maximum(rows, 0).T
        self.regional, self.count, self.zeros = regional, len(lower), int((upper == 0).sum())
        self.threshold = _outlier_threshold(
            lower, upper, sample.bounds.historic.to_numpy(), low_outlier_threshold
        )
        low = upper < self.threshold
        self.low_outliers = int(low.sum())
        # A complete record does without PeakFQ's two constants, so that its fit is the same in any unit and
        # changes smoothly with the skew.
        is_complete = not (sample.has_history or (lower != upper).any() or low_outlier_threshold)
        floor = 0 if is_complete else min(_LEAST_OUTLIER, self.threshold * 1e-5)
        with np.errstate(divide="ignore"):
            lower, upper = np.log10([np.where(low, floor, lower), np.maximum(upper, self.threshold)])
            perception = tally(*np.log10([np.maximum(seen_from, self.threshold), seen_to]))
        is_exact = lower == upper
        self.exact, self.censored = lower[is_exact], tally(lower[~is_exact], upper[~is_exact]).T.tolist()
        if (distinct := len(np.unique(self.exact))) < _FEWEST_EXACT:
            raise UserError(
                f"log-Pearson III needs at least {_FEWEST_EXACT} different values besides zeros and low "
                f"outliers, and there are {distinct}. Supply a longer record."
            )
        # A threshold that the test chose moves with the record, so the theory of a fixed one does not apply.
        is_adjusted = not is_complete and not (low_outlier_threshold is None and self.low_outliers)
        error = regional.mean_square_error if regional else math.inf
        self.scatter = MomentScatter(perception, error, is_adjusted)
        self.moments, self.converged = self._expected_moments()
        self.station_skew = float(self.moments[2])
        if regional:
            is_discounted = is_complete or abs(self.station_skew) >= _NEARLY_SYMMETRIC
            years = self.count * (self.scatter.skew_information(self.moments) if is_discounted else 1)
            worth = years * self.scatter.station_skew_error(self.moments) / error
            self.moments, self.converged = self._expected_moments(regional.skew, worth)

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

    def levels(self, probabilities: Values) -> Values:
        return 10 ** quantiles(self.moments, probabilities)

    def intervals(self, probabilities: Values, confidence: float = CONFIDENCE) -> tuple[Values, Values]:
        below, above = self.scatter.margins(self.moments, probabilities, confidence)
        return self.levels(probabilities) * 10**below, self.levels(probabilities) * 10**above

    def is_cut(self, probabilities: Values, confidence: float = CONFIDENCE) -> NDArray[np.bool_]:
        return np.zeros(len(probabilities), dtype=bool)

    def _expected_moments(
        self, regional_skew: float = 0.0, regional_years: float = 0.0
    ) -> tuple[Values, bool]:
        """Replace each censored peak by what the fit expects of it, and fit again, until nothing changes."""
        exact, count = len(self.exact), self.count
        # The factors that unbias the variance and the skew apply to the exact peaks alone.
        unbiasing = exact / (exact - 1), exact**2 / ((exact - 1) * (exact - 2))
        origin = self.exact.mean()  # of all powers, which keeps their digits
        measured = ((self.exact - origin)[:, None] ** np.arange(1, 4)).sum(0)

        def about(mean: float, powers: Values, number: int) -> Values:
            first, second, third = powers.tolist()
            squares = second - 2 * mean * first + number * mean**2
            return np.array([squares, third - 3 * mean * second + 3 * mean**2 * first - number * mean**3])

        moments, converged = np.array([0.0, self.exact.std(), 0.0]), False
        for _ in range(_ITERATIONS):
            expected = np.zeros(3)
            for lower, upper, times in self.censored:
                expected += times * powers_between(moments, lower - origin, upper - origin)
            mean = float(measured[0] + expected[0]) / count
            squares, cubes = unbiasing * about(mean, measured, exact) + about(mean, expected, count - exact)
            deviation = math.sqrt(squares / count)
            skew = (cubes / deviation**3 + regional_years * regional_skew) / (count + regional_years)
            last, moments = (
                moments,
                np.array([mean, deviation, min(max(skew, -_LARGEST_SKEW), _LARGEST_SKEW)]),
            )
            if converged := bool(np.abs(moments - last).max() < 1e-8):
                break
        return moments + np.array([origin, 0, 0]), converged


def _outlier_threshold(
    lower: Values, upper: Values, historic: NDArray[np.bool_], given: float | None
) -> float:
    """The test takes the exact systematic peaks, and the "less than" ones that lie below them all."""
    if given:
        return given
    is_exact = lower == upper
    smallest = upper[is_exact & ~historic].min(initial=np.inf)
    peaks = np.sort(upper[~historic & (is_exact | (upper <= smallest))])
    outliers = count_low_outliers(peaks) if given is None else int((peaks == 0).sum())
    return float(peaks[outliers]) if 0 < outliers < len(peaks) else 0.0
