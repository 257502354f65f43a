"""Readings from pandas."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.readings import Readings
from xtreme.reading.time.clocks import keeping_dates
from xtreme.reading.time.grid import seconds_of
from xtreme.reading.values.missing import DOUBTFUL_CODES, without_codes


def readings_of(column: pd.Series, label: str, ids: pd.Categorical | None = None) -> Readings:
    """`column` has a time index. Its maker has marked what is missing, so only sure codes are removed."""
    try:
        values = pd.to_numeric(column).to_numpy(np.float64, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise UserError(f"column '{column.name}' of {label} is not all numbers ({error}).") from error
    times = column.index if column.index.tz is None else column.index.tz_convert(None)
    series, rows = np.zeros(len(values), dtype=np.int32), np.arange(1, len(values) + 1)
    readings = Readings(label, str(column.name), seconds_of(times.round("s")), values, series, rows)
    if ids is not None:
        readings = replace(readings, series=ids.codes.astype(np.int32), ids=list(ids.categories))
    if column.index.tz is not None:
        offsets = (seconds_of(column.index.tz_localize(None)) - seconds_of(times)).astype(np.int32)
        readings = replace(readings, zone=str(column.index.tz), offsets=offsets, in_utc=True)
    readings = keeping_dates(readings.sorted())
    return without_codes(readings, [], ReadOptions(keep=[*DOUBTFUL_CODES, -1]))


def without_large_codes(readings: Readings) -> Readings:
    """As in a file, 9999 and its like are missing where no other value comes near. If in doubt, they stay."""
    options = ReadOptions(keep=[*(code for code in DOUBTFUL_CODES if abs(code) < 999), -1])
    try:
        cleaned = without_codes(readings, [], options)
    except UserError:
        return readings
    if readings.masked is None or cleaned.masked is None:
        return cleaned
    return replace(cleaned, masked=np.fmax(readings.masked, cleaned.masked))
