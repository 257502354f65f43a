"""Crest's two ensembles: one that knows nothing of the rain to come, and one that reads a forecast of it.

Both return, for each member, `OUTPUTS` raw numbers at each of their leads and for the peak.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad, rms_norm, silu

from xtreme.forecast.models.spans import widening
from xtreme.forecast.windows import LEVELS
from xtreme.layers.sums import running_sums

OUTPUTS = 1 + len(LEVELS)  # the point forecast, then the quantiles
_MOST_LEADS = 36


class EnsembleLinear(nn.Module):
    """A linear layer for each member, all in one product: (members or 1, rows, in) -> (members, rows, out)."""

    def __init__(self, members: int, inputs: int, outputs: int, gain: float = 1.0) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(members, inputs, outputs) * gain / inputs**0.5)
        self.bias = nn.Parameter(torch.zeros(members, 1, outputs))

    def forward(self, rows: Tensor) -> Tensor:
        return torch.baddbmm(self.bias, rows.expand(len(self.weight), -1, -1), self.weight)


class GatedBlock(nn.Module):
    """Gated, since a river's signatures multiply what has happened in it."""

    def __init__(self, members: int, width: int) -> None:
        super().__init__()
        self.inward = EnsembleLinear(members, width, 2 * width)
        self.outward = EnsembleLinear(members, width, width, gain=0.5)

    def forward(self, hidden: Tensor) -> Tensor:
        gate, value = self.inward(rms_norm(hidden, hidden.shape[-1:])).chunk(2, dim=2)
        return hidden + self.outward(silu(gate) * value)


def _perceptron(members: int, features: int, width: int) -> nn.Sequential:
    return nn.Sequential(
        EnsembleLinear(members, features, width), nn.SiLU(), EnsembleLinear(members, width, width), nn.SiLU()
    )


def informed_leads(horizon: int) -> list[int]:
    """Dense at first, and close enough together later to place a storm."""
    even = np.linspace(horizon, 1, min(horizon, _MOST_LEADS), endpoint=horizon <= _MOST_LEADS)
    return sorted({*even.round().astype(int).tolist(), *widening(horizon, 12)})


class Blind(nn.Module):
    def __init__(self, features: int, horizon: int, members: int, width: int, leads: int) -> None:
        super().__init__()
        self.leads = widening(horizon, leads)
        self.trunk = _perceptron(members, features, width)
        self.head = EnsembleLinear(members, width, (len(self.leads) + 1) * OUTPUTS, gain=0.1)

    def forward(self, features: Tensor) -> Tensor:
        """(batch, features) -> (members, batch, leads + 1, OUTPUTS)."""
        return self.head(self.trunk(features)).unflatten(2, (-1, OUTPUTS))


class Informed(nn.Module):
    """One small network, applied at every lead to the catchment's state and to the rain up to that lead.

    Sharing it lets a storm teach the same response wherever in the horizon it falls, as a unit hydrograph
    would, while the rain over longer spans stands for the soil's wetness.
    """

    edges: Tensor  # (leads, spans + 1), the places in the cumulative rain where spans meet, newest first

    def __init__(
        self, features: int, history: int, horizon: int, members: int, width: int, response: int, spans: int
    ) -> None:
        super().__init__()
        self.leads = informed_leads(horizon)
        # The first span lies after the lead: a forecast's storm may come sooner than it says.
        ages = torch.tensor([-max(horizon // 24, 1), 0, *widening(history, spans)])
        edges = history + torch.tensor(self.leads)[:, None] - ages
        self.register_buffer("edges", edges.clamp(0, history + horizon), persistent=False)

        self.trunk = _perceptron(members, features, width)
        self.state = EnsembleLinear(members, width, 2 * response)
        self.recession = EnsembleLinear(members, width, len(self.leads), gain=0.1)
        self.lead = nn.Parameter(torch.zeros(members, 1, len(self.leads), response))
        self.rain = EnsembleLinear(members, len(ages) + 2, response)
        self.mix = EnsembleLinear(members, response, response)
        self.head = EnsembleLinear(members, response, OUTPUTS, gain=0.1)
        self.peak = EnsembleLinear(members, response + width + 1, OUTPUTS, gain=0.1)

    def forward(self, features: Tensor, past: Tensor, ahead: Tensor) -> Tensor:
        """`past` (batch, history) and `ahead` (batch, horizon) are rain; NaN is unknown."""
        trunk = self.trunk(features)
        shift, fading = self.state(trunk).unsqueeze(2).chunk(2, dim=3)
        inputs = self._at_leads(past, ahead)
        shape, nearness = inputs.shape[:2], inputs[:1, :, -1:]
        hidden = self.rain(inputs.flatten(0, 1)).unflatten(1, shape) + self.lead + shift + fading * nearness
        hidden = silu(self.mix(silu(hidden).flatten(1, 2)))
        outputs = self.head(hidden).unflatten(1, shape)
        # The point forecast and the median share the recession that the state alone implies.
        outputs = outputs + pad(self.recession(trunk).unsqueeze(3).expand(-1, -1, -1, 2), (0, OUTPUTS - 2))
        highest = outputs[:, :, :, :1].detach().amax(dim=2)
        peak = self.peak(torch.cat([hidden.unflatten(1, shape).amax(dim=2), trunk, highest], dim=2))
        return torch.cat([outputs, peak.unsqueeze(2)], dim=2)

    def _at_leads(self, past: Tensor, ahead: Tensor) -> Tensor:
        """Mean rain over each span, whether the forecast reaches the lead, and how far and how near it is."""
        total = running_sums(torch.cat([past, ahead], dim=1))
        means = (total[:, self.edges].diff().float() / self.edges.diff().clamp(max=-1)).clamp_min(0)
        leads = self.edges[:, 1] - past.shape[1]
        distance = (leads / ahead.shape[1]).expand(len(past), -1)
        place = torch.stack([ahead[:, leads - 1].isnan().float(), distance, torch.exp(-6 * distance)], dim=2)
        return torch.cat([torch.asinh(means / 2), place], dim=2)
