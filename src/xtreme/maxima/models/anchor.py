"""The plain guess that a network's output is added to."""

import torch
from scipy.optimize import nnls
from torch import Tensor, nn

from xtreme.maxima.features import consensus
from xtreme.maxima.windows import Inputs, TrainingSet


class Anchor(nn.Module):
    """A blend of the last value, the last block's maximum and the rise that forecast models agree on.

    It carries the level past the network's saturating layers, so that a record high input gives a record high
    output. The weights start at their least-squares values, which are near 0 where these say nothing.
    """

    def __init__(self) -> None:
        super().__init__()
        self.weights = nn.Parameter(torch.zeros(3))

    def fit(self, training: TrainingSet) -> None:
        guesses, maxima = training.map(self._guesses).double(), training.maxima.double()
        weights, _ = nnls((guesses - guesses.mean(0)).cpu().numpy(), (maxima - maxima.mean()).cpu().numpy())
        self.weights.data.copy_(torch.from_numpy(weights))

    def forward(self, inputs: Inputs) -> Tensor:
        return (self._guesses(inputs) * self.weights).sum(1)

    @staticmethod
    def _guesses(inputs: Inputs) -> Tensor:
        horizon = inputs.forecasts.shape[1]
        last_block = inputs.levels[:, -horizon:].amax(1)
        return torch.stack([inputs.last, last_block, consensus(inputs) - inputs.last], dim=1)
