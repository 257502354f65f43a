"""The windows of pretraining at one step, cut on demand from running sums."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import torch
from numpy.random import Generator
from scipy.signal import lfilter
from torch import Tensor

from xtreme.data.signatures import signatures
from xtreme.data.windows import cut
from xtreme.forecast.models.crest.pretrained.features import LEADS, SPAN_ENDS, Past
from xtreme.forecast.models.spans import made_up_gaps
from xtreme.forecast.windows import calendar_features, clock_features

_ACQUAINTANCES = 4  # with each river
_WINDOWS = 1500  # of each acquaintance
_WITHOUT_RAIN, _GAP_SHARE = 0.22, 0.04
_SHORTEST_DAYS, _SHORTEST_ROWS = 12, 15
_CANDIDATES = 8  # for each rainy window
_USUAL_HISTORY = pd.Timedelta(days=15)


@dataclass(frozen=True)
class Sample:
    past: Past
    future: Tensor  # (batch, horizon), in multiples of the mean flow; NaN is unobserved
    fallen: Tensor  # the same for the rain
    weights: Tensor  # (batch,), which undo the uneven drawing
    volatility: Tensor  # (batch, LEADS): the mean change of the river's flow, by which all rivers count alike


class Corpus:
    """An acquaintance is a piece of a river, from weeks to years long, that gives the means and signatures.

    Its windows lie outside that piece, so the networks learn how far a short record can be trusted.
    """

    def __init__(self, rivers: Iterable[pd.DataFrame], step: pd.Timedelta, random: Generator) -> None:
        self.step = step
        gap = np.full((SPAN_ENDS[-1], 2), np.nan, dtype=np.float32)
        pieces, acquaintances, rows = [gap], [], len(gap)
        for river in rivers:
            found = [_acquaintance(river, step, rows, random) for _ in range(_ACQUAINTANCES)]
            acquaintances += [each for each in found if each]
            pieces += [(river / river.mean()).to_numpy(np.float32), gap]
            rows += len(river) + len(gap)
        self.series = torch.from_numpy(np.concatenate(pieces))
        # Row r holds the sums and counts up to r - 1.
        counted = torch.cat([self.series.nan_to_num(), self.series.isfinite()], dim=1)
        self.sums = counted.roll(1, 0).double().cumsum_(0)
        self.origins, self.times, self.weights, self.means, self.signatures, self.volatility = (
            torch.from_numpy(np.array(part)) for part in zip(*acquaintances, strict=True)
        )

    def sample(self, size: int, horizon: int, *, rainy: bool = False) -> Sample:
        """`rainy` windows have a rain gauge, and are drawn the oftener the more rain falls in their horizon."""
        candidates = size * (_CANDIDATES if rainy else 1)
        known = torch.multinomial(self.means[:, int(rainy)].isfinite().float(), candidates, replacement=True)
        window = torch.randint(_WINDOWS, (candidates,))
        if rainy:
            ends = self.origins[known, window, None] + torch.tensor([1, 1 + horizon])
            rain = self.sums[ends, 1].diff()[:, 0].float() / horizon / self.means[known, 1]
            chosen = torch.multinomial(self.weights[known, window].sqrt() * (1 + rain.clamp(0, 20)), size)
            known, window = known[chosen], window[chosen]
        origins, means = self.origins[known, window], self.means[known, None]
        ends = torch.tensor([0, *SPAN_ENDS]).minimum(self._histories(size))
        sums, counts = self.sums[origins[:, None] + 1 - ends].diff(dim=1).float().chunk(2, dim=2)
        flow, rain = (sums / counts / means).unbind(2)
        flow, rain = (each.masked_fill(made_up_gaps(each, _GAP_SHARE), torch.nan) for each in (flow, rain))
        times = self.times[known, window].numpy().astype("datetime64[s]")
        season = calendar_features(times + self.step.to_timedelta64())
        hours = self.step / pd.Timedelta(hours=1)
        past = Past(flow, rain.clamp_min(0), self.signatures[known], clock_features(times), season, hours)
        future, fallen = (cut(self.series, origins + 1, horizon) / means).unbind(2)
        return Sample(past, future, fallen.clamp_min(0), self.weights[known, window], self.volatility[known])

    def _histories(self, size: int) -> Tensor:
        """Mostly the data sets' usual one, else from a third of that to all that the spans reach."""
        usual = _USUAL_HISTORY / self.step
        others = torch.empty(size, 1).uniform_(np.log(usual / 3), np.log(max(SPAN_ENDS[-1] / 4, usual))).exp()
        return torch.where(torch.rand(size, 1) < 0.6, usual, others).round().long()


def _acquaintance(
    river: pd.DataFrame, step: pd.Timedelta, offset: int, random: Generator
) -> tuple[np.ndarray, ...] | None:
    """None where the piece, or the rest, has too few readings."""
    times, (flow, rain) = river.index.to_numpy("datetime64[s]"), (river / river.mean()).to_numpy().T
    shortest, longest = max(pd.Timedelta(days=_SHORTEST_DAYS) / step, _SHORTEST_ROWS), 0.7 * len(river)
    length = int(longest * min(shortest / longest, 1) ** random.random() ** 2)
    first = random.integers(len(river) - length)
    piece = slice(first, first + length)
    usable = np.isfinite(flow) & np.isfinite(np.roll(flow, -1))
    usable[piece] = usable[-1] = usable[: SPAN_ENDS[8]] = False
    if (
        np.isfinite(flow[piece]).sum() < length / 2
        or usable.sum() < _WINDOWS / 5
        or not np.nanstd(flow[piece])
    ):
        return None
    has_rain = random.random() > _WITHOUT_RAIN and np.nansum(rain[piece]) > 0
    means = np.array([np.nanmean(flow[piece]), np.nanmean(rain[piece]) if has_rain else np.nan], np.float32)
    even = random.choice(np.flatnonzero(usable), _WINDOWS)
    later = np.append(flow, np.nan)[np.minimum(even[:, None] + LEADS, len(flow))]
    volatility = np.nan_to_num(np.abs(later - flow[even, None])).mean(0) / means[0]
    if not volatility.all():
        return None
    interest = _interest(flow, rain if has_rain else None) * usable
    origins = random.choice(len(flow), _WINDOWS, p=interest / interest.sum())
    weights = (interest[usable].mean() / interest[origins]).astype(np.float32)
    described = signatures(times[piece], flow[piece], rain[piece] if has_rain else None, step)
    seconds = times[origins].view(np.int64)
    return (
        origins + offset,
        seconds,
        weights,
        means,
        described.astype(np.float32),
        volatility.astype(np.float32),
    )


def _interest(flow: np.ndarray, rain: np.ndarray | None) -> np.ndarray:
    """How often to draw each origin, by its past alone. Most of the error lies in the few steps of a storm."""
    signs = [np.abs(np.diff(np.sqrt(flow.clip(min=0)), prepend=np.nan)), *([] if rain is None else [rain])]
    recent = [lfilter([0.3], [1, -0.7], np.nan_to_num(each)) for each in signs]
    activity = np.mean([each / max(each.mean(), 1e-9) for each in recent], axis=0)
    return 1 + 1.5 * activity.clip(0, 12)
