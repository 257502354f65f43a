"""One column's values with their times, before any grid."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.reading.tables.table import place_of
from xtreme.reading.time.cadence import Cadence, find_cadence
from xtreme.reading.time.grid import Seconds


@dataclass(frozen=True)
class Readings:
    """Sorted by series, then by time; rows with the same time keep the file's order."""

    label: str  # the file
    name: str  # the column
    seconds: Seconds
    values: NDArray[np.float64]
    series: NDArray[np.int32]  # each row's index into `ids`
    lines: NDArray[np.integer]
    ids: list[str] = field(default_factory=lambda: [""])
    zone: str = ""  # that the times were written in; empty where they stay as written
    codes: Counter[str] = field(default_factory=Counter)  # what was taken as missing, and how often
    offsets: NDArray[np.int32] | None = None  # each row's seconds east of Greenwich, where there is a zone
    in_utc: bool = False  # else `seconds` are as written
    zone_is_declared: bool = False  # above the table, and not with the times
    traces: Counter[str] = field(default_factory=Counter)  # what was taken as a trace of rain, and so as 0
    masked: NDArray[np.float64] | None = None  # each row's number, if that was taken for a code unasked
    unit: str = ""  # as declared, if it is a familiar one
    is_running_total: bool = False  # as declared

    @cached_property
    def cadence(self) -> Cadence | None:
        return find_cadence(self)

    def rows(self, rows: NDArray[np.bool_] | NDArray[np.int64] | slice) -> Self:
        return replace(
            self,
            seconds=self.seconds[rows],
            values=self.values[rows],
            series=self.series[rows],
            lines=self.lines[rows],
            offsets=None if self.offsets is None else self.offsets[rows],
            masked=None if self.masked is None else self.masked[rows],
        )

    def as_written(self) -> Self:
        if not self.in_utc or self.offsets is None:
            return self
        return replace(self, seconds=self.seconds + self.offsets, in_utc=False).sorted()

    def as_utc(self) -> Self:
        if self.in_utc or self.offsets is None:
            return self
        return replace(self, seconds=self.seconds - self.offsets, in_utc=True).sorted()

    def sorted(self) -> Self:
        moves = np.diff(self.series)
        if ((moves > 0) | ((moves == 0) & (np.diff(self.seconds) >= 0))).all():
            return self
        return self.rows(np.lexsort((self.seconds, self.series)))

    def place(self, row: int) -> str:
        return place_of(self.label, self.lines[row])

    def time(self, row: int) -> pd.Timestamp:
        return pd.Timestamp(np.datetime64(int(self.seconds[row]), "s"))

    def intervals(self) -> Seconds:
        """Between the different times of each series."""
        intervals = np.diff(self.seconds)
        return intervals[(np.diff(self.series) == 0) & (intervals > 0)]

    def apart(self) -> dict[str, Self]:
        """Each series that has a row, by its id."""
        if len(self.series) and self.series[0] == self.series[-1]:
            return {self.ids[self.series[0]]: self}
        return self._apart

    @cached_property
    def _apart(self) -> dict[str, Self]:
        edges = np.searchsorted(self.series, np.arange(len(self.ids) + 1)).tolist()
        spans = zip(self.ids, edges, edges[1:], strict=False)
        return {name: self.rows(slice(first, end)) for name, first, end in spans if first < end}

    def as_series(self) -> pd.Series:
        return pd.Series(
            self.values, pd.DatetimeIndex(self.seconds.view("datetime64[s]"), copy=False), copy=False
        )

    def by_series(self) -> dict[str, pd.Series]:
        return {name: own.as_series() for name, own in self.apart().items()}

    def describe_codes(self) -> str:
        return ", ".join(f"{code or 'empty'} ({count:,})" for code, count in self.codes.most_common(12))
