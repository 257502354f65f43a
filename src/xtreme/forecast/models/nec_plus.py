"""NEC+ (Li, Xu and Anastasiu, 2023): a normal and an extreme regressor, and a classifier that picks one."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
import torch
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.durations import Duration
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.models.indicator import MixtureIndicator
from xtreme.forecast.windows import Batch, Forecast, Windows


@dataclass(frozen=True)
class NecForecast(Forecast):
    normal: Tensor  # (batch, horizon), as are the next two
    extreme: Tensor
    logits: Tensor  # of a point being extreme


class Network(nn.Module):
    """Stacked LSTMs, and dense layers from their last state to the whole horizon."""

    def __init__(self, features: int, hidden: int, layers: int, horizon: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(features, hidden, layers, batch_first=True)
        self.dense = nn.Sequential(nn.Linear(hidden, hidden), nn.ReLU(), nn.Linear(hidden, horizon))

    def forward(self, history: Tensor) -> Tensor:
        return self.dense(self.lstm(history)[0][:, -1]).float()


class NECPlus(nn.Module):
    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        step: pd.Timedelta,
        hidden: PositiveInt,
        layers: PositiveInt,
        components: PositiveInt = 3,
        recent: Duration | None = None,
        anchor: Anchor = "none",
    ) -> None:
        super().__init__()
        self.anchor = anchor
        self.history = steps_read(recent, step, history)
        self.indicator = MixtureIndicator(components)
        self.normal, self.extreme, self.classifier = (
            Network(2 + covariates, hidden, layers, horizon) for _ in range(3)
        )

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        self.indicator.fit(training)

    def forward(self, windows: Windows) -> NecForecast:
        history = windows.stacked[:, -self.history :]
        history = torch.cat([history, self.indicator(history[:, :, 0])], dim=2)
        normal = anchored(self.normal(history), windows.last, self.anchor)
        extreme = anchored(self.extreme(history), windows.last, self.anchor)
        logits = self.classifier(history)
        # A soft choice in training, so that a plain loss reaches the classifier too.
        choice = logits.sigmoid() if self.training else (logits > 0).float()
        return NecForecast(torch.lerp(normal, extreme, choice), normal, extreme, logits)
