"""Fits the hybrid's few settings to the validation period, and moves them only as far as that period is long."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import torch
from torch import Tensor

from xtreme.forecast.losses.plain import pinball
from xtreme.forecast.models.crest.runoff.hybrid import USUAL, Flows, Hybrid
from xtreme.forecast.models.crest.runoff.network import Steering
from xtreme.forecast.windows import Batch, Windows

if TYPE_CHECKING:
    from xtreme.hydrology.catchment import Conditions

Steer = Callable[[Windows], tuple[Steering, "Conditions"]]

_MOST_TRUST = 0.7  # how far whole years move the blend to what is best on them
_MOST_VALUES = 150_000  # of the quantiles that are checked
_COVERAGE = (0.89, 0.93)  # in recessions and in storms; the largest floods are the least often covered
_AMOUNTS, _ERRORS = (0.8, 1.0, 1.25), (0.1, 0.35, 1.0, 2.0)


def calibrate_river(hybrid: Hybrid, batches: Sequence[Batch], steer: Steer, seasons: float) -> None:
    """Told the rain that fell. `seasons` is `seasons_covered` by the windows."""
    hybrid.is_calibrated.fill_(True)
    found, futures = [], []
    for batch in batches:
        rain, temperature = hybrid.weather_that_came(batch)
        found.append(hybrid.flows(*steer(batch.windows), rain.nan_to_num().unsqueeze(1), temperature))
        futures.append(_observed(hybrid, batch).masked_fill(rain.isnan().any(1, keepdim=True), torch.nan))
    for name, usual in USUAL.items():
        hybrid.get_buffer(name).copy_(torch.tensor(usual))
    if not (future := torch.cat(futures)).isfinite().any():
        return
    flows = Flows(*(torch.cat([vars(each)[field.name] for each in found]) for field in fields(Flows)))

    def squared_error() -> Tensor:
        dry, added = hybrid.blended(flows)
        return (dry + added[:, 0] - future).square().nanmean()

    _move(
        hybrid.shares,
        [*product([each / 5 for each in range(6)], repeat=2)],
        squared_error,
        _MOST_TRUST * seasons,
    )
    every = -(-future.numel() // _MOST_VALUES)
    flows, future = Flows(*(each[::every] for each in vars(flows).values())), future[::every]
    dry, added = hybrid.blended(flows)
    is_storm = added[:, 0] > dry.abs()

    def miss(index: int) -> Tensor:
        low, high = hybrid.quantiles(flows, dry, added)[:, :-1, [1, -2]].unbind(2)
        counted = (is_storm == index) & future.isfinite()
        return (((low <= future) & (future <= high))[counted].float().mean() - _COVERAGE[index]).abs()

    for index in (0, 1):
        # One calm season must not narrow the intervals.
        powers = (0, 1, 2, 3, 4, 6, *((-1, -2) if seasons > 0.5 else ()))
        choices = [(USUAL["widening"][index] * 1.1**power,) for power in powers]
        _move(hybrid.widening[index : index + 1], choices, partial(miss, index), 0.4 + 0.4 * seasons)


def calibrate_service(hybrid: Hybrid, batches: Sequence[Batch], steer: Steer, seasons: float) -> None:
    """On windows that hold a weather service's own forecasts: how far these can be taken at their word."""
    cases = [(batch, steer(batch.windows)) for batch in batches[:: -(-len(batches) // 3)]]

    def error() -> Tensor:
        errors = []
        for batch, steered in cases:
            assert batch.windows.rain_ahead is not None
            point, quantiles = (each / hybrid.unit for each in hybrid(*steered, batch.windows))
            future = _observed(hybrid, batch)
            misses = future.unsqueeze(2) - quantiles[:, :-1]
            of_quantiles = pinball(misses).nanmean(dim=(1, 2))
            both = (point - future).square().nanmean(1).sqrt() + 4 * of_quantiles
            errors.append(both[batch.windows.rain_ahead.isfinite().any(1)])
        return torch.cat(errors).nanmean()

    trust = 0.9 * seasons**0.5
    _move(hybrid.service[:2], [(1.0, 1.0), *product(_AMOUNTS, _ERRORS)], error, trust)
    _move(hybrid.service[2:], [(1.0,), (0.5,), (0.0,)], error, trust)


def _observed(hybrid: Hybrid, batch: Batch) -> Tensor:
    return hybrid.scalings[0].invert(batch.future) / hybrid.unit


def _move(
    setting: Tensor, choices: Sequence[tuple[float, ...]], error: Callable[[], Tensor], trust: float
) -> None:
    """Move `setting` by the share `trust` to the choice with the least error, or to the first if none has one."""
    before = setting.clone()

    def error_with(choice: tuple[float, ...]) -> float:
        setting.copy_(torch.tensor(choice))
        return float(error().nan_to_num())

    setting.copy_(before.lerp(before.new_tensor(min(choices, key=error_with)), trust))
