"""DAN's and LSPM's sampler: prefer windows whose parts differ, by the Kruskal-Wallis statistic."""

import logging
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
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
_CHUNK_VALUES = 500_000


def kruskal_wallis(windows: NDArray[np.number], groups: int) -> NDArray[np.float64]:
    """H of each row's consecutive parts, corrected for ties; 0 for a constant row."""
    rows, length = windows.shape
    order = windows.argsort(axis=1, kind="stable")
    ordered = np.take_along_axis(windows, order, axis=1)
    # Tied values form a run in the sorted row, and share its mean rank.
    begins = np.ones(ordered.shape, dtype=bool)
    begins[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    firsts = np.flatnonzero(begins)
    counts = np.diff(firsts, append=begins.size)
    centred_ranks = np.repeat(firsts % length + (counts - length) / 2, counts).reshape(rows, length)

    group_of_step = np.arange(length) * groups // length
    cells = group_of_step[order] + groups * np.arange(rows)[:, None]
    sums = np.bincount(cells.ravel(), centred_ranks.ravel(), rows * groups).reshape(rows, groups)
    between = (sums**2 / np.bincount(group_of_step, minlength=groups).clip(min=1)).sum(axis=1)
    total = np.einsum("ij,ij->i", centred_ranks, centred_ranks)
    return (length - 1) * np.divide(between, total, out=np.zeros(rows), where=total > 0)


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
        windows = sliding_window_view(self._rounded(pool), length)
        chunks = np.array_split(self.candidates - layout.history + 1, count * length // _CHUNK_VALUES + 1)
        statistic = np.concatenate(
            [kruskal_wallis(windows[chunk], self.groups) for chunk in chunks if len(chunk)]
        )

        varied = statistic * _PAPER_LENGTH / length > self.threshold
        log.info("Sampler: %d of %d windows pass H = %g.", varied.sum(), count, self.threshold)
        wanted = 1 if self.probability else self.samples
        report_shortage(
            "kruskal_wallis", int(varied.sum()), wanted, "Lower sampler.threshold or sampler.resolution."
        )
        self.weights = np.where(varied, 1.0, self.probability if varied.any() else 1.0)

    def draw(self, random: np.random.Generator) -> Origins:
        return random.choice(self.candidates, self.samples, p=self.weights / self.weights.sum())

    def _rounded(self, pool: Pool) -> NDArray[np.number]:
        """The target's rank among its rounded values: small integers, which sort in linear time."""
        layout, target = pool.dataset.layout, pool.column(0)
        resolution = self.resolution or _RESOLUTION_OF_MEAN * layout.scaling.typical_size
        filled = pool.dataset.filled[: len(target), 0]
        levels, codes = np.unique(np.round(filled / resolution), return_inverse=True)
        return codes.astype(np.min_scalar_type(len(levels)))
