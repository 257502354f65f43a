"""`xtreme.read`."""

import os
from typing import Any, Literal

import numpy as np
import pandas as pd

from xtreme.checkpoints.building import construct
from xtreme.data.gridding import assemble
from xtreme.data.record import Record
from xtreme.durations import Duration
from xtreme.reading import Reader, ReadOptions, lone_column, split_name


def read(
    name: str | os.PathLike[str],
    *,
    rain: bool | Literal["totals", "tips", "cumulative"] = False,
    step: str | None = None,
    series: str | None = None,
    **options: Any,
) -> pd.Series:
    """The series `FILE[:COLUMN]` on its grid, as `xtreme inspect --csv` gives it. NaN is missing.

    The times have no zone: they are UTC where the file gives one, but daily values keep their dates.
    `rain` sums the amounts in each step, and may say which kind they are. `step` chooses the grid. `series`
    names a column of ids, which become the index's first level. `options` are the other keys of `data.read`.

    >>> flow = xtreme.read("flow.csv:discharge")
    >>> rain = xtreme.read("rain.csv", rain=True, step="1h", date_order="day_first")
    """
    reading = construct(
        ReadOptions, options | ({} if isinstance(rain, bool) else {"rain": rain}), "data.read"
    )
    settings = {"target": os.fspath(name), "step": step, "series": series}
    record = construct(_load, settings, "data", {"read": reading, "is_rain": bool(rain)})
    index = pd.DatetimeIndex(record.times, name="time")
    if series is not None:
        ids = np.array(record.series, dtype=object)[record.series_of_rows()]
        index = pd.MultiIndex.from_arrays([ids, index], names=[series, "time"])
    return pd.Series(record.target, index, name=record.columns[0])


def _load(target: str, step: Duration | None, series: str | None, read: ReadOptions, is_rain: bool) -> Record:
    reader = Reader(read, series)
    if series is not None and not is_rain:  # rain without ids serves every series
        reader.timeline(split_name(target)[0]).table.require(series)
    readings = reader.read(target, is_rain or read.rain is not None)
    reader.close()
    column, chosen = lone_column(readings, step, read, is_rain)
    return assemble([column], chosen, has_rain=False)
