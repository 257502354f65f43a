"""MSEED, the multivariate segment-expandable encoder-decoder (Li and Anastasiu, 2024)."""

from typing import Literal

import pandas as pd
import torch
from pydantic import PositiveInt
from torch import Tensor, nn

from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.models.economies import Anchor, anchored
from xtreme.forecast.models.embedding import StridedEmbedding, Strides
from xtreme.forecast.models.expanding import (
    Depths,
    ExpandingDecoder,
    Levels,
    SegmentForecast,
    for_levels,
    scale_levels,
)
from xtreme.forecast.models.heads import ConvolutionalHead
from xtreme.forecast.models.recurrent import LSTMDecoder
from xtreme.forecast.windows import Form, Windows

_HEAD_KERNELS = (3, 5)


class FeatureAssembling(nn.Module):
    """IV-C: at each step, the target with every covariate and its `lags` earlier values.

    One that is not known is read as the mean.
    """

    def __init__(self, covariates: int, lags: int, width: int) -> None:
        super().__init__()
        self.lags = lags
        self.linear = nn.Linear(1 + covariates * (lags + 1), width)

    def forward(self, windows: Windows) -> Tensor:
        if windows.earlier is None:
            covariates = nn.functional.pad(windows.covariates, (0, 0, self.lags, 0))
        else:
            covariates = torch.cat([windows.earlier.nan_to_num(), windows.covariates], dim=1)
        lagged = covariates.unfold(1, self.lags + 1, 1)
        return self.linear(torch.cat([windows.target.unsqueeze(2), lagged.flatten(2)], dim=2)).tanh()


class ShortTermSubnet(nn.Module):
    """IV-F: a plain encoder-decoder on the newest readings."""

    def __init__(self, series: int, history: int, hidden: int, channels: int) -> None:
        super().__init__()
        self.history = history
        self.encoder = nn.LSTM(series, hidden, 2, batch_first=True)
        self.decoder = LSTMDecoder(
            2, hidden, 2, head=ConvolutionalHead(hidden, channels, _HEAD_KERNELS, nn.Tanh())
        )

    def forward(self, windows: Windows) -> Tensor:
        _, state = self.encoder(windows.stacked[:, -self.history :])
        return self.decoder(windows.calendar, state)


class MSEED(nn.Module):
    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        step: pd.Timedelta,
        hidden: PositiveInt,
        channels: PositiveInt,
        assembled: PositiveInt,
        assembled_lags: Duration,
        levels: Levels,
        layers: Depths,
        strides: Strides,
        subnet: bool,
        subnet_history: Duration,
        longest_sequence: PositiveInt | None = None,
        anchor: Anchor = "none",
        form: Form = "text",
        repeat: Literal[3, 6] = 3,
    ) -> None:
        super().__init__()
        self.anchor = anchor
        lags = min(nearest_steps(assembled_lags, step, at_least=0), history - 1)
        self.reads_earlier = lags if form == "code" and covariates else 0
        self.assembling = FeatureAssembling(covariates, lags, assembled)
        self.embeddings = nn.ModuleList(
            StridedEmbedding(assembled, channels, min(nearest_steps(stride, step), history), longest_sequence)
            for stride in for_levels(strides, len(levels))
        )
        self.decoder = ExpandingDecoder(
            scale_levels(levels, horizon),
            for_levels(layers, len(levels)),
            channels,
            hidden,
            bidirectional=False,
            form=form,
            stretch=repeat // 3,
        )
        self.heads = nn.ModuleList(
            ConvolutionalHead(hidden, channels, _HEAD_KERNELS, nn.Tanh()) for _ in levels
        )
        recent = nearest_steps(subnet_history, step, at_least=2)
        self.subnet = ShortTermSubnet(1 + covariates, recent, hidden, channels) if subnet else None

    def forward(self, windows: Windows) -> SegmentForecast:
        assembled = self.assembling(windows)
        states = self.decoder([embed(assembled) for embed in self.embeddings], windows.calendar)
        *coarse, top = (head(level) for head, level in zip(self.heads, states, strict=True))
        if self.subnet is None:
            return SegmentForecast(anchored(top, windows.last, self.anchor), coarse)
        short = self.subnet(windows)
        return SegmentForecast(
            anchored(top + short, windows.last, self.anchor),
            coarse,
            anchored(short, windows.last, self.anchor),
        )
