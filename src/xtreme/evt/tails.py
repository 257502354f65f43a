"""The GEV and the generalised Pareto distribution (GPD) in NumPy, for fits that evaluate them many times.

Both stretch a reduced variate by their shape: a standard Gumbel one, and a standard exponential one.
"""

import numpy as np
from scipy.special import exprel

from xtreme.evt.sample import Sample, Values

# Below -1 the likelihood has no maximum; from 1 on there is no mean.
SHAPE_LIMITS = (-0.95, 0.95)
AT_LIMIT = 1e-3
COLLAPSED_SCALE = 1e-3  # in standard deviations of the sample


def reduced_variate(sample: Sample, probabilities: Values) -> Values:
    return -np.log(-np.log1p(-probabilities) if sample.threshold is None else probabilities)


def stretched(reduced: Values | float, shape: Values | float) -> Values:
    """`(exp(shape * reduced) - 1) / shape`: the level at a location of 0 and a scale of 1."""
    return reduced * exprel(shape * reduced)


def shape_faults(shape: float) -> list[str]:
    reached = [limit for limit in SHAPE_LIMITS if abs(shape - limit) < AT_LIMIT]
    return [f"its shape is stuck at the limit of {limit:g}" for limit in reached]
