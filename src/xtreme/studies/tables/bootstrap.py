"""A paired bootstrap. Neighbouring windows overlap, so whole blocks of time, or whole storms, are drawn."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.studies.tables.window_scores import WindowScores

DRAWS = 2000
FEWEST_BLOCKS = 5
_HORIZONS_IN_A_BLOCK = 4
_MOST_BLOCKS = 50  # a long record can afford longer blocks, which hold slower dependence too


def block_length(origins: pd.Index, horizon: pd.Timedelta) -> pd.Timedelta:
    length = max(_HORIZONS_IN_A_BLOCK * horizon, (origins.max() - origins.min()) / _MOST_BLOCKS)
    return length.ceil("D") if length > pd.Timedelta(days=2) else length


class Bootstrap:
    """One set of draws, which every run is scored on. Without a `length`, each series is a block."""

    def __init__(self, windows: pd.MultiIndex, length: pd.Timedelta | None) -> None:
        self.length, self.start = length, windows.get_level_values("origin").min()
        self.blocks = self._block_of(windows).unique().sort_values()
        count = len(self.blocks)
        self.times_drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), DRAWS)

    def draws(self, seeds: Sequence[WindowScores], metric: str) -> NDArray[np.float64] | None:
        """The metric's mean over seeds in each draw; None where it cannot be had."""
        if len(self.blocks) < FEWEST_BLOCKS or any(metric not in each.formulas for each in seeds):
            return None
        with np.errstate(all="ignore"):
            return np.mean([each.formulas[metric](self._sums(each.terms)) for each in seeds], axis=0)

    def _sums(self, terms: pd.DataFrame) -> dict[str, NDArray[np.float64]]:
        by_block = terms.groupby(self._block_of(terms.index)).sum().reindex(self.blocks, fill_value=0)
        return dict(zip(terms.columns, (self.times_drawn @ by_block.to_numpy()).T, strict=True))

    def _block_of(self, windows: pd.MultiIndex) -> pd.Index:
        if self.length is None:
            return windows.get_level_values("series")
        return (windows.get_level_values("origin") - self.start) // self.length


def interval(differences: NDArray[np.float64]) -> tuple[float, float] | None:
    """The central 95%. A draw without any flood has no `rmse_far`, and a few such are passed over."""
    defined = differences[np.isfinite(differences)]
    if len(defined) < 0.9 * len(differences):
        return None
    low, high = np.quantile(defined, [0.025, 0.975])
    return float(low), float(high)
