"""SEED, the segment-expandable encoder-decoder (Li, Xu and Anastasiu, 2023)."""

import pandas as pd
from pydantic import PositiveInt
from torch import nn

from xtreme.durations import nearest_steps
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
from xtreme.forecast.models.heads import LinearHead
from xtreme.forecast.windows import Form, Windows
from xtreme.training.capabilities import Capabilities


class SEED(nn.Module):
    capabilities = Capabilities(univariate=True)

    def __init__(
        self,
        history: int,
        horizon: int,
        step: pd.Timedelta,
        hidden: PositiveInt,
        channels: PositiveInt,
        levels: Levels,
        layers: Depths,
        strides: Strides,
        longest_sequence: PositiveInt | None = None,
        anchor: Anchor = "none",
        form: Form = "text",
    ) -> None:
        super().__init__()
        self.anchor = anchor
        self.activation = nn.Sequential(nn.ELU(), nn.Tanh()) if form == "code" else nn.Tanh()
        self.embeddings = nn.ModuleList(
            StridedEmbedding(1, channels, min(nearest_steps(stride, step), history), longest_sequence)
            for stride in for_levels(strides, len(levels))
        )
        self.decoder = ExpandingDecoder(
            scale_levels(levels, horizon),
            for_levels(layers, len(levels)),
            channels,
            hidden,
            bidirectional=True,
            form=form,
        )
        self.heads = nn.ModuleList(LinearHead(self.decoder.width) for _ in levels)

    def forward(self, windows: Windows) -> SegmentForecast:
        history = windows.target.unsqueeze(2)
        states = self.decoder(
            [self.activation(embed(history)) for embed in self.embeddings], windows.calendar
        )
        *coarse, top = (head(level) for head, level in zip(self.heads, states, strict=True))
        return SegmentForecast(anchored(top, windows.last, self.anchor), coarse)
