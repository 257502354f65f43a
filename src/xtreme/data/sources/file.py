"""A user's own files, for training and for prediction."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.caveats import warn
from xtreme.data.checksum import checksums
from xtreme.data.frames import frame_inputs
from xtreme.data.inputs import UserReadings, only
from xtreme.data.record import Record
from xtreme.data.sources.forecast_file import with_forecast_file
from xtreme.durations import Duration
from xtreme.reading import Reader, Readings, ReadOptions, for_temperatures, split_name, was_read_by_release


def load(
    target: str,
    rain: str | None = None,
    covariates: Sequence[str] = (),
    series: str | None = None,
    step: Duration | None = None,
    unit: str = "",
    read: ReadOptions = ReadOptions(),  # noqa: B008 (frozen)
    forecasts: str | None = None,
    temperature: str | None = None,
) -> Record:
    """Each name is `FILE[:COLUMN]`. The grid spans the target's rows; the others are NaN beyond theirs."""
    record = _read(target, rain, covariates, temperature, Reader(read, series)).for_training(step)
    return _with_forecasts(replace(record, unit=unit or record.unit), forecasts, read)


def load_by_step(
    target: str,
    rain: str | None,
    covariates: Sequence[str],
    series: str | None,
    read: ReadOptions,
    step: Duration | None = None,
    forecasts: str | None = None,
    temperature: str | None = None,
    *,
    trained_step: pd.Timedelta | None,
    released: bool = False,
    trained_series: str = "",
    rain_unit: str | None = "",
) -> list[Record]:
    """As `load`, for a trained model. If that has no step, there is a record for each step that gauges have.

    A `released` model is from version 0.1.0. `trained_series` is the column of ids in training, which need not
    be named again.
    """
    inputs = _read(
        target, rain, covariates, temperature, Reader(read, series, in_service=True), released, trained_series
    )
    return [
        _with_forecasts(each, forecasts, read) for each in inputs.for_model(trained_step, rain_unit, step)
    ]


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
    temperature: str | None = None,
) -> Record:
    """For gauges that have one step."""
    files = (target, rain, covariates, series, read, None, forecasts, temperature)
    return only(load_by_step(*files, trained_step=step, released=released, trained_series=trained_series))


def from_frame(
    frame: pd.DataFrame, has_rain: bool, step: pd.Timedelta | None, ids: pd.Series | None = None
) -> Record:
    """The same for a frame with a time index and the columns target, rain, covariates."""
    return only(frame_inputs(frame, has_rain, ids).for_model(step))


def _with_forecasts(record: Record, name: str | None, options: ReadOptions) -> Record:
    return with_forecast_file(record, name, record.series_column or None, options) if name else record


def _read(
    target: str,
    rain: str | None,
    covariates: Sequence[str],
    temperature: str | None,
    reader: Reader,
    released: bool = False,
    trained_series: str = "",
) -> UserReadings:
    series_column, options = reader.find_ids(target, trained_series), reader.options
    is_alone = rain is None and not covariates
    columns = [
        reader.read(target, is_alone and options.rain is not None),
        *([] if rain is None else [reader.read(rain, is_rain=True)]),
        *map(reader.read, covariates),
    ]
    if temperature is not None:
        columns.append(replace(reader, options=for_temperatures(options)).read(temperature))
    path = split_name(target)[0]
    if released:
        columns[0] = _as_released(columns, reader.timeline(path).table.preamble, options)
    ids, paths = [*columns[0].apart()], list(reader.timelines)
    reader.close()
    title = ids[0] if len(ids) == 1 and ids[0] else _title(path, columns[0])
    details = {"title": title, "series_column": series_column, "checksums": checksums(*paths)}
    return UserReadings(columns, rain is not None, options, details, temperature is not None)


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
