"""References that learn nothing, or nothing about the window."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from xtreme.errors import UserError
from xtreme.evt.fitting import fit_maximum_likelihood
from xtreme.evt.gev import GEV
from xtreme.maxima.features import consensus
from xtreme.maxima.windows import Estimate, Inputs, TrainingSet
from xtreme.training.capabilities import Capabilities


def require_forecasts(forecast_models: Sequence[str], model: str) -> None:
    if not forecast_models:
        raise UserError(
            f"{model} needs other models' forecasts, and the data has none. Use data=hurricane_forecasts, "
            "give your own with data=file data.forecasts=FILE, or use model=deepextrema."
        )


class InputMaximum(nn.Module):
    """The dissertation's "persistence"."""

    capabilities = Capabilities(univariate=True)

    def forward(self, inputs: Inputs) -> Estimate:
        return Estimate(inputs.levels.amax(1))


class LastValue(nn.Module):
    capabilities = Capabilities(univariate=True)

    def forward(self, inputs: Inputs) -> Estimate:
        return Estimate(inputs.last)


class ModelForecast(nn.Module):
    """MF: the mean of the forecast models' maxima."""

    capabilities = Capabilities(univariate=True)

    def __init__(self, forecast_models: Sequence[str]) -> None:
        super().__init__()
        require_forecasts(forecast_models, "model=model_forecast")

    def forward(self, inputs: Inputs) -> Estimate:
        return Estimate(consensus(inputs))


class GlobalGEV(nn.Module):
    """One GEV for all windows."""

    capabilities = Capabilities(univariate=True)
    fitted: Tensor  # location, scale, shape
    mean: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("fitted", torch.tensor([0.0, 1.0, 0.0]))
        self.register_buffer("mean", torch.tensor(0.0))

    def fit(self, training: TrainingSet) -> None:
        gev = fit_maximum_likelihood(training.maxima, warn=False)
        self.fitted.copy_(torch.stack([gev.loc, gev.scale, gev.shape]))
        # The sample's mean: the GEV's own grows without bound as a river's shape nears 1.
        self.mean.copy_(training.maxima.mean())

    def forward(self, inputs: Inputs) -> Estimate:
        count = len(inputs.last)
        return Estimate(self.mean.expand(count), GEV(*self.fitted.expand(count, 3).unbind(1)))
