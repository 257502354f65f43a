"""Readings from training that a model can answer."""

import numpy as np

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period


def complete_history(dataset: Dataset) -> slice:
    """The rows of the latest history in the training period that has as many readings as any."""
    record, history = dataset.record, dataset.layout.history
    ends = np.arange(1, len(record.times) + 1)
    starts = np.maximum(ends - history, np.array(record.starts)[record.series_of_rows()])
    is_whole = np.isfinite(record.values).all(axis=1)
    before = np.concatenate([[0], np.cumsum(is_whole)])
    readings = (before[ends] - before[starts]) * (is_whole & dataset.split.rows(Period.TRAINING))
    best = np.flatnonzero(readings == readings.max())[-1]
    return slice(starts[best], ends[best])
