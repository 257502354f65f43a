"""What is usual at each gauge, and what counts as a flood there."""

import logging
from collections.abc import Container
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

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
    """For each series, its readings in the training years, or before the test period where it began later.

    Series that have neither, such as storms that lie whole in one period, share all of the training period's.
    """
    target, starts = dataset.record.target, dataset.record.starts[1:]
    present = np.isfinite(target)
    early = dataset.split.reference & present
    pooled = target[early]
    if not are_gauges(dataset):
        return [pooled] * len(dataset.record.series)
    parts = zip(*(np.split(each, starts) for each in (target, early, _before_test(dataset))), strict=True)
    return [next(filter(len, (own[is_early], own[is_known], pooled))) for own, is_early, is_known in parts]


def _before_test(dataset: Dataset) -> NDArray[np.bool_]:
    record = dataset.record
    return np.isfinite(record.target) & (record.times < dataset.split.test_start.to_datetime64())


def _warn_of_new_gauges(dataset: Dataset, given: Container[str] = ()) -> None:
    known, tested = _before_test(dataset), dataset.split.rows(Period.TEST)
    spans = dataset.record.spans() if are_gauges(dataset) else {}
    new = [name for name, rows in spans.items() if tested[rows].any() and not known[rows].any()]
    if new := [name for name in new if name not in given]:
        log.warning(
            "With no readings before the test period, these take the flood threshold of all gauges together: %s. "
            "Give their own with task.flood_level=FILE.",
            some_of(new),
        )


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
        _warn_of_new_gauges(dataset)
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
        log.warning("%s has no threshold for %s, so they get the default.", level, some_of(others))
    _warn_of_new_gauges(dataset, ids)
    usual = usual_rule(dataset)
    return replace(usual, levels=usual.levels | {name: given[each] for name, each in ids.items()})


def are_gauges(dataset: Dataset) -> bool:
    starts, split = dataset.record.starts, dataset.split
    early, tested = (
        np.logical_or.reduceat(rows, starts) for rows in (split.reference, split.rows(Period.TEST))
    )
    return len(starts) > 1 and bool((early & tested).any())
