"""Readings onto a grid. Each gauge goes onto its own, as if it were alone."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.caveats import about, warn
from xtreme.durations import DAY, MONTH, Duration, describe
from xtreme.errors import UserError, some_of
from xtreme.reading.options import ReadOptions
from xtreme.reading.readings import Readings
from xtreme.reading.time.cadence import is_daily, own_intervals
from xtreme.reading.time.duplicates import merge_repeats
from xtreme.reading.time.grid import LONGEST_GRID, Grid, parse_step
from xtreme.reading.time.periods import on_their_dates
from xtreme.reading.time.steps import choose_step, gauge_steps, regular_interval
from xtreme.reading.time.wrong_dates import without_wrong_dates
from xtreme.reading.values.amounts import in_depth, rain_amounts
from xtreme.reading.values.rain import is_called_rain, is_plainly_tips, is_tip_log
from xtreme.reading.values.temperature import in_celsius

log = logging.getLogger(__name__)

_STEP_FOR_TIPS = "15min"


@dataclass(frozen=True)
class Column:
    """Readings by gauge, with one row for each time."""

    readings: Readings  # as they were read
    gauges: dict[str, Readings]
    faults: dict[str, UserError]  # of the other gauges
    is_rain: bool = False
    are_tips: bool = False

    @property
    def prepared(self) -> Readings:
        """With the name, the unit and the counts that hold now."""
        first = self.gauges[min(self.gauges)] if self.gauges else self.readings
        added = self.readings.codes.copy()
        for own in self.gauges.values():
            added += own.codes - self.readings.codes
        return replace(first, codes=added)


def level_column(
    readings: Readings,
    step: pd.Timedelta,
    options: ReadOptions,
    check: Callable[[Readings], object] | None = None,
) -> Column:
    """`check` may refuse a gauge."""
    if (regular_interval(readings) or step) < step:
        log.info("%s has several readings in each %s; taking the latest", readings.label, describe(step))

    def prepare(own: Readings) -> Readings:
        own = on_their_dates(merge_repeats(own, options.repeated), "last")
        if check:
            check(own)
        return own

    return _column(readings, prepare)


def temperature_column(readings: Readings, step: pd.Timedelta, options: ReadOptions) -> Column:
    """In degrees Celsius. Finer readings are averaged, or a day would pass for as cold as its midnight."""

    def prepare(own: Readings) -> Readings:
        own = on_their_dates(merge_repeats(own, options.repeated), "last")
        if (regular_interval(own) or step) >= step:
            return own
        return replace(own, values=own.as_series().rolling(step).mean().to_numpy())

    return _column(in_celsius(readings), prepare)


def rain_column(
    readings: Readings, step: pd.Timedelta, options: ReadOptions, depth: str = "", shares_rows: bool = False
) -> Column:
    """In the unit `depth`, if that and the file's are known."""
    if are_tips := is_tip_log(readings, "totals" if readings.is_running_total else options.rain, shares_rows):
        log.info(
            "%s is a log of bucket tips: between its first and last rows, no row is no rain", readings.label
        )
    elif (interval := regular_interval(readings) or step) > step:
        log.info(
            "%s has totals of %s; each is spread over the steps after it", readings.label, describe(interval)
        )

    def prepare(own: Readings) -> Readings:
        own = own if are_tips else on_their_dates(merge_repeats(own, options.repeated), "sum")
        return in_depth(rain_amounts(own, options.rain), depth)

    return replace(_column(readings, prepare), is_rain=True, are_tips=are_tips)


def lone_column(
    readings: Readings, setting: Duration | None, options: ReadOptions, is_rain: bool = False
) -> tuple[Column, pd.Timedelta]:
    """A target with no rain beside it, and its step. It may be rain itself."""
    readings, is_rain = without_wrong_dates(readings), is_rain or is_called_rain(readings, options.rain)
    if is_tip_log(readings, options.rain) if is_rain else is_plainly_tips(readings):
        step = parse_step(setting or _STEP_FOR_TIPS)
        return rain_column(readings, step, replace(options, rain="tips")), step
    step = choose_step(readings, setting)
    return (rain_column if is_rain else level_column)(readings, step, options), step


def on_grids(
    columns: Sequence[Column], step: pd.Timedelta, in_service: bool = False
) -> tuple[dict[str, Grid], NDArray[np.float64]]:
    """Each gauge of the first column gets a grid that spans its rows. Their values lie end to end.

    `in_service`, one of many whose readings are refused has a warning and no values, and stops no other.
    """
    target = columns[0]
    grids, refused = _grids(columns, step, in_service)
    edges = np.cumsum([0, *(grid.length for grid in grids.values())])
    if edges[-1] > LONGEST_GRID:
        raise UserError(
            f"the series of {target.readings.label} have {edges[-1]:,} steps in all, over the limit of "
            f"{LONGEST_GRID:,}. Keep fewer of them, or set a longer data.step."
        )
    values = np.full((edges[-1], len(columns)), np.nan)
    for (name, grid), start in zip(grids.items(), edges, strict=False):
        for position, column in enumerate(() if name in refused else columns):
            own = column.gauges.get(name, column.gauges.get(""))  # a file without ids serves every series
            if own is not None:
                own = _beside(own, target.gauges[name], column) if position else own
                values[start : start + grid.length, position] = _onto(grid, own, column, position == 0)
    return grids, values


def _column(readings: Readings, prepare: Callable[[Readings], Readings]) -> Column:
    gauges, faults = {}, {}
    for name, own in readings.apart().items():
        try:
            gauges[name] = prepare(own)
        except UserError as error:
            faults[name] = error
    return Column(readings, gauges, faults)


def _grids(
    columns: Sequence[Column], step: pd.Timedelta, in_service: bool
) -> tuple[dict[str, Grid], set[str]]:
    """Also the gauges that are refused, which get one step."""
    target, grids, refused = columns[0], {}, set()
    steps = {} if in_service or target.is_rain else gauge_steps(target.readings)
    coarser = {name: own for name, own in steps.items() if own > step}
    if coarser:
        warn(
            f"These gauges are read less often than every {describe(step)}, and are left out: "
            f"{some_of([*coarser])}. To keep them, set data.step={describe(max(coarser.values()))}."
        )
    for name, own in target.readings.apart().items():
        if faults := [column.faults[key] for column in columns for key in (name, "") if key in column.faults]:
            refused.add(name)
            if (
                not in_service
                or len(refused) == len(target.readings.ids)
                or any("" in c.faults for c in columns)
            ):
                raise faults[0]
            with about(name):
                warn(f"The readings cannot be used: {faults[0]}")
            grids[name] = Grid.covering(own.as_series().index[-1:], step)
        elif name not in coarser:
            grids[name] = _grid(target.gauges[name], step, target)
    return grids, refused


def _grid(own: Readings, step: pd.Timedelta, target: Column) -> Grid:
    series, interval = own.as_series(), None if target.are_tips else regular_interval(own)
    times = series.index
    if target.is_rain and not target.are_tips:  # a long total reaches over the steps after it
        last = pd.Timedelta(seconds=int(own_intervals(series, interval or step)[-1:].sum()))
        if last > step:
            known = _once_known(series.dropna().tail(1), last).index
            times = times.union(known + (-(-last // step) - 1) * step)
    grid = Grid.covering(times, step, own.label)
    # A last step whose final reading is still to come would pass an early one off as the latest.
    unfinished = (
        interval is not None
        and interval != MONTH
        and times[-1] == series.index[-1]
        and grid.is_last_step(times[-1] + interval)
    )
    return replace(grid, length=grid.length - 1) if unfinished and grid.length > 1 else grid


def _beside(own: Readings, target: Readings, column: Column) -> Readings:
    """Beside daily values, a daily value goes with its date, whatever hour either bears."""
    if column.are_tips or not is_daily(target):
        return own
    return on_their_dates(
        own, "sum" if column.is_rain else "last", int(target.seconds[-1] % DAY.total_seconds())
    )


def _onto(grid: Grid, own: Readings, column: Column, is_target: bool) -> NDArray[np.float64]:
    series, step = own.as_series(), pd.Timedelta(seconds=grid.step)
    if column.are_tips:
        return grid.tips(series)
    interval = regular_interval(own) or step
    if column.is_rain:
        return grid.totals(series, own_intervals(series, interval))
    if is_target or interval <= step:
        return grid.levels(series)
    return grid.held(_once_known(series, interval), interval)


def _once_known(series: pd.Series, interval: pd.Timedelta) -> pd.Series:
    """A daily value usually bears the date on which its day began, but is known only when it ends."""
    return series.set_axis(series.index + interval) if interval >= DAY else series
