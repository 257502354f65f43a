"""A user's own files or DataFrame, for training and for prediction."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.gridding import Column, assemble, choose_step, level_column, lone_column, rain_column
from xtreme.data.record import Record
from xtreme.data.sources.forecast_file import with_forecast_file
from xtreme.durations import DAY, MONTH, Duration, describe
from xtreme.errors import UserError
from xtreme.reading import ReadOptions
from xtreme.reading.cadence import find_cadence, is_daily
from xtreme.reading.clocks import Clock, on_clock
from xtreme.reading.frames import readings_of
from xtreme.reading.rain import is_called_rain, is_plainly_tips
from xtreme.reading.reader import Reader, split_name
from xtreme.reading.readings import Readings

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
    columns, fingerprints = _read(target, rain, covariates, series, read)
    if len(columns) == 1:
        record = record_of(*lone_column(columns[0], step, read))
    else:
        record = _gridded(columns, rain is not None, read, choose_step(columns[0], step))
    record = replace(record, unit=unit, checksums=fingerprints)
    return with_forecast_file(record, forecasts, series, read) if forecasts else record


def load_for_model(
    target: str,
    rain: str | None,
    covariates: Sequence[str],
    series: str | None,
    read: ReadOptions,
    step: pd.Timedelta,
    forecasts: str | None = None,
) -> Record:
    """As `load`, on the step that a model was trained with."""
    columns, fingerprints = _read(target, rain, covariates, series, read)
    if len(columns) == 1 and (is_called_rain(columns[0], read.rain) or is_plainly_tips(columns[0])):
        record = record_of(*lone_column(columns[0], describe(step), read))
    else:
        _check_model_step(columns[0], step)
        record = _gridded(columns, rain is not None, read, step)
    record = replace(record, checksums=fingerprints)
    return with_forecast_file(record, forecasts, series, read) if forecasts else record


def from_frame(frame: pd.DataFrame, has_rain: bool, step: pd.Timedelta) -> Record:
    """A frame with a time index and the columns target, rain, covariates, on a model's step."""
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.hasnans:
        raise UserError(
            "the frame needs a time for each row as its index. Use frame.set_index(pd.to_datetime(...))."
        )
    if frame.empty:
        raise UserError("the frame has no readings.")
    options = ReadOptions(rain="totals")
    columns = [readings_of(frame.iloc[:, position], "the frame") for position in range(frame.shape[1])]
    _check_model_step(columns[0], step)
    return _gridded(columns, has_rain, options, step)


def record_of(column: Column, step: pd.Timedelta) -> Record:
    clock = Clock.of(column.readings)
    return replace(assemble([column], step, has_rain=False), zoned=clock.in_utc, clock=clock)


def _read(
    target: str, rain: str | None, covariates: Sequence[str], series: str | None, options: ReadOptions
) -> tuple[list[Readings], dict[str, str]]:
    reader = Reader(options, series)
    if series is not None:
        reader.timeline(split_name(target)[0]).table.require(series)
    is_alone = rain is None and not covariates
    columns = [
        reader.read(target, is_alone and options.rain is not None),
        *([] if rain is None else [reader.read(rain, is_rain=True)]),
    ]
    columns += map(reader.read, covariates)
    paths = list(reader.timelines)
    reader.close()
    return columns, checksums(*paths)


def _gridded(columns: Sequence[Readings], has_rain: bool, options: ReadOptions, step: pd.Timedelta) -> Record:
    target, clock = columns[0], Clock.of(columns[0])
    columns = [
        target,
        *(_by_date(on_clock(each, clock, target.label), target, clock) for each in columns[1:]),
    ]
    rules = [rain_column if has_rain and position == 1 else level_column for position in range(len(columns))]
    gridded = [rule(column, step, options) for rule, column in zip(rules, columns, strict=True)]
    is_summed = has_rain and not is_daily(columns[1])
    return replace(
        assemble(gridded, step, has_rain), zoned=clock.in_utc, clock=clock, rain_is_summed=is_summed
    )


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
