"""Crest's loss. Each member answers for itself, which keeps the ensemble varied."""

import pandas as pd
import torch
from pydantic import NonNegativeFloat
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.losses.plain import pinball, window_rmse
from xtreme.forecast.models.crest.base import CrestForecast
from xtreme.forecast.models.spans import logarithmic
from xtreme.training.phases import Terms


class CrestLoss(nn.Module):
    """The reported errors for the point forecast, and the pinball loss for the quantiles.

    The pinball loss is taken in log flow, so that the quantiles are right at low flows too.
    A value that was not observed adds nothing, and nor does the peak of a horizon that lacks one.
    """

    works_on = CrestForecast
    reads_gaps = True

    def __init__(
        self,
        scaling: Scaling,
        step: pd.Timedelta,
        short: Duration = "4h",
        short_weight: NonNegativeFloat = 1.0,
        quantile_weight: NonNegativeFloat = 1.0,
    ) -> None:
        super().__init__()
        self.scaling, self.logarithm = scaling, logarithmic(scaling)
        self.short, self.short_weight = nearest_steps(short, step), short_weight
        self.quantile_weight = quantile_weight

    def forward(self, forecast: CrestForecast, future: Tensor, epoch: int) -> Terms:
        known = future.isfinite()
        future = self.scaling.invert(future.nan_to_num())
        logarithm = (forecast.logarithm or self.logarithm).apply(future).masked_fill(~known, torch.nan)
        weights = self._weights(forecast.last) * known
        terms: Terms = {}
        for name, members in forecast.ensembles.items():
            errors = (members.point - future).mul_(weights).flatten(0, 1)
            observed = members.observed(logarithm).unsqueeze(2)
            misses = (observed.nan_to_num() - members.quantiles) * observed.isfinite()
            terms |= {
                f"{name}_rmse": window_rmse(errors),
                f"{name}_rmse_short": self.short_weight * window_rmse(errors[:, : self.short]),
                f"{name}_pinball": self.quantile_weight * pinball(misses).mean(),
            }
        return terms

    def _weights(self, last: Tensor) -> Tensor:
        """A few floods would otherwise be all that is learned from. A weight that depends on the past alone
        leaves the best forecast for each window unchanged."""
        size = self.scaling.typical_size
        if self.scaling.transform == "linear":
            return torch.full_like(last, 1 / size)
        return (self.scaling.invert(last).abs() / size + 0.2).rsqrt() / size
