"""A GEV, a Gumbel distribution or a GPD by maximum likelihood, with profile-likelihood intervals."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import ndtri

from xtreme.evt.l_moments import LMomentCurve
from xtreme.evt.sample import CONFIDENCE, Sample, Values, tally
from xtreme.evt.tails import (
    AT_LIMIT,
    COLLAPSED_SCALE,
    SHAPE_LIMITS,
    reduced_variate,
    shape_faults,
    stretched,
)

# An interval may reach tails that are too heavy for an estimate. Far beyond, the likelihood has no bound.
_HEAVIEST_IN_AN_INTERVAL = 3.0
_MARGIN = 1e-9  # inside the support
_STEP = 1e-6  # of numerical derivatives
_SEARCHES = 6  # for one end of an interval, at most


class LikelihoodCurve:
    """A peak that is known only to lie between bounds counts with the probability of that.

    With `trend_year`, the location is linear in time, and the levels are that year's.
    A point is (log scale, location, its slope, shape) for standardised peaks and years, less those not fitted.
    """

    def __init__(
        self,
        sample: Sample,
        trend_year: float | None = None,
        gumbel: bool = False,
        low_outlier_threshold: float | None = None,
    ) -> None:
        self.sample, self.gumbel, self.spread = sample, gumbel, float(sample.values.std())
        self.origin = float(sample.values.mean()) if sample.threshold is None else sample.threshold
        years, lower, upper = sample.bounds[["year", "lower", "upper"]].to_numpy(copy=True).T
        self.outliers: dict[str, float] = {}
        if low_outlier_threshold and (low := upper < low_outlier_threshold).any():
            lower[low], upper[low] = -np.inf, low_outlier_threshold
            self.outliers = {"low_outliers": int(low.sum()), "low_outlier_threshold": low_outlier_threshold}
        times, asked = np.zeros(len(years)), [1.0] if sample.threshold is None else []
        if trend_year is not None:
            assert sample.years is not None
            middle, self.year_spread = sample.years.mean(), sample.years.std()
            times, asked = (
                (years - middle) / self.year_spread,
                [1.0, (trend_year - middle) / self.year_spread],
            )
        self.asked, self.location = np.array(asked), slice(1, 1 + len(asked))
        is_exact = lower == upper
        lower, upper = (lower - self.origin) / self.spread, (upper - self.origin) / self.spread
        *ends, when, self.repeats = tally(lower[~is_exact], upper[~is_exact], times[~is_exact])
        # The exact peaks, then the lower bounds, then the upper ones; an open end is left to `is_open`.
        self.exact, self.is_open = int(is_exact.sum()), np.isinf(ends)
        self.peaks = np.nan_to_num(np.concatenate([lower[is_exact], *ends]), posinf=0, neginf=0)
        times = np.concatenate([times[is_exact], when, when])
        self.design = np.array([np.ones(len(times)), times])[: len(asked)]
        self.bounds = np.array([(-12, 12), *[(-1e3, 1e3)] * len(asked), *[SHAPE_LIMITS] * (not gumbel)])
        self.best, self.converged = self._likeliest(min(self._starts(), key=lambda x: float(self._cost(x))))
        self.reach = self.bounds.copy()
        if not (gumbel or self.faults):
            self.reach[-1, 1] = _HEAVIEST_IN_AN_INTERVAL
        self._found: dict[tuple[float, ...], Values] = {}

    @property
    def parameters(self) -> dict[str, float]:
        found: dict[str, Any] = {}
        if len(self.asked):
            found["location"] = self.origin + self.spread * self.best[self.location] @ self.asked
        found["scale"] = self.spread * math.exp(self.best[0])
        if not self.gumbel:
            found["shape"] = self.best[-1]
        if len(self.asked) == 2:
            found["trend"] = self.spread * self.best[2] / self.year_spread
        found["log_likelihood"] = -self._cost(self.best) - self.exact * math.log(self.spread)
        return {name: float(value) for name, value in found.items()} | self.outliers

    @property
    def faults(self) -> list[str]:
        faults = shape_faults(float(self._shape(self.best)))
        if math.exp(self.best[0]) < COLLAPSED_SCALE:
            faults.append("it has collapsed onto peaks that tie")
        return faults if self.converged else [*faults, "it did not converge"]

    def levels(self, probabilities: Values) -> Values:
        return self.origin + self.spread * self._level(self.best, reduced_variate(self.sample, probabilities))

    def intervals(self, probabilities: Values, confidence: float = CONFIDENCE) -> tuple[Values, Values]:
        """The lowest and highest level of all distributions that the likelihood ratio test accepts."""
        levels = self._level(
            self._ends(probabilities, confidence), reduced_variate(self.sample, probabilities)
        )
        return self.origin + self.spread * levels[0], self.origin + self.spread * levels[1]

    def is_cut(self, probabilities: Values, confidence: float = CONFIDENCE) -> NDArray[np.bool_]:
        shapes = self._shape(self._ends(probabilities, confidence))
        return (np.abs(shapes[..., None] - self.reach[-1]) < AT_LIMIT).any((0, 2))

    def _starts(self) -> list[Values]:
        if self.sample.threshold is not None:
            return [np.array([math.log(self.peaks.mean()), 0.0])]
        # The L-moment fit may leave a peak outside its support, which the Gumbel distribution never does.
        fits = [LMomentCurve(self.sample, gumbel) for gumbel in sorted({self.gumbel, True})]
        return [
            np.array(
                [math.log(fit.scale / self.spread), (fit.location - self.origin) / self.spread]
                + [0.0] * (len(self.asked) - 1)
                + [fit.shape] * (not self.gumbel)
            )
            for fit in fits
        ]

    def _shape(self, points: Values) -> Values:
        return np.zeros(points.shape[:-1]) if self.gumbel else points[..., -1]

    def _cost(self, points: Values) -> Values:
        """The negative log-likelihood: (..., parameters) -> (...). It rises steeply outside the support."""
        shape, log_scale, exact = self._shape(points)[..., None], points[..., :1], self.exact
        shape = np.where(shape == 0, 1e-12, shape)
        product = shape * (self.peaks - points[..., self.location] @ self.design) * np.exp(-log_scale)
        held = np.maximum(product, _MARGIN - 1)
        reduced = np.log1p(held) / shape
        costs = log_scale + (1 + shape) * reduced + 1e3 * (held - product) + 1e2 * (held > product)
        if self.sample.threshold is not None:
            return costs.sum(-1)
        rates = np.exp(np.minimum(-reduced, 50))  # the distribution function is exp(-rate)
        cost = (costs + rates)[..., :exact].sum(-1)
        if not len(self.repeats):
            return cost
        middle = exact + len(self.repeats)
        lower = np.where(self.is_open[0], np.inf, rates[..., exact:middle])
        upper = np.where(self.is_open[1], 0, rates[..., middle:])
        return cost + (upper - np.log(np.maximum(-np.expm1(upper - lower), 1e-300))) @ self.repeats

    def _level(self, points: Values, reduced: Values) -> Values:
        location = points[..., self.location] @ self.asked
        return location + np.exp(points[..., 0]) * stretched(reduced, self._shape(points))

    def _likeliest(self, point: Values) -> tuple[Values, bool]:
        """A simplex can stall, so it has converged only when a fresh one gains nothing."""
        for _ in range(5):
            steps = np.diag(np.where(point > 0, -0.05, 0.05))  # away from the bounds
            options = {"xatol": 1e-6, "fatol": 1e-9, "initial_simplex": np.vstack([point, point + steps])}
            found = minimize(self._cost, point, method="Nelder-Mead", bounds=self.bounds, options=options)
            gain, point = self._cost(point) - found.fun, found.x
            if found.success and gain < 1e-6:
                return point, True
        return point, False

    def _ends(self, probabilities: Values, confidence: float) -> Values:
        """The points that give the intervals' ends: (2, probabilities, parameters)."""
        if (key := (confidence, *probabilities)) not in self._found:
            drop, reduced = ndtri((1 + confidence) / 2) ** 2 / 2, reduced_variate(self.sample, probabilities)
            ends = np.empty((2, len(reduced), len(self.best)))
            for points, side in zip(ends, (-1, 1), strict=True):
                point = self.best
                for index in np.argsort(reduced):  # each search starts from the end before it, which is near
                    points[index] = point = self._farthest(point, reduced[index], side, drop)
            self._found[key] = ends
        return self._found[key]

    def _farthest(self, start: Values, reduced: Values, side: int, drop: float) -> Values:
        """Of the points within `drop` of the highest log-likelihood, the one whose level is farthest to `side`."""
        least = self._cost(self.best)

        def nearness(points: Values) -> Values:
            return -side * np.arcsinh(self._level(points, reduced))

        def slack(points: Values) -> Values:
            # Logarithms tame the cliff at the edge of the support.
            return np.arcsinh(drop) - np.arcsinh(self._cost(points) - least)

        farthest = min(start, self.best, key=lambda point: float(nearness(point)))
        # A first step of about one standard error; a search that fails is repeated with a shorter one.
        pace = 1 / math.sqrt(len(self.sample.values))
        for _ in range(_SEARCHES):
            found, succeeded = _constrained_minimum(nearness, slack, farthest, self.reach, pace)
            farthest = min(farthest, found, key=lambda point: float(nearness(point)))
            if succeeded:
                break
            pace /= 3
        return farthest


def _constrained_minimum(
    cost: Callable[[Values], Values],
    slack: Callable[[Values], Values],
    start: Values,
    bounds: Values,
    pace: float,
) -> tuple[Values, bool]:
    """The cheapest point met whose slack is not negative, and whether the search ended properly."""
    allowed, nudges = [start], _STEP * np.eye(len(start))

    def gradient(function: Callable[[Values], Values]) -> Callable[[Values], Values]:
        def at(move: Values) -> Values:
            above, below = function(start + pace * move + np.stack([nudges, -nudges]))
            return pace * (above - below) / (2 * _STEP)

        return at

    def constraint(move: Values) -> Values:
        if (left := slack(start + pace * move)) > -1e-4:
            allowed.append(start + pace * move)
        return left

    found = minimize(
        lambda move: cost(start + pace * move),
        np.zeros(len(start)),
        jac=gradient(cost),
        method="SLSQP",
        bounds=(bounds - start[:, None]) / pace,
        constraints={"type": "ineq", "fun": constraint, "jac": gradient(slack)},
        options={"ftol": 1e-8, "maxiter": 100},
    )
    return allowed[int(np.argmin(cost(np.array(allowed))))], bool(found.success)
