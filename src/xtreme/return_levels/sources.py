"""Whatever a user passes as a series, as one record for each site: a file's name, pandas, or plain numbers."""

import datetime
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.reading import (
    Reader,
    Readings,
    ReadOptions,
    Table,
    Timeline,
    find_timeline,
    kind_of,
    merge_repeats,
    numbers_in,
    rain_amounts,
    read_table,
    readings_of,
    select,
    split_name,
    table_of,
)
from xtreme.return_levels.annual import AnnualRecord
from xtreme.return_levels.peak_tables import YEAR_NAME, PeakColumns, unit_of
from xtreme.return_levels.sites import SITE_OF_PEAKS, by_site, cells_of, plain_id, site_column, site_names

EACH_COLUMN = "columns"  # as the column of sites, for a table that has them side by side
_LABEL = "the series"
_YEARS = (1000, 2999)


@dataclass(frozen=True)
class Source:
    record: AnnualRecord | pd.Series  # a Series has a sorted time index
    column: str
    file: str = ""
    unit: str = ""
    site: str = ""
    site_name: str = ""
    readings: Readings | None = None  # behind a Series

    @property
    def title(self) -> str:
        return f"{self.site} {self.site_name}".strip() or Path(self.file).name.partition(".")[0]

    @property
    def label(self) -> str:
        """Of an axis."""
        unit = self.unit.replace("^3", "³")
        name = "discharge" if self.column == "peak_va" else self.column
        return f"{name} ({unit})" if unit and self.unit not in name else name

    @property
    def is_rain(self) -> bool:
        return kind_of(f"{Path(self.file).name}:{self.column}") == "rain"

    def as_amounts(self, setting: str | None) -> "Source":
        """Rain may be written as rates or as a running total. `setting` is `data.read.rain`."""
        if self.readings is None or not (self.is_rain or setting):
            return self
        return _of_readings(
            rain_amounts(self.readings, setting), ReadOptions(), self.file, self.site, self.site_name
        )


# By site. Each is read when it is called, so that a fault in one site's rows stops no other.
Sources = dict[str, Callable[[], Source]]


def sources_of(series: Any, options: ReadOptions, sites: str | None = None) -> Sources:
    if isinstance(series, str | os.PathLike):
        return _of_file(os.fspath(series), options, sites)
    is_pandas = isinstance(series, pd.Series | pd.DataFrame)
    if is_pandas and (series.index.nlevels > 1 or pd.DataFrame(series).shape[1] != 1):
        return _of_table(table_of(_with_index(pd.DataFrame(series))), None, options, sites, "")
    if sites:
        raise UserError(f"{_LABEL} has no column '{sites}'. Pass a DataFrame that has it.")
    return {
        "": partial(_of_series, series.iloc[:, 0] if isinstance(series, pd.DataFrame) else series, options)
    }


def _of_file(name: str, options: ReadOptions, sites: str | None) -> Sources:
    path, wanted = split_name(name)
    try:
        return _of_table(read_table(path, options), wanted, options, sites, str(path))
    except UserError as error:
        # The reader finds a header by the dates below it, and so misses that of some tables of peaks.
        try:
            table = read_table(path, options, YEAR_NAME)
        except UserError:
            raise error from None
        if table.names == ["1", "2"]:
            table = replace(table, names=["year", "peak"])
        if PeakColumns.of(table, site_column(table), options) is None:
            raise
        return _of_table(table, wanted, options, sites, str(path))


def _of_table(
    table: Table, wanted: str | None, options: ReadOptions, sites: str | None, file: str
) -> Sources:
    is_wide = sites == EACH_COLUMN and table.find(EACH_COLUMN) is None
    key = None if is_wide else table.require(sites) if sites else site_column(table)
    if columns := PeakColumns.of(table, key, options):
        if key is None and len(set(cells_of(table, columns.time))) < 0.9 * len(table.lines):
            columns = replace(columns, site=site_column(table, SITE_OF_PEAKS))
        return _of_peaks(table, columns, wanted, options, is_wide, file)
    if is_wide:
        timeline = find_timeline(table, None, options)
        others = (
            name
            for c, name in enumerate(table.names)
            if c not in timeline.time_columns.all and table.sample(c)
        )
        return {name: partial(_of_column, timeline, name, options, file, name) for name in others}
    try:
        timeline = find_timeline(table, None if key is None else table.names[key], options)
        readings = Reader(options).column(timeline, select(timeline, wanted))
    except UserError as error:
        if key is None or (", line " not in str(error) and ", row " not in str(error)):
            raise

        def alone(site: str, rows: Table) -> Source:
            return _of_column(find_timeline(rows, None, options), wanted, options, file, site)

        return {site: partial(alone, site, rows) for site, rows in by_site(table, key).items()}
    edges, names = (
        np.searchsorted(readings.series, np.arange(len(readings.ids) + 1)),
        site_names(table.preamble),
    )
    return {
        site: partial(
            _of_readings, readings.rows(np.arange(first, end)), options, file, site, names.get(site, "")
        )
        for site, first, end in zip(readings.ids, edges, edges[1:], strict=False)
        if first < end
    }


def _of_peaks(
    table: Table, columns: PeakColumns, wanted: str | None, options: ReadOptions, is_wide: bool, file: str
) -> Sources:
    """`wanted` may name a column, a quantity and a site, set apart by colons."""
    pieces = [] if wanted is None else [wanted] if table.find(wanted) is not None else wanted.split(":")
    table, quantity = columns.one_quantity(table, pieces)
    tables, names = by_site(table, columns.site), site_names(table.preamble)
    # A row of units, a repeated heading or a footer has no year, and is no site.
    tables = {
        site: rows
        for site, rows in tables.items()
        if re.search(r"\d{4}|\d/\d", " ".join(cells_of(rows, columns.time)))
    }
    for piece in pieces.copy():
        if chosen := {
            site: rows for site, rows in tables.items() if site and plain_id(site) == plain_id(piece)
        }:
            tables = chosen
            pieces.remove(piece)

    def source(site: str, rows: Table, column: int, caveats: tuple[str, ...] = ()) -> Source:
        record = columns.record(rows, column, options, caveats)
        name = "peak" if is_wide else quantity or table.names[column]
        return Source(record, name, file, unit_of(rows, column), site, names.get(site, ""))

    if is_wide:
        return {table.names[c]: partial(source, table.names[c], table, c) for c in columns.candidates(table)}
    column, caveats = columns.peaks_in(table, ":".join(pieces) or None)
    return {site: partial(source, site, rows, column, caveats) for site, rows in tables.items()}


def _of_column(timeline: Timeline, wanted: str | None, options: ReadOptions, file: str, site: str) -> Source:
    return _of_readings(Reader(options).column(timeline, select(timeline, wanted)), options, file, site)


def _of_readings(
    readings: Readings, options: ReadOptions, file: str = "", site: str = "", site_name: str = ""
) -> Source:
    readings = merge_repeats(readings, options.repeated)
    values = np.where(np.isfinite(readings.values), readings.values, np.nan)
    series = pd.Series(values, pd.DatetimeIndex(readings.seconds.view("datetime64[s]")))
    return Source(series, readings.name, file, readings.unit, site, site_name, readings)


def _of_series(series: Any, options: ReadOptions) -> Source:
    try:
        series = pd.to_numeric(series if isinstance(series, pd.Series) else pd.Series(series))
    except (TypeError, ValueError) as error:
        raise UserError(f"{_LABEL} must be one row of numbers, or a file's name ({error}).") from error
    if np.isinf(series.to_numpy(np.float64, na_value=np.nan)).any():
        raise UserError(f"{_LABEL} holds an infinite value. Make it NaN if it is missing.")
    name, index = "peak" if series.name is None else str(series.name), _as_times_or_years(series.index)
    if isinstance(index, pd.DatetimeIndex):
        if index.hasnans:
            raise UserError(f"a value of {_LABEL} has no time.")
        # In local time the hour of a change of the clocks comes twice.
        options = replace(options, repeated=options.repeated or ("first" if index.tz else None))
        dated = series.set_axis(index.tz_localize(None)).rename(name)
        return _of_readings(readings_of(dated, _LABEL, options=options), options)
    values = numbers_in(table_of(series.to_frame(name), _LABEL), 0, options) if len(series) else np.empty(0)
    return Source(AnnualRecord(values, None if index is None else index.to_numpy(np.float64), _LABEL), name)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """As columns, unless it merely numbers the rows."""
    if frame.index.nlevels > 1 or (frame.index.name and not isinstance(frame.index, pd.PeriodIndex)):
        return frame.reset_index(allow_duplicates=True)
    index = _as_times_or_years(frame.index)
    if index is None or any(YEAR_NAME.search(str(name)) for name in frame):
        return frame
    return frame.set_axis(
        index.rename("time" if isinstance(index, pd.DatetimeIndex) else "year")
    ).reset_index()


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
