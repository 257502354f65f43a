"""A stacked bidirectional LSTM on the values and, by default, their changes."""

import torch
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.encoders.patches import Patches


class LSTMEncoder(Encoder):
    def __init__(
        self,
        history: int,
        covariates: int,
        hidden: PositiveInt = 10,
        layers: PositiveInt = 2,
        longest_sequence: PositiveInt | None = None,
        reads_changes: bool = True,
    ) -> None:
        super().__init__()
        self.width, self.reads_changes = 2 * hidden, reads_changes
        self.patches = Patches(history, covariates, longest_sequence)
        channels = (1 + reads_changes) * self.patches.channels
        self.lstm = nn.LSTM(channels, hidden, layers, batch_first=True, bidirectional=True)

    def forward(self, history: Tensor) -> Tensor:
        steps = self.patches(history)
        if self.reads_changes:
            # Changes are small beside levels, and an LSTM left to find them stalls for many epochs.
            steps = torch.cat([steps, self.patches(history.diff(dim=1, prepend=history[:, :1]))], dim=2)
        _, (final_states, _) = self.lstm(steps)
        return torch.cat([final_states[-2], final_states[-1]], dim=1)
