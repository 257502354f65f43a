"""From a network's raw outputs to each member's forecast, and from the members to one."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.forecast.models.crest.calibration import Calibration
from xtreme.forecast.models.crest.networks import Blind, Informed
from xtreme.forecast.models.spans import lead_interpolation
from xtreme.forecast.windows import LEVELS

_SMOOTHED_OVER = 0.35  # in log lead


@dataclass(frozen=True)
class Members:
    """What each member of one ensemble forecasts."""

    point: Tensor  # (members, batch, horizon), in the data's units
    quantiles: Tensor  # (members, batch, leads + 1, levels), in log flow; the last place is the peak's
    steps: Tensor  # (leads,), each lead's place in the horizon

    @property
    def height(self) -> Tensor:
        """The predicted peak: (batch,)."""
        return self.point.mean(0).amax(1)

    def observed(self, future: Tensor) -> Tensor:
        """The values that the quantiles are of: (batch, horizon) -> (batch, leads + 1)."""
        return torch.cat([future[:, self.steps], future.amax(1, keepdim=True)], dim=1)


def restrained(logarithm: Tensor, ceiling: Tensor) -> Tensor:
    """Above `ceiling`, flow grows in step with a network's output, where it would grow exponentially."""
    return logarithm.minimum(ceiling) + (logarithm - ceiling).relu().log1p()


def _local_lines(leads: list[int]) -> Tensor:
    """The matrix that replaces each lead's value by that of a line through those near it, in log lead."""
    places = torch.tensor(leads).double().log()
    distances = places - places[:, None]
    near = torch.exp(-0.5 * (distances / _SMOOTHED_OVER) ** 2)
    first, second = ((near * distances**power).sum(1, keepdim=True) for power in (1, 2))
    weights = near * (second + 1e-9 - first * distances)
    return (weights / weights.sum(1, keepdim=True)).float()


class Decoder(nn.Module):
    """Reads a network's outputs at `leads` as changes from the newest log flow, with quantiles in order."""

    interpolation: Tensor  # (leads, horizon)
    steps: Tensor
    summing: Tensor  # (levels - 1, levels): adds up the gaps between the median and each quantile
    smoothing: Tensor  # (leads + 1, leads + 1)

    def __init__(self, leads: list[int], logarithm: Scaling, smooth: bool = False) -> None:
        super().__init__()
        self.leads, self.logarithm = leads, logarithm
        self.calibration = Calibration(leads, smooth)
        by_lead = _local_lines(leads) if smooth else torch.eye(len(leads))
        self.register_buffer("smoothing", torch.block_diag(by_lead, torch.ones(1, 1)), persistent=False)
        self.register_buffer("interpolation", lead_interpolation(leads), persistent=False)
        self.register_buffer("steps", torch.tensor(leads) - 1, persistent=False)
        from_lowest = torch.ones(len(LEVELS) - 1, len(LEVELS)).triu(1)
        self.register_buffer(
            "summing", from_lowest - from_lowest[:, len(LEVELS) // 2, None], persistent=False
        )

    def members(self, outputs: Tensor, reach: Tensor, newest: Tensor, ceiling: Tensor) -> Members:
        """`outputs` is (members, batch, leads + 1, OUTPUTS), in units of `reach`, the size of a usual change.

        `newest` and `ceiling` are (batch, 1), in log flow.
        """
        point, median, gaps = outputs.split([1, 1, len(LEVELS) - 1], dim=3)
        offsets = (nn.functional.softplus(2 * gaps - 1.5) + 1e-4) @ self.summing
        at_leads = restrained(newest + (reach * point)[:, :, :-1, 0], ceiling)
        return Members(
            self.logarithm.invert(at_leads) @ self.interpolation,
            newest.unsqueeze(2) + reach * (median + offsets),
            self.steps,
        )

    def mean_quantiles(self, members: Members) -> Tensor:
        """Each lead's spread about the median is learnt from few storms, and so leans on its neighbours'."""
        quantiles = members.quantiles.mean(0)
        median = quantiles[:, :, len(LEVELS) // 2, None]
        spread = quantiles - median
        return median + spread.sign() * torch.exp(self.smoothing @ spread.abs().clamp_min(1e-9).log())

    def pooled(self, members: Members, ceiling: Tensor) -> Tensor:
        """The calibrated quantiles at every lead and of the peak, in log flow: (batch, horizon + 1, levels)."""
        calibrated = self.calibration(self.mean_quantiles(members), members.height)
        return self.at_every_lead(restrained(calibrated, ceiling.unsqueeze(2)))

    def at_every_lead(self, quantiles: Tensor) -> Tensor:
        """(batch, leads + 1, levels) -> (batch, horizon + 1, levels)."""
        # Sorted again, since a product's rounding can swap two neighbours that are equal.
        by_lead = (self.interpolation.T @ quantiles[:, :-1]).sort(dim=2).values
        # No value can be likelier to pass a level than the peak is.
        return torch.cat([by_lead, quantiles[:, -1:].maximum(by_lead.amax(1, keepdim=True))], dim=1)


class Ensemble(Decoder):
    """A network of one river, whose usual change grows with the lead alone."""

    reach: Tensor  # (leads + 1, 1)

    def __init__(self, network: Blind | Informed, logarithm: Scaling, smooth: bool = False) -> None:
        super().__init__(network.leads, logarithm, smooth)
        self.network = network
        shares = torch.tensor([*self.leads, self.leads[-1]]) / self.leads[-1]
        self.register_buffer("reach", shares.pow(0.3).unsqueeze(1), persistent=False)

    def forward(self, newest: Tensor, ceiling: Tensor, *inputs: Tensor) -> Members:
        return self.members(self.network(*inputs), self.reach, newest, ceiling)
