"""The windows that a sampler may choose from."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins, doublings

log = logging.getLogger(__name__)

_CANDIDATES_AT_ONCE = 8192


@dataclass(frozen=True)
class Pool:
    origins: (
        Origins  # sorted; every training window, with a whole horizon unless the sampler has `reads_gaps`
    )
    dataset: Dataset
    any_season: Origins | None = None  # the same, with those that data.months leaves out

    def period(self, index: int) -> NDArray[np.float64]:
        """One column's values in the whole training period: in its own units, or many gauges' common size."""
        values = self.dataset.common.record.values[self.dataset.split.rows(Period.TRAINING), index]
        return values[np.isfinite(values)]

    def column(self, index: int) -> NDArray[np.float64]:
        """One column in the same units, up to the last training target: a sampler sees nothing later."""
        return self.dataset.common.record.values[: self.origins[-1] + self.dataset.layout.horizon + 1, index]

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


class Urn:
    """The authors' way to draw: uniform candidates, one at a time, among the windows not yet taken."""

    def __init__(self, pool: Pool, random: np.random.Generator) -> None:
        self.random = random
        self.taken: list[int] = []  # in order, with any repeats
        self.is_taken = np.zeros(len(pool.dataset.record.times), dtype=bool)

    def candidates(self, origins: Origins) -> Iterator[int]:
        """One that is passed over may come again. It ends when all of `origins` are taken."""
        while len(origins := origins[~self.is_taken[origins]]):
            for origin in self.random.choice(origins, _CANDIDATES_AT_ONCE).tolist():
                if not self.is_taken[origin]:
                    yield origin

    def take(self, origin: int) -> None:
        self.taken.append(origin)
        self.is_taken[origin] = True


def marked(origins: Origins, rows: int) -> NDArray[np.bool_]:
    flags = np.zeros(rows, dtype=bool)
    flags[origins] = True
    return flags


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
