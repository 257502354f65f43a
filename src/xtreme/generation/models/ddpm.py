"""DDPM (Ho, Jain and Abbeel, 2020), with the denoiser and the schedule of FIDE."""

from pydantic import PositiveInt
from torch import Tensor

from xtreme.generation.diffusion.denoiser import Denoiser, NoiseDenoiser
from xtreme.generation.diffusion.process import Diffusion, Steps
from xtreme.generation.diffusion.schedules import linear_schedule
from xtreme.generation.windows import Form


class DDPM(Diffusion):
    def __init__(
        self,
        horizon: int,
        width: PositiveInt = 64,
        layers: PositiveInt = 3,
        heads: PositiveInt = 2,
        tokens: PositiveInt = 30,
        diffusion_steps: Steps = 100,
        sampling_steps: Steps | None = 16,
        linear_estimate: bool = True,
        form: Form = "text",
    ) -> None:
        super().__init__(horizon, linear_schedule(diffusion_steps), sampling_steps)
        self.denoiser = (Denoiser if linear_estimate else NoiseDenoiser)(
            horizon, tokens, width, heads, layers, form=form
        )

    def calibrate(self, windows: Tensor) -> None:
        self.denoiser.calibrate(windows)

    def denoise(self, noisy: Tensor, signal: Tensor, maxima: Tensor | None) -> Tensor:
        return self.denoiser(noisy, signal)
