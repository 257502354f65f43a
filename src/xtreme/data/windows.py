"""Where windows may be cut. A window is named by its origin: the row of its last input."""

import logging
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.durations import describe
from xtreme.data.splits import Period
from xtreme.errors import UserError

log = logging.getLogger(__name__)

Origins = NDArray[np.int64]


@dataclass(frozen=True)
class Selection:
    origins: Origins
    missing_target: int  # windows dropped for a missing value in the horizon
    gap_in_history: int  # windows dropped for a gap too long to fill

    def __str__(self) -> str:
        return (
            f"{len(self.origins):,} windows; dropped {self.missing_target:,} for a missing target "
            f"and {self.gap_in_history:,} for a gap in the history"
        )


def select_windows(
    dataset: Dataset,
    period: Period,
    *,
    stride: int = 1,
    history: int | None = None,
    horizon: int | None = None,
) -> Selection:
    """Every `stride`-th window whose horizon lies in `period`, from the step before that period on.

    The history may reach into an earlier period, never into another series. With `history=0` a window is
    its horizon alone. The lengths default to the data set's.
    """
    record, layout = dataset.record, dataset.layout
    history = layout.history if history is None else history
    horizon = layout.horizon if horizon is None else horizon
    in_period = dataset.split.rows(period)
    series = record.series_of_rows()

    origins = np.arange(int(in_period.argmax()) - 1, len(series) - horizon, stride)
    origins = origins[origins >= history - 1]
    if len(origins):
        origins = origins[
            (series[origins - history + 1] == series[origins + horizon])
            & _all_true(in_period, origins + 1, horizon)
            & dataset.split.in_season[origins + 1]
        ]
    has_targets = _all_true(np.isfinite(record.target), origins + 1, horizon)
    has_inputs = _all_true(np.isfinite(dataset.filled.sum(axis=1)), origins - history + 1, history)
    selection = Selection(
        origins[has_targets & has_inputs], int((~has_targets).sum()), int((has_targets & ~has_inputs).sum())
    )
    if len(selection.origins) == 0:
        remedy = "raise data.longest_fill" if len(origins) else "supply a longer record"
        raise UserError(
            f"the {period.name.lower()} period ({int(in_period.sum()):,} steps of {describe(record.step)}) has "
            f"{selection}. A window needs {history:,} steps of history and {horizon:,} of horizon in one piece: "
            f"{remedy}, shorten data.history or data.horizon, or move data.validation_start and data.test_start."
        )
    log.info("%s: %s", period.name.capitalize(), selection)
    return selection


def cut(series: Tensor, first_rows: Tensor, length: int) -> Tensor:
    """One batch from a strided view of the series: (rows, ...) -> (batch, length, ...)."""
    return series.unfold(0, length, 1).movedim(-1, 1).index_select(0, first_rows)


def _all_true(flags: NDArray[np.bool_], first_rows: Origins, length: int) -> NDArray[np.bool_]:
    count = np.concatenate([[0], np.cumsum(flags)])
    return count[first_rows + length] - count[first_rows] == length
