"""The blocks of a table's windows, and its metrics in each draw of the bootstrap."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.reporting.bootstrap import FEWEST_BLOCKS, HORIZONS_IN_A_BLOCK, MOST_BLOCKS, resampled
from xtreme.studies.tables.window_scores import WindowScores


def block_length(origins: pd.Index, horizon: pd.Timedelta) -> pd.Timedelta:
    length = max(HORIZONS_IN_A_BLOCK * horizon, (origins.max() - origins.min()) / MOST_BLOCKS)
    return length.ceil("D") if length > pd.Timedelta(days=2) else length


class Bootstrap:
    """One set of draws, which every run is scored on. Without a `length`, each series is a block."""

    def __init__(self, windows: pd.MultiIndex, length: pd.Timedelta | None) -> None:
        self.length, self.start = length, windows.get_level_values("origin").min()
        self.blocks = self._block_of(windows).unique().sort_values()

    def draws(self, seeds: Sequence[WindowScores], metric: str) -> NDArray[np.float64] | None:
        """The metric's mean over seeds in each draw; None where it cannot be had."""
        if len(self.blocks) < FEWEST_BLOCKS or any(metric not in each.formulas for each in seeds):
            return None
        with np.errstate(all="ignore"):
            return np.mean([each.formulas[metric](self._sums(each.terms)) for each in seeds], axis=0)

    def _sums(self, terms: pd.DataFrame) -> dict[str, NDArray[np.float64]]:
        by_block = terms.groupby(self._block_of(terms.index)).sum().reindex(self.blocks, fill_value=0)
        return dict(zip(terms.columns, resampled(by_block).T, strict=True))

    def _block_of(self, windows: pd.MultiIndex) -> pd.Index:
        if self.length is None:
            return windows.get_level_values("series")
        return (windows.get_level_values("origin") - self.start) // self.length
