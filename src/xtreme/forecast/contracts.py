"""What a forecast model, its loss and its sampler must be. `docs/guides/research.md` has an example of each."""

from typing import Any, Protocol

import numpy as np
import torch
from torch import Tensor, nn

from xtreme.data.windows import Origins
from xtreme.errors import UserError
from xtreme.forecast.samplers.pool import Pool, Sampler
from xtreme.forecast.windows import Batch, Forecast, Windows, as_forecast
from xtreme.training.contracts import blaming, is_users, name_of, require_method, shown
from xtreme.training.phases import Terms

__all__ = ["Forecast", "ForecastLoss", "ForecastModel", "Origins", "Pool", "Sampler", "Terms", "Windows"]


class ForecastModel(Protocol):
    """A `torch.nn.Module`. It may declare `capabilities`."""

    def forward(self, windows: Windows) -> Tensor | Forecast:
        """The scaled target over the horizon: (batch, horizon)."""


class ForecastLoss(Protocol):
    """A `torch.nn.Module`. It may name a subclass of `Forecast` that it needs, as `works_on`."""

    def forward(self, forecast: Forecast, future: Tensor, epoch: int) -> Terms | Tensor:
        """Scalars by name, whose sum is minimised, or one scalar. `future` is scaled: (batch, horizon)."""


@torch.no_grad()
def checked_forecast(model: nn.Module, batch: Batch) -> Forecast:
    require_method("model", model, "forward", "windows")
    given = "It is given Windows, whose .target is (batch, history) and .stacked (batch, history, series)."
    with blaming("model", model, given):
        output = model.eval()(batch.windows)
    values = output.values if isinstance(output, Forecast) else output
    if not isinstance(values, Tensor):
        raise UserError(
            f"{name_of(model)} returned {shown(values)}. It must return a tensor, or a Forecast of one."
        )
    if values.shape != batch.future.shape:
        raise UserError(
            f"{name_of(model)} returned the shape {tuple(values.shape)}, "
            f"where (batch, horizon) is {tuple(batch.future.shape)}."
        )
    return as_forecast(output)


def checked_sampler(sampler: Any) -> Sampler:
    require_method("sampler", sampler, "fit", "pool")
    require_method("sampler", sampler, "draw", "random")
    return _CheckedSampler(sampler) if is_users(sampler) else sampler


class _CheckedSampler:
    """A row outside the pool could be a window of the test period."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler

    def fit(self, pool: Pool) -> None:
        self.allowed = pool.origins if pool.any_season is None else pool.any_season
        with blaming(
            "sampler", self.sampler, "It is given a Pool, whose .origins are the rows that it may draw."
        ):
            self.sampler.fit(pool)

    def draw(self, random: np.random.Generator) -> Origins:
        with blaming("sampler", self.sampler, "It is given a numpy.random.Generator."):
            origins = np.asarray(drawn := self.sampler.draw(random))
        if origins.ndim != 1 or not len(origins) or origins.dtype.kind not in "iu":
            raise UserError(
                f"the sampler {name_of(self.sampler)} drew {shown(drawn)}. "
                "It must return one or more of pool.origins, as a flat array of integers."
            )
        if len(stray := origins[~np.isin(origins, self.allowed)]):
            raise UserError(
                f"the sampler {name_of(self.sampler)} drew the row {stray[0]}, which is not a training window. "
                "It must return values of pool.origins, and not places in that array."
            )
        return origins.astype(np.int64)
