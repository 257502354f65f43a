"""DAN's and LSPM's sampler: prefer windows whose parts differ, by the Kruskal-Wallis statistic."""

import logging
from typing import Annotated

import numpy as np
import pandas as pd
import torch
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt
from scipy.stats import rankdata

from xtreme.data.windows import Origins
from xtreme.forecast.samplers.pool import Pool, choose, marked, report_shortage
from xtreme.forecast.windows import Form

log = logging.getLogger(__name__)

# The papers round to 1 ft³/s, on streams whose means are 3 to 20 ft³/s.
_RESOLUTION_OF_MEAN = 0.2
# Their thresholds are for this many steps; the statistic grows in proportion to the length.
_PAPER_WINDOW, _PAPER_HORIZON = 1728, 288
_CANDIDATES_PER_SAMPLE = 3
_CHUNK_WINDOWS, _CHUNK_CELLS = 512, 250_000
_SORTED_AT_ONCE = 2048


def kruskal_wallis(
    series: NDArray[np.number], firsts: Origins, length: int, groups: int
) -> NDArray[np.float64]:
    """H of the consecutive parts of each window, corrected for ties; 0 for a constant one.

    Ranks follow from how often each value occurs, and windows that lie close together share that counting.
    """
    offsets = -(-np.arange(groups + 1) * length // groups)
    codes, levels = pd.factorize(series, sort=True, use_na_sentinel=False)
    size = np.clip(_CHUNK_CELLS // len(levels), 4, _CHUNK_WINDOWS)
    between, total = np.empty((2, len(firsts)))
    for chunk in np.array_split(firsts.argsort(), -(-len(firsts) // size)):
        parts = _occurrences(codes, firsts[chunk] + offsets[:, None])
        counts = parts.sum(axis=0, dtype=parts.dtype).astype(float)
        # torch's running sum takes a third of NumPy's time.
        centred_ranks = torch.from_numpy(counts).cumsum(1).numpy() - (counts + length) / 2
        sums = np.einsum("gwl,wl->wg", parts.astype(float), centred_ranks)
        between[chunk] = (sums**2 / np.diff(offsets).clip(min=1)).sum(axis=1)
        total[chunk] = np.einsum("wl,wl->w", counts * centred_ranks, centred_ranks)
    return (length - 1) * np.divide(between, total, out=np.zeros(len(firsts)), where=total > 0)


def _occurrences(codes: NDArray[np.intp], edges: Origins) -> NDArray[np.unsignedinteger]:
    """How often each code occurs between the edges: (groups + 1, windows) -> (groups, windows, codes).

    The codes keep their order, but those that occur nowhere near are left out.
    """
    codes, edges = codes[edges.min() : edges.max()], edges - edges.min()
    codes = (np.bincount(codes) > 0).cumsum()[codes] - 1
    passed = marked(edges, len(codes) + 1).cumsum()  # edges up to each row
    # Several small counters share a 64-bit word. What one carries into the next, the difference takes back.
    counter = np.min_scalar_type(edges[-1, 0] - edges[0, 0])
    words = np.zeros((passed[-1], codes.max() * counter.itemsize // 8 + 1), dtype=np.uint64)
    table = words.view(counter)
    np.add.at(table.ravel(), passed[:-1] * table.shape[1] + codes, counter.type(1))
    return np.diff(words.cumsum(axis=0).take(passed[edges] - 1, axis=0), axis=0).view(counter)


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
        rounded = np.round(pool.dataset.common.filled[: len(pool.column(0)), 0] / resolution)
        statistic = kruskal_wallis(rounded, self.candidates - layout.history + 1, length, sampler.groups)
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
