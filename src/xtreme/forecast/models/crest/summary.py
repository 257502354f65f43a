"""Crest's reading of a history: means over widening spans, which a gap cannot break."""

import math
from collections.abc import Iterable

import torch
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.data.signatures import SIGNATURES
from xtreme.forecast.models.crest.signatures import signature_features
from xtreme.forecast.models.spans import (
    carried_forward,
    logarithmic,
    made_up_gaps,
    span_averaging,
    span_means,
)
from xtreme.forecast.windows import Windows

# A feature that barely varies in training, such as the age of the readings, must not be blown up.
_LEAST_DEVIATION = 0.2
_STORES = 7


def rain_in_means(scaled: Tensor, scaling: Scaling) -> Tensor:
    """Rain as a multiple of its training mean."""
    return (scaling.invert(scaled) / scaling.magnitude).clamp_min(0)


class Summary(nn.Module):
    averaging: Tensor  # (history, spans)
    draining: Tensor  # (spans, stores)
    noise: Tensor  # (features,), as are the next two
    mean: Tensor
    deviation: Tensor

    def __init__(
        self,
        history: int,
        scalings: tuple[Scaling, ...],
        has_rain: bool,
        spans: int,
        gap_share: float,
        reads_signatures: bool = False,
    ) -> None:
        super().__init__()
        self.scalings, self.has_rain, self.gap_share = scalings, has_rain, gap_share
        self.reads_signatures = reads_signatures
        self.logarithm = logarithmic(scalings[0])
        self.register_buffer("averaging", span_averaging(history, spans), persistent=False)
        # Linear stores, from one that forgets at once to one that holds half the history.
        delays = torch.logspace(math.log10(1.5), math.log10(max(history / 2, 2)), _STORES)
        held = (self.averaging > 0).float().T @ torch.exp(-torch.arange(history).flip(0)[:, None] / delays)
        self.register_buffer("draining", held / held.sum(0), persistent=False)
        # The older spans and the date identify a window, and so let a network memorise the storm that came
        # next. Noise on them in training leaves only what holds in general.
        by_span = torch.linspace(0, 1, self.averaging.shape[1]).square().repeat(1 + len(scalings) + has_rain)
        by_store = torch.linspace(0.1, 1, _STORES).square().repeat(1 + has_rain)
        by_habit = torch.full((SIGNATURES * reads_signatures,), 0.5)
        deviations = torch.cat(
            [by_span, by_store, torch.tensor([1, 1, 0.2, 0.2]), torch.zeros(len(scalings)), by_habit]
        )
        self.register_buffer("noise", deviations, persistent=False)
        self.features = len(deviations)
        self.register_buffer("mean", torch.zeros(self.features))
        self.register_buffer("deviation", torch.ones(self.features))

    def fit(self, training: Iterable[Windows]) -> None:
        rows = torch.cat([self._raw(windows)[0] for windows in training])
        self.mean.copy_(rows.mean(0))
        self.deviation.copy_(rows.std(0, correction=0).clamp_min(_LEAST_DEVIATION))

    def forward(self, windows: Windows, noise: float) -> tuple[Tensor, Tensor]:
        """The features (batch, features), and the newest log flow (batch, 1). `noise` acts in training only."""
        features, newest = self._raw(windows)
        features = (features - self.mean) / self.deviation
        if self.training:
            features = features + noise * self.noise * torch.randn_like(features)
        return features, newest

    def _raw(self, windows: Windows) -> tuple[Tensor, Tensor]:
        target, age = self._means(windows.target)
        target = carried_forward(target).nan_to_num()
        amounts = self.scalings[0].invert(target)
        flow = self.logarithm.apply(amounts)
        newest = flow[:, :1]
        # Each store is set against the flow now, which a network would otherwise have to learn to divide by.
        stores = [torch.asinh(3 * (self.logarithm.apply(amounts @ self.draining) - newest))]
        # Changes from span to span are tiny in a recession and large in a flood; asinh shows both.
        changes = torch.cat([newest, torch.asinh(20 * flow.diff()) / 2], dim=1)
        by_span, ages = [torch.asinh(3 * (flow - newest)), changes], [age]
        for index, series in enumerate(windows.covariates.unbind(2)):
            if self.has_rain and index == 0:
                means, age = self._means(rain_in_means(series, self.scalings[1]))
                by_span += [means.nan_to_num().sqrt() / 2, torch.asinh(means.nan_to_num() / 16)]
                outflow = amounts[:, :1].abs() / self.scalings[0].magnitude + 0.2
                stores.append(torch.asinh(means.nan_to_num() @ self.draining / outflow / 2))
            else:
                means, age = self._means(series)
                by_span.append(carried_forward(means).nan_to_num())
            ages.append(age)
        features = [*by_span, *stores, windows.calendar[:, 0], windows.clock, *ages]
        if self.reads_signatures and windows.signatures is not None:
            features.append(signature_features(windows.signatures, windows.clock, windows.calendar[:, 0]))
        return torch.cat(features, dim=1), newest

    def _means(self, series: Tensor) -> tuple[Tensor, Tensor]:
        """The mean of each span's readings, NaN where it has none, and how stale the newest is, from 0 to 2."""
        means = span_means(series, self.averaging)
        if self.training and self.gap_share:
            means = means.masked_fill(made_up_gaps(means, self.gap_share), torch.nan)
        return means, 2 * means.isnan().float().cumprod(dim=1).mean(dim=1, keepdim=True)
