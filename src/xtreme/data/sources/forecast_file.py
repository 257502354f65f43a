"""A user's table of model forecasts: the columns `issued` and `time`, and one column for each model."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.model_forecasts import ModelForecasts
from xtreme.data.record import Record
from xtreme.data.zoning import times_on
from xtreme.durations import DAY, MONTH
from xtreme.errors import UserError
from xtreme.reading import (
    Clock,
    ReadOptions,
    Seconds,
    Timeline,
    find_timeline,
    numbers_in,
    on_clock,
    read_table,
    seconds_of,
    split_name,
)

_ISSUED, _TIME = "issued", "time"


def with_forecast_file(
    record: Record, name: str, series: str | None, options: ReadOptions, target_zone: str = ""
) -> Record:
    """`name` is `FILE` for all its models, or `FILE:COLUMN` for one. `target_zone` is for a record with none."""
    path, wanted = split_name(name)
    table = read_table(path, options)
    issued = find_timeline(table, series, replace(options, time=_ISSUED))
    valid = find_timeline(issued.table, series, replace(options, time=_TIME))
    table = valid.table
    if target_zone and not record.zone:
        record = replace(record, clock=Clock(target_zone, in_utc=True))
    labels = (*issued.time_columns.all, *valid.time_columns.all, valid.id_column)
    columns = [table.require(wanted)] if wanted else [c for c in range(len(table.names)) if c not in labels]
    models = {table.names[column]: numbers_in(table, column, options) for column in columns}
    issue_times = times_beside(record, issued)[np.isin(issued.table.lines, table.lines)]
    ids = np.array(valid.ids)[valid.series]
    record = _attach(record, issue_times, times_beside(record, valid), ids, pd.DataFrame(models), str(path))
    return replace(record, checksums=record.checksums | checksums(path))


def times_beside(record: Record, timeline: Timeline) -> Seconds:
    """The time of each row, on the record's clock."""
    readings = timeline.readings("", np.zeros(len(timeline.seconds))).sorted()
    clock = replace(record.clock, is_daily=record.step >= DAY)
    moved = on_clock(readings, clock, "the target")
    return moved.seconds[np.argsort(moved.lines)]


def with_forecast_table(record: Record, table: pd.DataFrame) -> Record:
    """The same from a DataFrame, for a record of one series."""
    try:
        times = [_parsed(table[name]) for name in (_ISSUED, _TIME)]
        models = table.drop(columns=[_ISSUED, _TIME]).astype(np.float64).rename(columns=str)
    except (KeyError, TypeError, ValueError) as error:
        raise UserError(
            f"the forecasts need the dates '{_ISSUED}' and '{_TIME}', "
            f"and a column of numbers for each model ({error})."
        ) from error
    if any(each.hasnans for each in times):
        raise UserError(
            f"a row of the forecasts lacks '{_ISSUED}' or '{_TIME}'. Fill it in, or drop the row."
        )
    issued, valid = (seconds_of(times_on(record, each, "the forecasts")) for each in times)
    return _attach(record, issued, valid, np.full(len(table), ""), models, "the forecasts")


def _parsed(column: pd.Series) -> pd.DatetimeIndex:
    """In the zone of the first, if that has one."""
    times = pd.DatetimeIndex(pd.to_datetime(column, utc=True))
    return times.tz_convert(next((pd.Timestamp(first).tz for first in column.dropna().head(1)), None))


def _attach(
    record: Record, issued: Seconds, valid: Seconds, ids: np.ndarray, models: pd.DataFrame, source: str
) -> Record:
    if models.empty:
        raise UserError(
            f"{source}: no forecasts. Beside '{_ISSUED}' and '{_TIME}', give a column for each model."
        )
    if (valid <= issued).all():
        raise UserError(f"{source}: no '{_TIME}' lies after its '{_ISSUED}'. Are the two columns swapped?")
    if len(record.series) > 1 and not any(ids):
        raise UserError(
            f"{source} needs the column of ids that data.series names, as the target has many series."
        )
    index = pd.Index(record.series).get_indexer(ids) if any(ids) else np.zeros(len(ids), dtype=np.int64)
    if (index < 0).all():
        raise UserError(
            f"no series of {source}, such as '{ids[0]}', is among the target's. Use the same ids in both."
        )
    starts, lengths = np.array(record.starts)[index], np.diff([*record.starts, len(record.times)])[index]
    first, step = seconds_of(pd.DatetimeIndex(record.times[starts])), int(record.step.total_seconds())
    if record.step == MONTH:
        first, issued, valid = (
            each.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
            for each in (first, issued, valid)
        )
        step = 1
    # Both round up: a forecast is known from the first step at or after its issue.
    known = np.maximum(-((first - issued) // step), 0)
    leads = -((first - valid) // step) - known
    order = np.lexsort((valid, issued))
    order = order[((index >= 0) & (known < lengths) & (leads > 0))[order]]
    values = models.to_numpy(np.float64)[order]
    return replace(
        record, forecasts=ModelForecasts(tuple(models.columns), (starts + known)[order], leads[order], values)
    )
