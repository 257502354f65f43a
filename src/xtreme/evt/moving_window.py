"""Means and totals of a continuous record over a moving window, such as the 7-day mean flow."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from xtreme.durations import DAY, describe
from xtreme.errors import UserError

_SUBDAILY_SHARE = 0.9  # of a window that needs readings; daily values need all of it
_SLACK = 0.05  # of a step, since months differ in length
_APART = 1.001  # so that the curves of two durations do not even touch


@dataclass(frozen=True)
class MovingWindow:
    duration: pd.Timedelta
    total: bool = False  # of amounts, such as rain; else a mean
    name: str = ""  # the duration as the user wrote it

    def __str__(self) -> str:
        return f"{self.name or describe(self.duration)} {'totals' if self.total else 'means'}"

    def over(self, series: pd.Series, low: bool = False) -> pd.Series:
        """The mean or total of the window that ends with each reading; NaN where too much of it is missing.

        A total with a gap is still a lower bound, so it counts as a maximum.
        """
        series, length = series.dropna(), self.duration.total_seconds()
        starts = (series.index.to_numpy() - series.index.to_numpy()[0]) / np.timedelta64(1, "s")
        gaps = np.diff(starts)
        usual = float(np.median(gaps))
        if length < usual * (1 - _SLACK) or abs(length / usual - round(length / usual)) > 2 * _SLACK:
            raise UserError(
                f"the duration {describe(self.duration)} must be a whole number of the record's "
                f"{describe(pd.Timedelta(seconds=usual))} steps."
            )
        # A reading stands for one step, of the length that is usual around it: a record may change its step.
        gaps = np.append(gaps, gaps[-1])
        steps = median_filter(gaps, 15, mode="mirror")
        steps = np.where(gaps < 1.5 * steps, gaps, steps)
        ends = starts + steps
        first = np.searchsorted(starts, ends - length - 2 * _SLACK * np.minimum(steps, length))

        def sums(terms: np.ndarray) -> np.ndarray:
            running = np.append(0, np.cumsum(terms, dtype=np.longdouble))
            return (running[1:] - running[first]).astype(np.float64)

        covered = sums(steps)
        needed = np.where(steps < DAY.total_seconds(), _SUBDAILY_SHARE * length, length - 2 * _SLACK * steps)
        counts = (covered > 0) & ((covered >= needed) | (self.total and not low))
        values = sums(series.to_numpy() * (1 if self.total else steps))
        if not self.total:
            values /= np.maximum(covered, 1)
        return pd.Series(np.where(counts, values, np.nan), series.index)

    def limits_after(
        self, shorter: "MovingWindow", level: np.ndarray, low: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Between which this window's levels must lie, given those of a shorter one.

        A longer window holds more water than a shorter one, and its mean is less extreme.
        """
        ratio = self.duration / shorter.duration
        same_mean = level * ratio if self.total else level
        if low:
            return same_mean, np.full(len(level), np.inf)
        same_amount = same_mean / ratio * min(_APART, ratio)
        return np.where(level > 0, same_amount, -np.inf), np.where(
            level > 0, same_mean, np.inf if self.total else level
        )
