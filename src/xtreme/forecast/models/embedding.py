"""The convolutional embedding of SEED, MSEED and DAN, which shortens a history before an LSTM reads it."""

from typing import Annotated

from pydantic import Field
from torch import Tensor, nn

from xtreme.durations import Duration

Strides = Annotated[list[Duration], Field(min_length=1)]


class StridedEmbedding(nn.Module):
    """A convolution whose kernel is its stride, as one matrix product.

    It ends on the newest step, and with `longest` it returns only that many of the newest positions.
    """

    def __init__(self, features: int, channels: int, stride: int, longest: int | None = None) -> None:
        super().__init__()
        self.stride, self.longest = stride, longest
        self.linear = nn.Linear(features * stride, channels)

    def forward(self, sequence: Tensor) -> Tensor:
        """(batch, steps, features) -> (batch, positions, channels)."""
        batch, steps, _ = sequence.shape
        positions = min(steps // self.stride, self.longest or steps)
        if positions * self.stride < steps:  # even a slice of everything copies its gradient
            sequence = sequence[:, -positions * self.stride :]
        return self.linear(sequence.reshape(batch, positions, -1))
