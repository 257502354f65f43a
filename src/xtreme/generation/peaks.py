"""How high windows peak: the maxima that a conditional model is given, and the levels of rare events."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.layout import Layout
from xtreme.durations import seconds_in
from xtreme.evt.fitting import fit_l_moments, fit_maximum_likelihood
from xtreme.evt.gev import GEV

Parameters = tuple[float, float, float]  # loc, scale, shape

# Blocks are years where the record has this many, and else as long as this many allow.
_BLOCKS = 30
# A few dozen maxima can suggest a shape far beyond what rivers and weather show.
_BLOCK_SHAPES = (-0.5, 0.5)
# No maximum is drawn that is rarer than once in this many lengths of the record.
_RAREST_DRAW = 10
_LARGEST_FIT = 10_000


@dataclass(frozen=True)
class Peaks:
    """Two fits to the training period, as plain numbers for the checkpoint.

    Most windows of a river hold no flood, so the GEV of their maxima suits the bulk and overshoots the far
    tail by orders of magnitude. The GEV of long blocks therefore gives return levels, and bounds the draws.
    """

    window_gev: Parameters  # scaled
    block_gev: Parameters  # in the data's units
    block_seconds: float
    record_seconds: float
    lowest: float  # of the windows' maxima, in the data's units
    highest: float

    @classmethod
    def fit(cls, maxima: NDArray[np.float64], first_rows: NDArray[np.int64], layout: Layout) -> Self:
        """From the maximum, in the data's units, and the first row of every training window."""
        disjoint = maxima[_disjoint(first_rows, layout.horizon)]
        record_seconds = len(disjoint) * layout.horizon * layout.step_seconds
        blocks = min(max(_BLOCKS, int(record_seconds / seconds_in("1y"))), len(disjoint))
        block_maxima = np.array([block.max() for block in np.array_split(disjoint, blocks)])
        scaled = layout.scaling.apply(torch.from_numpy(maxima[:: math.ceil(len(maxima) / _LARGEST_FIT)]))
        return cls(
            window_gev=_fitted(scaled),
            block_gev=_fitted(torch.from_numpy(block_maxima), shape_limits=_BLOCK_SHAPES),
            block_seconds=record_seconds / blocks,
            record_seconds=record_seconds,
            lowest=float(maxima.min()),
            highest=float(maxima.max()),
        )

    def return_level(self, seconds: float) -> float:
        """The level that is passed once in `seconds`, on average."""
        quiet_block = torch.tensor(math.exp(-self.block_seconds / seconds), dtype=torch.float64)
        return float(_distribution(self.block_gev).icdf(quiet_block))

    def draw(self, count: int, layout: Layout) -> Tensor:
        """(count, 1) scaled maxima from the windows' GEV, kept between the lowest seen and a ceiling."""
        ceiling = max(self.highest, self.return_level(_RAREST_DRAW * self.record_seconds))
        low, high = layout.scaling.apply(torch.tensor([self.lowest, ceiling], dtype=torch.float64))
        gev = _distribution(self.window_gev)
        # What falls too low is raised, not drawn again: quiet windows keep their share.
        return gev.icdf(gev.cdf(high) * torch.rand(count, 1, dtype=torch.float64)).clamp(min=low).float()


def _fitted(maxima: Tensor, **limits: tuple[float, float]) -> Parameters:
    gev = fit_maximum_likelihood(maxima, **limits)
    # Where many maxima tie, as on a stream that runs dry, the likelihood collapses onto that one value.
    if gev.scale < 1e-3 * maxima.std():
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
