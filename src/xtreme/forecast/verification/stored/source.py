"""What every kind of stored forecasts is read into."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.record import Record
from xtreme.errors import UserError
from xtreme.forecast.quantiles import LEVELS, Origins, Values
from xtreme.reading import Seconds

QUANTILES = [f"q{level}" for level in LEVELS]


@dataclass(frozen=True)
class ForecastRows:
    """Whole forecasts, one after the other, with a row for each valid time. Times are on the readings' clock."""

    gauges: NDArray[np.object_]  # (forecasts,), as are the next two; "" where there are no ids
    issued: Seconds
    firsts: Origins  # the first row of each
    times: Seconds  # (rows,), as is the next
    predicted: Values
    quantiles: Values | None = None  # (rows, levels)
    levels: tuple[float, ...] = LEVELS
    members: Values | None = None  # (rows, members), of which `quantiles` are then taken
    # A row for each forecast, with those that it has of: the peak's `QUANTILES` and `tail_shape`, and the `level`,
    # `warning_chance` and `warning_stands` with which it was issued.
    warnings: pd.DataFrame | None = None

    @property
    def counts(self) -> Origins:
        return np.diff(self.firsts, append=len(self.times))


@dataclass(frozen=True)
class Source:
    name: str
    batches: Callable[[], Iterator[ForecastRows]]
    every: pd.Timedelta | None = None  # between the issue times of a run's test, which a gap interrupts
    is_whole: bool = True  # else forecasts were left out by choice, and counts of events would mislead
    chance_at: Callable[[Mapping[str, float]], float] | None = None  # the warning probability, by thresholds
    caveats: tuple[str, ...] = ()


def first_rows(*keys: NDArray[np.integer]) -> Origins:
    """Where any of the keys changes."""
    return np.flatnonzero(np.r_[True, np.any([key[1:] != key[:-1] for key in keys], axis=0)])


def refuse_other_clock(label: str, is_zoned: bool, readings: Record) -> None:
    """Times of day with a zone cannot be held against those without."""
    if readings.zoned is not None and is_zoned != bool(readings.zone):
        zoned, bare = (label, "the readings") if is_zoned else ("the readings", label)
        raise UserError(
            f"the times of {zoned} have a zone, and those of {bare} have none. "
            "Give their time zone with data.read.zone: UTC or Europe/Berlin, say."
        )
