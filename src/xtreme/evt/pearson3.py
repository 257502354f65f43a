"""The Pearson type III distribution, by its mean, deviation and skew: a gamma distribution, shifted."""

import math

import numpy as np
from scipy import special

from xtreme.evt.sample import Values

_NORMAL_WITHIN = 1e-4  # of a skew of 0, where the gamma's shape grows too large to compute with
_MIRROR = np.array([-1.0, 1.0, -1.0])


def quantiles(moments: Values, probabilities: Values) -> Values:
    """The values that are passed with `probabilities`."""
    mean, deviation, skew = moments
    if abs(skew) < _NORMAL_WITHIN:
        normal = -special.ndtri(probabilities)
        return mean + deviation * (normal + skew * (normal**2 - 1) / 6)
    gamma = (special.gammainccinv if skew > 0 else special.gammaincinv)(4 / skew**2, probabilities)
    return mean + deviation * (gamma * skew / 2 - 2 / skew)


def partial_powers(skew: float, limit: float, highest: int) -> Values:
    """`E[Z**k; Z < limit]` for k from 0 to `highest`, where Z has a mean of 0 and a deviation of 1."""
    powers = [0.0] * (highest + 1)
    powers[0], edge = _mass_and_edge(skew, limit)
    # By parts, since the derivative of (1 + skew z / 2) f(z) is -z f(z).
    for k in range(highest):
        powers[k + 1] = k * (powers[k - 1] + skew / 2 * powers[k]) - (limit**k * edge if edge else 0)
    return np.array(powers)


def powers_between(moments: Values, lower: float, upper: float) -> Values:
    """`E[X**k | lower < X < upper]` for k from 1 to 3. Outside the support, X lies at the nearer end."""
    mean, deviation, skew = moments.tolist()
    if lower > mean:  # masses near 1 would lose their digits in the difference
        return _MIRROR * powers_between(_MIRROR * moments, -upper, -lower)
    below, up_to = (partial_powers(skew, (end - mean) / deviation, 3) for end in (lower, upper))
    mass, *partial = (up_to - below).tolist()
    if mass < 1e-12:
        return upper ** np.arange(1.0, 4.0)
    first, second, third = (each / mass * deviation**k for k, each in enumerate(partial, 1))
    return np.array(
        [
            mean + first,
            mean**2 + 2 * mean * first + second,
            mean**3 + 3 * mean**2 * first + 3 * mean * second + third,
        ]
    )


def _mass_and_edge(skew: float, limit: float) -> tuple[float, float]:
    """The distribution function F, and `(1 + skew * limit / 2)` times the density."""
    if math.isinf(limit):
        return float(limit > 0), 0.0
    if abs(skew) < _NORMAL_WITHIN:
        return special.ndtr(limit), math.exp(-(limit**2) / 2) / math.sqrt(2 * math.pi)
    shape = 4 / skew**2
    gamma = shape + 2 * limit / skew
    if gamma <= 0:
        return float(skew < 0), 0.0
    mass = (special.gammainc if skew > 0 else special.gammaincc)(shape, gamma)
    return float(mass), math.exp(shape * math.log(gamma) - gamma - math.lgamma(shape)) / math.sqrt(shape)
