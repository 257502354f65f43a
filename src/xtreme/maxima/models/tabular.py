"""Ridge regression and boosted trees, which predict the rise above the last value from fixed features."""

from collections.abc import Sequence
from typing import Annotated

import torch
from pydantic import Field, PositiveFloat, PositiveInt
from torch import Tensor, nn

from xtreme.layers.ridge import Ridge
from xtreme.layers.trees import BoostedTrees
from xtreme.maxima.features import forecast_features, history_features
from xtreme.maxima.windows import Estimate, Inputs, TrainingSet


def _features(inputs: Inputs) -> Tensor:
    history = history_features(inputs)
    if inputs.forecasts.shape[2] == 0:
        return history
    # A second copy lets the history count for less where there are forecasts.
    return torch.cat([history, history * inputs.has_forecasts[:, None], forecast_features(inputs)], dim=1)


def _examples(windows: TrainingSet) -> tuple[Tensor, Tensor]:
    return windows.map(_features), (windows.maxima - windows.map(lambda inputs: inputs.last))[:, None]


class Tabular(nn.Module):
    def __init__(self, regression: Ridge | BoostedTrees) -> None:
        super().__init__()
        self.regression = regression

    def fit(self, training: TrainingSet) -> None:
        assert training.validation is not None
        self.regression.fit(*_examples(training), held_out=_examples(training.validation))

    def forward(self, inputs: Inputs) -> Estimate:
        with torch.autocast(inputs.last.device.type, enabled=False):
            return Estimate(inputs.last + self.regression(_features(inputs))[:, 0])


class RidgeMaxima(Tabular):
    def __init__(self, history: int, covariates: int, forecast_models: Sequence[str] = ()) -> None:
        example = Inputs(
            torch.zeros(1, history, 1 + covariates),
            torch.zeros(1, history),
            torch.zeros(1, 1, len(forecast_models)),
        )
        super().__init__(Ridge(_features(example).shape[1], 1))


class BoostedMaxima(Tabular):
    def __init__(
        self,
        trees: PositiveInt = 300,
        leaves: Annotated[int, Field(ge=2)] = 15,
        learning_rate: PositiveFloat = 0.05,
    ) -> None:
        super().__init__(BoostedTrees(1, trees, leaves, learning_rate))
