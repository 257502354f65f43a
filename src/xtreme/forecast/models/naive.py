"""Forecasts that need no fitting."""

import torch
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.forecast.windows import Windows
from xtreme.training.capabilities import Capabilities


class Zero(nn.Module):
    """0 in the data's units: hard to beat on a stream that is mostly dry."""

    capabilities = Capabilities(univariate=True)

    def __init__(self, horizon: int, scaling: Scaling) -> None:
        super().__init__()
        self.horizon = horizon
        self.level = scaling.apply(torch.zeros((), dtype=torch.float64)).item()

    def forward(self, windows: Windows) -> Tensor:
        return torch.full_like(windows.last, self.level).expand(-1, self.horizon)


class Persistence(nn.Module):
    capabilities = Capabilities(univariate=True)

    def __init__(self, horizon: int) -> None:
        super().__init__()
        self.horizon = horizon

    def forward(self, windows: Windows) -> Tensor:
        return windows.last.expand(-1, self.horizon)
