"""When a flood warning stands. A checkpoint keeps the rule, so it needs nothing of training."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.quantiles import Values

# More likely than not: for want of a flood to choose a chance by.
EVEN_CHANCE = 0.5


@dataclass(frozen=True)
class WarningRule:
    level: float | None = None  # of every gauge that is not in `levels`
    levels: dict[str, float] = field(default_factory=dict)
    chance: float = EVEN_CHANCE  # one for all gauges, since few have floods enough to choose their own

    @classmethod
    def of(cls, facts: Mapping[str, Any]) -> Self:
        """A checkpoint of version 0.1.0 knows no level."""
        return cls(**facts.get("warning", {}))

    def level_of(self, series: str) -> float | None:
        return self.levels.get(series, self.level)

    def stands(self, level: float | Values, highest: Values, chances: Values | None) -> NDArray[np.bool_]:
        """For each window: by its chance of passing `level` if it has one, else by its predicted peak."""
        return highest > level if chances is None else chances >= self.chance


def chances_of_passing(peak: PeakDistribution, levels: float | Values) -> Values:
    """With one level for all windows, or one for each."""
    return PeakDistribution(peak.quantiles - np.reshape(levels, (-1, 1)), peak.tail_shape).chance(0.0)
