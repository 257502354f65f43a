"""How often a series was read."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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
    steadied = intervals if shares.max() >= 0.9 else _customary(intervals)
    totals = pd.Series(shares).groupby(steadied).sum()
    interval, share = totals.idxmax(), totals.max()
    if share < 0.5:  # readings that come early or late by minutes still keep their schedule on average
        middle = _customary(np.array([np.median(np.repeat(intervals, counts))]))[0]
        if (near := shares[np.abs(intervals / middle - 1) < 0.5].sum()) >= 0.7 and middle in _CUSTOMARY:
            interval, share = middle, near
    return Cadence(pd.Timedelta(seconds=int(interval)), float(share))


def _customary(intervals: np.ndarray) -> np.ndarray:
    """Each interval, or the customary one that it is close to."""
    nearest = _CUSTOMARY[np.abs(intervals[:, None] / _CUSTOMARY - 1).argmin(axis=1)]
    return np.where(np.abs(intervals / nearest - 1) <= _JITTER, nearest, intervals)
