"""DAN, the distance-weighted auto-regularised network (Li, Xu and Anastasiu, 2024)."""

from dataclasses import dataclass, replace
from typing import Annotated

import pandas as pd
import torch
from pydantic import Field, PositiveFloat, PositiveInt
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.models.embedding import StridedEmbedding, Strides
from xtreme.forecast.models.heads import ConvolutionalHead
from xtreme.forecast.models.indicator import Indicator, ReadsIndicator
from xtreme.forecast.models.recurrent import LSTMDecoder, State
from xtreme.forecast.windows import Batch, Forecast, Form, Windows

# Each E needs a D to read its states, and each R a D's indicator.
Stack = Annotated[str, Field(pattern=r"^(ED[DR]*)+$")]


@dataclass(frozen=True)
class DanForecast(Forecast):
    far: Tensor  # (batch, horizon), as are the next three
    near: Tensor
    gated: Tensor
    indicator: Tensor  # as predicted
    last: Tensor  # (batch, 1), the target at the origin
    indicator_series: Tensor | None = None  # (batch, horizon), as observed; for the loss alone


@dataclass(frozen=True)
class Stream:
    """What passes from block to block of the stack."""

    indicator: Tensor  # (batch, steps, series)
    far: Tensor  # (batch, horizon), as is the next
    near: Tensor
    gated: Tensor | None = None  # the sum over each D, in the authors' code
    merged: Tensor | None = None  # the sum over each R
    states: tuple[State, ...] = ()  # far, near, indicator


def _plus(total: Tensor | None, part: Tensor) -> Tensor:
    return part if total is None else total + part


def _encoder(features: int, hidden: int) -> nn.LSTM:
    return nn.LSTM(features, hidden, batch_first=True, bidirectional=True)


class Encoders(nn.Module):
    """E, RepGen's first half. The far encoder reads the history at several strides."""

    def __init__(
        self, series: int, hidden: int, channels: int, strides: list[int], near_history: int, form: Form
    ) -> None:
        super().__init__()
        self.near_history, self.form = near_history, form
        self.embeddings = nn.ModuleList(
            StridedEmbedding(1, channels, stride, from_oldest=form == "code") for stride in strides
        )
        self.far = nn.ModuleList(_encoder(channels, hidden) for _ in strides)
        self.near = _encoder(1, hidden)
        self.indicator = _encoder(series, hidden)

    def forward(self, stream: Stream, windows: Windows) -> Stream:
        history = windows.target.unsqueeze(2)
        scales = [
            lstm(embed(history).tanh())[1] for embed, lstm in zip(self.embeddings, self.far, strict=True)
        ]
        hiddens, cells = zip(*scales, strict=True)
        hidden = torch.stack(hiddens).sum(0)
        cell = cells[0] if self.form == "code" else torch.stack(cells).sum(0)
        near = self.near(history[:, -self.near_history :])[1]
        return replace(stream, states=((hidden, cell), near, self.indicator(stream.indicator)[1]))


class PolarDecoders(nn.Module):
    """Adds to the far and the near forecast, as both D and R do."""

    def __init__(self, hidden: int) -> None:
        super().__init__()
        self.far = LSTMDecoder(2, hidden, bidirectional=True)
        self.near = LSTMDecoder(2, hidden, bidirectional=True)

    def forward(self, stream: Stream, windows: Windows) -> tuple[Stream, Tensor, Tensor]:
        """The stream with both added, and each alone."""
        far, near = (
            self.far(windows.calendar, stream.states[0]),
            self.near(windows.calendar, stream.states[1]),
        )
        return replace(stream, far=stream.far + far, near=stream.near + near), far, near


class Decoders(nn.Module):
    """D, RepGen's second half, with the indicator's refine layer. With `gate_gain` it gates its own forecasts."""

    def __init__(self, hidden: int, refine: bool, gate_gain: float | None) -> None:
        super().__init__()
        self.gate_gain = gate_gain
        self.polar = PolarDecoders(hidden)
        head = ConvolutionalHead(2 * hidden, hidden, (7, 3), nn.ReLU()) if refine else None
        self.indicator = LSTMDecoder(2, hidden, bidirectional=True, head=head)

    def forward(self, stream: Stream, windows: Windows) -> Stream:
        indicator = self.indicator(windows.calendar, stream.states[2])
        stream, far, near = self.polar(stream, windows)
        if self.gate_gain:
            gate = torch.sigmoid(self.gate_gain * indicator.float())
            gated = gate * gate.round() * far.detach() + (1 - gate.round()) * near.detach()
            stream = replace(stream, gated=_plus(stream.gated, gated))
        return replace(stream, indicator=indicator.unsqueeze(2))


class Merge(nn.Module):
    """R, RepMerg: the far state reads the indicator, and the result is merged with the near forecast."""

    def __init__(self, hidden: int, form: Form) -> None:
        super().__init__()
        self.polar = PolarDecoders(hidden)
        self.extreme = LSTMDecoder(1, hidden, bidirectional=True)
        self.combine = (
            nn.Sequential(nn.Linear(2, hidden), nn.Linear(hidden, 1)) if form == "code" else nn.Linear(2, 1)
        )

    def forward(self, stream: Stream, windows: Windows) -> Stream:
        stream, _, _ = self.polar(stream, windows)
        pair = torch.stack([self.extreme(stream.indicator, stream.states[0]), stream.near], dim=2)
        return replace(stream, merged=_plus(stream.merged, self.combine(pair).squeeze(2)))


class DAN(ReadsIndicator):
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
        form: Form = "text",
        scaling: Scaling | None = None,
    ) -> None:
        super().__init__()
        self.gate_gain, self.anchor = gate_gain, anchor
        near_history = steps_read(recent, step, history)
        self.indicator = Indicator(
            covariates, min(horizon, near_history), scaling if form == "code" else None
        )
        steps = [min(nearest_steps(stride, step), history) for stride in strides]
        self.blocks = nn.ModuleList()
        for letter in stack:
            if letter == "E":
                # Only the first E reads the covariates; a later one reads the refined indicator.
                series = 1 if self.blocks else self.indicator.series
                self.blocks.append(Encoders(series, hidden, channels, steps, near_history, form))
            elif letter == "D":
                self.blocks.append(Decoders(hidden, refine, gate_gain if form == "code" else None))
            else:
                self.blocks.append(Merge(hidden, form))

    def with_targets(self, forecast: DanForecast, batch: Batch) -> DanForecast:
        if batch.future_covariates is None:
            return forecast
        return replace(
            forecast, indicator_series=self.indicator.of(batch.future, batch.future_covariates)[:, :, 0]
        )

    def forward(self, windows: Windows) -> DanForecast:
        nothing = torch.zeros_like(windows.calendar[:, :, 0])
        stream = Stream(self.indicator(windows), far=nothing, near=nothing)
        for block in self.blocks:
            stream = block(stream, windows)

        far, near = (anchored(pole, windows.last, self.anchor) for pole in (stream.far, stream.near))
        indicator = stream.indicator.squeeze(2).float()
        if stream.gated is None:  # the text: one smooth gate at the end, and R's forecast alone
            gate = torch.sigmoid(self.gate_gain * indicator)
            gated = gate * far + (1 - gate) * near
            values = gated if stream.merged is None else anchored(stream.merged, windows.last, self.anchor)
        else:
            gated = anchored(stream.gated, windows.last, self.anchor)
            values = anchored(_plus(stream.merged, stream.gated), windows.last, self.anchor)
        return DanForecast(values, far, near, gated, indicator, windows.last)
