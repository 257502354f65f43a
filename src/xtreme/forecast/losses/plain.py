"""Losses that work with any network."""

import pandas as pd
from pydantic import NonNegativeFloat
from torch import Tensor, nn
from torch.linalg import vector_norm

from xtreme.data.scaling import Scaling
from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.quantiles import LEVELS
from xtreme.forecast.windows import Forecast
from xtreme.training.phases import Terms


def pinball(misses: Tensor) -> Tensor:
    """The loss of each quantile. `misses` is (..., levels): what was observed, less the quantile."""
    return misses.new_tensor(LEVELS) * misses + (-misses).relu()


def window_rmse(errors: Tensor) -> Tensor:
    """The mean of each window's RMSE. A norm, unlike a root, has a finite gradient at zero."""
    return vector_norm(errors, dim=1).mean() / errors.shape[1] ** 0.5


class SquaredError(nn.Module):
    works_on = Forecast

    def forward(self, forecast: Forecast, future: Tensor, epoch: int) -> Terms:
        return {"mse": (forecast.values.float() - future).square().mean()}


class AbsoluteError(nn.Module):
    works_on = Forecast

    def forward(self, forecast: Forecast, future: Tensor, epoch: int) -> Terms:
        return {"mae": (forecast.values.float() - future).abs().mean()}


class WindowRmse(nn.Module):
    """The reported figures themselves, `rmse` + `short_weight` * `rmse_short`, made free of the unit."""

    works_on = Forecast

    def __init__(
        self,
        scaling: Scaling,
        step: pd.Timedelta,
        short: Duration = "4h",
        short_weight: NonNegativeFloat = 1.0,
    ) -> None:
        super().__init__()
        self.scaling, self.short, self.short_weight = scaling, nearest_steps(short, step), short_weight

    def forward(self, forecast: Forecast, future: Tensor, epoch: int) -> Terms:
        errors = (
            self.scaling.invert(forecast.values.float()) - self.scaling.invert(future)
        ) / self.scaling.typical_size
        return {
            "rmse": window_rmse(errors),
            "rmse_short": self.short_weight * window_rmse(errors[:, : self.short]),
        }


def baseline_loss(
    scaling: Scaling,
    step: pd.Timedelta,
    squared: bool,
    short: Duration = "4h",
    short_weight: NonNegativeFloat = 1.0,
) -> nn.Module:
    """The papers' baselines train on squared errors, and ours on the reported figures."""
    return SquaredError() if squared else WindowRmse(scaling, step, short, short_weight)
