"""Where windows may be cut. A window is named by its origin: the row of its last input."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.durations import describe
from xtreme.errors import UserError, some_of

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
    columns: int | None = None,
    quiet: bool = False,
) -> Selection:
    """Every `stride`-th window whose horizon lies in `period`, from the step before that period on.

    The history may reach into an earlier period, never into another series. With `history=0` a window is
    its horizon alone. The lengths default to the data set's. Only the first `columns` need be without gaps.
    """
    record, layout = dataset.record, dataset.layout
    history = layout.history if history is None else history
    horizon = layout.horizon if horizon is None else horizon
    in_period = dataset.split.rows(period)

    # Each mask has a place for every row, and is about the window whose horizon begins there.
    wanted = _placed(dataset, period, stride, history, horizon)
    has_targets = all_true(np.isfinite(record.target), 0, horizon)
    has_inputs = all_true(complete_rows(dataset, columns), -history, 0)
    selection = Selection(
        np.flatnonzero(wanted & has_targets & has_inputs) - 1,
        int(np.count_nonzero(wanted & ~has_targets)),
        int(np.count_nonzero(wanted & has_targets & ~has_inputs)),
    )
    if len(selection.origins) == 0:
        remedy = "raise data.longest_fill" if wanted.any() else "supply a longer record"
        raise UserError(
            f"the {period.name.lower()} period ({int(in_period.sum()):,} steps of {describe(record.step)}) has "
            f"{selection}. A window needs {history:,} steps of history and {horizon:,} of horizon in one piece: "
            f"{remedy}, shorten data.history or data.horizon, or move data.validation_start and data.test_start."
        )
    if not quiet:
        log.info("%s: %s", period.name.capitalize(), selection)
        if layout.by_gauge and (lacking := _without_windows(dataset, selection.origins, period)):
            log.warning("The %s period has no whole window of %s.", period.name.lower(), some_of(lacking))
    return selection


def _without_windows(dataset: Dataset, origins: Origins, period: Period) -> list[str]:
    """The gauges that have rows in the period, but too few or with too many gaps."""
    record = dataset.record
    served = {record.series[each] for each in np.unique(record.series_of(origins))}
    return [name for name in record.rows_by_series(dataset.split.rows(period)) if name not in served]


def select_around_gaps(dataset: Dataset, *, whole_horizon: bool) -> Origins:
    """The training windows of a model that reads around gaps: those that it would forecast from.

    Each series has a reading within a horizon of the origin, and the target has one in the horizon,
    or with `whole_horizon` at every step of it.
    """
    history, horizon = dataset.layout.history, dataset.layout.horizon
    wanted = _placed(dataset, Period.TRAINING, 1, history, horizon)
    observed = np.isfinite(dataset.record.target)
    usable = wanted & (all_true(observed, 0, horizon) if whole_horizon else ~all_true(~observed, 0, horizon))
    for column in dataset.filled.T:
        usable &= ~all_true(np.isnan(column), -min(horizon, history), 0)
    return np.flatnonzero(usable) - 1


def _placed(dataset: Dataset, period: Period, stride: int, history: int, horizon: int) -> NDArray[np.bool_]:
    """For each row, whether a window's horizon may begin there, gaps aside."""
    in_period = dataset.split.rows(period)
    goes_on = np.ones(len(in_period), dtype=bool)
    goes_on[list(dataset.record.starts)] = False
    wanted = np.zeros(len(in_period), dtype=bool)
    for (
        rows
    ) in dataset.record.spans().values():  # each series counts from its own start, whatever comes before it
        wanted[rows][int(in_period[rows].argmax()) :: stride] = True
    wanted &= all_true(in_period, 0, horizon) & all_true(goes_on, 1 - history, horizon)
    return wanted & dataset.split.in_season


def complete_rows(dataset: Dataset, columns: int | None = None) -> NDArray[np.bool_]:
    return np.all([np.isfinite(column) for column in dataset.filled.T[:columns]], axis=0)


def cut(series: Tensor, first_rows: Tensor, length: int) -> Tensor:
    """One batch from a strided view of the series: (rows, ...) -> (batch, length, ...)."""
    return series.unfold(0, length, 1).movedim(-1, 1).index_select(0, first_rows)


def doublings(length: int) -> Iterator[int]:
    """Shifts by which spans of one row, each joined with the span that far on, grow to `length` rows."""
    span = 1
    while span < length:
        yield min(span, length - span)
        span *= 2


def all_true(flags: NDArray[np.bool_], start: int, stop: int) -> NDArray[np.bool_]:
    """For each row, whether all flags from `row + start` to before `row + stop` exist and are set."""
    rows, length = len(flags), stop - start
    if not 0 < length <= rows:
        return np.full(rows, length == 0)
    flags = np.pad(flags, (max(-start, 0), max(stop, 0)))[max(start, 0) :]
    for shift in doublings(length):
        flags = flags[:-shift] & flags[shift:]
    return flags[:rows]
