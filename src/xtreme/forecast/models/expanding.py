"""The segment-expanding encoder-decoder that SEED and MSEED share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, TypeVar

import torch
from pydantic import AfterValidator, Field, PositiveInt
from torch import Tensor, nn

from xtreme.forecast.windows import Forecast, Form

T = TypeVar("T")


def _rising(levels: list[int]) -> list[int]:
    if any(coarse >= fine for coarse, fine in pairwise(levels)):
        raise ValueError("each level needs more segments than the one before")
    return levels


Levels = Annotated[list[PositiveInt], Field(min_length=1), AfterValidator(_rising)]
Depths = Annotated[list[PositiveInt], Field(min_length=1)]


@dataclass(frozen=True)
class SegmentForecast(Forecast):
    coarse: list[Tensor]  # (batch, segments) for each level but the top one
    subnet: Tensor | None = None  # (batch, horizon)


def scale_levels(levels: Sequence[int], horizon: int) -> list[int]:
    """Keep the levels' proportions, with the top one at the horizon. One segment would have no shape."""
    return [min(max(math.ceil(level * horizon / levels[-1]), 2), horizon) for level in levels]


def for_levels(values: Sequence[T], count: int) -> list[T]:
    """One value for each level, counted from the top; further coarse levels repeat the first."""
    return [values[max(len(values) - count + level, 0)] for level in range(count)]


def expand(sequence: Tensor, length: int, stretch: int = 1) -> Tensor:
    """Repeat each segment to fill `length`: (batch, segments, width) -> (batch, length, width).

    A `stretch` of 2 repeats each twice as often, so that the later half of the segments is left out.
    """
    centres = 2 * torch.arange(length, device=sequence.device) + 1
    return sequence.index_select(1, centres * sequence.shape[1] // (2 * length * stretch))


class ExpandingDecoder(nn.Module):
    """At each level an encoder starts a decoder, which refines the repeated output of the level below.

    `stretch` applies to the expansion into the last level but one.
    """

    def __init__(
        self,
        segments: list[int],
        layers: list[int],
        channels: int,
        hidden: int,
        bidirectional: bool,
        form: Form,
        stretch: int = 1,
    ) -> None:
        super().__init__()
        self.segments, self.form = segments, form
        self.stretches = for_levels([1, stretch, 1], len(segments))
        self.width = hidden * (2 if bidirectional else 1)

        def lstm(features: int, depth: int) -> nn.LSTM:
            return nn.LSTM(features, hidden, depth, batch_first=True, bidirectional=bidirectional)

        self.encoders = nn.ModuleList(lstm(channels, depth) for depth in layers)
        self.decoders = nn.ModuleList(
            lstm(self.width if level else 2, depth) for level, depth in enumerate(layers)
        )

    def forward(self, embedded: list[Tensor], calendar: Tensor) -> list[Tensor]:
        """Each level's embedded history -> its (batch, segments, width), coarsest first."""
        outputs: list[Tensor] = []
        for segments, stretch, history, encoder, decoder in zip(
            self.segments, self.stretches, embedded, self.encoders, self.decoders, strict=True
        ):
            below = expand(outputs[-1], segments, stretch) if outputs else self._times(calendar, segments)
            decoded, _ = decoder(below, encoder(history)[1])
            outputs.append(decoded + below if outputs else decoded)
        return outputs

    def _times(self, calendar: Tensor, segments: int) -> Tensor:
        """The time features of each segment's first step in the authors' code, and else of its middle."""
        if self.form == "text":
            return expand(calendar, segments)
        return calendar.index_select(
            1, torch.arange(segments, device=calendar.device) * calendar.shape[1] // segments
        )
