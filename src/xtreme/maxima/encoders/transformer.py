"""A Transformer encoder, read at its last step."""

import torch
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.errors import UserError
from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.encoders.patches import Patches


class StepEmbedding(nn.Module):
    """Patches, projected and marked with their position: (batch, steps, hidden) out."""

    def __init__(self, patches: Patches, hidden: int, heads: int) -> None:
        super().__init__()
        if hidden % heads:
            raise UserError(
                f"model.encoder.hidden={hidden} must be a multiple of model.encoder.heads={heads}."
            )
        self.embed = nn.Sequential(patches, nn.Linear(patches.channels, hidden))
        self.positions = nn.Parameter(0.2 * torch.randn(patches.steps, hidden))

    def forward(self, history: Tensor) -> Tensor:
        return self.embed(history) + self.positions


class TransformerEncoder(Encoder):
    def __init__(
        self,
        history: int,
        covariates: int,
        hidden: PositiveInt = 32,
        layers: PositiveInt = 2,
        heads: PositiveInt = 2,
        longest_sequence: PositiveInt | None = None,
    ) -> None:
        super().__init__()
        self.width = hidden
        self.tokens = StepEmbedding(Patches(history, covariates, longest_sequence), hidden, heads)
        self.layers = nn.Sequential(
            *(
                nn.TransformerEncoderLayer(
                    hidden, heads, 2 * hidden, dropout=0.0, batch_first=True, norm_first=True
                )
                for _ in range(layers)
            )
        )

    def forward(self, history: Tensor) -> Tensor:
        return self.layers(self.tokens(history))[:, -1]


Tokens = StepEmbedding  # the released name
