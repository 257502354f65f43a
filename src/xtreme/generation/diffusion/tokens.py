"""A noisy window as a transformer's tokens."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from xtreme.errors import UserError
from xtreme.generation.windows import Form

_FREQUENCIES = 6


class Tokens(nn.Module):
    """At most `tokens` patches, each with its place and the window's noise level and conditions added."""

    def __init__(
        self, horizon: int, tokens: int, width: int, heads: int, channels: int = 1, conditions: int = 0
    ) -> None:
        super().__init__()
        if width % heads:
            raise UserError(f"model.width={width} must be a multiple of model.heads={heads}.")
        self.horizon = horizon
        self.patch = math.ceil(horizon / tokens)
        self.count = math.ceil(horizon / self.patch)
        # A patch also reads its neighbours' edges, or a smooth series would show the seams.
        self.margin = min(self.patch, 2)
        self.embedding = nn.Linear(channels * (self.patch + 2 * self.margin), width)
        self.places = nn.Parameter(0.1 * torch.randn(self.count, width))
        self.context = nn.Sequential(
            nn.Linear(2 * _FREQUENCIES + conditions, width), nn.SiLU(), nn.Linear(width, width)
        )

    def forward(self, steps: Tensor, signal: Tensor, *conditions: Tensor) -> Tensor:
        """(batch, horizon, channels) -> (batch, tokens, width). The other arguments are (batch, 1)."""
        beyond = self.count * self.patch - self.horizon
        padded = functional.pad(steps, (0, 0, self.margin, self.margin + beyond))
        patches = padded.unfold(1, self.patch + 2 * self.margin, self.patch).flatten(2)
        angles = signal.logit() / 2 ** torch.arange(_FREQUENCIES, device=signal.device)
        context = self.context(torch.cat([angles.sin(), angles.cos(), *conditions], dim=1))
        return self.embedding(patches) + self.places + context.unsqueeze(1)

    def to_steps(self, patches: Tensor) -> Tensor:
        """(batch, tokens, patch * channels) -> (batch, horizon, channels), in fp32."""
        return patches.float().unflatten(2, (self.patch, -1)).flatten(1, 2)[:, : self.horizon]


class BareAttention(nn.Module):
    """A layer of FIDE's code, which has no feed-forward part and no norm."""

    def __init__(self, width: int, heads: int) -> None:
        super().__init__()
        self.attention = nn.MultiheadAttention(width, heads, batch_first=True)

    def forward(self, tokens: Tensor) -> Tensor:
        return tokens + self.attention(tokens, tokens, tokens, need_weights=False)[0].relu()


def encoder(width: int, heads: int, layers: int, form: Form = "text") -> nn.Module:
    if form == "code":
        return nn.Sequential(nn.ReLU(), *(BareAttention(width, heads) for _ in range(layers)))
    return nn.Sequential(
        *(
            nn.TransformerEncoderLayer(width, heads, 2 * width, dropout=0, batch_first=True, norm_first=True)
            for _ in range(layers)
        )
    )
