"""Whatever a user passes as a series: a file's name, pandas, or plain numbers."""

import datetime
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.evt.sample import Sample
from xtreme.reading import (
    Reader,
    Readings,
    ReadOptions,
    find_timeline,
    merge_repeats,
    read_table,
    readings_of,
    split_name,
)
from xtreme.return_levels.peak_tables import read_peak_table, table_by_years
from xtreme.return_levels.samples import Extraction, annual_peaks

_LABEL = "the series"
_YEARS = (1000, 2999)


@dataclass(frozen=True)
class Source:
    sample: Sample
    column: str
    file: str = ""
    unit: str = ""


def source_of(series: Any, extraction: Extraction, options: ReadOptions) -> Source:
    if isinstance(series, str | os.PathLike):
        return _from_file(os.fspath(series), extraction, options)
    if isinstance(series, pd.DataFrame):
        if series.shape[1] != 1:
            raise UserError(
                f"the frame has {series.shape[1]} columns. Pass one, with the years or times as its index: "
                "frame.set_index('year')['peak']."
            )
        series = series.iloc[:, 0]
    try:
        series = series if isinstance(series, pd.Series) else pd.Series(series)
        values = pd.to_numeric(series).to_numpy(np.float64, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise UserError(f"{_LABEL} must be one row of numbers, or a file's name ({error}).") from error
    if np.isinf(values).any():
        raise UserError(f"{_LABEL} holds an infinite value. Make it NaN if it is missing.")
    name, index = "peak" if series.name is None else str(series.name), _as_times_or_years(series.index)
    if isinstance(index, pd.DatetimeIndex):
        if index.hasnans:
            raise UserError(f"a value of {_LABEL} has no time.")
        readings = readings_of(pd.Series(values, index.tz_localize(None), name=name), _LABEL)
        # In local time the hour of a change of the clocks comes twice.
        rule = options.repeated or ("first" if index.tz else None)
        return Source(extraction.of_dated(_series_of(readings, rule), _LABEL), name)
    if index is None:
        return Source(extraction.of_annual(Sample(values[np.isfinite(values)]), _LABEL), name)
    return Source(
        extraction.of_annual(annual_peaks(values, index.to_numpy(np.float64), _LABEL), _LABEL), name
    )


def _from_file(name: str, extraction: Extraction, options: ReadOptions) -> Source:
    path, wanted = split_name(name)
    try:
        table = read_table(path, options)
        found = read_peak_table(table, wanted, options) or Reader(
            options, timelines={path: find_timeline(table, None, options)}
        ).read(name)
    except UserError:
        if not (
            (by_years := table_by_years(path, options))
            and (peaks := read_peak_table(by_years, wanted, options))
        ):
            raise
        found = peaks
    if isinstance(found, Readings):
        return Source(
            extraction.of_dated(_series_of(found, options.repeated), str(path)), found.name, str(path)
        )
    sample, column, unit = found
    return Source(extraction.of_annual(sample, str(path)), column, str(path), unit)


def _series_of(readings: Readings, repeated: str | None) -> pd.Series:
    readings = merge_repeats(readings, repeated)
    values = np.where(np.isfinite(readings.values), readings.values, np.nan)
    return pd.Series(values, pd.DatetimeIndex(readings.seconds.view("datetime64[s]")))


def _as_times_or_years(index: pd.Index) -> pd.Index | None:
    """None for an index that merely numbers the rows."""
    if index.empty:
        return None
    if isinstance(index, pd.PeriodIndex):
        return index.year if index.freqstr.startswith("Y") else index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex) or isinstance(index[0], datetime.date):
        return pd.DatetimeIndex(index)
    numbers = pd.to_numeric(index.to_flat_index().astype(str), errors="coerce")
    if not numbers.hasnans:
        return numbers if _YEARS[0] <= numbers.min() and numbers.max() <= _YEARS[1] else None
    try:
        return pd.to_datetime(index, format="ISO8601")
    except (TypeError, ValueError) as error:
        raise UserError(
            f"the index of {_LABEL} must hold years or times. Convert it with pd.to_datetime."
        ) from error
