"""The quantiles of the flow that rain adds. Each rises with that flow, so more rain lowers no quantile."""

from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn.functional import max_pool1d, softplus

from xtreme.forecast.quantiles import LEVELS

_MEDIAN = len(LEVELS) // 2
_SHIFTS = (1, 3, 9)  # steps by which a flood may come early or late
PARAMETERS = 4 * len(LEVELS) + 1 + len(_SHIFTS) + 1


@dataclass(frozen=True)
class RunoffSpread:
    """A small response is far less certain than a flood, so each quantile has a factor for either."""

    outputs: Tensor  # (..., PARAMETERS), of a network
    widening: Tensor | float = 1.0

    def by_lead(self, added: Tensor, steps: Tensor | slice = slice(None)) -> Tensor:
        """(..., members, horizon) -> (..., members, steps, levels)."""
        shares = self.outputs[..., -len(_SHIFTS) - 1 :].softmax(-1)[..., None, None, :-1]
        traces = added.flatten(0, -2)

        def shifted(sign: int) -> Tensor:
            most = [sign * max_pool1d(sign * traces, 2 * each + 1, 1, each) - traces for each in _SHIFTS]
            changes = torch.stack([each[:, steps] for each in most], dim=2).unflatten(0, added.shape[:-1])
            return (shares * changes).sum(-1, keepdim=True)

        outwards = torch.linspace(-1, 1, len(LEVELS), device=added.device)
        flow = added[..., steps, None] + outwards.relu() * shifted(1) + (-outwards).relu() * shifted(-1)
        return self._scaled(flow, 0)

    def of_peak(self, added: Tensor) -> Tensor:
        """What rain adds to the peak: (..., members) -> (..., members, levels)."""
        return self._scaled(added[..., None, None], 2)[..., 0, :]

    def _scaled(self, flow: Tensor, first: int) -> Tensor:
        raw = self.outputs[..., None, None, : 4 * len(LEVELS)].unflatten(-1, (4, -1))[
            ..., first : first + 2, :
        ]
        ladder = softplus(raw - 1.5).cumsum(-1)
        factors = torch.exp(
            (raw[..., :1] / 2 + self.widening * (ladder - ladder[..., _MEDIAN, None])).clamp(max=5)
        )
        knee = self.outputs[..., None, None, 4 * len(LEVELS), None].clamp(-5, 5).exp()
        small = flow * knee / (flow + knee)
        return factors[..., 0, :] * small + factors[..., 1, :] * (flow - small)


def mixed(quantiles: Tensor) -> Tensor:
    """The quantiles of equally likely members together: (batch, members, places, levels) -> (batch, places, levels)."""
    members = quantiles.shape[1]
    if members == 1:
        return quantiles[:, 0].sort(dim=2).values
    levels = quantiles.new_tensor(LEVELS)
    # Each quantile stands for the values that are nearer to it than to its neighbours.
    masses = ((levels[1:] + levels[:-1]) / 2).diff(prepend=levels.new_zeros(1), append=levels.new_ones(1))
    values, order = quantiles.transpose(1, 2).flatten(2).sort(dim=2)
    reached = (masses.repeat(members) / members)[order].cumsum(2)
    return values.gather(2, torch.searchsorted(reached, levels.expand(*reached.shape[:2], -1).contiguous()))
