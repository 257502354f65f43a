"""How often a series was read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from xtreme.durations import MONTH
from xtreme.reading.time.grid import Seconds, seconds_of

if TYPE_CHECKING:
    from xtreme.reading.readings import Readings

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_CUSTOMARY = np.array(
    [
        *(_MINUTE * minutes for minutes in (1, 2, 3, 5, 6, 10, 15, 20, 30)),
        *(_HOUR * hours for hours in (1, 2, 3, 4, 6, 8, 12)),
        *(_DAY, 7 * _DAY),
    ]
)
_JITTER = 0.08  # of an interval; covers a drifting clock, and days of 23 and 25 hours
_ENOUGH_VALUES = 20
_SHORTEST_SCHEDULE = 3  # equal intervals in a row; fewer are taken for absent rows
_SHORTEST_DOUBLED = 8  # beside half that interval, since every other row is often absent by chance
_SHORTEST_AMONG_BLANKS = 12  # the same, where rows without a value lie between the readings


@dataclass(frozen=True)
class Cadence:
    interval: pd.Timedelta  # the commonest
    share: float  # of the intervals that it accounts for

    @property
    def is_regular(self) -> bool:
        return self.share >= 0.25


def find_cadence(readings: Readings) -> Cadence | None:
    """None where no series has two times."""
    # In a table of several quantities, one may be read less often than there are rows.
    present = np.isfinite(readings.values)
    if _ENOUGH_VALUES <= present.sum() < len(present):
        readings = readings.rows(present)
    intervals, counts = np.unique(readings.intervals(), return_counts=True)
    if len(intervals) == 0:
        return None
    shares = counts / counts.sum()
    monthly = shares[(intervals >= 27.9 * _DAY) & (intervals <= 31.1 * _DAY)].sum()
    if monthly >= 0.5 and _keeps_its_day(readings.seconds):
        return Cadence(MONTH, float(monthly))
    steadied = intervals if shares.max() >= 0.9 else _customary(intervals)
    different, positions = np.unique(steadied, return_inverse=True)
    totals = np.bincount(positions, shares)
    interval, share = different[totals.argmax()], totals.max()
    if share < 0.5 and are_daily(readings.seconds // _DAY):
        interval, share = _DAY, 1.0  # at any hour
    if share < 0.5:  # readings that come early or late by minutes still keep their schedule on average
        middle = _customary(np.array([np.median(np.repeat(intervals, counts))]))[0]
        if (near := shares[np.abs(intervals / middle - 1) < 0.5].sum()) >= 0.7 and middle in _CUSTOMARY:
            interval, share = middle, near
    return Cadence(pd.Timedelta(seconds=int(interval)), float(share))


def are_daily(dates: np.ndarray) -> bool:
    """Whether rows with these days since 1970 have one each, and mostly the next."""
    days = np.abs(np.diff(dates))
    return len(days) > 1 and bool((days == 1).mean() > 0.5 and (days == 0).mean() <= 0.02)


def is_daily(readings: Readings) -> bool:
    """Whether each value stands for a day or longer, and so belongs to a date more than to a moment."""
    if (cadence := readings.cadence) is None:
        return bool((readings.as_written().seconds % _DAY == 0).all())
    return cadence.interval.total_seconds() >= _DAY and bool(np.median(readings.intervals()) >= 0.9 * _DAY)


def own_intervals(readings: pd.Series, usual: pd.Timedelta) -> Seconds:
    """The seconds that each reading with a value stands for, where a logger's schedule may change.

    After absent rows that is one interval of the schedule, not the time since the reading before.
    """
    rows = np.flatnonzero(~np.isnan(readings.to_numpy()))
    gaps = np.diff(seconds_of(readings.index)[rows])
    seconds = int(usual.total_seconds())
    if (gaps == seconds).all() or usual == MONTH:
        return np.broadcast_to(seconds, len(rows))
    steadied, scheduled = _schedules(gaps, np.diff(rows) > 1)
    scheduled |= steadied == seconds
    known = pd.Series(np.where(scheduled, steadied, np.nan))
    before, after = (
        side.fillna(seconds).to_numpy(np.int64) for side in (known.ffill().bfill(), known.bfill().ffill())
    )
    lengths = np.select(
        [np.abs(gaps / after - 1) <= 0.5, np.abs(gaps / before - 1) <= 0.5, gaps < np.maximum(before, after)],
        [after, before, gaps],
        default=after,
    )
    return np.append(before[0], lengths)


def follows_schedules(readings: Readings) -> bool:
    """Whether nearly all readings keep to some schedule, be it a different one at different times."""
    gaps = readings.intervals()
    return len(gaps) > 0 and _schedules(gaps, np.zeros(len(gaps), dtype=bool))[1].mean() >= 0.95


def _schedules(gaps: Seconds, has_blanks: np.ndarray) -> tuple[Seconds, np.ndarray]:
    """The gaps without their jitter, and which of them are part of a schedule."""
    different, positions = np.unique(gaps, return_inverse=True)
    steadied = _customary(different)[positions]
    starts = np.flatnonzero(np.diff(steadied, prepend=-1))
    runs = np.diff(starts, append=len(gaps))
    beside = np.pad(steadied[starts], 1)
    is_doubled = (2 * beside[:-2] == beside[1:-1]) | (2 * beside[2:] == beside[1:-1])
    needed = np.repeat(np.where(is_doubled, _SHORTEST_DOUBLED, _SHORTEST_SCHEDULE), runs)
    return steadied, np.repeat(runs, runs) >= np.where(has_blanks, _SHORTEST_AMONG_BLANKS, needed)


def _keeps_its_day(seconds: Seconds) -> bool:
    """Monthly readings do, or end their month; those of every four weeks wander through it."""
    times = pd.DatetimeIndex(seconds.view("datetime64[s]"))
    days = np.where(times.is_month_end, 31, times.day)
    return bool((np.abs(days - np.median(days)) <= 2).mean() >= 0.9)


def _customary(intervals: np.ndarray) -> np.ndarray:
    """Each interval, or the customary one that it is close to."""
    nearest = _CUSTOMARY[np.abs(intervals[:, None] / _CUSTOMARY - 1).argmin(axis=1)]
    return np.where(np.abs(intervals / nearest - 1) <= _JITTER, nearest, intervals)
