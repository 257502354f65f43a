"""The recurrent conditional GAN (Esteban, Hyland and Rätsch, 2017), given each window's maximum."""

from functools import partial

import torch
from pydantic import PositiveInt
from torch import Tensor

from xtreme.generation.models.adversarial import ADVERSARIAL_BETAS, Recurrent, sample_distance, taken_for
from xtreme.generation.windows import Generator, maxima_of
from xtreme.training.phases import Phase, Terms, Update


class ConditionalGAN(Generator):
    conditional = True

    def __init__(
        self, horizon: int, width: PositiveInt = 32, layers: PositiveInt = 1, latent: PositiveInt = 4
    ) -> None:
        super().__init__()
        self.horizon, self.latent = horizon, latent
        self.generator = Recurrent(latent + 1, width, layers, 1)
        self.discriminator = Recurrent(2, width, layers, 1)

    def sample(self, count: int, maxima: Tensor | None) -> Tensor:
        assert maxima is not None
        noise = torch.randn(count, self.horizon, self.latent, device=maxima.device)
        return self.generator(_at_each_step(noise, maxima)).squeeze(2)

    def phases(self, usual: Phase) -> list[Phase]:
        updates = [
            Update(list(self.discriminator.parameters()), self._discriminate, betas=ADVERSARIAL_BETAS),
            Update(list(self.generator.parameters()), self._deceive, betas=ADVERSARIAL_BETAS),
        ]
        return [Phase("", updates, partial(sample_distance, self))]

    def _judge(self, windows: Tensor, maxima: Tensor) -> Tensor:
        return self.discriminator(_at_each_step(windows.unsqueeze(2), maxima))

    def _discriminate(self, windows: Tensor, epoch: int) -> Terms:
        maxima = maxima_of(windows)
        with torch.no_grad():
            samples = self.sample(len(windows), maxima)
        real, generated = self._judge(torch.cat([windows, samples]), maxima.repeat(2, 1)).chunk(2)
        return {"discriminator": taken_for(True, real) + taken_for(False, generated)}

    def _deceive(self, windows: Tensor, epoch: int) -> Terms:
        maxima = maxima_of(windows)
        return {"generator": taken_for(True, self._judge(self.sample(len(windows), maxima), maxima))}


def _at_each_step(sequence: Tensor, maxima: Tensor) -> Tensor:
    return torch.cat([sequence, maxima.unsqueeze(1).expand(-1, sequence.shape[1], 1)], dim=2)
