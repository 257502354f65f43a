"""`xtreme.read`."""

import os
from typing import Any

import numpy as np
import pandas as pd

from xtreme.checkpoints.building import construct
from xtreme.data.sources import file
from xtreme.reading import ReadOptions


def read(
    name: str | os.PathLike[str], *, step: str | None = None, series: str | None = None, **options: Any
) -> pd.Series:
    """The series `FILE[:COLUMN]` on its grid, as `xtreme inspect --csv` gives it. NaN is missing.

    The times have no zone: they are UTC where the file gives one, and otherwise as written. `step` chooses
    the grid. `series` names a column of ids, which become the index's first level. `options` are the keys
    of `data.read`, such as `date_order`, `zone` or `missing`. Rain, which is summed in each step, needs
    `rain="totals"` or `rain="tips"`.

    >>> flow = xtreme.read("flow.csv:discharge")
    >>> rain = xtreme.read("rain.csv", rain="totals", step="1h", date_order="day_first")
    """
    settings = {"target": os.fspath(name), "step": step, "series": series}
    record = construct(file.load, settings, "data", {"read": construct(ReadOptions, options, "data.read")})
    index = pd.DatetimeIndex(record.times, name="time")
    if series is not None:
        ids = np.array(record.series, dtype=object)[record.series_of_rows()]
        index = pd.MultiIndex.from_arrays([ids, index], names=[series, "time"])
    return pd.Series(record.target, index, name=record.columns[0])
