"""A DataFrame as a table like any file's, so that it is read by the same rules."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.reader import Reader
from xtreme.reading.readings import Readings
from xtreme.reading.tables.selection import ChosenColumn
from xtreme.reading.tables.table import FRAME, Cells, Table, plain
from xtreme.reading.time.clocks import keeping_dates
from xtreme.reading.time.columns import TimeColumns
from xtreme.reading.time.timeline import find_timeline


def table_of(frame: pd.DataFrame, label: str = FRAME) -> Table:
    """Its columns, without the index."""
    columns = [_cells(column) for _, column in frame.items()]
    return Table(label, "frame", [str(name).strip() for name in frame], columns, np.arange(1, len(frame) + 1))


def by_time(readings: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """With its times as the index. They may be in any level or columns, spelt in any way that a file's may."""
    if not isinstance(readings, pd.DataFrame | pd.Series):
        raise UserError(f"the readings must be a DataFrame or a Series, and are a {type(readings).__name__}.")
    frame = pd.DataFrame(readings).rename(columns=str)
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if isinstance(frame.index, pd.DatetimeIndex):
        return frame
    if frame.empty:
        raise UserError(f"{FRAME} has no readings.")
    frame = frame.reset_index(drop=pd.api.types.is_numeric_dtype(frame.index), allow_duplicates=True)
    if len(typed := frame.select_dtypes(["datetime", "datetimetz"]).columns) == 1:
        return frame.set_index(typed[0])
    try:
        timeline = find_timeline(table_of(frame), None, ReadOptions(), tolerant=True)
    except UserError as error:
        cause = str(error).partition(". ")[0]
        raise UserError(
            f"{cause}. The readings need their times as a DatetimeIndex, or in one datetime column."
        ) from error
    columns = timeline.time_columns.all
    times = pd.DatetimeIndex(timeline.seconds.view("datetime64[s]"))
    if timeline.offsets is not None:
        times, east = times.tz_localize("UTC"), timeline.offsets
        if not keeping_dates(timeline.readings("", np.zeros(len(times))).sorted()).in_utc:
            written = times.tz_localize(None) + pd.to_timedelta(east, "s")
            times = written if np.ptp(east) else times.tz_convert(int(east[0]))
    # A row with a wrong date stays, as NaT, to be named when the frame is read.
    times = pd.DatetimeIndex(pd.Series(times, timeline.table.lines - 1).reindex(range(len(frame))))
    return frame.iloc[:, [c for c in range(frame.shape[1]) if c not in columns]].set_axis(
        times.rename(frame.columns[columns[0]])
    )


def read_frame(
    frame: pd.DataFrame,
    reader: Reader,
    rain: int | None = None,
    ids: pd.Series | None = None,
    label: str = FRAME,
) -> list[Readings]:
    """Each column of a frame `by_time`. `rain` is the position of any rain, and `ids` gives each row's gauge."""
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise UserError(
            f"{label} needs a time for each row as its index. Use frame.set_index(pd.to_datetime(...))."
        )
    if frame.empty:
        raise UserError(f"{label} has no readings.")
    table, count = table_of(frame, label), frame.shape[1]
    keys = {"(time)": pa.array(frame.index)} | ({} if ids is None else {"(id)": _cells(ids)})
    table = replace(table, names=[*table.names, *keys], columns=[*table.columns, *keys.values()])
    timeline = replace(reader, series=None if ids is None else "(id)").timeline_of(
        table, TimeColumns((count,))
    )
    return [reader.column(timeline, ChosenColumn(c, table.names[c]), c == rain) for c in range(count)]


def readings_of(
    column: pd.Series,
    label: str,
    ids: pd.Categorical | None = None,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (frozen)
) -> Readings:
    """A Series with a time index."""
    gauges = None if ids is None else pd.Series(ids)
    return read_frame(column.to_frame(), Reader(options), ids=gauges, label=label)[0]


def _cells(column: pd.Series) -> Cells:
    if column.dtype.kind in "iub":
        column = column.astype(np.float64)
    return plain(pa.array(column if column.dtype.kind in "fM" else column.astype("string"), from_pandas=True))
