"""What the two GANs share."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from xtreme.generation.windows import Generator, maxima_of
from xtreme.training.phases import Terms

# A short memory of gradients, since each player's objective moves with the other.
ADVERSARIAL_BETAS = (0.5, 0.999)


class Recurrent(nn.Module):
    """An LSTM with a linear reading at each step: (batch, steps, inputs) -> (batch, steps, outputs)."""

    def __init__(self, inputs: int, width: int, layers: int, outputs: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(inputs, width, layers, batch_first=True)
        self.reading = nn.Linear(width, outputs)

    def forward(self, sequence: Tensor) -> Tensor:
        return self.reading(self.lstm(sequence)[0]).float()


def taken_for(real: bool, logits: Tensor) -> Tensor:
    """The cross-entropy of a discriminator's logits against one answer."""
    return functional.softplus(-logits if real else logits).mean()


def sample_distance(model: Generator, windows: Tensor) -> Terms:
    """Picks a GAN's best epoch, as its losses cannot: Wasserstein distances of values, changes and maxima."""
    samples = model.sample(len(windows), maxima_of(windows) if model.conditional else None)
    distances = [
        (view(samples).flatten().sort().values - view(windows).flatten().sort().values).abs().mean()
        for view in (torch.flatten, torch.diff, maxima_of)
    ]
    return {"distance": torch.stack(distances).sum()}
