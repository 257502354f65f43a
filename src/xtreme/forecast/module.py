"""The forecast task's Lightning module."""

from collections.abc import Iterable, Iterator
from typing import Any, Protocol, runtime_checkable

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from xtreme.data.scaling import Scaling
from xtreme.data.windows import Origins
from xtreme.forecast.datamodule import ForecastData
from xtreme.forecast.losses.plain import window_rmse
from xtreme.forecast.windows import Batch, Forecast, as_forecast
from xtreme.training.module import TaskModule
from xtreme.training.phases import Terms
from xtreme.training.windows import WindowData


@runtime_checkable
class Fitted(Protocol):
    """A model with a part that is fitted without gradients, before any epoch."""

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None: ...


@runtime_checkable
class FittedOnPeriod(Protocol):
    """A model with a part that is fitted on all the training period's targets, in their own units."""

    def fit_period(self, target: NDArray[np.float64]) -> None: ...


@runtime_checkable
class Supervised(Protocol):
    """A model whose loss needs more of the horizon than the target. It adds that to a finished forecast."""

    def with_targets(self, forecast: Any, batch: Batch) -> Forecast: ...


@runtime_checkable
class Boosted(Protocol):
    """A model with a part that is fitted without gradients to the errors of its final weights."""

    def fit_residuals(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None: ...


@runtime_checkable
class Calibrated(Protocol):
    """A model that adjusts itself to the validation period once its weights are final."""

    def calibrate(self, validation: Iterable[Batch]) -> None: ...


class ForecastModule(TaskModule):
    loss_contract = (
        "It is given a Forecast, whose .values is the tensor, then the observed values and the epoch."
    )

    def __init__(
        self, model: nn.Module, loss: nn.Module | None, scaling: Scaling, short: int, short_weight: float
    ) -> None:
        super().__init__(model, loss)
        self.scaling, self.short, self.short_weight = scaling, short, short_weight

    def prepare(self, data: WindowData, fine_tuning: bool) -> None:
        assert isinstance(data, ForecastData)
        # Trained weights rely on what was fitted with them, so fine-tuning keeps it.
        if fine_tuning and self.loss:
            return
        if isinstance(self.model, FittedOnPeriod):
            self.model.fit_period(data.pool.period(0))
        if isinstance(self.model, Fitted):
            self.model.fit(self._batches(data, data.first_draw), self._batches(data, data.validation))

    def finish(self, data: WindowData) -> None:
        assert isinstance(data, ForecastData)
        if isinstance(self.model, Boosted):
            self.model.fit_residuals(
                self._batches(data, data.first_draw), self._batches(data, data.validation)
            )
        if isinstance(self.model, Calibrated):
            self.model.calibrate(self._batches(data, data.validation_windows()))

    def _batches(self, data: WindowData, origins: Origins) -> Iterator[Batch]:
        return (data.gather(part) for part in torch.from_numpy(origins).to(self.device).split(1024))

    def objective(self, batch: Batch, epoch: int) -> Terms:
        forecast = as_forecast(self.model(batch.windows))
        with self.full_precision():
            if isinstance(self.model, Supervised):
                forecast = self.model.with_targets(forecast, batch)
        return self.loss_terms(forecast, batch.future, epoch)

    def score(self, batch: Batch) -> Terms:
        # As in the test, which runs in fp32: bf16 has too few digits for the change over the first hours.
        with self.full_precision():
            predicted = self.scaling.invert(as_forecast(self.model(batch.windows)).values)
            if self.scaling.floor is not None:
                predicted = predicted.clamp_min(self.scaling.floor)
            errors = predicted - self.scaling.invert(batch.future)
            figures = {"rmse": window_rmse(errors), "rmse_short": window_rmse(errors[:, : self.short])}
        if not self.short_weight:
            return figures
        return {"score": figures["rmse"] + self.short_weight * figures["rmse_short"], **figures}
