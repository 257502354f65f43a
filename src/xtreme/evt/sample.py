"""The peaks that a frequency analysis rests on, and what a fit to them offers."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Values = NDArray[np.float64]

CONFIDENCE = 0.95


@dataclass(frozen=True)
class PerceptionThreshold:
    """In these years, any flood from `lower` to `upper` would have been measured."""

    first: int
    last: int
    lower: float
    upper: float = math.inf


@dataclass(frozen=True)
class FlowInterval:
    """A year's peak from outside the gauged record. Where it is known exactly, the ends are equal."""

    year: int
    lower: float
    upper: float
    historic: bool = False  # on record only because it was large


@dataclass(frozen=True)
class Sample:
    """One peak for each year or, with a `threshold`, all independent peaks over it. In order of time."""

    values: Values  # the gauged ones
    years: Values | None = None  # of each peak, where known
    description: str = "annual peaks"
    threshold: float | None = None
    observed_years: float | None = None  # the time in which a peak over the threshold would have been seen
    sides: NDArray[np.int8] | None = None  # -1 where the true peak lay below the value, and 1 where above
    left_out: dict[int, str] = field(default_factory=dict)  # the reason, by year
    caveats: tuple[str, ...] = ()
    separation: pd.Timedelta | None = None  # between the peaks over the threshold
    low: bool = False  # the values are minima
    floods: tuple[FlowInterval, ...] = ()
    perception: tuple[PerceptionThreshold, ...] = ()  # of two that overlap, the later holds
    unknown: frozenset[int] = frozenset()  # years of which no perception threshold says anything

    @property
    def length(self) -> float:
        """Of the gauged record, in years."""
        return self.observed_years or len(self.values)

    @property
    def span(self) -> float:
        """The years of which anything is known."""
        return self.observed_years or len(self.bounds)

    @property
    def between(self) -> float:
        """The mean time from one peak to the next, in years."""
        return self.length / len(self.values)

    @property
    def has_history(self) -> bool:
        return len(self.bounds) > len(self.values)

    def probabilities(self, periods: Values) -> Values:
        """That one peak passes the level of each of `periods` years."""
        return self.between / periods

    @cached_property
    def bounds(self) -> pd.DataFrame:
        """A row for each value, then for each of `floods`, then for each year that stayed below its threshold.

        The peak lay from `lower` to `upper`, and would have been measured from `seen_from` to `seen_to`.
        """
        sides = np.zeros(len(self.values)) if self.sides is None else self.sides
        gauged = np.full(len(self.values), np.nan) if self.years is None else self.years
        years = np.append(gauged, [flood.year for flood in self.floods])
        lower = np.append(np.where(sides < 0, -np.inf, self.values), [flood.lower for flood in self.floods])
        upper = np.append(np.where(sides > 0, np.inf, self.values), [flood.upper for flood in self.floods])
        covered = {year for each in self.perception for year in range(each.first, each.last + 1)}
        quiet = sorted(covered - set(years) - self.unknown)
        years, is_gauged = np.append(years, quiet), np.arange(len(years) + len(quiet)) < len(self.values)
        seen = np.tile([-np.inf, np.inf], (len(years), 1))
        for each in self.perception:
            inside = (each.first <= years) & (years <= each.last)
            # A gauge that measured smaller peaks was not bound by the threshold, which then only fills gaps.
            if (self.values[inside[is_gauged] & (sides == 0)] < each.lower).any():
                inside &= ~is_gauged
            seen[inside] = each.lower or -np.inf, each.upper
        is_historic = np.zeros(len(years), dtype=bool)
        is_historic[len(self.values) : len(lower)] = [flood.historic for flood in self.floods]
        rows = pd.DataFrame(
            {
                "year": years,
                "lower": np.append(lower, np.full(len(quiet), -np.inf)),
                "upper": np.append(upper, seen[len(upper) :, 0]),
                "seen_from": seen[:, 0],
                "seen_to": seen[:, 1],
                "historic": is_historic,
            }
        )
        return rows[np.isfinite(rows.lower) | np.isfinite(rows.upper)] if quiet else rows

    def reasons(self, most: int | None = None) -> str:
        """Why years are left out; those with the same reason stand together."""
        years: dict[str, list[int]] = {}
        for year, reason in sorted(self.left_out.items())[:most]:
            years.setdefault(reason, []).append(year)
        listed = [f"{spans_of(each)}: {reason}" for reason, each in years.items()]
        return "; ".join([*listed, "..."] if most and len(self.left_out) > most else listed)


def spans_of(years: list[int]) -> str:
    """Ascending years, in short: `1950, 1961-1975`."""
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def tally(*columns: Values) -> Values:
    """The different rows of some columns, as columns again, and last how often each occurs."""
    rows, counts = np.unique(np.column_stack(columns), axis=0, return_counts=True)
    return np.vstack([rows.T, counts])


class Curve(Protocol):
    """A fitted distribution of peaks. `probabilities` are those of one peak passing a level."""

    @property
    def parameters(self) -> dict[str, float]: ...

    @property
    def faults(self) -> list[str]:
        """Clauses that say why the fit cannot be relied on."""

    def levels(self, probabilities: Values) -> Values: ...

    def intervals(self, probabilities: Values, confidence: float = CONFIDENCE) -> tuple[Values, Values]: ...

    def is_cut(self, probabilities: Values, confidence: float = CONFIDENCE) -> NDArray[np.bool_]:
        """Whether a limit on the shape has shortened each interval."""
