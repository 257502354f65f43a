"""FIDE (Galib, Tan and Luo, 2024): diffusion of frequency-inflated windows, given their maxima."""

from typing import Annotated

import torch
from pydantic import Field, PositiveInt
from torch import Tensor

from xtreme.generation.diffusion.denoiser import Denoiser, NoiseDenoiser
from xtreme.generation.diffusion.process import Diffusion, Steps
from xtreme.generation.diffusion.schedules import linear_schedule
from xtreme.generation.windows import Form, maxima_of


def inflate(windows: Tensor, factor: float, share: float) -> Tensor:
    """Multiply the highest `share` of the real FFT's frequencies by `factor`; `1 / factor` undoes it."""
    spectrum = torch.fft.rfft(windows.float())
    frequencies = spectrum.shape[-1]
    high = torch.arange(frequencies, device=windows.device) >= frequencies - round(share * frequencies)
    return torch.fft.irfft(spectrum * torch.where(high, factor, 1.0), n=windows.shape[-1])


def peak_hints(noisy: Tensor, signal: Tensor, maxima: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The requested maximum as each step sees it: its room below, its chance to be the peak, and its pull."""
    room = (signal.sqrt() * maxima - noisy) / (1 - signal).sqrt()  # in deviations of the noise
    # One step lies at the maximum and the others below it, so the odds are a normal density over its CDF.
    chance = (-room.square() / 2 - torch.special.log_ndtr(room)).softmax(1)
    return torch.tanh(room / 3), chance, chance * room


class FIDE(Diffusion):
    """`inflation=1` and `conditional=false` each switch a part off; the GEV term is the loss's."""

    def __init__(
        self,
        horizon: int,
        width: PositiveInt = 64,
        layers: PositiveInt = 3,
        heads: PositiveInt = 2,
        tokens: PositiveInt = 30,
        diffusion_steps: Steps = 100,
        sampling_steps: Steps | None = 16,
        inflation: Annotated[float, Field(ge=1)] = 1.1,
        inflated_share: Annotated[float, Field(ge=0, le=1)] = 0.2,
        deflate: bool = True,
        conditional: bool = True,
        linear_estimate: bool = True,
        peak_hints: bool = True,
        form: Form = "text",
    ) -> None:
        super().__init__(horizon, linear_schedule(diffusion_steps), sampling_steps)
        self.inflation, self.inflated_share, self.deflate = inflation, inflated_share, deflate
        self.conditional, self.hinted = conditional, conditional and peak_hints
        denoiser = Denoiser if linear_estimate else NoiseDenoiser
        self.denoiser = denoiser(
            horizon, tokens, width, heads, layers, int(conditional), 3 * self.hinted, form
        )

    def encode(self, windows: Tensor) -> Tensor:
        return inflate(windows, self.inflation, self.inflated_share)

    def decode(self, clean: Tensor) -> Tensor:
        return self._deflated(clean) if self.deflate else clean

    def calibrate(self, windows: Tensor) -> None:
        conditions = [maxima_of(windows)] if self.conditional else []
        self.denoiser.calibrate(self.encode(windows), *conditions)

    def denoise(self, noisy: Tensor, signal: Tensor, maxima: Tensor | None) -> Tensor:
        if maxima is None:
            return self.denoiser(noisy, signal)
        # The maxima are those of the windows before inflation.
        hints = peak_hints(self._deflated(noisy), signal, maxima) if self.hinted else ()
        return self.denoiser(noisy, signal, maxima, hints=hints)

    def _deflated(self, windows: Tensor) -> Tensor:
        return inflate(windows, 1 / self.inflation, self.inflated_share)
