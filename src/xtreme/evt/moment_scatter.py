"""How far Bulletin 17C's moments vary from record to record, and so its levels (Cohn, Lane and Stedinger, 2001).

Moments are (mean, deviation, skew). Inside, they are standardised, and a set is (variance, mean, skew).
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize, stats

from xtreme.evt.pearson3 import partial_powers, powers_between, quantiles
from xtreme.evt.sample import Values

# These four safeguards are those of the Bulletin's program, PeakFQ.
_LARGEST_SKEW = 1.41
_FEWEST_DEGREES = 5
_LEAST_DIVISOR = 0.5
_LONGEST_FOR_THE_FORMULA = 150  # years
_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))
_LOWER = np.tril_indices(3)


def skew_error(count: int, skew: float) -> float:
    """The mean square error of a station's skew, by the formula of Bulletin 17B."""
    size = abs(skew)
    at_ten_years = -0.33 + 0.08 * size if size <= 0.9 else -0.52 + 0.3 * size
    return 10 ** (at_ten_years - (0.94 - 0.26 * size if size <= 1.5 else 0.55) * math.log10(count / 10))


@dataclass(frozen=True)
class MomentScatter:
    perception: Values  # (3, kinds of year): the logarithms between which a peak is measured, and the years
    regional_error: float = math.inf  # the mean square error of the regional skew
    # Whether the station skew's error allows for censoring, or is that of a complete record as long.
    adjusted: bool = False

    @property
    def count(self) -> int:
        return int(self.perception[2].sum())

    def margins(self, moments: Values, probabilities: Values, confidence: float) -> Values:
        """From each level to the two ends of its interval: (2, probabilities).

        It is Student's interval, leaning upwards because a level and its standard error rise together.
        """

        def deviations(around: Values) -> tuple[Values, Values]:
            weights, neighbours = self._neighbours(around)
            levels = np.array([quantiles(neighbour, probabilities) for neighbour in neighbours])
            return weights, levels - weights @ levels

        weights, levels = deviations(moments)
        errors = np.sqrt([shares @ each**2 for shares, each in map(deviations, self._neighbours(moments)[1])])
        errors -= weights @ errors
        variance = weights @ levels**2
        slope = weights @ (levels * errors) / variance
        degrees = np.maximum(variance / (2 * weights @ (errors - slope * levels) ** 2), _FEWEST_DEGREES)
        reach = np.array([[-1], [1]]) * stats.t.ppf((1 + confidence) / 2, degrees)
        return np.sqrt(variance) * reach / np.maximum(1 - slope * reach, _LEAST_DIVISOR)

    def skew_information(self, moments: Values) -> float:
        """The share of a change in the skew that the censored peaks do not merely echo; 1 without any.

        It is the ratio of determinants by which PeakFQ 8 weighs a regional skew, in its "Halloween" method.
        """
        response = self._sampling(moments, moments[2] if self.adjusted else _regular(moments[2]))[0]
        return float(np.clip(np.linalg.det(response) / np.linalg.det(response[:2, :2]), 0, 1))

    def station_skew_error(self, moments: Values) -> float:
        """Bulletin 17B's mean square error, times what censoring does to the skew's variance."""
        if not self.adjusted:
            return skew_error(self.count, moments[2])
        count = min(self.count, _LONGEST_FOR_THE_FORMULA)
        complete = MomentScatter(np.array([[-np.inf], [np.inf], [count]]))
        ratio = self._covariance(moments)[2, 2] / complete._covariance(moments)[2, 2]
        return ratio * skew_error(count, moments[2])

    def _covariance(self, moments: Values) -> Values:
        skew = _regular(moments[2])
        return _beyond_first_order(self._sampling(moments, skew)[1], skew)

    def _sampling(self, moments: Values, skew: float) -> tuple[Values, Values]:
        """How much of a change in the fitted set the record itself must supply, and the set's covariance."""
        whole, orders = partial_powers(skew, math.inf, 6), np.add.outer(np.arange(1, 4), np.arange(1, 4))
        of_powers, echo = whole[orders] - np.outer(whole[1:4], whole[1:4]), np.zeros((3, 3))
        standard, step = np.array([0, 1, skew]), 1e-3
        nudges = step * np.array([[0, 0.5, 0], [1, 0, 0], [0, 0, 1]])
        limits = ((self.perception[:2] - moments[0]) / moments[1]).T.tolist()
        for (lower, upper), share in zip(limits, self.perception[2] / self.count, strict=True):
            for ends, hidden in (
                ((-math.inf, lower), partial_powers(skew, lower, 6)),
                ((upper, math.inf), whole - partial_powers(skew, upper, 6)),
            ):
                if hidden[0] > 1e-9:
                    of_powers += share * (np.outer(hidden[1:4], hidden[1:4]) / hidden[0] - hidden[orders])
                    changes = [
                        powers_between(standard + by, *ends) - powers_between(standard - by, *ends)
                        for by in nudges
                    ]
                    echo += share * hidden[0] * np.transpose(changes) / (2 * step)
        slopes = _power_slopes(skew)
        inverse = np.linalg.pinv(slopes - echo)
        response = np.asarray(np.linalg.solve(slopes, slopes - echo), np.float64)
        return response, inverse @ of_powers @ inverse.T / self.count

    def _neighbours(self, moments: Values) -> tuple[Values, Values]:
        """Eight weighted sets of moments that scatter around `moments` as fits to other records would."""
        mean, deviation, skew = moments
        covariance = self._covariance(moments)
        if math.isfinite(self.regional_error):
            error = self.station_skew_error(np.array([mean, deviation, _regular(skew)]))
            station = self.regional_error / (self.regional_error + error)
            shares = np.array([1, 1, station])
            covariance = covariance * np.outer(shares, shares) + np.diag(
                (1 - shares) ** 2 * self.regional_error
            )
        weights, (variances, means, skews) = _quadrature(_root(covariance), skew)
        return weights, np.c_[mean + deviation * means, deviation * np.sqrt(variances), skews]


def _beyond_first_order(covariance: Values, skew: float) -> Values:
    """The set's covariance under which the first three powers, which are plain means, vary as they should."""
    wanted = _power_slopes(skew) @ covariance @ _power_slopes(skew).T

    def filled(entries: Values) -> Values:
        root = np.zeros((3, 3))
        root[_LOWER] = entries
        return root

    def misfit(entries: Values) -> Values:
        weights, (variances, means, skews) = _quadrature(filled(entries), skew)
        powers = [means, variances + means**2, skews * variances**1.5 + 3 * means * variances + means**3]
        return (np.cov(powers, aweights=weights, ddof=0) - wanted)[_LOWER]

    found = optimize.root(misfit, _root(covariance)[_LOWER])
    # Heavy censoring of a short record can leave no solution, and the first order stands.
    return filled(found.x) @ filled(found.x).T if found.success else covariance


def _quadrature(root: Values, skew: float) -> tuple[Values, Values]:
    """Two points along each axis: a gamma variate's for the variance, which keeps it positive, else a normal's."""
    lean = abs(root[0, 0])
    points = _CORNERS.copy()
    points[:, 0] = lean + _CORNERS[:, 0] * math.hypot(1, lean)
    sets = np.array([[1], [0], [skew]]) + root @ points.T
    sets[0] = sets[0].clip(min=1e-9)
    return (1 - _CORNERS[:, 0] * lean / math.hypot(1, lean)) / 8, sets


def _power_slopes(skew: float) -> Values:
    """The derivatives of the first three powers' means by the variance, the mean and the skew."""
    return np.array([[0, 1, 0], [1, 0, 0], [1.5 * skew, 3, 1]])


def _root(covariance: Values) -> Values:
    return np.linalg.cholesky(covariance + 1e-10 * np.trace(covariance) * np.eye(3))


def _regular(skew: float) -> float:
    return float(np.clip(skew, -_LARGEST_SKEW, _LARGEST_SKEW))
