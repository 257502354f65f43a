"""TimeGAN (Yoon, Jarrett and van der Schaar, 2019): a GAN in a learned space, with a supervised next step."""

from functools import partial

import torch
from pydantic import NonNegativeFloat, PositiveInt
from torch import Tensor, nn
from torch.nn.functional import mse_loss

from xtreme.generation.models.adversarial import ADVERSARIAL_BETAS, Recurrent, sample_distance, taken_for
from xtreme.generation.windows import Generator
from xtreme.training.phases import Phase, Terms, Update

# The discriminator rests while its loss is below this, so that the generator can catch up.
_WINNING = 0.15


class TimeGAN(Generator):
    def __init__(
        self,
        horizon: int,
        width: PositiveInt = 24,
        layers: PositiveInt = 1,
        latent: PositiveInt = 4,
        pretraining_epochs: PositiveInt = 3,
        supervised_weight: NonNegativeFloat = 1.0,
        moment_weight: NonNegativeFloat = 1.0,
    ) -> None:
        super().__init__()
        self.horizon, self.latent, self.pretraining_epochs = horizon, latent, pretraining_epochs
        self.supervised_weight, self.moment_weight = supervised_weight, moment_weight
        self.embedder = nn.Sequential(Recurrent(1, width, layers, latent), nn.Tanh())
        self.recovery = Recurrent(latent, width, layers, 1)
        self.generator = nn.Sequential(Recurrent(latent, width, layers, latent), nn.Tanh())
        self.supervisor = nn.Sequential(Recurrent(latent, width, layers, latent), nn.Tanh())
        self.discriminator = Recurrent(latent, width, layers, 1)

    def sample(self, count: int, maxima: Tensor | None) -> Tensor:
        return self._recover(self.supervisor(self._propose(count)))

    def phases(self, usual: Phase) -> list[Phase]:
        autoencoder = [*self.embedder.parameters(), *self.recovery.parameters()]
        supervisor = list(self.supervisor.parameters())
        joint = [
            Update([*self.generator.parameters(), *supervisor], self._deceive, betas=ADVERSARIAL_BETAS),
            Update(autoencoder, self._embed_predictably, betas=ADVERSARIAL_BETAS),
            Update(list(self.discriminator.parameters()), self._discriminate, betas=ADVERSARIAL_BETAS),
        ]
        return [
            Phase("embedding", [Update(autoencoder, self._reconstruct)], epochs=self.pretraining_epochs),
            Phase("supervised", [Update(supervisor, self._supervise)], epochs=self.pretraining_epochs),
            Phase("joint", joint, partial(sample_distance, self)),
        ]

    def _embed(self, windows: Tensor) -> Tensor:
        return self.embedder(windows.unsqueeze(2))

    def _recover(self, codes: Tensor) -> Tensor:
        return self.recovery(codes).squeeze(2)

    def _propose(self, count: int) -> Tensor:
        return self.generator(torch.randn(count, self.horizon, self.latent, device=self.device))

    def _next_step_error(self, codes: Tensor) -> Tensor:
        return mse_loss(self.supervisor(codes[:, :-1]), codes[:, 1:])

    def _reconstruct(self, windows: Tensor, epoch: int) -> Terms:
        return {"reconstruction": mse_loss(self._recover(self._embed(windows)), windows)}

    def _supervise(self, windows: Tensor, epoch: int) -> Terms:
        with torch.no_grad():
            codes = self._embed(windows)
        return {"supervised": self.supervised_weight * self._next_step_error(codes)}

    def _embed_predictably(self, windows: Tensor, epoch: int) -> Terms:
        codes = self._embed(windows)
        return {
            "reconstruction": 10 * mse_loss(self._recover(codes), windows).sqrt(),
            "embedding": 0.1 * self._next_step_error(codes),
        }

    def _deceive(self, windows: Tensor, epoch: int) -> Terms:
        proposed = self._propose(len(windows))
        supervised = self.supervisor(proposed)
        samples = self._recover(supervised)
        means, deviations = (
            (moment(samples) - moment(windows)).abs().mean()
            for moment in (_mean_of_steps, _deviation_of_steps)
        )
        return {
            "generator": 2 * taken_for(True, self.discriminator(torch.cat([proposed, supervised]))),
            "moments": self.moment_weight * (means + deviations),
            **self._supervise(windows, epoch),
        }

    def _discriminate(self, windows: Tensor, epoch: int) -> Terms:
        with torch.no_grad():
            proposed = self._propose(len(windows))
            codes = torch.cat([self._embed(windows), proposed, self.supervisor(proposed)])
        logits = self.discriminator(codes)
        loss = taken_for(True, logits[: len(windows)]) + 2 * taken_for(False, logits[len(windows) :])
        return {"discriminator": loss.clamp(min=_WINNING)}


def _mean_of_steps(windows: Tensor) -> Tensor:
    return windows.mean(0)


def _deviation_of_steps(windows: Tensor) -> Tensor:
    # The root's slope is infinite where a collapsed generator has no variance.
    return (windows.var(0, correction=0) + 1e-6).sqrt()
