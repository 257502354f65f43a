"""What a generation model is, and what it hands to a loss. Windows are scaled: (batch, horizon)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import torch
from torch import Tensor, nn

from xtreme.training.capabilities import Capabilities
from xtreme.training.hardware import device_of

Form = Literal["code", "text"]  # which to follow where the authors' code and their text differ


@dataclass(frozen=True)
class Denoising:
    clean: Tensor  # (batch, horizon)
    estimated_clean: Tensor
    noise: Tensor
    estimated_noise: Tensor
    signal: Tensor  # (batch, 1), the cumulative alpha: the share of variance that is not noise


@dataclass(frozen=True)
class Reconstruction:
    windows: Tensor  # (batch, horizon)
    decoded: Tensor
    mean: Tensor  # (batch, latent), of the posterior
    log_variance: Tensor


@dataclass(frozen=True)
class Likelihood:
    log_density: Tensor  # (batch,)


class Generator(nn.Module, ABC):
    """`forward(windows)` returns an `output`, and a loss fits the model if it `reads` that type."""

    output: ClassVar[type | None] = None  # None where the model's phases bring their own objectives
    conditional: bool = False  # whether `sample` takes the maximum of each window
    capabilities = Capabilities(univariate=True)  # covariates are neither read nor generated

    def calibrate(self, windows: Tensor) -> None:
        """Fill buffers from training windows, before any gradient step."""

    @abstractmethod
    def sample(self, count: int, maxima: Tensor | None) -> Tensor:
        """New windows, from torch's global random numbers. A conditional model gets (count, 1) maxima."""

    @property
    def device(self) -> torch.device:
        return device_of(self)


def maxima_of(windows: Tensor) -> Tensor:
    """(batch, horizon) -> (batch, 1)."""
    return windows.amax(1, keepdim=True)


def full_precision(like: Tensor) -> torch.autocast:
    """A block that stays in fp32 whatever the network runs in."""
    return torch.autocast(like.device.type, enabled=False)
