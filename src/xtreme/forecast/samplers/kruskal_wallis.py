"""DAN's and LSPM's sampler: prefer windows whose parts differ, by the Kruskal-Wallis statistic."""

import logging
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from xtreme.data.windows import Origins
from xtreme.forecast.samplers.pool import Pool, choose, report_shortage

log = logging.getLogger(__name__)

# The papers round to 1 ft³/s, on streams whose means are 3 to 20 ft³/s.
_RESOLUTION_OF_MEAN = 0.2
# Their thresholds are for windows of this many steps; the statistic grows in proportion to the length.
_PAPER_LENGTH = 1728
_CANDIDATES_PER_SAMPLE = 3
_CHUNK_WINDOWS, _CHUNK_CELLS = 256, 200_000


def kruskal_wallis(
    series: NDArray[np.number], firsts: Origins, length: int, groups: int
) -> NDArray[np.float64]:
    """H of the consecutive parts of each window, corrected for ties; 0 for a constant one.

    Ranks follow from how often each value occurs, and windows that lie close together share that counting.
    """
    offsets = -(-np.arange(groups + 1) * length // groups)
    edges, places = np.unique(firsts[:, None] + offsets, return_inverse=True)
    codes, levels = pd.factorize(series[edges[0] : edges[-1]], sort=True, use_na_sentinel=False)
    cells = codes + len(levels) * np.arange(1, len(edges)).repeat(np.diff(edges))
    before = (
        np.bincount(cells, minlength=len(edges) * len(levels)).reshape(len(edges), -1).cumsum(0, dtype=float)
    )
    # (windows, groups + 1, levels): how often each level occurs before each edge of a window's parts.
    before = before[places.reshape(len(firsts), -1)]
    counts = before[:, -1] - before[:, 0]
    centred_ranks = counts.cumsum(axis=1) - (counts + length) / 2
    sums = np.diff(np.einsum("wgl,wl->wg", before, centred_ranks))
    between = (sums**2 / np.diff(offsets).clip(min=1)).sum(axis=1)
    total = np.einsum("wl,wl,wl->w", counts, centred_ranks, centred_ranks)
    return (length - 1) * np.divide(between, total, out=np.zeros(len(firsts)), where=total > 0)


class KruskalWallisSampler:
    """Keeps a window whose H passes `threshold`, and any other with `probability`."""

    def __init__(
        self,
        samples: PositiveInt,
        threshold: NonNegativeFloat = 80.0,
        probability: Annotated[float, Field(ge=0, le=1)] = 0.18,
        groups: Annotated[int, Field(ge=2)] = 4,
        resolution: PositiveFloat | None = None,
    ) -> None:
        self.samples, self.threshold, self.probability = samples, threshold, probability
        self.groups, self.resolution = groups, resolution

    def fit(self, pool: Pool) -> None:
        # Scoring a bounded number of candidates once keeps a high threshold from making the draw spin.
        count = min(len(pool.origins), _CANDIDATES_PER_SAMPLE * self.samples)
        self.candidates = choose(pool.origins, count, np.random.default_rng(0))
        layout = pool.dataset.layout
        length = layout.history + layout.horizon
        rounded, statistic = self._rounded(pool), np.empty(count)
        size = np.clip(_CHUNK_CELLS // len(pd.unique(rounded)), 4, _CHUNK_WINDOWS)
        for chunk in np.array_split(self.candidates.argsort(), -(-count // size)):
            firsts = self.candidates[chunk] - layout.history + 1
            statistic[chunk] = kruskal_wallis(rounded, firsts, length, self.groups)

        varied = statistic * _PAPER_LENGTH / length > self.threshold
        log.info("Sampler: %d of %d windows pass H = %g.", varied.sum(), count, self.threshold)
        wanted = 1 if self.probability else self.samples
        report_shortage(
            "kruskal_wallis", int(varied.sum()), wanted, "Lower sampler.threshold or sampler.resolution."
        )
        self.weights = np.where(varied, 1.0, self.probability if varied.any() else 1.0)

    def draw(self, random: np.random.Generator) -> Origins:
        return random.choice(self.candidates, self.samples, p=self.weights / self.weights.sum())

    def _rounded(self, pool: Pool) -> NDArray[np.float64]:
        resolution = self.resolution or _RESOLUTION_OF_MEAN * pool.dataset.layout.scaling.typical_size
        return np.round(pool.dataset.filled[: len(pool.column(0)), 0] / resolution)
