"""What the variational autoencoders share."""

import torch
from torch import Tensor, nn

from xtreme.generation.windows import Generator, Reconstruction, maxima_of


class VariationalAutoencoder(Generator):
    """The encoder gives the posterior's mean and log variance. A condition is appended to both inputs."""

    output = Reconstruction

    def __init__(self, encoder: nn.Module, decoder: nn.Module, latent: int) -> None:
        super().__init__()
        self.encoder, self.decoder, self.latent = encoder, decoder, latent

    def forward(self, windows: Tensor) -> Reconstruction:
        maxima = maxima_of(windows) if self.conditional else None
        mean, log_variance = self.encoder(_given(windows, maxima)).float().chunk(2, dim=1)
        code = mean + (log_variance / 2).exp() * torch.randn_like(mean)
        return Reconstruction(windows, self.decoder(_given(code, maxima)).float(), mean, log_variance)

    def sample(self, count: int, maxima: Tensor | None) -> Tensor:
        return self.decoder(_given(torch.randn(count, self.latent, device=self.device), maxima)).float()


def _given(inputs: Tensor, maxima: Tensor | None) -> Tensor:
    return inputs if maxima is None else torch.cat([inputs, maxima], dim=1)
