"""What upstream gauges, and other covariates, add to a forecast.

A wave travels downstream in proportion to its size. So the correction is linear in each gauge's recent changes,
and a network sets the weights. That carries over to floods beyond the record. Boosted trees, which err
otherwise, have half a say in the point forecast.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import torch
from torch import Tensor, nn
from torch.nn.functional import silu

from xtreme.data.layout import Layout
from xtreme.data.scaling import Scaling
from xtreme.forecast.losses.plain import pinball
from xtreme.forecast.models.crest.ensemble import Decoder, Members
from xtreme.forecast.models.crest.networks import EnsembleLinear
from xtreme.forecast.models.crest.summary import rain_in_means
from xtreme.forecast.models.spans import (
    carried_forward,
    logarithmic,
    made_up_gaps,
    span_means,
    spans_ending_at,
)
from xtreme.forecast.quantiles import LEVELS
from xtreme.forecast.windows import Windows
from xtreme.layers.trees import BoostedTrees
from xtreme.reporting.section import Section
from xtreme.training.phases import Terms

LEARNING_RATE = 3e-3  # its weights start from nothing, also where the others are fine-tuned
_SPAN_ENDS = (1, 2, 3, 4, 5, 7, 9, 12, 16, 22, 30, 44, 72, 144)  # in steps
_WIDTH, _NOISE, _GAP_SHARE = 64, 0.3, 0.05
_MEDIAN = len(LEVELS) // 2

Examples = Iterable[
    tuple[Windows, Members, Tensor]
]  # with the plain forecast, and what came in the data's units


class Upstream(nn.Module):
    averaging: Tensor  # (steps, spans)
    reach: Tensor  # (leads + 1,), in proportion to the usual change by each lead, and in the peak
    travel: Tensor  # (gauges, 2): the steps by which each one's changes precede the target's, and their correlation

    def __init__(
        self,
        members: int,
        history: int,
        leads: list[int],
        scalings: tuple[Scaling, ...],
        columns: range,
        trees: int = 0,
    ) -> None:
        """`columns` are the gauges' places among the series. If the first is 2, rain comes before it."""
        super().__init__()
        self.columns, self.scalings, self.unit = columns, scalings, scalings[0].typical_size
        self.has_rain, gauges = columns[0] == 2, 1 + len(columns)
        self.register_buffer(
            "averaging", spans_ending_at(_SPAN_ENDS, min(history, _SPAN_ENDS[-1])), persistent=False
        )
        self.register_buffer(
            "reach", (torch.tensor([*leads, leads[-1]]) / leads[-1]) ** 0.6, persistent=False
        )
        self.register_buffer("travel", torch.zeros(len(columns), 2))
        changes = gauges * (len(_SPAN_ENDS) - 1) + 2 * len(leads)
        features = changes + 3 * gauges + 2 + self.has_rain * len(_SPAN_ENDS)
        self.state = nn.Sequential(
            EnsembleLinear(members, features, _WIDTH), nn.SiLU(), EnsembleLinear(members, _WIDTH, 2 * _WIDTH)
        )
        self.waves = nn.Parameter(torch.randn(members, changes, _WIDTH) / changes**0.5)
        self.arrival = nn.Parameter(torch.zeros(members, _WIDTH, len(leads)))
        self.spread = EnsembleLinear(members, _WIDTH, 3 * (len(leads) + 1), gain=0)
        self.trees = BoostedTrees(len(leads), trees, 15, feature_share=0.3) if trees else None

    def forward(self, windows: Windows, plain: Members, decoder: Decoder) -> Members:
        state, waves, size = self._inputs(windows, plain, decoder.logarithm)
        if self.training:
            state = state + _NOISE * torch.randn_like(state)
        gate, hidden = self.state(state).chunk(2, dim=2)
        arriving = 2 * gate.sigmoid() * (waves @ self.waves) + 0.4 * size.sqrt() * silu(hidden)
        point = (
            plain.point + self.unit * ((arriving @ self.arrival) * self.reach[:-1]) @ decoder.interpolation
        )
        if self.scalings[0].floor is not None:
            point = point.maximum(plain.point / 10)

        before, after = (
            decoder.logarithm.apply(torch.cat([each[..., plain.steps], each.amax(2, keepdim=True)], dim=2))
            for each in (plain.point, point)
        )
        shift, median = (after - before).detach().unsqueeze(3), plain.quantiles[..., _MEDIAN, None]
        lower, upper, follows = self.spread(silu(hidden)).unflatten(2, (-1, 3)).clamp(-3, 3).split(1, dim=3)
        spread = (plain.quantiles - median) * torch.where(plain.quantiles < median, lower, upper).exp()
        # The median follows the point forecast in part, and a large correction is an uncertain one.
        outwards = torch.linspace(-0.5, 0.5, len(LEVELS), device=shift.device)
        moved = 1.5 * follows.sigmoid() * shift + outwards * shift.abs()
        return replace(plain, point=point, quantiles=median + spread + moved)

    def with_trees(self, routed: Members, windows: Windows, plain: Members, decoder: Decoder) -> Members:
        if self.trees is None or not self.trees.value.any():
            return routed
        change = self.trees(self._inputs(windows, plain, decoder.logarithm)[0]) @ decoder.interpolation
        point = decoder.logarithm.invert(decoder.logarithm.apply(plain.point) + change)
        return replace(routed, point=(routed.point + point) / 2)

    def fit_trees(self, training: Examples, validation: Examples, logarithm: Scaling) -> None:
        """To what the plain forecast leaves of the log flow."""

        def rows(examples: Examples) -> tuple[Tensor, ...]:
            parts = []
            for windows, plain, future in examples:
                point = plain.point.mean(0)[:, plain.steps]
                left = logarithm.apply(future[:, plain.steps]) - logarithm.apply(point)
                columns = (
                    self._inputs(windows, plain, logarithm)[0],
                    left,
                    point.abs().mean(1) / self.unit + 0.3,
                )
                parts.append([each[left.isfinite().all(1)] for each in columns])
            return tuple(map(torch.cat, zip(*parts, strict=True)))

        assert self.trees is not None
        (features, left, weights), (*held_out, _) = rows(training), rows(validation)
        if len(left) and len(held_out[0]):
            # Rows are drawn by their weight, since scikit-learn bins weighted ones many times as slowly.
            places = (torch.arange(len(left), device=left.device) + 0.5) * weights.mean()
            drawn = torch.searchsorted(weights.cumsum(0), places).clamp(max=len(left) - 1)
            self.trees.fit(features[drawn], left[drawn], (held_out[0], held_out[1]))

    def loss(self, members: Members, last: Tensor, future: Tensor, logarithm: Scaling) -> Terms:
        """A robust squared error in which all lead times count alike. `last` and `future` are in the data's units."""
        size = last.abs() / self.unit + 0.3
        errors = ((members.point - future.nan_to_num()) * future.isfinite())[:, :, members.steps] / self.unit
        errors = 2 * errors / self.reach[:-1] ** 1.7 / size
        observed = members.observed(logarithm.apply(future)).unsqueeze(2)
        misses = (observed.nan_to_num() - members.quantiles) * observed.isfinite() / self.reach[:, None]
        return {
            "upstream_error": 1.5 * (size * ((1 + errors.square()).sqrt() - 1)).mean(),
            "upstream_pinball": pinball(misses).mean(),
        }

    def measure_travel(self, batches: Sequence[Windows]) -> None:
        series = torch.cat([each.stacked[:: max(len(each.target) // 64, 1)] for each in batches])
        amounts = torch.stack([self.scalings[each].invert(series[:, :, each]) for each in (0, *self.columns)])
        # Over several steps, since the first rise of each gauge comes with the rain, all at once.
        span = max(series.shape[1] // 30, 1)
        changes = (amounts[:, :, span:] - amounts[:, :, :-span]).nan_to_num()
        if not (steps := changes.shape[2]):
            return
        changes = changes / changes.square().mean(dim=(1, 2), keepdim=True).sqrt().clamp_min(1e-12)
        lags = range(-(steps // 8), steps // 4 + 1)
        by_lag = torch.stack(
            [(changes[0] * changes[1:].roll(lag, 2)).mean(dim=(1, 2)) for lag in lags], dim=1
        )
        self.travel.copy_(torch.stack([by_lag.argmax(1) + lags[0], by_lag.amax(1)], dim=1))

    def describe(self, layout: Layout) -> Section:
        rows = [
            {
                "Gauge": layout.columns[column],
                "Travel time (hours)": f"{steps * layout.step_seconds / 3600:g}",
                "Correlation": f"{correlation:.2f}",
            }
            for column, (steps, correlation) in zip(self.columns, self.travel.tolist(), strict=True)
        ]
        text = (
            "The travel time is the delay at which a gauge's rises and falls match the target's best, "
            "in the validation period. A gauge helps most at lead times up to its travel time."
        )
        return Section("Upstream gauges", text, rows)

    def _inputs(self, windows: Windows, plain: Members, logarithm: Scaling) -> tuple[Tensor, Tensor, Tensor]:
        """The state; the changes, each in multiples of its gauge's mean; and the size of the target now."""
        recent = windows.stacked[:, -len(self.averaging) :]
        amounts, levels, ages = [], [], []
        for column in (0, *self.columns):
            scaling, means = self.scalings[column], span_means(recent[:, :, column], self.averaging)
            if self.training and column:
                means = means.masked_fill(made_up_gaps(means, _GAP_SHARE), torch.nan)
            ages.append(2 * means.isnan().float().cumprod(1).mean(1, keepdim=True))
            means = carried_forward(means).nan_to_num()
            amounts.append(scaling.invert(means) / scaling.typical_size)
            if scaling.transform == "asinh":
                means = logarithmic(replace(scaling, mean=2.5, deviation=1.0)).apply(scaling.invert(means))
            levels.append(means)
        newest, level = amounts[0][:, :1], torch.stack(levels, dim=1)
        point = plain.point.detach().mean(0)[:, plain.steps] / self.unit
        upside = logarithm.invert(plain.quantiles.detach().mean(0)[:, :-1, -2]) / self.unit - point
        size = newest.abs() + 0.3
        # The upper quantile is not yet restrained, and may be wild in a storm beyond the record.
        expected = torch.cat([point - newest, 2 * size * torch.tanh(upside / size / 4)], dim=1)
        # Steep near 0, since the first small rise upstream is the sign that a storm has begun.
        state = [torch.asinh(-150 * level.diff().flatten(1)) / 2, torch.asinh(5 * expected / size), *ages]
        state += [level[:, :, 0] / 2, level[:, :, 0] - level[:, :, -1], windows.calendar[:, 0]]
        if self.has_rain:
            rain = span_means(rain_in_means(recent[:, :, 1], self.scalings[1]), self.averaging)
            state.append(rain.nan_to_num().log1p())
        return (
            torch.cat(state, dim=1),
            torch.cat([*(-each.diff() for each in amounts), expected], dim=1),
            size,
        )
