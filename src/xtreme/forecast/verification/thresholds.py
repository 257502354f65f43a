"""What is usual at each gauge, and what counts as a flood there."""

import logging
from dataclasses import replace

import numpy as np

from xtreme.data.dataset import Dataset
from xtreme.data.ids import matched
from xtreme.data.splits import Period
from xtreme.data.thresholds import read_thresholds
from xtreme.errors import UserError, some_of
from xtreme.forecast.inference.warning import WarningRule
from xtreme.forecast.verification.metrics import Values
from xtreme.forecast.verification.probabilistic import flood_level

log = logging.getLogger(__name__)


def usual_readings(dataset: Dataset) -> list[Values]:
    """For each series, its readings in the training years, or all that it has where it began later.

    Series that lie whole in one period, such as storms, share those of the training period.
    """
    target, starts = dataset.record.target, dataset.record.starts[1:]
    present = np.isfinite(target)
    early = dataset.split.reference & present
    pooled = target[early]
    if not are_gauges(dataset):
        return [pooled] * len(dataset.record.series)
    parts = zip(*(np.split(each, starts) for each in (target, early, present)), strict=True)
    return [next(filter(len, (own[is_early], own[is_there], pooled))) for own, is_early, is_there in parts]


def usual_rule(dataset: Dataset) -> WarningRule:
    readings = usual_readings(dataset)
    if not are_gauges(dataset):
        return WarningRule(flood_level(readings[0]))
    return WarningRule(
        levels=dict(zip(map(str, dataset.record.series), map(flood_level, readings), strict=True))
    )


def rule_for(dataset: Dataset, level: float | str | None) -> WarningRule:
    """`level` is one for all gauges, or a file of levels by gauge. Without one, a gauge has its usual level."""
    if level is None:
        return usual_rule(dataset)
    if not isinstance(level, str):
        return WarningRule(level)
    given, series = read_thresholds(level), dataset.record.series
    if not (ids := matched(series, given)):
        found = (
            f"has the gauges {some_of(series)}" if series[0] else "is one gauge without an id: give a number"
        )
        raise UserError(
            f"task.flood_level={level} has levels for {some_of(list(given))}, but the data {found}."
        )
    if others := [name for name in series if name not in ids]:
        log.warning("%s has no level for %s. Their flood levels are the default.", level, some_of(others))
    usual = usual_rule(dataset)
    return replace(usual, levels=usual.levels | {name: given[each] for name, each in ids.items()})


def are_gauges(dataset: Dataset) -> bool:
    starts, split = dataset.record.starts, dataset.split
    early, tested = (
        np.logical_or.reduceat(rows, starts) for rows in (split.reference, split.rows(Period.TEST))
    )
    return len(starts) > 1 and bool((early & tested).any())
