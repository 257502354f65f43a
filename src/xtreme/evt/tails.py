"""The GEV and the generalised Pareto distribution (GPD) in NumPy, for fits that evaluate them many times.

Both stretch a reduced variate by their shape: a standard Gumbel one, and a standard exponential one.
"""

import numpy as np
from scipy.special import exprel

from xtreme.evt.fitting import AT_LIMIT, SHAPE_LIMITS
from xtreme.evt.sample import Sample, Values


def reduced_variate(sample: Sample, chances: Values) -> Values:
    return -np.log(-np.log1p(-chances) if sample.threshold is None else chances)


def stretched(reduced: Values, shape: Values | float) -> Values:
    """`(exp(shape * reduced) - 1) / shape`: the level at a location of 0 and a scale of 1."""
    return reduced * exprel(shape * reduced)


def shape_faults(shape: float) -> list[str]:
    reached = [limit for limit in SHAPE_LIMITS if abs(shape - limit) < AT_LIMIT]
    return [f"its shape is stuck at the limit of {limit:g}" for limit in reached]
