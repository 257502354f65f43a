"""The network that reads a catchment's state and steers its runoff."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from xtreme.forecast.models.crest.ensemble import Decoder, Members
from xtreme.forecast.models.crest.networks import EnsembleLinear, GatedBlock
from xtreme.forecast.models.crest.runoff import response, spread
from xtreme.forecast.models.crest.runoff.response import Response
from xtreme.forecast.models.crest.runoff.spread import RunoffSpread

STORES = 2  # inputs from the conceptual model: its soil and its snow


@dataclass(frozen=True)
class Steering:
    """What the networks make of a batch before they are told any rain."""

    dry: Members  # the forecast if no more rain falls
    decoder: Decoder  # which gave it
    ceiling: Tensor  # (batch, 1), above which its log flow is restrained
    response: Response
    spread: RunoffSpread


class RunoffNetwork(nn.Module):
    def __init__(self, members: int, inputs: int, width: int, dry_outputs: int) -> None:
        super().__init__()
        self.sizes = [dry_outputs, response.PARAMETERS, spread.PARAMETERS]
        self.entry = EnsembleLinear(members, inputs, width)
        self.blocks = nn.Sequential(GatedBlock(members, width), GatedBlock(members, width))
        self.head = EnsembleLinear(members, width, sum(self.sizes), gain=0.05)

    def forward(
        self, inputs: Tensor, horizon: int, local: Tensor | float = 0.0
    ) -> tuple[Tensor, Response, RunoffSpread]:
        """First the raw outputs of the dry forecast. `local` is learnt from what only this gauge has."""
        dry, answer, errors = torch.split(
            self.head(self.blocks(self.entry(inputs) + local)), self.sizes, dim=2
        )
        return dry, Response.of(answer, horizon), RunoffSpread(errors)
