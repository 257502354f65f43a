"""An LSTM whose states are pooled by attention, so that it can look back at a storm directly."""

import pandas as pd
import torch
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.durations import Duration
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.windows import Windows


class AttentionLSTM(nn.Module):
    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        step: pd.Timedelta,
        hidden: PositiveInt,
        layers: PositiveInt,
        recent: Duration | None = None,
        anchor: Anchor = "none",
    ) -> None:
        super().__init__()
        self.anchor = anchor
        self.history = steps_read(recent, step, history)
        self.lstm = nn.LSTM(1 + covariates, hidden, layers, batch_first=True)
        self.query = nn.Linear(hidden, hidden)
        self.dense = nn.Sequential(nn.Linear(2 * hidden + 2, hidden), nn.ReLU(), nn.Linear(hidden, horizon))

    def forward(self, windows: Windows) -> Tensor:
        states, _ = self.lstm(windows.stacked[:, -self.history :])
        context = nn.functional.scaled_dot_product_attention(self.query(states[:, -1:]), states, states)
        summary = torch.cat([states[:, -1], context[:, 0], windows.calendar[:, 0]], dim=1)
        return anchored(self.dense(summary), windows.last, self.anchor)
