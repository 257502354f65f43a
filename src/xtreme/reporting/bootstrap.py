"""The paired block bootstrap behind every interval in reports and tables.

Neighbouring forecasts share their weather, so whole blocks of time, or whole storms, are drawn. The draws are
seeded, so all that is compared over the same blocks meets the same draws.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

DRAWS = 2000
FEWEST_BLOCKS = 5
HORIZONS_IN_A_BLOCK = 4
MOST_BLOCKS = 50  # a long record can afford longer blocks, which hold slower dependence too


def time_blocks(times: NDArray[np.datetime64], horizon_seconds: float) -> NDArray[np.int64]:
    """For each issue time, the number of a stretch of time that is long enough to have weather of its own."""
    seconds = times.astype("datetime64[s]").astype(np.int64)
    seconds -= seconds.min()
    length = max(HORIZONS_IN_A_BLOCK * horizon_seconds, (seconds.max() + 1) / MOST_BLOCKS)
    return np.unique(seconds // length, return_inverse=True)[1]


def resampled(sums: ArrayLike, draws: int = DRAWS) -> NDArray[np.float64]:
    """The total of the blocks' sums in each draw: (blocks, ...) -> (draws, ...)."""
    sums = np.asarray(sums, dtype=float)
    return np.tensordot(_times_drawn(len(sums), draws), sums, 1)


def interval(draws: NDArray[np.float64]) -> tuple[float, float] | None:
    """The central 95%. A draw without any flood leaves some figures undefined; a few such are passed over."""
    defined = draws[np.isfinite(draws)]
    if len(defined) < 0.9 * len(draws):
        return None
    low, high = np.quantile(defined, [0.025, 0.975])
    return float(low), float(high)


@lru_cache(maxsize=4)
def _times_drawn(blocks: int, draws: int) -> NDArray[np.float64]:
    return np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), draws).astype(float)
