"""A GEV or a GPD by maximum likelihood, with profile-likelihood intervals of its levels."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.stats import chi2

from xtreme.evt.fitting import COLLAPSED_SCALE, SHAPE_LIMITS, fit_maximum_likelihood
from xtreme.evt.sample import CONFIDENCE, Sample, Values
from xtreme.evt.tails import reduced_variate, shape_faults, stretched

_DROP = chi2.ppf(CONFIDENCE, 1) / 2  # of the log-likelihood, at the ends of an interval
_MARGIN = 1e-9  # inside the support
_STEP = 1e-6  # of numerical derivatives
_SEARCHES = 6  # for one end of an interval, at most


class LikelihoodCurve:
    """With `trend_year`, a GEV's location is linear in time, and the levels are that year's.

    A point is (shape, log scale), then a GEV's location, then its slope, all for standardised peaks and years.
    """

    def __init__(self, sample: Sample, trend_year: float | None = None) -> None:
        self.sample, self.spread = sample, float(sample.values.std())
        self.origin = float(sample.values.mean()) if sample.threshold is None else sample.threshold
        self.peaks = (sample.values - self.origin) / self.spread
        if sample.threshold is None:
            gev = fit_maximum_likelihood(self.peaks, warn=False)
            start = [float(gev.shape), math.log(gev.scale), float(gev.loc)]
            self.design, self.asked = np.ones((1, len(self.peaks))), np.ones(1)
        else:
            start = [0.0, math.log(self.peaks.mean())]
            self.design, self.asked = np.ones((0, len(self.peaks))), np.ones(0)
        if trend_year is not None:
            assert sample.years is not None
            middle, self.year_spread = sample.years.mean(), sample.years.std()
            self.design = np.vstack([self.design, (sample.years - middle) / self.year_spread])
            self.asked, start = np.array([1.0, (trend_year - middle) / self.year_spread]), [*start, 0.0]
        self.bounds = np.array([SHAPE_LIMITS, (-12, 12), *[(-1e3, 1e3)] * len(self.asked)])
        self.best, self.converged = self._likeliest(np.array(start))

    @property
    def parameters(self) -> dict[str, float]:
        found: dict[str, Any] = {}
        if len(self.asked):
            found["location"] = self.origin + self.spread * self.best[2:] @ self.asked
        found |= {"scale": self.spread * math.exp(self.best[1]), "shape": self.best[0]}
        if len(self.asked) == 2:
            found["trend"] = self.spread * self.best[3] / self.year_spread
        found["log_likelihood"] = -self._cost(self.best) - len(self.peaks) * math.log(self.spread)
        return {name: float(value) for name, value in found.items()}

    @property
    def faults(self) -> list[str]:
        faults = shape_faults(self.best[0])
        if math.exp(self.best[1]) < COLLAPSED_SCALE:
            faults.append("it has collapsed onto peaks that tie")
        return faults if self.converged else [*faults, "it did not converge"]

    def levels(self, chances: Values) -> Values:
        return self.origin + self.spread * self._level(self.best, reduced_variate(self.sample, chances))

    def intervals(self, chances: Values) -> tuple[Values, Values]:
        """The lowest and highest level of all distributions that the likelihood ratio test accepts."""
        lower, upper = (self._ends(reduced_variate(self.sample, chances), side) for side in (-1, 1))
        return self.origin + self.spread * lower, self.origin + self.spread * upper

    def _cost(self, points: Values) -> Values:
        """The negative log-likelihood: (..., parameters) -> (...). It rises steeply outside the support."""
        shape, log_scale = np.where(points[..., :1] == 0, 1e-12, points[..., :1]), points[..., 1:2]
        product = shape * (self.peaks - points[..., 2:] @ self.design) * np.exp(-log_scale)
        held = np.maximum(product, _MARGIN - 1)
        reduced = np.log1p(held) / shape
        costs = log_scale + (1 + shape) * reduced + 1e3 * (held - product) + 1e2 * (held > product)
        if self.sample.threshold is None:
            costs += np.exp(np.minimum(-reduced, 50))
        return costs.sum(-1)

    def _level(self, points: Values, reduced: Values) -> Values:
        return points[..., 2:] @ self.asked + np.exp(points[..., 1]) * stretched(reduced, points[..., 0])

    def _likeliest(self, point: Values) -> tuple[Values, bool]:
        """A simplex can stall, so it has converged only when a fresh one gains nothing."""
        for _ in range(4):
            steps = np.diag(np.where(point > 0, -0.05, 0.05))  # away from the bounds
            options = {"xatol": 1e-6, "fatol": 1e-9, "initial_simplex": np.vstack([point, point + steps])}
            found = minimize(self._cost, point, method="Nelder-Mead", bounds=self.bounds, options=options)
            gain, point = self._cost(point) - found.fun, found.x
            if found.success and gain < 1e-6:
                return point, True
        return point, False

    def _ends(self, reduced: Values, side: int) -> Values:
        """Each end's search starts from the end before it, which is near."""
        ends, point = np.empty(len(reduced)), self.best
        for index in np.argsort(reduced):
            point = self._farthest(point, reduced[index], side)
            ends[index] = self._level(point, reduced[index])
        return ends

    def _farthest(self, start: Values, reduced: Values, side: int) -> Values:
        """The accepted point whose level lies farthest to `side`."""
        least = self._cost(self.best)

        def nearness(points: Values) -> Values:
            return -side * np.arcsinh(self._level(points, reduced))

        def slack(points: Values) -> Values:
            # Logarithms tame the cliff at the edge of the support.
            return np.arcsinh(_DROP) - np.arcsinh(self._cost(points) - least)

        farthest = min(start, self.best, key=lambda point: float(nearness(point)))
        # A first step of about one standard error; a search that fails is repeated with a shorter one.
        pace = 1 / math.sqrt(len(self.peaks))
        for _ in range(_SEARCHES):
            found, succeeded = _constrained_minimum(nearness, slack, farthest, self.bounds, pace)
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
