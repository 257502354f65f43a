"""The forward and reverse process around a network that estimates the clean window."""

from abc import abstractmethod
from typing import Annotated

import torch
from pydantic import Field
from torch import Tensor

from xtreme.generation.diffusion.reverse import ancestral, ddim
from xtreme.generation.windows import Denoising, Generator, maxima_of

Steps = Annotated[int, Field(ge=2)]


class Diffusion(Generator):
    """Samples by DDIM where `sampling_steps` is fewer than the schedule's, and else through every step."""

    output = Denoising
    signals: Tensor

    def __init__(self, horizon: int, signals: Tensor, sampling_steps: int | None) -> None:
        super().__init__()
        self.horizon = horizon
        self.sampling_steps = sampling_steps
        self.register_buffer("signals", signals, persistent=False)

    @abstractmethod
    def denoise(self, noisy: Tensor, signal: Tensor, maxima: Tensor | None) -> Tensor:
        """The estimate of the clean windows, in fp32. `signal` and `maxima` are (batch, 1)."""

    def encode(self, windows: Tensor) -> Tensor:
        """What is diffused in place of the windows."""
        return windows

    def decode(self, clean: Tensor) -> Tensor:
        return clean

    def forward(self, windows: Tensor) -> Denoising:
        clean = self.encode(windows)
        signal = self.signals[torch.randint(len(self.signals), (len(clean), 1), device=clean.device)]
        noise = torch.randn_like(clean)
        noisy = signal.sqrt() * clean + (1 - signal).sqrt() * noise
        estimate = self.denoise(noisy, signal, maxima_of(windows) if self.conditional else None)
        estimated_noise = (noisy - signal.sqrt() * estimate) / (1 - signal).sqrt()
        return Denoising(self.decode(clean), self.decode(estimate), noise, estimated_noise, signal)

    def sample(self, count: int, maxima: Tensor | None) -> Tensor:
        def denoise(noisy: Tensor, signal: float) -> Tensor:
            return self.denoise(noisy, noisy.new_full((count, 1), signal), maxima)

        noise, signals = torch.randn(count, self.horizon, device=self.signals.device), self.signals.tolist()
        if self.sampling_steps is None or self.sampling_steps >= len(signals):
            return self.decode(ancestral(denoise, noise, signals))
        return self.decode(ddim(denoise, noise, signals, self.sampling_steps))
