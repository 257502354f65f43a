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
    """Read one series from a file onto a regular grid, as `xtreme inspect --csv` does.

    Args:
        name: `FILE[:COLUMN]`. The column may be left out where the file has only one column of values.
        rain: Whether the values are amounts, which are summed in each step. It may also name their kind.
        step: The step of the grid, such as `1h`. By default it is the file's own.
        series: A column of ids, which become the first level of the index.
        **options: The other keys of `data.read`, such as `zone` and `date_order`.

    Returns:
        The values by time, with NaN where one is missing. The times have no zone. They are in UTC where the
        file gives a zone, but daily values keep their dates.

    >>> from pathlib import Path
    >>> import xtreme
    >>> rows = ["time,rain", "2024-03-01 00:30,1", "2024-03-01 01:00,2", "2024-03-01 01:30,0", "2024-03-01 02:00,4"]
    >>> _ = Path("gauge.csv").write_text("\\n".join(rows))
    >>> xtreme.read("gauge.csv:rain", rain=True, step="1h").tolist()
    [3.0, 4.0]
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
