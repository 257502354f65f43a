"""The series that hints at extremes: rain where there is some, else how unusual the target is."""

from collections.abc import Iterable

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.forecast.mixture import Mixture, fit_mixture
from xtreme.forecast.windows import Batch, Windows


class MixtureIndicator(nn.Module):
    """`1 - sum(weight * posterior)` of a Gaussian mixture of the target: near 1 for rare values."""

    weights: Tensor
    means: Tensor
    deviations: Tensor

    def __init__(self, components: int = 3) -> None:
        super().__init__()
        self.register_buffer("weights", torch.full((components,), 1 / components))
        self.register_buffer("means", torch.zeros(components))
        self.register_buffer("deviations", torch.ones(components))

    def fit(self, training: Iterable[Batch]) -> None:
        values = torch.cat([batch.future.flatten() for batch in training])
        self.adopt(fit_mixture(values.cpu().numpy(), len(self.weights)))

    def adopt(self, mixture: Mixture) -> None:
        for name, fitted in vars(mixture).items():
            self.get_buffer(name).copy_(torch.from_numpy(fitted).float())

    def forward(self, target: Tensor) -> Tensor:
        """(batch, steps) -> (batch, steps, 1)."""
        distance = (target.unsqueeze(2) - self.means) / self.deviations
        posterior = torch.softmax((self.weights / self.deviations).log() - distance.square() / 2, dim=2)
        return 1 - (self.weights * posterior).sum(dim=2, keepdim=True)


class Indicator(nn.Module):
    """The newest `steps` of the covariates or, where there are none, of the mixture's indicator.

    Given the target's `scaling`, the mixture is the authors': of the whole training period, in the target's own
    units. Otherwise it is of the scaled targets of the training windows.
    """

    def __init__(self, covariates: int, steps: int, scaling: Scaling | None = None) -> None:
        super().__init__()
        self.steps, self.series, self.scaling = steps, max(covariates, 1), scaling
        self.mixture = None if covariates else MixtureIndicator()

    def forward(self, windows: Windows) -> Tensor:
        """(batch, steps, series), padded in front where the history is shorter."""
        series = self.of(windows.target[:, -self.steps :], windows.covariates[:, -self.steps :])
        return nn.functional.pad(series, (0, 0, self.steps - series.shape[1], 0))

    def of(self, target: Tensor, covariates: Tensor) -> Tensor:
        if self.mixture is None:
            return covariates
        return self.mixture(self.scaling.invert(target) if self.scaling else target)


class ReadsIndicator(nn.Module):
    """A model whose `indicator` is fitted before training."""

    indicator: Indicator

    def fit_period(self, target: NDArray[np.float64]) -> None:
        if (mixture := self.indicator.mixture) and self.indicator.scaling:
            mixture.adopt(fit_mixture(target, len(mixture.weights), thinned=False))

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        if self.indicator.mixture and not self.indicator.scaling:
            self.indicator.mixture.fit(training)
