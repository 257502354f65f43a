"""Whether readings seem shifted in time against forecasts, as by a wrong time zone."""

import numpy as np
import pandas as pd

from xtreme.forecast.quantiles import Origins, Values
from xtreme.reporting.bootstrap import MOST_BLOCKS
from xtreme.reporting.verdict import gain_interval

_REACH, _LEAST_REACH = pd.Timedelta(hours=24), 3  # steps, either way
_MOST_FORECASTS, _FEWEST_FORECASTS = 2000, 20
_LEAST_GAIN = 0.05


def apparent_shift(
    readings: Values, step: pd.Timedelta, issues: Origins, leads: Origins, values: Values
) -> int:
    """The steps by which one gauge's readings seem to be stamped late, or early if below 0.

    `values` are the forecasts at their first one or two `leads`. A timid forecast resembles the reading at its
    issue time more than the one that it is for, so an earlier match proves nothing unless it lies before the issue.
    The forecast's own start, found by running its first two values backwards, tells the size.
    """
    known = np.flatnonzero(np.isfinite(values).all(axis=1))
    known = known[:: max(len(known) // _MOST_FORECASTS, 1)]
    issues, values, reach = issues[known], values[known], max(_REACH // step, _LEAST_REACH)
    shifts = np.arange(-reach, reach + 1)
    fit = _best_shift(readings, issues + leads[0], values[:, 0], np.r_[-reach - leads[0] : -reach, shifts])
    start = 0
    if fit and len(leads) > 1:
        slope = (values[:, 1] - values[:, 0]) / (leads[1] - leads[0])
        start = _best_shift(readings, issues, values[:, 0] - slope * leads[0], shifts)
    shift = int(np.clip(start, fit, fit + leads[0]))
    return shift if shift * fit > 0 else 0


def _best_shift(readings: Values, rows: Origins, values: Values, shifts: Origins) -> int:
    """0, unless another is significantly better. The root of the error keeps one flood from deciding."""
    places = rows[:, None] + shifts
    errors = np.sqrt(np.abs(values[:, None] - readings.take(places, mode="clip")))
    errors[(places < 0) | (places >= len(readings))] = np.nan
    unshifted = errors[:, shifts == 0]
    is_paired = np.isfinite(errors + unshifted)
    ours, theirs = (np.where(is_paired, each, 0) for each in (errors, unshifted))
    usable = (is_paired.sum(axis=0) >= max(_FEWEST_FORECASTS, len(rows) / 2)) & (theirs.sum(axis=0) > 0)
    gains = np.where(usable, 1 - ours.sum(axis=0) / np.where(usable, theirs.sum(axis=0), 1), 0)
    if gains[best := gains.argmax()] < _LEAST_GAIN:
        return 0
    blocks = np.arange(len(rows)) * min(MOST_BLOCKS, len(rows) // 4) // len(rows)
    shifted, unshifted = (np.bincount(blocks, each[:, best])[:, None] for each in (ours, theirs))
    interval = gain_interval(shifted, unshifted)
    return int(shifts[best]) if interval and interval[0] > 0 else 0
