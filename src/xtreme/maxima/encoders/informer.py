"""The encoder of Informer (Zhou and others, 2021): sparse attention, and halving between layers."""

import math

import torch
from pydantic import PositiveInt
from torch import Tensor, nn
from torch.nn.functional import scaled_dot_product_attention

from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.encoders.patches import Patches
from xtreme.maxima.encoders.transformer import StepEmbedding


def sparse_attention(queries: Tensor, keys: Tensor, values: Tensor, factor: int) -> Tensor:
    """ProbSparse, on (batch, heads, steps, size): selective queries attend, the rest take the mean."""
    steps = queries.shape[2]
    count = min(steps, max(1, factor * math.ceil(math.log(steps))))
    # Evenly spaced keys in place of random ones, so that a prediction can be repeated.
    probes = keys[:, :, torch.linspace(0, steps - 1, count, device=keys.device).long()]
    scores = (queries @ probes.mT).detach()
    active = (
        (scores.amax(3) - scores.mean(3)).topk(count).indices[..., None].expand(-1, -1, -1, queries.shape[3])
    )
    attended = scaled_dot_product_attention(queries.gather(2, active), keys, values)
    return values.mean(2, keepdim=True).to(attended.dtype).expand_as(values).scatter(2, active, attended)


class SparseLayer(nn.Module):
    def __init__(self, hidden: int, heads: int, factor: int) -> None:
        super().__init__()
        self.heads, self.factor = heads, factor
        self.project = nn.Sequential(nn.LayerNorm(hidden), nn.Linear(hidden, 3 * hidden))
        self.merge = nn.Linear(hidden, hidden)
        self.feed_forward = nn.Sequential(
            nn.LayerNorm(hidden), nn.Linear(hidden, 2 * hidden), nn.GELU(), nn.Linear(2 * hidden, hidden)
        )

    def forward(self, tokens: Tensor) -> Tensor:
        queries, keys, values = self.project(tokens).unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        tokens = tokens + self.merge(
            sparse_attention(queries, keys, values, self.factor).transpose(1, 2).flatten(2)
        )
        return tokens + self.feed_forward(tokens)


class InformerEncoder(Encoder):
    def __init__(
        self,
        history: int,
        covariates: int,
        hidden: PositiveInt = 32,
        layers: PositiveInt = 2,
        heads: PositiveInt = 2,
        factor: PositiveInt = 5,
        longest_sequence: PositiveInt | None = None,
    ) -> None:
        super().__init__()
        self.width = hidden
        self.tokens = StepEmbedding(Patches(history, covariates, longest_sequence), hidden, heads)
        self.layers = nn.ModuleList(SparseLayer(hidden, heads, factor) for _ in range(layers))
        self.distil = nn.ModuleList(
            nn.Sequential(
                nn.Conv1d(hidden, hidden, 3, padding=1), nn.ELU(), nn.MaxPool1d(3, stride=2, padding=1)
            )
            for _ in range(layers - 1)
        )

    def forward(self, history: Tensor) -> Tensor:
        tokens = self.tokens(history)
        for layer, distil in zip(self.layers, self.distil, strict=False):
            tokens = distil(layer(tokens).mT).mT
        return self.layers[-1](tokens)[:, -1]
