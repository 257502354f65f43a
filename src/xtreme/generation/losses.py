"""The generation losses. Each sums over a window's steps and averages over the batch, unless it says otherwise."""

from typing import Any

import torch
from pydantic import NonNegativeFloat, PositiveFloat
from torch import nn

from xtreme.evt.gev import GEV
from xtreme.generation.windows import Denoising, Form, Likelihood, Reconstruction
from xtreme.training.phases import Terms


class NoiseLoss(nn.Module):
    """DDPM's squared error of the estimated noise (equation 6.15). FIDE's code takes the RMSE of all values."""

    reads = Denoising

    def __init__(self, form: Form = "text") -> None:
        super().__init__()
        self.form = form

    def forward(self, output: Denoising) -> Terms:
        squares = (output.estimated_noise - output.noise).square()
        return {"noise": squares.mean().sqrt() if self.form == "code" else squares.sum(1).mean()}


class NoiseAndGEVLoss(NoiseLoss):
    """FIDE's: it adds the negative log-likelihood of the estimate's maximum (equation 6.17)."""

    def __init__(
        self, peaks: dict[str, Any], gev_weight: NonNegativeFloat = 0.05, form: Form = "text"
    ) -> None:
        super().__init__(form)
        self.gev, self.gev_weight = peaks["window_gev"], gev_weight

    def forward(self, output: Denoising) -> Terms:
        maxima = output.estimated_clean.amax(1)
        gev = GEV(*(maxima.new_full((), parameter) for parameter in self.gev))
        # Under heavy noise the best estimate is nearly flat, and its maximum should not look like a real one.
        surprise = -gev.penalised_log_prob(maxima) * output.signal.squeeze(1)
        return {**super().forward(output), "gev": self.gev_weight * surprise.mean()}


class CleanAndFourierLoss(nn.Module):
    """Diffusion-TS's: the absolute error of the estimated clean window and of its spectrum."""

    reads = Denoising

    def __init__(self, fourier_weight: NonNegativeFloat = 0.2) -> None:
        super().__init__()
        self.fourier_weight = fourier_weight

    def forward(self, output: Denoising) -> Terms:
        error = output.estimated_clean - output.clean
        spectrum = torch.view_as_real(torch.fft.fft(error, norm="ortho"))
        # Errors shrink with the noise, so the last steps of sampling need a weight to be trained.
        weight = (1 - output.signal.squeeze(1)).clamp(min=0.01).rsqrt()
        return {
            "clean": (weight * error.abs().sum(1)).mean(),
            "fourier": self.fourier_weight * (weight * spectrum.abs().sum((1, 2))).mean(),
        }


class EvidenceLoss(nn.Module):
    """The negative ELBO of a Gaussian decoder with a fixed `deviation`, its KL term weighed by `beta`."""

    reads = Reconstruction

    def __init__(self, beta: NonNegativeFloat = 1.0, deviation: PositiveFloat = 0.1) -> None:
        super().__init__()
        self.beta, self.deviation = beta, deviation

    def forward(self, output: Reconstruction) -> Terms:
        errors = (output.decoded - output.windows) / self.deviation
        divergence = output.mean.square() + output.log_variance.exp() - output.log_variance - 1
        return {
            "reconstruction": errors.square().sum(1).mean() / 2,
            "kl": self.beta * divergence.sum(1).mean() / 2,
        }


class DensityLoss(nn.Module):
    """A flow's negative log-likelihood."""

    reads = Likelihood

    def forward(self, output: Likelihood) -> Terms:
        return {"nll": -output.log_density.mean()}
