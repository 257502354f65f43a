"""The time that a value bears when it stands for a period: a day bears its date, and a shorter one its end."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.durations import DAY, MONTH
from xtreme.reading.readings import Readings
from xtreme.reading.tables.table import Declared
from xtreme.reading.time.cadence import is_daily, own_intervals
from xtreme.reading.time.duplicates import merge_repeats
from xtreme.reading.time.grid import Seconds, seconds_of

_DAY = 86400


def by_periods(readings: Readings, declared: Declared, is_rain: bool) -> Readings:
    """Obeys CF's bounds and WaterML's interpolation types."""
    if declared.bounds is not None and (is_rain or not declared.may_be_instant):
        starts, ends = declared.bounds[readings.lines - 1].T
    elif declared.period in ("preceding", "succeeding"):
        sign = 1 if declared.period == "succeeding" else -1
        lengths = sign * np.concatenate([_lengths(own, sign) for own in readings.apart().values()])
        starts, ends = np.minimum(lengths, 0), np.maximum(lengths, 0)
    else:
        return readings
    seconds, lengths = readings.seconds, ends - starts
    # A day from morning to morning belongs to the date that holds most of it.
    to_its_date = np.minimum((seconds + (starts + ends) // 2) // _DAY - seconds // _DAY, 0) * _DAY
    shifts = np.select(
        [lengths < 0.9 * _DAY, lengths < 1.1 * _DAY, ends == 0], [ends, to_its_date, starts], 0
    )
    return replace(readings, seconds=seconds + shifts).sorted()


def _lengths(own: Readings, sign: int) -> Seconds:
    """Of the period after each row, or with a `sign` of -1 before it."""
    if own.cadence is None or not own.cadence.is_regular:
        return np.zeros_like(own.seconds)
    if own.cadence.interval == MONTH:
        return np.abs(seconds_of(own.as_series().index + pd.DateOffset(months=sign)) - own.seconds)
    times = pd.DatetimeIndex((-sign * own.seconds[::-sign]).view("datetime64[s]"))  # mirrored, to look ahead
    return own_intervals(pd.Series(0, times), own.cadence.interval)[::-sign]


def on_their_dates(own: Readings, rule: str, hour: int | None = None) -> Readings:
    """One series of daily values, all at one `hour`, in seconds: a grid would move the later ones a day on.

    By default it is their commonest, if that is a round one. `rule` merges two values of one date.
    """
    if own.cadence is None or not DAY <= own.cadence.interval != MONTH or not is_daily(own):
        return own
    clocks = own.seconds % _DAY
    is_midnight = (np.minimum(clocks, _DAY - clocks) <= 900).all() and (clocks < 900).mean() > 0.1
    # A logger may be a little early for its midnight, but a change from 00:00 to 23:59 keeps the dates.
    candidates = (own.seconds + 900 * is_midnight) // _DAY, own.seconds // _DAY
    dates = max(candidates, key=lambda days: (np.diff(days) == 1).sum())
    if (np.diff(dates) == 0).mean() > 0.05:
        return own  # it is daily only in part
    if hour is None:
        hours, counts = np.unique(clocks, return_counts=True)
        usual = int(hours[counts.argmax()])
        hour = usual if usual % 900 == 0 and counts.max() >= len(clocks) / 3 and not is_midnight else 0
    if (clocks == hour).all():
        return own
    return merge_repeats(replace(own, seconds=dates * _DAY + hour), rule)
