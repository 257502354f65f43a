"""A user's own files or DataFrame, for training and for prediction."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xtreme.caveats import warn
from xtreme.data.checksum import checksums
from xtreme.data.gridding import (
    Column,
    assemble,
    choose_step,
    level_column,
    lone_column,
    own_step,
    rain_column,
)
from xtreme.data.ids import categories_of
from xtreme.data.record import Record
from xtreme.data.sources.forecast_file import with_forecast_file
from xtreme.durations import DAY, MONTH, Duration, describe
from xtreme.errors import UserError
from xtreme.reading import (
    Clock,
    Reader,
    Readings,
    ReadOptions,
    Timeline,
    declared_unit,
    distinct,
    find_cadence,
    find_timeline,
    is_called_rain,
    is_daily,
    is_plainly_tips,
    on_clock,
    readings_of,
    select,
    split_name,
    was_read_by_release,
    without_large_codes,
)

log = logging.getLogger(__name__)


def load(
    target: str,
    rain: str | None = None,
    covariates: Sequence[str] = (),
    series: str | None = None,
    step: Duration | None = None,
    unit: str = "",
    read: ReadOptions = ReadOptions(),  # noqa: B008 (frozen)
    forecasts: str | None = None,
) -> Record:
    """Each name is `FILE[:COLUMN]`. The grid spans the target's rows; the others are NaN beyond theirs."""
    columns, details = _read(target, rain, covariates, series, read)
    if len(columns) == 1:
        record = record_of(*lone_column(columns[0], step, read))
    else:
        record = _gridded(columns, rain is not None, read, choose_step(columns[0], step))
    details["unit"] = unit or details["unit"]
    record = replace(record, **details)
    return with_forecast_file(record, forecasts, record.series_column or None, read) if forecasts else record


def load_for_model(
    target: str,
    rain: str | None,
    covariates: Sequence[str],
    series: str | None,
    read: ReadOptions,
    step: pd.Timedelta | None,
    forecasts: str | None = None,
    released: bool = False,
    trained_series: str = "",
) -> Record:
    """As `load`, on the step that a model was trained with, if any. A `released` one is from version 0.1.0.

    `trained_series` is the column of ids in training, which need not be named again.
    """
    columns, details = _read(target, rain, covariates, series, read, released, trained_series)
    step = own_step(columns[0]) if step is None else step
    if len(columns) == 1 and (is_called_rain(columns[0], read.rain) or is_plainly_tips(columns[0])):
        record = record_of(*lone_column(columns[0], describe(step), read))
    else:
        _check_model_step(columns[0], step)
        record = _gridded(columns, rain is not None, read, step)
    record = replace(record, **details)
    return with_forecast_file(record, forecasts, record.series_column or None, read) if forecasts else record


def from_frame(
    frame: pd.DataFrame, has_rain: bool, step: pd.Timedelta | None, ids: pd.Series | None = None
) -> Record:
    """A frame with a time index and the columns target, rain, covariates, on a model's step or its own."""
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.hasnans:
        raise UserError(
            "the frame needs a time for each row as its index. Use frame.set_index(pd.to_datetime(...))."
        )
    if frame.empty:
        raise UserError("the frame has no readings.")
    options = ReadOptions(rain="totals")
    series = None if ids is None else categories_of(ids)
    columns = [without_large_codes(readings_of(column, "the frame", series)) for _, column in frame.items()]
    step = own_step(columns[0]) if step is None else step
    _check_model_step(columns[0], step)
    return _gridded(columns, has_rain, options, step)


def record_of(column: Column, step: pd.Timedelta) -> Record:
    clock = Clock.of(column.readings)
    record = assemble([column], step, has_rain=False)
    return replace(record, zoned=clock.in_utc, clock=clock, codes=_codes([column]))


def _read(
    target: str,
    rain: str | None,
    covariates: Sequence[str],
    series: str | None,
    options: ReadOptions,
    released: bool = False,
    trained_series: str = "",
) -> tuple[list[Readings], dict[str, Any]]:
    """The columns, and what else a record takes from their files."""
    reader, (path, wanted) = Reader(options, series), split_name(target)
    table = reader.timeline(path).table
    if series is not None:
        table.require(series)
    elif series := _unasked_ids(reader.timeline(path), wanted, trained_series):
        reader = Reader(options, series, {path: find_timeline(table, series, options)})
    is_alone = rain is None and not covariates
    columns = [
        reader.read(target, is_alone and options.rain is not None),
        *([] if rain is None else [reader.read(rain, is_rain=True)]),
    ]
    columns += map(reader.read, covariates)
    if released:
        columns[0] = _as_released(columns, table.preamble, options)
    ids, paths = [*columns[0].by_series()], list(reader.timelines)
    details = {
        "unit": declared_unit(table, select(reader.timeline(path), wanted).column),
        "title": ids[0] if len(ids) == 1 and ids[0] else _title(path, columns[0]),
        "series_column": "" if series is None else table.names[table.require(series)],
    }
    reader.close()
    return columns, details | {"checksums": checksums(*paths)}


def _unasked_ids(timeline: Timeline, wanted: str | None, trained: str) -> str | None:
    """The column of ids that training had, or a NetCDF file's stations unless one of them is named."""
    table = timeline.table
    if trained in table.names:
        return trained
    if (
        table.format.startswith("NetCDF")
        and table.keys
        and (wanted is None or table.find(wanted) is not None)
    ):
        stations = table.columns[table.keys[0]]
        return table.names[table.keys[0]] if len(distinct(stations)[0]) > 1 else None
    return None


def _title(path: Path, target: Readings) -> str:
    """A frame's file is named by its checksum, which tells a reader nothing."""
    return target.name if path.parent.match("outputs/frames") else path.name


def _as_released(columns: Sequence[Readings], preamble: str, options: ReadOptions) -> Readings:
    """The target on the clock that version 0.1.0 kept for it, whose hours and origins its models know."""
    target, *others = columns
    if target.offsets is None:
        return target
    was_overlooked = target.zone_is_declared and options.zone is None and not was_read_by_release(preamble)
    # A wall clock that changes cannot keep another zoned file in step.
    if was_overlooked and (np.ptp(target.offsets) == 0 or not any(each.zone for each in others)):
        return target.as_written()
    if (
        not (was_overlooked or target.in_utc)
        and target.offsets.max() > 0
        and not all(each.zone for each in others)
    ):
        warn(
            f"Version 0.1.0 put other series a day late beside {target.label}; they are now in step. "
            "If it trained this model on such files, train it again."
        )
    return target


def _codes(columns: Sequence[Column]) -> pd.DataFrame | None:
    parts = []
    for position, readings in enumerate(column.readings for column in columns):
        if readings.masked is not None:
            rows = np.isnan(readings.values) & ~np.isnan(readings.masked)
            ids, times = np.array(readings.ids)[readings.series[rows]], readings.seconds[rows]
            found = {"series": ids, "column": position, "time": times.view("datetime64[s]")}
            parts.append(pd.DataFrame({**found, "value": readings.masked[rows]}))
    return pd.concat(parts) if parts else None


def _gridded(columns: Sequence[Readings], has_rain: bool, options: ReadOptions, step: pd.Timedelta) -> Record:
    target, clock = columns[0], Clock.of(columns[0])
    columns = [
        target,
        *(_by_date(on_clock(each, clock, target.label), target, clock) for each in columns[1:]),
    ]
    rules = [rain_column if has_rain and position == 1 else level_column for position in range(len(columns))]
    gridded = [rule(column, step, options) for rule, column in zip(rules, columns, strict=True)]
    is_summed = has_rain and not is_daily(columns[1])
    record = assemble(gridded, step, has_rain)
    return replace(record, zoned=clock.in_utc, clock=clock, rain_is_summed=is_summed, codes=_codes(gridded))


def _by_date(other: Readings, target: Readings, clock: Clock) -> Readings:
    """Beside plain dates, a daily value goes with its date, whatever hour it bears."""
    day = int(DAY.total_seconds())
    if not clock.is_daily or (target.seconds % day).any() or not is_daily(other):
        return other
    dated = replace(other, seconds=other.seconds - other.seconds % day)
    return dated if len(dated.intervals()) == len(other.intervals()) else other


def _check_model_step(target: Readings, step: pd.Timedelta) -> None:
    cadence = find_cadence(target)
    if cadence is None or cadence.interval == step:
        return
    found = f"a step of {describe(cadence.interval)}" if cadence.is_regular else "no regular step"
    if cadence.is_regular and (cadence.interval > DAY if step == MONTH else step % cadence.interval):
        raise UserError(
            f"{target.label} has {found}, but the model was trained on steps of {describe(step)}. "
            f"Supply readings every {describe(step)}, or train a model on these."
        )
    log.info(
        "%s has %s; taking the latest reading in each of the model's %s", target.label, found, describe(step)
    )
