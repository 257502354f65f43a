"""LSPM, the long short-term polar-learning model (Li and Anastasiu, 2024)."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
import torch
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.durations import Duration
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.models.heads import ConvolutionalHead, LinearHead
from xtreme.forecast.models.indicator import Indicator
from xtreme.forecast.models.recurrent import Decoder
from xtreme.forecast.windows import Batch, Forecast, Windows


@dataclass(frozen=True)
class LspmForecast(Forecast):
    far: Tensor  # (batch, horizon), as are the next two
    near: Tensor
    auxiliary: Tensor


class EDDU(nn.Module):
    """The encoder double-decoder unit (4.1): two decoders start from one encoder's state."""

    def __init__(self, series: int, hidden: int, layers: int, first_head: nn.Module | None = None) -> None:
        super().__init__()
        self.encoder = nn.LSTM(1, hidden, layers, batch_first=True)
        self.first = Decoder(series, hidden, layers, head=first_head)
        self.second = Decoder(2, hidden, layers)

    def forward(self, history: Tensor, rain: Tensor, calendar: Tensor) -> tuple[Tensor, Tensor]:
        """The first decoder's output, and the unit's: the sum of both."""
        _, state = self.encoder(history)
        first = self.first(rain, state)
        return first, first + self.second(calendar, state)


class LSPM(nn.Module):
    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        step: pd.Timedelta,
        hidden: PositiveInt,
        merge_width: PositiveInt,
        layers: PositiveInt = 2,
        recent: Duration | None = None,
        anchor: Anchor = "none",
    ) -> None:
        super().__init__()
        self.anchor = anchor
        self.history = steps_read(recent, step, history)
        self.indicator = Indicator(covariates, horizon)
        series = self.indicator.series
        self.far = EDDU(series, hidden, layers)
        self.near = EDDU(series, hidden, layers)
        self.auxiliary = EDDU(series, hidden, layers, ConvolutionalHead(hidden, hidden, (7, 3), nn.ReLU()))
        self.merge = nn.Sequential(nn.Linear(2, merge_width), nn.ReLU(), LinearHead(merge_width))

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        self.indicator.fit(training)

    def forward(self, windows: Windows) -> LspmForecast:
        # Past rain, newest first, so that the first leads read what fell last.
        inputs = windows.target[:, -self.history :, None], self.indicator(windows).flip(1), windows.calendar
        far, far_unit = self.far(*inputs)
        near, near_unit = self.near(*inputs)
        _, auxiliary = self.auxiliary(*inputs)
        values = self.merge(torch.stack([far_unit, near_unit], dim=2)) + auxiliary
        return LspmForecast(
            *(anchored(part, windows.last, self.anchor) for part in (values, far, near, auxiliary))
        )
