"""A target, its rain and its covariates, each with its own step and span, on one grid."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.record import Record
from xtreme.durations import DAY, MONTH, Duration, describe
from xtreme.errors import UserError
from xtreme.reading import (
    LONGEST_GRID,
    Cadence,
    Grid,
    Readings,
    ReadOptions,
    checked_rain,
    find_cadence,
    is_called_rain,
    is_plainly_tips,
    is_tip_log,
    merge_repeats,
    own_intervals,
    parse_step,
    refuse_strays,
    refuse_yearly,
)

log = logging.getLogger(__name__)

_STEP_FOR_TIPS = "15min"


@dataclass(frozen=True)
class Column:
    """Readings, and the rule that puts one series of them on a grid."""

    readings: Readings
    onto: Callable[[Grid, pd.Series], NDArray[np.float64]]
    interval: pd.Timedelta | None = None  # between readings, where they follow a schedule
    are_tips: bool = False
    reach: Callable[[pd.Series], pd.DatetimeIndex] = lambda series: series.index  # the times that it fills


def choose_step(target: Readings, setting: Duration | None) -> pd.Timedelta:
    """The target's own step, or `data.step`."""
    if setting is None:
        return own_step(target)
    step = parse_step(setting)
    cadence = find_cadence(target)
    if cadence is not None and cadence.is_regular and cadence.interval > step:
        raise UserError(
            f"data.step={setting} is finer than the {describe(cadence.interval)} between the readings of "
            f"{target.label}. Set it to that or longer."
        )
    return step


def own_step(target: Readings) -> pd.Timedelta:
    refuse_yearly(target.seconds, len(target.seconds), target.label)
    refuse_strays(target)
    cadence = find_cadence(target)
    if cadence is None:
        raise UserError(f"{target.label} has readings for one time only. Supply a longer record.")
    if not cadence.is_regular:
        raise UserError(f"{target.label} has no regular step. Choose one with data.step=15min, say.")
    return cadence.interval


def level_column(readings: Readings, step: pd.Timedelta, options: ReadOptions) -> Column:
    readings = merge_repeats(readings, options.repeated)
    interval = _scheduled(find_cadence(readings))
    if interval is None or interval <= step:
        return Column(readings, Grid.levels, interval)
    return Column(readings, lambda grid, series: grid.held(_once_known(series, interval), interval), interval)


def rain_column(readings: Readings, step: pd.Timedelta, options: ReadOptions) -> Column:
    readings = checked_rain(readings)
    if is_tip_log(readings, options.rain):
        log.info(
            "%s is a log of bucket tips: between its first and last rows, no row is no rain", readings.label
        )
        return Column(readings, Grid.tips, are_tips=True)
    readings = merge_repeats(readings, options.repeated)
    interval = _scheduled(find_cadence(readings)) or step
    if interval > step:
        log.info(
            "%s has totals of %s; each is spread over the steps after it", readings.label, describe(interval)
        )

    def reach(series: pd.Series) -> pd.DatetimeIndex:
        last = pd.Timedelta(seconds=int(own_intervals(series, interval)[-1:].sum()))
        if last <= step:
            return series.index
        known = _once_known(series.dropna().tail(1), last).index
        return series.index.union(known + (-(-last // step) - 1) * step)

    return Column(
        readings,
        lambda grid, series: grid.totals(series, own_intervals(series, interval)),
        interval,
        reach=reach,
    )


def lone_column(
    readings: Readings, setting: Duration | None, options: ReadOptions, is_rain: bool = False
) -> tuple[Column, pd.Timedelta]:
    """A target with no rain beside it, and its step. It may be rain itself."""
    is_rain = is_rain or is_called_rain(readings, options.rain)
    if is_tip_log(readings, options.rain) if is_rain else is_plainly_tips(readings):
        step = parse_step(setting or _STEP_FOR_TIPS)
        return rain_column(readings, step, replace(options, rain="tips")), step
    step = choose_step(readings, setting)
    return (rain_column if is_rain else level_column)(readings, step, options), step


def assemble(columns: Sequence[Column], step: pd.Timedelta, has_rain: bool) -> Record:
    """Each series of the first column gets a grid that spans its rows."""
    target = columns[0].readings
    refuse_strays(target)
    for column in columns:
        if column.readings.traces:
            traces = ", ".join(f"{code} ({count:,})" for code, count in column.readings.traces.items())
            log.info("%s, '%s': a trace, taken as 0: %s", column.readings.label, column.readings.name, traces)
        if set(column.readings.codes) - {""}:
            readings = column.readings
            log.info(
                "%s, '%s': taken as missing: %s", readings.label, readings.name, readings.describe_codes()
            )
    parts = [column.readings.by_series() for column in columns]
    grids = {name: _grid(series, step, columns[0]) for name, series in parts[0].items()}
    edges = np.cumsum([0, *(grid.length for grid in grids.values())])
    if edges[-1] > LONGEST_GRID:
        raise UserError(
            f"the series of {target.label} have {edges[-1]:,} steps in all, over the limit of "
            f"{LONGEST_GRID:,}. Keep fewer of them, or set a longer data.step."
        )
    values = np.full((edges[-1], len(columns)), np.nan)
    for position, (column, by_id) in enumerate(zip(columns, parts, strict=True)):
        for (name, grid), start in zip(grids.items(), edges, strict=False):
            series = by_id.get(name, by_id.get(""))  # a file without ids serves every series
            if series is not None:
                values[start : start + grid.length, position] = column.onto(grid, series)
    return Record(
        times=np.concatenate([grid.times.to_numpy() for grid in grids.values()]),
        values=values,
        columns=_distinct_names([column.readings for column in columns]),
        step=step,
        has_rain=has_rain,
        series=tuple(grids),
        starts=tuple(edges[:-1].tolist()),
    )


def _scheduled(cadence: Cadence | None) -> pd.Timedelta | None:
    return cadence.interval if cadence is not None and cadence.is_regular else None


def _once_known(series: pd.Series, interval: pd.Timedelta) -> pd.Series:
    """A daily value usually bears the date on which its day began, but is known only when it ends."""
    return series.set_axis(series.index + interval) if interval >= DAY else series


def _grid(series: pd.Series, step: pd.Timedelta, target: Column) -> Grid:
    times = target.reach(series)
    grid = Grid.covering(times, step, target.readings.label)
    # A last step whose final reading is still to come would pass an early one off as the latest.
    unfinished = (
        target.interval is not None
        and target.interval != MONTH
        and times[-1] == series.index[-1]
        and grid.is_last_step(times[-1] + target.interval)
    )
    return replace(grid, length=grid.length - 1) if unfinished and grid.length > 1 else grid


def _distinct_names(columns: Sequence[Readings]) -> tuple[str, ...]:
    """Many files call their column `value`, or nothing; the file's name then tells them apart."""
    names = [column.name for column in columns]
    return tuple(
        f"{Path(column.label).name}:{column.name}"
        if names.count(column.name) > 1 or column.name.isdigit()
        else column.name
        for column in columns
    )
