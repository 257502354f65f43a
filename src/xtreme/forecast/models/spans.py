"""What the models that read summaries share: spans that widen into the past, and log flow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from xtreme.data.scaling import Scaling

# A recession is a straight line in log flow, so the logarithm must reach well below the mean.
_LOGARITHMIC_FROM = 0.1


def logarithmic(scaling: Scaling) -> Scaling:
    """The same scaling, compressed further if it is a flow's."""
    return replace(scaling, magnitude=_LOGARITHMIC_FROM * scaling.magnitude)


def widening(longest: int, count: int) -> list[int]:
    """At most `count` whole numbers from 1 to `longest`, dense at first."""
    return np.unique(np.geomspace(longest, 1, count).round().astype(int)).tolist()


def span_averaging(history: int, spans: int) -> Tensor:
    """The matrix that takes a history to its spans' means, newest first: (history, spans)."""
    return spans_ending_at(widening(history, spans), history)


def spans_ending_at(ends: Sequence[int], history: int) -> Tensor:
    """The same for given spans. One that lies beyond the history is empty."""
    places = torch.bucketize(torch.arange(history, 0, -1), torch.tensor(ends))
    members = nn.functional.one_hot(places, len(ends) + 1)[:, :-1].float()
    return members / members.sum(0).clamp_min(1)


def lead_interpolation(leads: list[int]) -> Tensor:
    """The matrix that takes values at `leads` to every lead up to the last: (leads, horizon)."""
    return interpolation(leads, np.arange(1, leads[-1] + 1))


def interpolation(known: ArrayLike, wanted: ArrayLike) -> Tensor:
    """The matrix that takes values at some places to those at others, along straight lines: (known, wanted)."""
    places, others = np.asarray(known), np.asarray(wanted)
    return torch.tensor(np.array([np.interp(others, places, unit) for unit in np.eye(len(places))])).float()


def span_means(series: Tensor, averaging: Tensor) -> Tensor:
    """The mean of each span's readings, and NaN where it has none."""
    return (series.nan_to_num() @ averaging) / (series.isfinite().float() @ averaging)


def made_up_gaps(means: Tensor, share: float) -> Tensor:
    """Runs of spans to hide in training. Half of them reach the origin, as when a gauge falls silent."""
    chosen, start, length = torch.rand(3, len(means), 1, device=means.device)
    place = torch.linspace(0, 1, means.shape[1], device=means.device)
    start = (2 * start - 1).clamp_min(0)
    return (chosen < share) & (place >= start) & (place < start + 0.65 * length)


def carried_forward(means: Tensor) -> Tensor:
    """An empty span takes the nearest older one's mean or, failing that, the oldest that there is."""
    known, places = means.isfinite(), torch.arange(means.shape[1], device=means.device)
    oldest = (places * known).amax(dim=1, keepdim=True)
    return means.gather(1, torch.where(known, places, oldest).flip(1).cummin(dim=1).values.flip(1))
