"""DAN, the distance-weighted auto-regularised network (Li, Xu and Anastasiu, 2024)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated

import pandas as pd
import torch
from pydantic import Field, PositiveFloat, PositiveInt
from torch import Tensor, nn

from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.models.embedding import StridedEmbedding, Strides
from xtreme.forecast.models.heads import ConvolutionalHead
from xtreme.forecast.models.indicator import Indicator
from xtreme.forecast.models.recurrent import Decoder, State
from xtreme.forecast.windows import Batch, Forecast, Windows

# Each E needs a D to read its states, and each R a D's indicator.
Stack = Annotated[str, Field(pattern=r"^(ED[DR]*)+$")]


@dataclass(frozen=True)
class DanForecast(Forecast):
    far: Tensor  # (batch, horizon), as are the next three
    near: Tensor
    gated: Tensor
    indicator: Tensor  # the predicted change from step to step
    last: Tensor  # (batch, 1), from which the first change counts


@dataclass(frozen=True)
class Stream:
    """What passes from block to block of the stack."""

    indicator: Tensor  # (batch, steps, series)
    far: Tensor  # (batch, horizon), as is the next
    near: Tensor
    merged: Tensor | None = None
    states: tuple[State, ...] = ()  # far, near, indicator


def _encoder(features: int, hidden: int) -> nn.LSTM:
    return nn.LSTM(features, hidden, batch_first=True, bidirectional=True)


class Encoders(nn.Module):
    """E, RepGen's first half. The far encoder reads the history at several strides."""

    def __init__(
        self, series: int, hidden: int, channels: int, strides: list[int], near_history: int
    ) -> None:
        super().__init__()
        self.near_history = near_history
        self.embeddings = nn.ModuleList(StridedEmbedding(1, channels, stride) for stride in strides)
        self.far = nn.ModuleList(_encoder(channels, hidden) for _ in strides)
        self.near = _encoder(1, hidden)
        self.indicator = _encoder(series, hidden)

    def forward(self, stream: Stream, windows: Windows) -> Stream:
        history = windows.target.unsqueeze(2)
        scales = [
            lstm(embed(history).tanh())[1] for embed, lstm in zip(self.embeddings, self.far, strict=True)
        ]
        hidden, cell = (torch.stack(parts).sum(0) for parts in zip(*scales, strict=True))
        near = self.near(history[:, -self.near_history :])[1]
        return replace(stream, states=((hidden, cell), near, self.indicator(stream.indicator)[1]))


class PolarDecoders(nn.Module):
    """Adds to the far and the near forecast, as both D and R do."""

    def __init__(self, hidden: int) -> None:
        super().__init__()
        self.far = Decoder(2, hidden, bidirectional=True)
        self.near = Decoder(2, hidden, bidirectional=True)

    def forward(self, stream: Stream, windows: Windows) -> Stream:
        far, near, _ = stream.states
        return replace(
            stream,
            far=stream.far + self.far(windows.calendar, far),
            near=stream.near + self.near(windows.calendar, near),
        )


class Decoders(nn.Module):
    """D, RepGen's second half, with the indicator's refine layer."""

    def __init__(self, hidden: int, refine: bool) -> None:
        super().__init__()
        self.polar = PolarDecoders(hidden)
        head = ConvolutionalHead(2 * hidden, hidden, (7, 3), nn.ReLU()) if refine else None
        self.indicator = Decoder(2, hidden, bidirectional=True, head=head)

    def forward(self, stream: Stream, windows: Windows) -> Stream:
        indicator = self.indicator(windows.calendar, stream.states[2])
        return replace(self.polar(stream, windows), indicator=indicator.unsqueeze(2))


class Merge(nn.Module):
    """R, RepMerg: the far state reads the indicator, and the result is merged with the near forecast."""

    def __init__(self, hidden: int) -> None:
        super().__init__()
        self.polar = PolarDecoders(hidden)
        self.extreme = Decoder(1, hidden, bidirectional=True)
        self.combine = nn.Linear(2, 1)

    def forward(self, stream: Stream, windows: Windows) -> Stream:
        stream = self.polar(stream, windows)
        pair = torch.stack([self.extreme(stream.indicator, stream.states[0]), stream.near], dim=2)
        merged = self.combine(pair).squeeze(2)
        return replace(stream, merged=merged if stream.merged is None else stream.merged + merged)


class DAN(nn.Module):
    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        step: pd.Timedelta,
        hidden: PositiveInt,
        channels: PositiveInt,
        strides: Strides,
        stack: Stack = "EDR",
        refine: bool = True,
        gate_gain: PositiveFloat = 4.0,
        recent: Duration | None = None,
        anchor: Anchor = "none",
    ) -> None:
        super().__init__()
        self.gate_gain, self.anchor = gate_gain, anchor
        near_history = steps_read(recent, step, history)
        self.indicator = Indicator(covariates, min(horizon, near_history))
        steps = [min(nearest_steps(stride, step), history) for stride in strides]
        self.blocks = nn.ModuleList()
        for letter in stack:
            if letter == "E":
                # Only the first E reads the covariates; a later one reads the refined indicator.
                series = 1 if self.blocks else self.indicator.series
                self.blocks.append(Encoders(series, hidden, channels, steps, near_history))
            else:
                self.blocks.append(Decoders(hidden, refine) if letter == "D" else Merge(hidden))

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        self.indicator.fit(training)

    def forward(self, windows: Windows) -> DanForecast:
        nothing = torch.zeros_like(windows.calendar[:, :, 0])
        stream = Stream(self.indicator(windows), far=nothing, near=nothing)
        for block in self.blocks:
            stream = block(stream, windows)

        far, near = (anchored(pole, windows.last, self.anchor) for pole in (stream.far, stream.near))
        indicator = stream.indicator.squeeze(2).float()
        gate = torch.sigmoid(self.gate_gain * indicator)
        gated = gate * far + (1 - gate) * near
        values = gated if stream.merged is None else anchored(stream.merged, windows.last, self.anchor)
        return DanForecast(values, far, near, gated, indicator, windows.last)
