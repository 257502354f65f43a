"""DeepExtrema's head: valid GEV parameters and a point estimate from any features (section 3.3)."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import softplus

from xtreme.evt.fitting import fit_maximum_likelihood
from xtreme.evt.gev import GEV
from xtreme.maxima.windows import Estimate, Form, Inputs, TrainingSet

# Between these the likelihood is regular and the mean exists.
REGULAR_SHAPES = (-0.49, 0.95)

_LEAST_SCALE = 1e-3  # in standard deviations of the maxima
_LEAST_SLACK = 0.05  # between a bound and the first shape; nearer, softplus has too little slope to learn
_POINT_HIDDEN = 16
_AUTHORS_POINT_HIDDEN = 10


class GEVHead(nn.Module):
    """In the text the point is estimated from the GEV's parameters, and in the authors' code from the raw outputs."""

    offset: Tensor  # (4,), the Model Bias Offset
    extent: Tensor  # (2,), the lowest and highest training maximum

    def __init__(
        self, width: int, tolerance: float, bias_offset: bool, gumbel_start: bool = True, form: Form = "text"
    ) -> None:
        super().__init__()
        self.tolerance, self.bias_offset, self.gumbel_start = tolerance, bias_offset, gumbel_start
        self.form, self.outputs = form, nn.Linear(width, 4)
        self.point = _point_network(form, gumbel_start)
        self.register_buffer("offset", torch.zeros(4))
        self.register_buffer("extent", torch.tensor([-1.0, 1.0]))

    def fit(
        self, training: TrainingSet, features: Callable[[Inputs], Tensor], start: Callable[[Inputs], Tensor]
    ) -> None:
        """Offset the untrained network so that, on average, it gives the global GEV.

        Subtracted before the softplus, the offset cannot make a scale negative or break a bound.
        """
        self.extent.copy_(torch.stack(training.maxima.aminmax()))
        if training.fine_tuning or not self.bias_offset:
            return
        desired = fit_maximum_likelihood(training.maxima, REGULAR_SHAPES, warn=False)
        loc, scale, shape = (value.to(self.offset) for value in (desired.loc, desired.scale, desired.shape))
        lowest, highest = self.shape_bounds(loc, scale)
        slack = torch.stack([highest - shape, shape - lowest]).clamp(min=_LEAST_SLACK)
        positive = torch.cat([(scale - _LEAST_SCALE).clamp(min=_LEAST_SCALE)[None], slack])
        wanted = torch.cat([(loc - training.map(start).mean())[None], positive.expm1().log()])
        self.offset.copy_(training.map(lambda inputs: self.outputs(features(inputs))).mean(0) - wanted)

    def shape_bounds(self, loc: Tensor, scale: Tensor) -> tuple[Tensor, Tensor]:
        """Equation 3.8, within the regular shapes. A location past the extent sets no bound on that side."""
        reach = scale * (1 + self.tolerance)
        lowest = -reach / torch.maximum(self.extent[1] - loc, reach / -REGULAR_SHAPES[0])
        highest = reach / torch.maximum(loc - self.extent[0], reach / REGULAR_SHAPES[1])
        return lowest, highest

    def forward(self, features: Tensor, start: Tensor) -> Estimate:
        with torch.autocast(features.device.type, enabled=False):
            change, *raw = (self.outputs(features.float()) - self.offset).unbind(1)
            loc, scale = start + change, softplus(raw[0]) + _LEAST_SCALE
            lowest, highest = self.shape_bounds(loc, scale)
            from_above, from_below = highest - softplus(raw[1]), lowest + softplus(raw[2])
            shape = torch.maximum(from_above, lowest)
            read = [loc, *raw] if self.form == "code" else [loc, scale, shape]
            point = self.point(torch.stack(read, dim=1))[:, 0]
            if self.gumbel_start:
                point = loc + scale * (np.euler_gamma + point)
        return Estimate(point, GEV(loc, scale, shape), shape_gap=from_above - from_below)


def _point_network(form: Form, gumbel_start: bool) -> nn.Module:
    if form == "code":  # with no activation between the two layers
        return nn.Sequential(nn.Linear(4, _AUTHORS_POINT_HIDDEN), nn.Linear(_AUTHORS_POINT_HIDDEN, 1))
    if gumbel_start:
        return nn.Sequential(nn.Linear(3, _POINT_HIDDEN), nn.Tanh(), nn.Linear(_POINT_HIDDEN, 1))
    return nn.Linear(3, 1)
