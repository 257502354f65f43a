"""The windows that a sampler may choose from."""

import logging
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from xtreme.data.dataset import Dataset
from xtreme.data.windows import Origins, doublings

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pool:
    origins: Origins  # sorted; every complete training window
    dataset: Dataset

    def column(self, index: int) -> NDArray[np.float64]:
        """One column in its own units, up to the last training target: a sampler sees nothing later."""
        return self.dataset.record.values[: self.origins[-1] + self.dataset.layout.horizon + 1, index]

    def peak_rows(self, origins: Origins) -> Origins:
        """The row of the highest target after each origin; of equal ones, the first."""
        horizon = self.dataset.layout.horizon
        heights = self.column(0)
        leads = np.zeros(len(heights), dtype=np.min_scalar_type(horizon))
        for shift in doublings(horizon):
            near, far = heights[:-shift], heights[shift:]
            leads = np.where(far > near, leads[shift:] + shift, leads[:-shift])
            heights = np.maximum(near, far)
        return origins + 1 + leads[origins + 1]

    def keep_valid(self, origins: Origins) -> Origins:
        places = np.searchsorted(self.origins, origins).clip(max=len(self.origins) - 1)
        return origins[self.origins[places] == origins]


class Sampler(Protocol):
    def fit(self, pool: Pool) -> None: ...

    def draw(self, random: np.random.Generator) -> Origins:
        """One epoch's origins. They depend on `random` alone, so that a run can resume."""


def choose(origins: Origins, count: int, random: np.random.Generator) -> Origins:
    """`count` of them, with repeats only where there are too few."""
    return random.choice(origins, count, replace=count > len(origins))


def report_shortage(sampler: str, found: int, wanted: int, remedy: str) -> None:
    if found < wanted:
        outcome = "some will be repeated" if found else "drawing uniformly instead"
        log.warning(
            "sampler=%s wants %d extreme windows and finds %d; %s. %s",
            sampler,
            wanted,
            found,
            outcome,
            remedy,
        )
