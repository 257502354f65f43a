"""How high windows peak: the maxima that a conditional model is given."""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.layout import Layout
from xtreme.evt.extraction import YEAR
from xtreme.evt.fitting import COLLAPSED_SCALE, SHAPE_LIMITS, fit_l_moments, fit_maximum_likelihood
from xtreme.evt.gev import GEV
from xtreme.generation.levels import Levels

Parameters = tuple[float, float, float]  # loc, scale, shape
Law = Literal["window_gev", "return_levels"]

# Blocks are years where the record has this many, and else as long as this many allow.
_BLOCKS = 30
_BLOCK_SHAPES = (-0.5, 0.5)
# No maximum is drawn that is rarer than once in this many lengths of the record.
_RAREST_DRAW = 10
_RAREST_YEARS = 500  # but return levels are drawn from at least this far
_LARGEST_FIT = 10_000


@dataclass(frozen=True)
class PeakLaws:
    """Fits to the training period, as plain values for the checkpoint.

    Most windows of a river hold no flood, so the GEV of their maxima, which FIDE's authors draw from, suits
    the bulk and overshoots the far tail. Drawing from the return levels gives each flood its rarity.
    """

    window_gev: Parameters  # scaled
    block_gev: Parameters  # of long, equal blocks, in the data's units; it caps the draws from `window_gev`
    block_seconds: float
    record_seconds: float
    lowest: float  # of the windows' maxima, in the data's units
    highest: float
    return_levels: dict[str, Any] | None = None  # release 0.1.0 stored none, and read them from `block_gev`
    law: Law = "window_gev"

    @classmethod
    def fit(
        cls, maxima: NDArray[np.float64], first_rows: NDArray[np.int64], dataset: Dataset, law: Law
    ) -> Self:
        """From the maximum, in the data's units, and the first row of every training window."""
        layout = dataset.layout
        disjoint = maxima[_disjoint(first_rows, layout.horizon)]
        record_seconds = len(disjoint) * layout.horizon * layout.step_seconds
        blocks = min(max(_BLOCKS, int(record_seconds / YEAR)), len(disjoint))
        block_maxima = np.array([block.max() for block in np.array_split(disjoint, blocks)])
        scaled = layout.scaling.apply(torch.from_numpy(maxima[:: math.ceil(len(maxima) / _LARGEST_FIT)]))
        return cls(
            window_gev=_fitted(scaled),
            block_gev=_fitted(torch.from_numpy(block_maxima), _BLOCK_SHAPES),
            block_seconds=record_seconds / blocks,
            record_seconds=record_seconds,
            lowest=float(maxima.min()),
            highest=float(maxima.max()),
            return_levels=vars(Levels.fit(dataset, maxima, disjoint)),
            law=law,
        )

    @property
    def levels(self) -> Levels | None:
        return Levels(**self.return_levels) if self.return_levels else None

    def return_level(self, seconds: float) -> float:
        """The level that is passed once in `seconds`, on average."""
        return float(self.levels.at(seconds)) if self.levels else self._block_level(seconds)

    def _block_level(self, seconds: float) -> float:
        quiet_block = torch.tensor(math.exp(-self.block_seconds / seconds), dtype=torch.float64)
        return float(_distribution(self.block_gev).icdf(quiet_block))

    def draw(self, count: int, layout: Layout) -> Tensor:
        """(count, 1) scaled maxima."""
        return self.quantiles(torch.rand(count, 1, dtype=torch.float64), layout).float()

    def quantiles(self, shares: Tensor, layout: Layout) -> Tensor:
        """The scaled maxima that these shares of the draws lie below."""
        rarest = _RAREST_DRAW * self.record_seconds
        if self.levels and self.law == "return_levels":
            seconds = (layout.horizon * layout.step_seconds / (1 - shares)).clamp(
                max=max(rarest, _RAREST_YEARS * YEAR)
            )
            return layout.scaling.apply(torch.from_numpy(self.levels.at(seconds.numpy())))
        ceiling = max(self.highest, self._block_level(rarest))
        low, high = layout.scaling.apply(torch.tensor([self.lowest, ceiling], dtype=torch.float64))
        gev = _distribution(self.window_gev)
        # What falls too low is raised, not drawn again: quiet windows keep their share.
        return gev.icdf(gev.cdf(high) * shares).clamp(min=low)


def _fitted(maxima: Tensor, shape_limits: tuple[float, float] = SHAPE_LIMITS) -> Parameters:
    gev = fit_maximum_likelihood(maxima, shape_limits, warn=False)
    # Where many maxima tie, as on a stream that runs dry, the likelihood collapses onto that one value.
    if gev.scale < COLLAPSED_SCALE * maxima.std():
        gev = fit_l_moments(maxima)
    return float(gev.loc), float(gev.scale), float(gev.shape)


def _distribution(parameters: Parameters) -> GEV:
    return GEV(*torch.tensor(parameters, dtype=torch.float64))


def _disjoint(first_rows: NDArray[np.int64], length: int) -> list[int]:
    """The places in `first_rows` of as many windows as can be taken without overlap."""
    places, place = [], 0
    while place < len(first_rows):
        places.append(place)
        place = int(np.searchsorted(first_rows, first_rows[place] + length))
    return places


Peaks = PeakLaws  # the released name
