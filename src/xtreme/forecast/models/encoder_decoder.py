"""The plain LSTM encoder-decoder."""

import pandas as pd
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.durations import Duration
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.models.recurrent import LSTMDecoder
from xtreme.forecast.windows import Windows


class EncoderDecoder(nn.Module):
    def __init__(
        self,
        history: int,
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
        self.encoder = nn.LSTM(1 + covariates, hidden, layers, batch_first=True)
        self.decoder = LSTMDecoder(2, hidden, layers)

    def forward(self, windows: Windows) -> Tensor:
        _, state = self.encoder(windows.stacked[:, -self.history :])
        return anchored(self.decoder(windows.calendar, state), windows.last, self.anchor)
