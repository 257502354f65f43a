"""The papers' choice of windows: validation at random among the training ones, and their test."""

import logging
from dataclasses import replace

import numpy as np

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins, all_true, complete_rows, select_windows
from xtreme.errors import UserError
from xtreme.forecast.samplers.pool import Pool

log = logging.getLogger(__name__)


def hold_out_at_random(dataset: Dataset, count: int, columns: int, seed: int) -> tuple[Pool, Origins]:
    """The training windows and the validation ones, which share no target.

    The model reads the first `columns`, so a gap in another does not cost a window.
    """
    horizon = dataset.layout.horizon
    complete = _complete(dataset, columns)
    eligible = complete[dataset.split.in_season[complete + 1]]
    # Each bars two horizons of training windows, so a short record affords fewer.
    count = min(count, len(eligible) // (4 * horizon))
    if count == 0:
        raise UserError(
            f"task.validation=random needs {4 * horizon:,} complete windows before the test period, and finds "
            f"{len(eligible):,}. Supply a longer record, or shorten data.history or data.horizon."
        )
    validation = np.sort(np.random.default_rng(seed).choice(eligible, count, replace=False))
    free = np.ones(len(dataset.record.times), dtype=bool)
    for origin in validation:
        free[max(origin - horizon + 1, 0) : origin + horizon] = False
    training = eligible[free[eligible]]
    log.info(
        "Validation: %d at random of the %s in season; %s share no target with them, and remain for training.",
        *(count, f"{len(eligible):,}", f"{len(training):,}"),
    )
    return Pool(training, dataset, any_season=complete[free[complete]]), validation


def published_test(dataset: Dataset, stride: int, round_to: int) -> Origins:
    """Only a gap in the target drops a window, and the count of the rest is rounded down."""
    origins = select_windows(dataset, Period.TEST, stride=stride, columns=1).origins
    origins = origins[: len(origins) // round_to * round_to or None]
    log.info("Test: the first %s are scored, by the papers' rule.", f"{len(origins):,}")
    return origins


def _complete(dataset: Dataset, columns: int) -> Origins:
    """As the authors' code has it: no gap up to one step past the horizon, and a horizon's margin at the start."""
    split, layout = dataset.split, dataset.layout
    periods = np.where(split.rows(Period.VALIDATION), Period.TRAINING, split.periods)
    whole = replace(dataset, split=replace(split, periods=periods, in_season=np.ones_like(split.in_season)))
    origins = select_windows(whole, Period.TRAINING, horizon=layout.horizon + 1, columns=columns).origins
    origins = origins[all_true(complete_rows(whole, columns), 0, layout.horizon + 1)[origins + 1]]
    return origins[
        origins + 1 >= whole.split.rows(Period.TRAINING).argmax() + layout.history + layout.horizon
    ]
