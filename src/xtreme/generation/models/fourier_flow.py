"""Fourier flows (Alaa, Chan and van der Schaar, 2021): couplings between a spectrum's two parts."""

import math

import torch
from pydantic import PositiveInt
from torch import Tensor
from zuko.distributions import DiagNormal
from zuko.flows import Flow, GeneralCouplingTransform, UnconditionalDistribution

from xtreme.generation.windows import Generator, Likelihood, full_precision

# ECG beats, say, are centred one by one, so their zeroth frequency does not vary at all.
_LEAST_DEVIATION = 1e-3


def fourier_basis(steps: int) -> Tensor:
    """The real DFT as an orthogonal matrix, whose Jacobian is 1: `steps // 2 + 1` cosines, then the sines."""
    frequencies = torch.arange(steps // 2 + 1, dtype=torch.float64)
    angles = 2 * math.pi / steps * torch.arange(steps).unsqueeze(1) * frequencies
    waves = torch.cat([angles.cos(), -angles[:, 1 : (steps + 1) // 2].sin()], dim=1)
    return (waves / waves.norm(dim=0)).float()


class FourierFlow(Generator):
    output = Likelihood
    basis: Tensor
    mean: Tensor
    deviation: Tensor

    def __init__(self, horizon: int, width: PositiveInt = 64, couplings: PositiveInt = 6) -> None:
        super().__init__()
        real = torch.arange(horizon) <= horizon // 2
        self.flow = Flow(
            [
                GeneralCouplingTransform(
                    horizon, mask=~real if index % 2 else real, hidden_features=(width, width)
                )
                for index in range(couplings)
            ],
            UnconditionalDistribution(DiagNormal, torch.zeros(horizon), torch.ones(horizon), buffer=True),
        )
        self.register_buffer("basis", fourier_basis(horizon), persistent=False)
        self.register_buffer("mean", torch.zeros(horizon))
        self.register_buffer("deviation", torch.ones(horizon))

    def calibrate(self, windows: Tensor) -> None:
        spectra = windows @ self.basis
        self.mean.copy_(spectra.mean(0))
        self.deviation.copy_(spectra.std(0).clamp(min=_LEAST_DEVIATION))

    def forward(self, windows: Tensor) -> Likelihood:
        with full_precision(windows):
            standard = (windows @ self.basis - self.mean) / self.deviation
            return Likelihood(self.flow().log_prob(standard) - self.deviation.log().sum())

    def sample(self, count: int, maxima: Tensor | None) -> Tensor:
        with full_precision(self.basis):
            return (self.flow().sample((count,)) * self.deviation + self.mean) @ self.basis.T
