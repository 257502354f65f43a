"""The peaks that a frequency analysis rests on, and what a fit to them offers."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Sample:
    """One peak for each year or, with a `threshold`, all independent peaks over it. In order of time."""

    values: Values
    years: Values | None = None  # of each peak, where known
    description: str = "annual peaks"
    threshold: float | None = None
    observed_years: float | None = None  # the time in which a peak over the threshold would have been seen
    sides: NDArray[np.int8] | None = None  # -1 where the true peak lay below the value, and 1 where above
    left_out: dict[int, str] = field(default_factory=dict)  # the reason, by year
    cautions: tuple[str, ...] = ()

    @property
    def length(self) -> float:
        """Of the record, in years."""
        return self.observed_years or len(self.values)

    def chances(self, periods: Values) -> Values:
        """That one peak passes the level of each of `periods` years."""
        return self.length / len(self.values) / periods

    def reasons(self, most: int | None = None) -> str:
        """Why years are left out; those with the same reason stand together."""
        years: dict[str, list[str]] = {}
        for year, reason in sorted(self.left_out.items())[:most]:
            years.setdefault(reason, []).append(str(year))
        listed = [f"{', '.join(each)}: {reason}" for reason, each in years.items()]
        return "; ".join([*listed, "..."] if most and len(self.left_out) > most else listed)


class Curve(Protocol):
    """A fitted distribution of peaks. `chances` are those of one peak passing a level."""

    @property
    def parameters(self) -> dict[str, float]: ...

    @property
    def faults(self) -> list[str]:
        """Clauses that say why the fit cannot be relied on."""

    def levels(self, chances: Values) -> Values: ...

    def intervals(self, chances: Values) -> tuple[Values, Values]: ...
