"""Fitting a GEV to block maxima, and reading return levels from it."""

import math
import warnings

import numpy as np
import torch
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.stats import genextreme
from torch import Tensor

from xtreme.errors import UserError
from xtreme.evt.gev import GEV
from xtreme.evt.tails import AT_LIMIT, COLLAPSED_SCALE, SHAPE_LIMITS

_NEWTON_STEPS = 3


def fit_maximum_likelihood(
    maxima: ArrayLike | Tensor, shape_limits: tuple[float, float] = SHAPE_LIMITS, *, warn: bool = True
) -> GEV:
    """The likeliest GEV for a sample, in fp64 on the CPU. NaN is ignored; there is no gradient.

    A fit that ends at a limit, or does not converge, brings a `RuntimeWarning`.
    """
    sample = np.asarray(maxima.detach().cpu() if isinstance(maxima, Tensor) else maxima, dtype=np.float64)
    sample = sample[np.isfinite(sample)]
    distinct = len(np.unique(sample))
    if distinct < 3:
        raise UserError(
            f"a GEV needs at least 3 different maxima, and there are {distinct}. "
            "Supply a longer record, or use shorter blocks."
        )
    centre, spread = sample.mean(), sample.std()
    standard = (sample - centre) / spread

    def cost(parameters: np.ndarray) -> float:
        loc, log_scale, shape = parameters
        return genextreme.nnlf((-shape, loc, math.exp(log_scale)), standard) / len(standard)

    moments = fit_l_moments(torch.from_numpy(standard))
    # The L-moment fit may leave a value outside its support, which the matching Gumbel never does.
    starts = np.array(
        [
            [float(moments.loc), math.log(moments.scale), np.clip(float(moments.shape), *shape_limits)],
            [-0.45, -0.25, np.clip(0.0, *shape_limits)],
        ]
    )
    start = min(starts, key=cost)
    found = minimize(
        cost,
        start,
        method="Nelder-Mead",
        bounds=[(None, None), (-12, None), shape_limits],
        options={
            "xatol": 1e-5,
            "fatol": 1e-9,
            "initial_simplex": np.vstack([start, start + 0.05 * np.eye(3)]),
        },
    )
    loc, log_scale, shape = found.x
    faults = {
        f"its shape is stuck at the limit of {shape:.2g}": min(abs(shape - np.array(shape_limits)))
        < AT_LIMIT,
        "it has collapsed onto maxima that tie": math.exp(log_scale) < COLLAPSED_SCALE,
        "it did not converge": not found.success,
    }
    if warn and any(faults.values()):
        warnings.warn(
            f"this GEV's levels cannot be relied on: {', and '.join(filter(faults.get, faults))}. "
            "Use fit_l_moments, or xtreme.frequency.",
            RuntimeWarning,
            stacklevel=2,
        )
    return GEV(
        *torch.tensor([centre + spread * loc, spread * math.exp(log_scale), shape], dtype=torch.float64)
    )


def fit_l_moments(maxima: ArrayLike | Tensor) -> GEV:
    """The GEV with the sample's first three L-moments: (..., sample) -> (...). A tensor's has a gradient."""
    if not isinstance(maxima, Tensor):
        values = np.array(maxima, dtype=np.float64, ndmin=1)
        maxima = torch.from_numpy(values[np.isfinite(values)] if values.ndim == 1 else values)
    elif not maxima.is_floating_point():
        maxima = maxima.double()
    count = maxima.shape[-1]
    if count < 3:
        raise UserError(f"a GEV needs at least 3 maxima, and there are {count}.")
    mean = maxima.mean(-1)
    ordered = maxima.sort(-1).values - mean.unsqueeze(-1)
    rank = torch.arange(count, dtype=maxima.dtype, device=maxima.device)
    first = (ordered * rank / (count - 1)).mean(-1)
    second = (ordered * rank * (rank - 1) / ((count - 1) * (count - 2))).mean(-1)
    l_scale = (2 * first).clamp(min=torch.finfo(maxima.dtype).tiny ** 0.25)
    shape = _shape_with_l_skewness(6 * (second - first) / l_scale)
    scale = l_scale / (_power_ratio(2, shape) * torch.lgamma(1 - shape).exp())
    return GEV(mean - GEV(0.0, scale, shape).mean, scale, shape)


def return_level(distribution: GEV, period: Tensor | float) -> Tensor:
    """The level that the maximum passes once in `period` blocks, on average."""
    blocks = torch.as_tensor(period, dtype=distribution.loc.dtype, device=distribution.loc.device)
    if (blocks <= 1).any():
        raise UserError("a return period must be longer than one block.")
    return distribution.icdf(1 - 1 / blocks)


def _shape_with_l_skewness(l_skewness: Tensor) -> Tensor:
    """Hosking's approximation, refined by Newton's method with the approximation's own slope."""

    def approximate(skewness: Tensor) -> Tensor:
        offset = 2 / (3 + skewness) - math.log(2) / math.log(3)
        return -(7.8590 + 2.9554 * offset) * offset

    wanted = approximate(l_skewness)
    shape = wanted.clamp(*SHAPE_LIMITS)
    for _ in range(_NEWTON_STEPS):
        reached = approximate(2 * _power_ratio(3, shape) / _power_ratio(2, shape) - 3)
        shape = (shape + wanted - reached).clamp(*SHAPE_LIMITS)
    return shape


def _power_ratio(base: int, shape: Tensor) -> Tensor:
    """`(base ** shape - 1) / shape`. It is a standard GEV's quantile, which is safe at a shape of 0."""
    return GEV(0.0, 1.0, shape).icdf(shape.new_tensor(math.exp(-1 / base)))
