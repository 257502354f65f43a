"""The transformer denoisers of DDPM and FIDE."""

import torch
from torch import Tensor, nn

from xtreme.generation.diffusion.tokens import Tokens, encoder
from xtreme.generation.windows import Form, full_precision

# No direction is taken to be without variance, however few the training windows.
_LEAST_VARIANCE = 1e-5


class Denoiser(nn.Module):
    """The best linear estimate of the clean window, plus a transformer's correction.

    The linear part is exact for Gaussian windows and needs no training, so the network spends its steps on
    what is not Gaussian, and its inputs and targets have unit variance at every level of noise.
    """

    mean: Tensor
    slope: Tensor
    axes: Tensor
    variances: Tensor

    def __init__(
        self,
        horizon: int,
        tokens: int,
        width: int,
        heads: int,
        layers: int,
        conditions: int = 0,
        hints: int = 0,
        form: Form = "text",
    ) -> None:
        super().__init__()
        channels = 2 + hints
        self.tokens = Tokens(horizon, tokens, width, heads, channels, conditions)
        # The norm bounds the gains below; without it, a sample that strays can grow from step to step.
        self.encoder = nn.Sequential(encoder(width, heads, layers, form), nn.LayerNorm(width))
        self.head = nn.Linear(width, self.tokens.patch * (channels + 1))
        nn.init.zeros_(self.head.weight)
        nn.init.zeros_(self.head.bias)
        self.register_buffer("mean", torch.zeros(horizon))
        self.register_buffer("slope", torch.zeros(conditions, horizon))
        self.register_buffer("axes", torch.eye(horizon))
        self.register_buffer("variances", torch.ones(horizon))

    def calibrate(self, windows: Tensor, *conditions: Tensor) -> None:
        """Fit a Gaussian whose mean is linear in the conditions."""
        design = torch.cat([torch.ones_like(windows[:, :1]), *conditions], dim=1).cpu().double()
        windows = windows.cpu().double()
        weights = torch.linalg.pinv(design) @ windows
        residuals = windows - design @ weights
        variances, axes = torch.linalg.eigh(residuals.T @ residuals / len(residuals))
        self.mean.copy_(weights[0])
        self.slope.copy_(weights[1:])
        self.axes.copy_(axes)
        self.variances.copy_(variances.clamp(min=_LEAST_VARIANCE))

    def forward(
        self, noisy: Tensor, signal: Tensor, *conditions: Tensor, hints: tuple[Tensor, ...] = ()
    ) -> Tensor:
        """`signal` and each condition are (batch, 1); each hint is a further input, (batch, horizon)."""
        with full_precision(noisy):
            mean = self.mean + torch.cat([signal[:, :0], *conditions], dim=1) @ self.slope
            spread = (signal * self.variances + 1 - signal).sqrt()
            whitened = (noisy - signal.sqrt() * mean) @ self.axes / spread
            linear = mean + (signal.sqrt() * self.variances / spread * whitened) @ self.axes.T
            steps = torch.stack([whitened @ self.axes.T, linear, *hints], dim=2)
        outputs = self.tokens.to_steps(self.head(self.encoder(self.tokens(steps, signal, *conditions))))
        # Each step gets an offset and a gain on each of its inputs: a product that layers are slow to learn.
        correction = outputs[..., 0] + (outputs[..., 1:] * steps).sum(2)
        with full_precision(noisy):
            uncertainty = ((1 - signal) * self.variances).sqrt() / spread
            return linear + (correction @ self.axes * uncertainty) @ self.axes.T


class NoiseDenoiser(nn.Module):
    """The published form: a transformer estimates the noise, and the clean window follows from it."""

    def __init__(
        self,
        horizon: int,
        tokens: int,
        width: int,
        heads: int,
        layers: int,
        conditions: int = 0,
        hints: int = 0,
        form: Form = "text",
    ) -> None:
        super().__init__()
        self.tokens = Tokens(horizon, tokens, width, heads, 1 + hints, conditions)
        self.encoder = encoder(width, heads, layers, form)
        self.head = nn.Linear(width, self.tokens.patch)

    def calibrate(self, windows: Tensor, *conditions: Tensor) -> None:
        """Nothing is fitted beforehand."""

    def forward(
        self, noisy: Tensor, signal: Tensor, *conditions: Tensor, hints: tuple[Tensor, ...] = ()
    ) -> Tensor:
        tokens = self.tokens(torch.stack([noisy, *hints], dim=2), signal, *conditions)
        noise = self.tokens.to_steps(self.head(self.encoder(tokens))).squeeze(2)
        return (noisy - (1 - signal).sqrt() * noise) / signal.sqrt()
