"""LSPM, the long short-term polar-learning model (Zhou and Anastasiu, 2024)."""

from dataclasses import dataclass

import pandas as pd
import torch
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.durations import Duration
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.models.heads import ConvolutionalHead, LinearHead
from xtreme.forecast.models.indicator import Indicator, ReadsIndicator
from xtreme.forecast.models.recurrent import LSTMDecoder
from xtreme.forecast.windows import Forecast, Form, Windows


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
        self.first = LSTMDecoder(series, hidden, layers, head=first_head)
        self.second = LSTMDecoder(2, hidden, layers)

    def forward(self, history: Tensor, rain: Tensor, calendar: Tensor) -> tuple[Tensor, Tensor]:
        """The first decoder's output, and the unit's: the sum of both."""
        _, state = self.encoder(history)
        first = self.first(rain, state)
        return first, first + self.second(calendar, state)


class LSPM(ReadsIndicator):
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
        form: Form = "text",
        scaling: Scaling | None = None,
    ) -> None:
        super().__init__()
        self.anchor = anchor
        self.history = steps_read(recent, step, history)
        self.indicator = Indicator(covariates, horizon, scaling if form == "code" else None)
        series = self.indicator.series
        self.far = EDDU(series, hidden, layers)
        self.near = EDDU(series, hidden, layers)
        if form == "code":
            head: nn.Module = nn.Sequential(
                ConvolutionalHead(hidden, merge_width, (7, 3), nn.Identity()), nn.ReLU()
            )
        else:
            head = ConvolutionalHead(hidden, hidden, (7, 3), nn.ReLU())
        self.auxiliary = EDDU(series, hidden, layers, head)
        self.merge = nn.Sequential(nn.Linear(2, merge_width), nn.ReLU(), LinearHead(merge_width))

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
