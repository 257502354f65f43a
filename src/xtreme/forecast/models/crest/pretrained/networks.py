"""The pretrained networks. Their weights know no horizon; `Horizon` reads them out at one."""

from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import rms_norm, silu

from xtreme.data.scaling import Scaling
from xtreme.data.signatures import LOGARITHMIC_FROM
from xtreme.forecast.models.crest.ensemble import Decoder, Members
from xtreme.forecast.models.crest.networks import OUTPUTS, EnsembleLinear, GatedBlock, informed_leads
from xtreme.forecast.models.crest.pretrained.features import FEATURES, LEADS, State
from xtreme.forecast.models.crest.runoff.network import RunoffNetwork, Steering
from xtreme.forecast.models.spans import interpolation
from xtreme.layers.sums import running_sums

_RAW = OUTPUTS + 1  # the last widens or narrows the others
_MOST_WIDENING = 5.0  # its logarithm
_RAIN_AGES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 36, 54, 96, 288)  # where the spans before a lead meet
_AT_A_LEAD = len(_RAIN_AGES) + 4


@dataclass(frozen=True)
class Reading:
    """What the blind networks make of a batch."""

    state: State
    hidden: Tensor  # (members, batch, width)
    outputs: Tensor  # (members, batch, 2 * LEADS, _RAW): the flow at each lead, then the peak up to each


class GatedBlind(nn.Module):
    def __init__(self, members: int, width: int, depth: int) -> None:
        super().__init__()
        self.entry = EnsembleLinear(members, FEATURES, width)
        self.blocks = nn.Sequential(*(GatedBlock(members, width) for _ in range(depth)))
        self.head = EnsembleLinear(members, width, 2 * len(LEADS) * _RAW, gain=0.05)

    def forward(self, state: State, local: Tensor | float = 0.0) -> Reading:
        """`local` is what fine-tuning has learnt to add from a gauge's other inputs."""
        hidden = self.blocks(self.entry(state.features) + local)
        return Reading(state, hidden, self.head(hidden).unflatten(2, (-1, _RAW)))


class GatedInformed(nn.Module):
    """Corrects the blind forecast at each lead by the rain up to it, with one small network for all leads."""

    def __init__(self, members: int, width: int, response: int) -> None:
        super().__init__()
        self.entry = EnsembleLinear(members, FEATURES + width, 2 * response)
        self.state = EnsembleLinear(members, 2 * response, _AT_A_LEAD + 3 * response, gain=0.3)
        self.rain = EnsembleLinear(members, _AT_A_LEAD, response)
        self.mix = EnsembleLinear(members, response, response)
        self.head = EnsembleLinear(members, response, _RAW, gain=0.1)
        self.peak = nn.Sequential(
            EnsembleLinear(members, 3 * response + 2 * _RAW, response),
            nn.SiLU(),
            EnsembleLinear(members, response, _RAW, gain=0.1),
        )

    def forward(self, reading: Reading, blind: Tensor, rain: Tensor) -> Tensor:
        """`blind` is (members, batch, leads + 1, _RAW), as is the result; `rain` (batch, leads, _AT_A_LEAD)."""
        hidden, shape = reading.hidden, rain.shape[:2]
        features = reading.state.features.expand(len(hidden), -1, -1)
        state = silu(self.entry(torch.cat([features, rms_norm(hidden, hidden.shape[-1:])], dim=2)))
        gains, rest = self.state(state).unsqueeze(2).tensor_split([_AT_A_LEAD], dim=3)
        shift, fading, gate = rest.chunk(3, dim=3)
        hidden = self.rain((rain * (1 + gains)).flatten(1, 2)).unflatten(1, shape)
        hidden = silu(hidden + torch.addcmul(shift, fading, rain[:1, :, -1:]))
        hidden = silu(self.mix(hidden.flatten(1, 2))).unflatten(1, shape) * (1 + gate)
        by_lead = blind[:, :, :-1] + self.head(hidden.flatten(1, 2)).unflatten(1, shape)
        seen = [hidden.amax(2), state, by_lead.detach().amax(2), blind[:, :, -1]]
        peak = blind[:, :, -1] + self.peak(torch.cat(seen, dim=2))
        return torch.cat([by_lead, peak.unsqueeze(2)], dim=2)


class Runoff(RunoffNetwork):
    """Reads the forecast from the past, and takes out of it the rain that it expected."""

    def __init__(self, members: int, reading_width: int, width: int) -> None:
        super().__init__(members, FEATURES + reading_width, width, 2 * len(LEADS) * _RAW)

    def steer(self, reading: Reading, horizon: "Horizon", local: Tensor | float = 0.0) -> Steering:
        features = reading.state.features.expand(len(reading.hidden), -1, -1)
        inputs = torch.cat([features, rms_norm(reading.hidden, reading.hidden.shape[-1:])], dim=2)
        change, response, spread = self(inputs, horizon.leads[-1], local)
        dry = horizon(replace(reading, outputs=reading.outputs + change.unflatten(2, (-1, _RAW))))
        return Steering(dry, horizon, reading.state.ceiling, response, spread)


class Horizon(Decoder):
    """The blind forecast over one horizon, for a river whose mean flow is `mean`."""

    choosing: Tensor  # (leads + 1, 2 * LEADS)
    at_leads: Tensor  # (LEADS, leads + 1)

    def __init__(self, horizon: int, mean: float = 1.0) -> None:
        leads = self.leads_of(horizon)
        super().__init__(leads, Scaling("asinh", LOGARITHMIC_FROM * mean), smooth=True)
        self.calibration.unchecked_factor = 1.0  # pretraining has taught it what a short record hides
        at_leads = interpolation(np.log(LEADS), np.log([*leads, horizon]))
        self.register_buffer("at_leads", at_leads, persistent=False)
        choosing = torch.block_diag(at_leads[:, :-1], at_leads[:, -1:]).T.contiguous()
        self.register_buffer("choosing", choosing, persistent=False)

    @staticmethod
    def leads_of(horizon: int) -> list[int]:
        return [*(lead for lead in LEADS if lead < horizon), horizon]

    def forward(self, reading: Reading) -> Members:
        return self._decoded(self.choosing @ reading.outputs, reading.state)

    def _decoded(self, outputs: Tensor, state: State) -> Members:
        outputs, widening = outputs.split(OUTPUTS, dim=3)
        factor = torch.exp(_MOST_WIDENING * torch.tanh(widening / _MOST_WIDENING))
        reach = (state.reach @ self.at_leads).unsqueeze(2) * factor
        return self.members(outputs, reach, state.newest, state.ceiling)


class RainyHorizon(Horizon):
    """The same with a rain forecast."""

    edges: Tensor  # (leads, spans + 1), the places in the cumulative rain where spans meet, newest first
    lengths: Tensor
    place: Tensor  # (leads, 3): how far each lead is, on three scales

    leads_of = staticmethod(informed_leads)

    def __init__(self, horizon: int, mean: float = 1.0) -> None:
        super().__init__(horizon, mean)
        leads = torch.tensor(self.leads)[:, None]
        # The first span lies after the lead: a forecast's storm may come sooner than it says.
        ages = torch.tensor([-max(horizon // 24, 1), *_RAIN_AGES])
        self.register_buffer("edges", (leads - ages).clamp(0, horizon), persistent=False)
        self.register_buffer("lengths", -ages.diff().float(), persistent=False)
        place = torch.cat([leads / 100, 1 / leads, 1 - leads.log() / 3], dim=1)
        self.register_buffer("place", place, persistent=False)

    def informed(self, reading: Reading, network: GatedInformed, ahead: Tensor) -> Members:
        """`ahead` is (batch, horizon), in multiples of the mean rain; NaN is unknown."""
        means = running_sums(ahead)[:, self.edges].diff().float() / self.lengths
        unknown = ahead.isnan()[:, self.steps, None].float()
        rain = torch.cat(
            [means.clamp_min(0).log1p() / 1.5, unknown, self.place.expand(len(ahead), -1, -1)], dim=2
        )
        return self._decoded(network(reading, self.choosing @ reading.outputs, rain), reading.state)


Blind, Informed = GatedBlind, GatedInformed  # their names in release 0.2.0
