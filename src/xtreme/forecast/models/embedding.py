"""The convolutional embedding of SEED, MSEED and DAN, which shortens a history before an LSTM reads it."""

from typing import Annotated

from pydantic import Field
from torch import Tensor, nn

from xtreme.durations import Duration

Strides = Annotated[list[Duration], Field(min_length=1)]


class StridedEmbedding(nn.Module):
    """A convolution whose kernel is its stride, as one matrix product.

    It ends on the newest step, and with `longest` it returns only that many of the newest positions.
    With `from_oldest` it begins on the oldest step instead, as a plain convolution does, and may miss the newest.
    """

    def __init__(
        self,
        features: int,
        channels: int,
        stride: int,
        longest: int | None = None,
        *,
        from_oldest: bool = False,
    ) -> None:
        super().__init__()
        self.stride, self.longest, self.from_oldest = stride, longest, from_oldest
        self.linear = nn.Linear(features * stride, channels)

    def forward(self, sequence: Tensor) -> Tensor:
        """(batch, steps, features) -> (batch, positions, channels)."""
        batch, steps, _ = sequence.shape
        positions = min(steps // self.stride, self.longest or steps)
        read = positions * self.stride
        if read < steps:  # even a slice of everything copies its gradient
            sequence = sequence[:, :read] if self.from_oldest else sequence[:, -read:]
        return self.linear(sequence.reshape(batch, positions, -1))
