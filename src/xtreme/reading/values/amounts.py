"""Rain as the amount of each interval, from the rates and running totals that files also hold."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from xtreme.durations import MONTH
from xtreme.errors import UserError
from xtreme.reading.readings import Readings
from xtreme.reading.time.cadence import own_intervals
from xtreme.reading.values.units import rain_unit

_ROUNDING = 0.01  # of the largest amount; differences of rounded totals go no farther below zero
_DAY = 86400


def rain_amounts(rain: Readings, setting: str | None = None) -> Readings:
    """One series, with one row for each time, in the depth of its own unit. `setting` is `data.read.rain`."""
    values = rain.values
    if (negative := values < 0).any():
        is_rounding = negative & (values >= -min(_ROUNDING * np.nanmax(values), 0.05))
        rain = replace(
            rain,
            values=np.select([is_rounding, negative], [0, np.nan], values),
            codes=rain.codes + Counter({"negative rain": int((negative & ~is_rounding).sum())}),
            traces=rain.traces + Counter({"just below zero": int(is_rounding.sum())}),
        )
    if rain.is_running_total or setting == "cumulative":
        return replace(rain, values=_differences(rain), is_running_total=False)
    if is_running_total(rain):
        raise UserError(
            f"'{rain.name}' of {rain.label} rises and then stays up, so it looks like a running total. "
            "Supply the amount of each step, or set data.read.rain=cumulative to take the differences."
        )
    unit = rain_unit(rain.unit)
    if unit is None or unit.seconds is None:
        return rain
    amounts = rain.values * (_intervals(rain) / unit.seconds)
    if np.array_equal(amounts, rain.values, equal_nan=True):
        return replace(rain, unit=unit.depth)
    return _in_unit(rain, amounts, unit.depth)


def in_depth(rain: Readings, depth: str) -> Readings:
    """Amounts in another unit. They stay as they are unless both units are known."""
    own, wanted = rain_unit(rain.unit), rain_unit(depth)
    if own is None or wanted is None or own.depth == wanted.depth:
        return rain
    return _in_unit(rain, rain.values * (own.millimetres / wanted.millimetres), wanted.depth)


def is_running_total(rain: Readings) -> bool:
    """Amounts fall about as often as they rise. A total stays up, and falls seldom or on the clock."""
    totals, seconds = rain.values[rain.values >= 0], rain.seconds[rain.values >= 0][1:]
    changes = np.diff(totals)
    rises, falls = seconds[changes > 0], seconds[changes < 0]
    stays_up = ((changes == 0) & (totals[1:] > 0)).sum()
    if len(rises) < 10 or stays_up < len(rises) / 4:
        return False
    return bool(len(falls) <= len(rises) / (4 if stays_up > len(rises) else 20) or _resets(rises, falls))


def _resets(rises: NDArray[np.int64], falls: NDArray[np.int64]) -> tuple[int, NDArray[np.int64]] | None:
    """The period of a total that starts again on the clock, and the times within it; summer time makes two."""
    for period, count in ((_DAY, 1), (_DAY // 2, 1), (_DAY // 4, 1), (_DAY, 2)) if len(falls) >= 3 else ():
        phases, counts = np.unique(falls % period, return_counts=True)
        usual = phases[np.argsort(-counts)[:count]]
        # Daily totals that were spread over their hours also rise on the clock.
        if np.isin(falls % period, usual).mean() >= 0.9 and len(np.setdiff1d(rises % period, usual)) > 2:
            return period, usual
    return None


def _differences(rain: Readings) -> NDArray[np.float64]:
    """What a total gained during a gap has no known time, and so is missing."""
    rows = np.flatnonzero(np.isfinite(rain.values))
    totals, seconds = rain.values[rows], rain.seconds[rows]
    changes = np.diff(totals, prepend=np.nan)
    is_reset = changes < -totals  # to less than half; a smaller fall is a weighing gauge's noise
    if resets := _resets(seconds[changes > 0], seconds[changes < 0]):
        period, phases = resets
        is_reset |= np.isin(seconds % period, phases) & ((changes < 0) | (len(phases) == 1))
    highest = np.concatenate(
        [np.maximum.accumulate(run) for run in np.split(totals, np.flatnonzero(is_reset))]
    )
    gained = np.where(is_reset, totals, np.diff(highest, prepend=0)).round(9)
    follows_gap = np.diff(seconds, prepend=-np.inf) > 1.5 * _intervals(rain)[rows]
    amounts = np.full(len(rain.values), np.nan)
    amounts[rows] = np.where(follows_gap & (gained > 0), np.nan, gained)
    return amounts


def _intervals(rain: Readings) -> NDArray[np.float64]:
    """The seconds that each row stands for; NaN for a lone one."""
    series, seconds = rain.as_series(), np.full(len(rain.values), np.nan)
    if rain.cadence and rain.cadence.interval == MONTH:
        return series.index.days_in_month.to_numpy(np.float64) * _DAY
    if rain.cadence and series.count():
        seconds[series.notna().to_numpy()] = own_intervals(series, rain.cadence.interval)
    return seconds


def _in_unit(rain: Readings, values: NDArray[np.float64], unit: str) -> Readings:
    """The name changes with the unit, lest the result be converted again when it comes back in a frame."""
    name = re.sub(f"(?i){re.escape(rain.unit).replace('/', '(?:/|_per_|_)')}(?=[)\\]]?$)", unit, rain.name)
    return replace(rain, values=values, unit=unit, name=name)
