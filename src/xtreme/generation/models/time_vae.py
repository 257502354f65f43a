"""TimeVAE (Desai and others, 2021): a decoder that adds level and trend, seasons and a residual."""

import math
from collections.abc import Sequence

import torch
from pydantic import NonNegativeInt, PositiveInt
from torch import Tensor, nn

from xtreme.generation.models.autoencoder import VariationalAutoencoder
from xtreme.generation.models.trend import PolynomialTrend


class Seasons(nn.Module):
    """A cycle of `count` levels, each of which lasts `duration` steps."""

    season_of_steps: Tensor

    def __init__(self, latent: int, horizon: int, count: int, duration: int) -> None:
        super().__init__()
        self.levels = nn.Linear(latent, count)
        self.register_buffer("season_of_steps", torch.arange(horizon) // duration % count, persistent=False)

    def forward(self, code: Tensor) -> Tensor:
        return self.levels(code)[:, self.season_of_steps]


class InterpretableDecoder(nn.Module):
    def __init__(
        self, horizon: int, width: int, latent: int, degree: int, seasons: Sequence[tuple[int, int]]
    ) -> None:
        super().__init__()
        quarter = math.ceil(horizon / 4)
        self.trend = PolynomialTrend(latent, horizon, degree)
        self.seasons = nn.ModuleList(Seasons(latent, horizon, *season) for season in seasons)
        self.residual = nn.Sequential(
            nn.Linear(latent, 2 * width * quarter),
            nn.ReLU(),
            nn.Unflatten(1, (2 * width, quarter)),
            nn.ConvTranspose1d(2 * width, width, 3, stride=2, padding=1, output_padding=1),
            nn.ReLU(),
            nn.ConvTranspose1d(width, 4, 3, stride=2, padding=1, output_padding=1),
            nn.Flatten(),
            nn.Linear(16 * quarter, horizon),
        )

    def forward(self, code: Tensor) -> Tensor:
        return self.trend(code) + sum(season(code) for season in self.seasons) + self.residual(code)


class TimeVAE(VariationalAutoencoder):
    def __init__(
        self,
        horizon: int,
        width: PositiveInt = 32,
        latent: PositiveInt = 32,
        trend_degree: NonNegativeInt = 2,
        seasons: Sequence[tuple[PositiveInt, PositiveInt]] = ((7, 1),),
    ) -> None:
        encoder = nn.Sequential(
            nn.Unflatten(1, (1, horizon)),
            nn.Conv1d(1, width, 3, stride=2, padding=1),
            nn.ReLU(),
            nn.Conv1d(width, 2 * width, 3, stride=2, padding=1),
            nn.ReLU(),
            nn.Flatten(),
            nn.Linear(2 * width * math.ceil(horizon / 4), 2 * latent),
        )
        super().__init__(encoder, InterpretableDecoder(horizon, width, latent, trend_degree, seasons), latent)


Decoder = InterpretableDecoder  # the released name
