"""What is usual at each gauge, and what counts as a flood there."""

import numpy as np

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.forecast.metrics import Values
from xtreme.forecast.uncertainty import flood_level
from xtreme.forecast.warning import WarningRule


def usual_readings(dataset: Dataset) -> list[Values]:
    """For each series, its readings in the training years, or all that it has where it began later.

    Series that lie whole in one period, such as storms, share those of the training period.
    """
    target, starts = dataset.record.target, dataset.record.starts[1:]
    present = np.isfinite(target)
    early = dataset.split.reference & present
    pooled = target[early]
    if not _are_gauges(dataset):
        return [pooled] * len(dataset.record.series)
    parts = zip(*(np.split(each, starts) for each in (target, early, present)), strict=True)
    return [next(filter(len, (own[is_early], own[is_there], pooled))) for own, is_early, is_there in parts]


def usual_rule(dataset: Dataset) -> WarningRule:
    readings = usual_readings(dataset)
    if not _are_gauges(dataset):
        return WarningRule(flood_level(readings[0]))
    return WarningRule(
        levels=dict(zip(map(str, dataset.record.series), map(flood_level, readings), strict=True))
    )


def _are_gauges(dataset: Dataset) -> bool:
    starts, split = dataset.record.starts, dataset.split
    early, tested = (
        np.logical_or.reduceat(rows, starts) for rows in (split.reference, split.rows(Period.TEST))
    )
    return len(starts) > 1 and bool((early & tested).any())
