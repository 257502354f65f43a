"""Differences between two hindcasts of the same forecast times, with paired 95% intervals."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xtreme.forecast.quantiles import Values
from xtreme.forecast.verification.events import detection_scores
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.reporting.bootstrap import FEWEST_BLOCKS, interval, resampled


@dataclass(frozen=True)
class Difference:
    """The first source's figure minus the second's. The interval is NaN where the period is too short for one."""

    metric: str
    series: str | None  # None for all gauges together, as for all lead times in the next
    lead_hours: float | None
    difference: float
    lower: float
    upper: float

    @property
    def is_significant(self) -> bool:
        return self.lower > 0 or self.upper < 0


def differences(first: Hindcast, second: Hindcast) -> list[Difference]:
    """Of errors, over all lead times and at each, for all gauges and for each; and of POD, FAR and CSI."""
    hours, metrics = first.by_lead()["lead_hours"], ["mae", "rmse"]
    metrics += ["crps"] if first.spread or second.spread else []
    found: list[Difference] = []
    total: Values = np.zeros((1, 1, 1, 1))
    for series, own in first.gauges.items():
        sums = np.stack([_block_sums(each, own)[..., hours.index] for each in (first, second)], axis=1)
        total = total + sums
        if first.has_many:
            found += _of_errors(sums, metrics, hours.tolist(), first.record.series[series])
    return [*_of_errors(total, metrics, hours.tolist(), None), *_of_events(first, second), *found]


def _block_sums(hindcast: Hindcast, own: slice) -> Values:
    """(blocks, terms, horizon): the count, and the absolute errors, squared errors and CRPS."""
    errors = np.abs(hindcast.predicted[own] - hindcast.observed(own))
    is_scored, blocks = np.isfinite(errors), hindcast.blocks[own]
    terms = is_scored, errors, errors**2, hindcast.spread.crps[own] if hindcast.spread else errors
    sums = np.zeros((hindcast.blocks.max() + 1, len(terms), hindcast.horizon))
    present, firsts = np.unique(blocks, return_index=True)
    for index, term in enumerate(terms):
        sums[present, index] = np.add.reduceat(np.where(is_scored, term, 0.0), firsts, dtype=float)
    return sums


def _of_errors(
    sums: Values, metrics: list[str], hours: list[float], series: str | None
) -> Iterator[Difference]:
    def figures(totals: Values) -> list[Values]:
        count, absolute, squared, crps = np.moveaxis(totals, -2, 0)
        with np.errstate(invalid="ignore"):
            return [absolute / count, np.sqrt(squared / count), crps / count][: len(metrics)]

    sums = np.concatenate([sums.sum(axis=-1, keepdims=True), sums], axis=-1)
    for each in _paired(sums[sums[:, 0, 0, 0] > 0], figures, metrics, [None, *hours], series):
        is_pooled = each.metric == "rmse" and each.lead_hours is None
        yield replace(each, metric="rmse_pooled") if is_pooled else each


def _of_events(*hindcasts: Hindcast) -> Iterator[Difference]:
    first = hindcasts[0]
    if not first.verification.peaks.is_whole:
        return
    sums = np.zeros((first.blocks.max() + 1, 2, 3, 1))
    floods = first.blocks[np.searchsorted(first.origins, first.verification.events.floods) - 1]
    for source, hindcast in enumerate(hindcasts):
        outcome = hindcast.verification.outcome
        alarms = first.blocks[np.searchsorted(first.origins, outcome.false_starts)]
        for kind, blocks in enumerate((floods[outcome.leads > 0], floods[outcome.leads == 0], alarms)):
            sums[:, source, kind, 0] = np.bincount(blocks, minlength=len(sums))

    def figures(totals: Values) -> list[Values]:
        return [*detection_scores(*np.moveaxis(totals, -2, 0)).values()]

    yield from _paired(sums, figures, ["pod", "far", "csi"], [None], None, len(np.unique(floods)))


def _paired(
    sums: Values,
    figures: Callable[[Values], list[Values]],
    metrics: Sequence[str],
    hours: Sequence[float | None],
    series: str | None,
    telling_blocks: float = math.inf,
) -> Iterator[Difference]:
    """`sums` is (blocks, sources, terms, lead times), and `figures` turns its terms into the metrics."""
    is_long = min(len(sums), telling_blocks) >= FEWEST_BLOCKS
    for metric, measured, drawn in zip(
        metrics, figures(sums.sum(axis=0)), figures(resampled(sums)), strict=True
    ):
        for lead, (ours, theirs), draws in zip(hours, measured.T, (drawn[:, 0] - drawn[:, 1]).T, strict=True):
            if math.isfinite(ours - theirs):
                ends = (interval(draws) if is_long else None) or (math.nan, math.nan)
                yield Difference(metric, series, lead, float(ours - theirs), *ends)
