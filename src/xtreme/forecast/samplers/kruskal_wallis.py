"""DAN's and LSPM's sampler: prefer windows whose parts differ, by the Kruskal-Wallis statistic."""

import logging
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt
from scipy.stats import rankdata

from xtreme.data.windows import Origins
from xtreme.forecast.samplers.pool import Pool, choose, report_shortage
from xtreme.forecast.windows import Form

log = logging.getLogger(__name__)

# The papers round to 1 ft³/s, on streams whose means are 3 to 20 ft³/s.
_RESOLUTION_OF_MEAN = 0.2
# Their thresholds are for this many steps; the statistic grows in proportion to the length.
_PAPER_WINDOW, _PAPER_HORIZON = 1728, 288
_CANDIDATES_PER_SAMPLE = 3
_CHUNK_WINDOWS, _CHUNK_CELLS = 256, 200_000
_SORTED_AT_ONCE = 2048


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


def kruskal_wallis_by_sorting(windows: NDArray[np.float64], groups: int) -> NDArray[np.float64]:
    """The same for (windows, length), which is quicker where few values are equal."""
    length = windows.shape[1]
    groups = min(groups, length)
    offsets = -(-np.arange(groups + 1) * length // groups)
    centred_ranks = rankdata(windows, axis=1) - (length + 1) / 2
    between = (np.add.reduceat(centred_ranks, offsets[:-1], axis=1) ** 2 / np.diff(offsets)).sum(axis=1)
    total = (centred_ranks**2).sum(axis=1)
    return (length - 1) * np.divide(between, total, out=np.zeros(len(windows)), where=total > 0)


class KruskalWallisSampler:
    """Keeps a window whose H passes `threshold`, and any other with `probability`."""

    def __init__(
        self,
        samples: PositiveInt,
        threshold: NonNegativeFloat = 80.0,
        probability: Annotated[float, Field(ge=0, le=1)] = 0.18,
        groups: Annotated[int, Field(ge=2)] = 4,
        resolution: PositiveFloat | None = None,
        form: Form = "text",
    ) -> None:
        self.samples, self.threshold, self.probability = samples, threshold, probability
        self.groups, self.resolution, self.form = groups, resolution, form

    def fit(self, pool: Pool) -> None:
        self.rule = (_ByHorizon if self.form == "code" else _ByWindow)(self, pool)

    def draw(self, random: np.random.Generator) -> Origins:
        return self.rule.draw(random)

    def report(self, varied: NDArray[np.bool_]) -> None:
        log.info("Sampler: %d of %d windows pass H = %g.", varied.sum(), len(varied), self.threshold)
        wanted = 1 if self.probability else self.samples
        report_shortage(
            "kruskal_wallis", int(varied.sum()), wanted, "Lower sampler.threshold or sampler.resolution."
        )


class _ByWindow:
    """The text: H of history and horizon together, after rounding."""

    def __init__(self, sampler: KruskalWallisSampler, pool: Pool) -> None:
        self.samples = sampler.samples
        # Scoring a bounded number of candidates once keeps a high threshold from making the draw spin.
        count = min(len(pool.origins), _CANDIDATES_PER_SAMPLE * self.samples)
        self.candidates = choose(pool.origins, count, np.random.default_rng(0))
        layout = pool.dataset.layout
        length = layout.history + layout.horizon
        resolution = sampler.resolution or _RESOLUTION_OF_MEAN * layout.scaling.typical_size
        rounded, statistic = (
            np.round(pool.dataset.common.filled[: len(pool.column(0)), 0] / resolution),
            np.empty(count),
        )
        size = np.clip(_CHUNK_CELLS // len(pd.unique(rounded)), 4, _CHUNK_WINDOWS)
        for chunk in np.array_split(self.candidates.argsort(), -(-count // size)):
            firsts = self.candidates[chunk] - layout.history + 1
            statistic[chunk] = kruskal_wallis(rounded, firsts, length, sampler.groups)

        varied = statistic * _PAPER_WINDOW / length > sampler.threshold
        sampler.report(varied)
        self.weights = np.where(varied, 1.0, sampler.probability if varied.any() else 1.0)

    def draw(self, random: np.random.Generator) -> Origins:
        return random.choice(self.candidates, self.samples, p=self.weights / self.weights.sum())


class _ByHorizon:
    """The authors' code: H of the horizon alone, not rounded, and no window twice."""

    def __init__(self, sampler: KruskalWallisSampler, pool: Pool) -> None:
        self.sampler, self.origins, self.horizon = sampler, pool.origins, pool.dataset.layout.horizon
        flow = np.round(pool.column(0) / sampler.resolution) if sampler.resolution else pool.column(0)
        self.horizons = sliding_window_view(flow, self.horizon)
        self.has_reported = False

    def draw(self, random: np.random.Generator) -> Origins:
        """Let each window come up as a candidate at a rate of 1. One that is kept with chance `p` is then
        taken after a wait with the rate `p`, and only those that have come up by the end need be scored."""
        sampler, samples = self.sampler, min(self.sampler.samples, len(self.origins))
        waits = random.exponential(size=len(self.origins))
        order = waits.argsort()
        origins, waits = self.origins[order], waits[order]
        varied, taken_at = np.zeros(0, dtype=bool), waits[:0]
        while len(varied) < len(origins) and np.count_nonzero(taken_at <= waits[len(varied)]) < samples:
            horizons = self.horizons[origins[len(varied) :][:_SORTED_AT_ONCE] + 1]
            statistic = kruskal_wallis_by_sorting(horizons, sampler.groups) * _PAPER_HORIZON / self.horizon
            varied = np.concatenate([varied, statistic > sampler.threshold])
            with np.errstate(divide="ignore"):
                taken_at = waits[: len(varied)] / np.where(varied, 1.0, sampler.probability)
        if not self.has_reported:
            sampler.report(varied)
            self.has_reported = True
        if not varied.any():
            return origins[:samples]
        first = taken_at.argsort()[:samples]
        return np.resize(origins[first[np.isfinite(taken_at[first])]], samples)
