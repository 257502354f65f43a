"""The forecast task: which windows a model trains on, and its test on rolling forecasts."""

from typing import Any, Literal

import numpy as np
import torch
from pydantic import NonNegativeFloat, PositiveInt
from torch import nn

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins, select_windows
from xtreme.durations import Duration, nearest_steps
from xtreme.errors import UserError
from xtreme.forecast.datamodule import ForecastData, WindowCutter
from xtreme.forecast.evaluation import evaluate_rolling
from xtreme.forecast.module import ForecastModule
from xtreme.forecast.predictor import Forecaster
from xtreme.forecast.rain_ahead import RainAhead
from xtreme.forecast.samplers.pool import Pool
from xtreme.forecast.windows import Forecast, as_forecast
from xtreme.training.task import Evaluation, Task


class ForecastTask(Task):
    predictor = Forecaster

    def __init__(
        self,
        dataset: Dataset,
        seed: int,
        every: Duration = "4h",
        short: Duration = "4h",
        validation: Literal["chronological", "random"] = "chronological",
        validation_windows: PositiveInt | None = None,
        redraw: bool = True,
        short_weight: NonNegativeFloat = 0.0,
    ) -> None:
        self.short_weight = short_weight
        self.dataset, self.seed, self.redraw = dataset, seed, redraw
        layout = dataset.layout
        self.short = min(nearest_steps(short, layout.step), layout.horizon)
        self.training = select_windows(dataset, Period.TRAINING).origins
        stride = nearest_steps(every, layout.step)
        self.rolling = {
            period: select_windows(dataset, period, stride=stride).origins
            for period in (Period.VALIDATION, Period.TEST)
        }
        if validation == "random":
            self._validate_at_random(validation_windows or 120)
        else:
            self.validation = _spread(self.rolling[Period.VALIDATION], validation_windows)
        self.pool = Pool(self.training, dataset)
        scored = np.concatenate([*self.rolling.values()])
        self.cutter = WindowCutter(dataset, RainAhead(dataset, scored) if dataset.rain_forecast else None)

    def facts(self) -> dict[str, Any]:
        return {"rain_forecast": self.dataset.rain_forecast, "training_windows": len(self.training)}

    def _validate_at_random(self, count: int) -> None:
        """The papers' way: train up to the test period, and hold out single windows, which overlap the rest."""
        origins = np.concatenate([self.training, select_windows(self.dataset, Period.VALIDATION).origins])
        held_out = np.random.default_rng(self.seed).choice(
            origins, min(count, len(origins) // 2), replace=False
        )
        self.training = np.setdiff1d(origins, held_out)
        self.validation = self.rolling[Period.VALIDATION] = np.sort(held_out)

    def compose(
        self, model: nn.Module, loss: nn.Module | None, sampler: Any
    ) -> tuple[ForecastModule, ForecastData]:
        if sampler is None:
            raise UserError("a forecast model needs a sampler. Add sampler=uniform.")
        module = ForecastModule(model, loss, self.dataset.layout.scaling, self.short, self.short_weight)
        self._refuse_mismatch(model, loss)
        return module, ForecastData(self.cutter, self.pool, sampler, self.validation, self.seed, self.redraw)

    @torch.no_grad()
    def _refuse_mismatch(self, model: nn.Module, loss: nn.Module | None) -> None:
        name, batch = type(model).__name__, self.cutter(torch.from_numpy(self.training[:2]))
        if self.dataset.rain_forecast and not getattr(model, "reads_rain_forecast", False):
            raise UserError(f"{name} cannot read data.rain_forecast. Leave it out, or use model=crest.")
        forecast = as_forecast(model.eval()(batch.windows))
        if forecast.values.shape != batch.future.shape:
            raise UserError(
                f"{name} returned the shape {tuple(forecast.values.shape)}, "
                f"where (batch, horizon) is {tuple(batch.future.shape)}."
            )
        if loss is None:
            if any(weight.requires_grad for weight in model.parameters()):
                raise UserError(f"{name} has weights to train, and no loss. Add loss=mse.")
            return
        # Only a loss of this task says what it works on; a user's own may leave that out.
        ours = type(loss).__module__.startswith("xtreme.")
        needs = getattr(loss, "works_on", None if ours else Forecast)
        if needs is None or not issubclass(needs, Forecast) or not isinstance(forecast, needs):
            raise UserError(
                f"the loss {type(loss).__name__} needs outputs that the model {name} does not give. "
                "Use the model's own loss, or loss=mse, loss=mae or loss=rmse."
            )

    def evaluate(self, model: nn.Module, period: Period) -> Evaluation:
        origins = self.rolling[period]
        return evaluate_rolling(model, self.cutter, self.pool, origins, self.short, period is Period.TEST)

    def inputs_used(self, model: nn.Module) -> tuple[str, ...]:
        source = self.dataset.rain_forecast
        return (*super().inputs_used(model), *([f"rain ahead ({source})"] if source else []))


def _spread(origins: Origins, most: int | None) -> Origins:
    """At most `most` of them, evenly spaced."""
    if most is None or len(origins) <= most:
        return origins
    return origins[np.linspace(0, len(origins) - 1, most).round().astype(int)]
