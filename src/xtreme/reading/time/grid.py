"""Readings onto a regular grid. The value at t comes from (t - step, t], so never from the future.

Readings are a `pandas.Series` with a sorted time index that has no zone; NaN is missing.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.durations import DAY, MONTH, Duration, describe, seconds_in
from xtreme.errors import UserError

LONGEST_GRID = 50_000_000  # steps; a century at 5 minutes has 10.5 million

Seconds = NDArray[np.int64]  # since 1970

_HOUR = 3600


@dataclass(frozen=True)
class Grid:
    start: int  # seconds since 1970
    step: int  # seconds
    length: int

    @classmethod
    def covering(cls, times: pd.DatetimeIndex, step: pd.Timedelta, name: str = "the record") -> "Grid":
        """The shortest grid on which each of `times` has a place."""
        seconds, width = seconds_of(times), int(step.total_seconds())
        if step == MONTH:
            first, last = _months(seconds[[0, -1]]).tolist()
            return MonthGrid(int(seconds[0]), width, last - first + 1)
        start = int(seconds[0] + (_phase(seconds, width) - seconds[0]) % width)
        length = -((start - int(seconds[-1])) // width) + 1
        if length > LONGEST_GRID:
            raise UserError(
                f"{name} runs from {times[0]} to {times[-1]}: {length:,} steps of {describe(step)}, over the "
                f"limit of {LONGEST_GRID:,}. Correct a mistyped date, or set a longer data.step."
            )
        return cls(start, width, length)

    @classmethod
    def between(cls, first: str, last: str, step: pd.Timedelta) -> "Grid":
        return cls.covering(pd.DatetimeIndex([first, last]), step)

    @property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self._seconds().astype("datetime64[s]"), name="time")

    def levels(self, readings: pd.Series) -> NDArray[np.float64]:
        """The latest reading in each step."""
        seconds, values = _present(readings)
        rows = self._rows(seconds)
        latest = (np.diff(rows, append=rows[-1:] + 1) > 0) & (rows >= 0) & (rows < self.length)
        levels = np.full(self.length, np.nan)
        levels[rows[latest]] = values[latest]
        return levels

    def held(self, readings: pd.Series, interval: pd.Timedelta) -> NDArray[np.float64]:
        """Readings coarser than the grid: each stands until the next is due."""
        seconds, values = _present(readings)
        if len(seconds) == 0:
            return np.full(self.length, np.nan)
        now = self._seconds()
        latest = np.searchsorted(seconds, now, side="right") - 1
        fresh = (latest >= 0) & (now - seconds[latest] < interval.total_seconds())
        return np.where(fresh, values[latest], np.nan)

    def totals(self, readings: pd.Series, interval: pd.Timedelta | Seconds) -> NDArray[np.float64]:
        """The sum in each step of amounts, each of `interval`. It is missing if one that was due is.

        `interval` may give the seconds of each reading that has a value. An amount of longer than a step is
        spread over the steps from the one in which it became known.
        """
        seconds, values = _present(readings)
        if len(seconds) == 0:
            return np.full(self.length, np.nan)
        due = int(interval.total_seconds()) if isinstance(interval, pd.Timedelta) else interval
        lengths = np.broadcast_to(due, seconds.shape)
        coarse, fine = lengths > self.step, lengths < self.step
        known, rows, shares = seconds, self._rows(seconds), values
        if coarse.any():
            # A daily amount usually bears the date on which its day began, but is known only when it ends.
            known = seconds + lengths * (coarse & (lengths >= DAY.total_seconds()))
            spread_rows, spread = self._spread(known[coarse], values[coarse], lengths[coarse])
            rows, shares = np.append(rows[~coarse], spread_rows), np.append(values[~coarse], spread)
        totals = self._sums(rows, shares)

        gaps = np.flatnonzero(np.diff(seconds) > 1.5 * lengths[1:])
        beyond = ~self._touched(known[:1], known.max(keepdims=True))
        unread = np.ones(self.length, dtype=bool)
        unread[rows[(rows >= 0) & (rows < self.length)]] = False
        totals[unread & (beyond | self._touched(*_ordered(known[gaps], known[gaps + 1])))] = np.nan
        # A step that holds several amounts is also missing if only some of them are.
        gaps = gaps[fine[gaps] | fine[gaps + 1]]
        absent = _ordered(seconds[gaps] + lengths[gaps], seconds[gaps + 1] - lengths[gaps + 1])
        outside = np.array([seconds[0] - lengths[0], seconds[-1] + lengths[-1]])[fine[[0, -1]]]
        totals[self._touched(*absent) | self._touched(outside, outside)] = np.nan
        return totals

    def tips(self, readings: pd.Series) -> NDArray[np.float64]:
        """The sum in each step of a log of events: 0 where it has no row, between its first row and its last.

        A row without a value marks the logger as out of order until the next row.
        """
        seconds, values = seconds_of(readings.index), readings.to_numpy(np.float64)
        totals = self._sums(self._rows(seconds), np.nan_to_num(values))
        failed = np.flatnonzero(np.isnan(values))
        totals[self._touched(seconds[failed], seconds[np.minimum(failed + 1, len(seconds) - 1)])] = np.nan
        totals[~self._touched(seconds[:1], seconds[-1:])] = np.nan
        return totals

    def is_last_step(self, time: pd.Timestamp) -> bool:
        return bool(self._rows(np.array([time.timestamp()], np.int64))[0] == self.length - 1)

    def _seconds(self) -> Seconds:
        return self.start + self.step * np.arange(self.length, dtype=np.int64)

    def _rows(self, seconds: Seconds) -> NDArray[np.int64]:
        return -((self.start - seconds) // self.step)

    def _spread(
        self, seconds: Seconds, values: NDArray[np.float64], lengths: Seconds
    ) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The rows that long amounts fall in, and the share of each."""
        firsts, counts = self._rows(seconds), -(-lengths // self.step)
        counts[(firsts >= self.length) | (firsts + counts <= 0)] = 0
        source = np.repeat(np.arange(len(counts)), counts)
        ahead = np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
        covered = np.minimum(lengths[source] - ahead * self.step, self.step)
        return firsts[source] + ahead, covered / lengths[source] * values[source]

    def _sums(self, rows: NDArray[np.int64], values: NDArray[np.float64]) -> NDArray[np.float64]:
        inside = (rows >= 0) & (rows < self.length)
        return np.bincount(rows[inside], values[inside], minlength=self.length).astype(np.float64)

    def _touched(self, firsts: Seconds, lasts: Seconds) -> NDArray[np.bool_]:
        """The steps that overlap any of these spans."""
        if len(firsts) <= 2:
            touched = np.zeros(self.length, dtype=bool)
            for first, last in zip(self._rows(firsts), self._rows(lasts), strict=True):
                touched[max(first, 0) : max(last + 1, 0)] = True
            return touched
        opened = np.bincount(self._rows(firsts).clip(0, self.length), minlength=self.length + 1)
        closed = np.bincount((self._rows(lasts) + 1).clip(0, self.length), minlength=self.length + 1)
        return np.cumsum(opened - closed)[:-1] > 0


class MonthGrid(Grid):
    """Calendar months. Each bears its first day, as a day bears its date, and holds the readings within it."""

    def _seconds(self) -> Seconds:
        months = _months(np.array(self.start)) + np.arange(self.length)
        return months.astype("datetime64[M]").astype("datetime64[s]").view(np.int64)

    def _rows(self, seconds: Seconds) -> NDArray[np.int64]:
        return _months(seconds) - _months(np.array(self.start))


def parse_step(setting: Duration) -> pd.Timedelta:
    seconds = seconds_in(setting) if isinstance(setting, str) else 0
    if not 1 <= seconds <= 366 * 86400 or seconds % 1:
        raise UserError(
            f"data.step={setting} must be a duration from a second to a year, such as 15min or 1d."
        )
    return pd.Timedelta(seconds=int(seconds))


def seconds_of(times: pd.Index) -> Seconds:
    return times.values.astype("datetime64[s]", copy=False).view(np.int64)


def _months(seconds: Seconds) -> NDArray[np.int64]:
    return seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def _ordered(some: Seconds, others: Seconds) -> tuple[Seconds, Seconds]:
    return np.minimum(some, others), np.maximum(some, others)


def _present(readings: pd.Series) -> tuple[Seconds, NDArray[np.float64]]:
    seconds, values = seconds_of(readings.index), readings.to_numpy(np.float64)
    return (
        (seconds[present], values[present]) if not (present := ~np.isnan(values)).all() else (seconds, values)
    )


def _phase(seconds: Seconds, step: int) -> int:
    """How far the grid lies from the clock's own marks.

    It does not depend on where a file begins, so an extract lands on the grid of the whole. Only a deliberate
    schedule, such as 09:00 daily or midnight in another zone, moves it; a logger started at 17:32 does not.
    """
    if step < _HOUR or (len(seconds) > 1 and np.median(np.diff(seconds)) < 0.75 * step):
        return 0
    phases, counts = np.unique(seconds % step, return_counts=True)
    usual = int(phases[counts.argmax()])
    if usual % 900 or counts.max() < len(seconds) / 3:
        return 0

    def irregular_steps(phase: int) -> int:
        return int((np.diff((phase - seconds) // step) != -1).sum())

    # A schedule on local time moves by an hour in UTC; only its later phase gives every reading its own step.
    return min(usual, usual + _HOUR, key=irregular_steps) if step > _HOUR else usual
