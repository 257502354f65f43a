"""A weather forecast's file or frame, taken apart by gauge, issue and ensemble member."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from xtreme.data.checksum import checksums
from xtreme.data.ids import matched
from xtreme.data.record import Record
from xtreme.data.sources.weather_columns import RAIN, Variable, key_columns, value_columns
from xtreme.data.weather_forecast import ARCHIVE, Values, WeatherForecast
from xtreme.data.zoning import times_on
from xtreme.durations import DAY
from xtreme.errors import UserError, some_of
from xtreme.reading import (
    ChosenColumn,
    Reader,
    Readings,
    ReadOptions,
    Seconds,
    Table,
    as_text,
    by_time,
    distinct,
    find_timeline,
    for_temperatures,
    in_celsius,
    on_clock,
    read_table,
    select,
    split_name,
    table_of,
    vocabulary,
)

Given: TypeAlias = str | PathLike[str] | pd.Series | pd.DataFrame
Forecast = TypeVar("Forecast", bound=WeatherForecast)

_TRACE = "(trace)"  # a column that is added: one member of one issue at one gauge
_ALWAYS = np.datetime64("0001", "s").astype(np.int64)
_PERIOD_START = re.compile(r"(?<![a-z])(start|begin\w*|from)(?![a-z])|^start", re.IGNORECASE)


@dataclass(frozen=True)
class Issue:
    gauge: str
    issued: int  # seconds on the record's clock, as are the times
    times: Seconds
    values: Values  # (times, members)


@dataclass(frozen=True)
class WeatherTable:
    issues: list[Issue]  # by gauge, and then in order of issue
    first: Readings  # the first column of values, for its name and unit
    by_date: bool
    begin_at_times: bool
    checksums: dict[str, str]

    @property
    def label(self) -> str:
        return f"'{self.first.name}' of {self.first.label}"

    def converted(self, convert: Callable[[Values], Values]) -> "WeatherTable":
        return replace(self, issues=[replace(each, values=convert(each.values)) for each in self.issues])

    def as_forecast(self, kind: type[Forecast], record: Record, **details: Any) -> Forecast:
        gauges: dict[str, list[Issue]] = {}
        for issue in self.issues:
            gauges.setdefault(issue.gauge, []).append(issue)
        forecasts = {
            name: kind(
                np.array([each.issued for each in issues]).view("datetime64[s]"),
                [pd.DataFrame(each.values, each.times.view("datetime64[s]"), copy=False) for each in issues],
                self.by_date,
                record.rain_is_summed,
                begin_at_times=self.begin_at_times,
                **details,
            )
            for name, issues in gauges.items()
        }
        if "" in forecasts or (len(forecasts) == 1 and record.series == ("",)):
            return next(iter(forecasts.values()))
        if not (found := matched(record.series, forecasts)):
            raise UserError(
                f"the {kind.variable} forecast is for {some_of([*forecasts])}, "
                "and the readings have none of these ids."
            )
        return replace(kind.by_gauge({name: forecasts[given] for name, given in found.items()}), **details)


def read_weather(record: Record, given: Given, variable: Variable, options: ReadOptions) -> WeatherTable:
    """`given` is `FILE[:COLUMN]`, or a Series or DataFrame that is laid out as such a file may be."""
    if isinstance(given, str | PathLike):
        path, wanted = split_name(fspath(given))
        table, sums, dates = read_table(path, options), checksums(path), None
        time = "time" if "time" in table.names and "issued" in map(str.lower, table.names) else options.time
        options = replace(options, time=time if time is None or _has(table, time) else None)
    else:
        (table, dates), wanted, sums = _from_frame(record, given, variable), None, {}
        options = ReadOptions(time="(time)")
    gauge, issued, member = keys = key_columns(table, record)
    traces, firsts = _traces(table, keys)
    gauges, members = (_cells(table, column, firsts) for column in (gauge, member))
    times = np.full(len(firsts), _ALWAYS)
    if issued is not None:
        times = _issue_times(record, table, issued, firsts, options, is_on_clock=dates is not None)

    timeline = find_timeline(_with_traces(table, keys, traces), _TRACE, options)
    # Times repeat from trace to trace, which any rule lets the reader pass. Within one they are refused later.
    reader = Reader(replace(options if variable is RAIN else for_temperatures(options), repeated="last"))
    wide, per_gauge = value_columns(timeline, wanted, variable, record, is_frame=dates is not None)
    selections = [ChosenColumn(c, table.names[c]) for c in wide] or [select(timeline, wanted)]
    columns = [reader.column(timeline, each, variable is RAIN) for each in selections]
    if variable is not RAIN:
        columns = [in_celsius(each) for each in columns]
    by_date = dates if dates is not None else not (columns[0].as_written().seconds % 86400).any()
    if dates is None:
        columns = [_beside(record, each, by_date) for each in columns]

    own = np.array(timeline.ids, dtype=np.int64)
    names, numbers = pd.factorize(gauges), pd.factorize(members)[0]
    issues = []
    for group in ([each] for each in columns) if per_gauge else [columns]:
        for first, seconds, values in _pivoted(group, names[0][own], times[own], numbers[own]):
            name = group[0].name if per_gauge else gauges[own[first]]
            issues.append(Issue(name, int(times[own[first]]), seconds, values))
    stamp = timeline.table.names[timeline.time_columns.date[0]]
    begins = bool(_PERIOD_START.search(stamp)) and not vocabulary.PERIOD_END.search(stamp)
    return WeatherTable(issues, columns[0], by_date, begins, sums)


def names_archive(given: Given, variable: str, has_archive: bool) -> bool:
    if not isinstance(given, str) or given != ARCHIVE or (Path(given).is_file() and not has_archive):
        return False
    if not has_archive:
        raise UserError(
            f"data.{variable}_forecast={ARCHIVE} needs a data set that comes with forecasts: data=hoopla or "
            "data=cougar. For other data, name a file of forecasts."
        )
    return True


def _has(table: Table, time: Any) -> bool:
    """`data.read.time` may be meant for the file of readings alone."""
    return all(table.find(name) is not None for name in (time if isinstance(time, list) else [time]))


def _from_frame(record: Record, given: pd.Series | pd.DataFrame, variable: Variable) -> tuple[Table, bool]:
    """With its times already on the record's clock, and whether they are dates."""
    label = f"the {variable.name} forecast"
    if not isinstance(given, pd.Series | pd.DataFrame) or given.empty:
        raise UserError(f"{label} must be a file, or a Series or DataFrame of values with their times.")
    frame = pd.DataFrame(given).rename(columns=str)
    if isinstance(frame.index, pd.MultiIndex):
        levels = zip(frame.index.names, frame.index.dtypes, strict=True)
        names = [name if name or kind.kind == "M" else "series" for name, kind in levels]
        has_ids = len(names) == 2 and "member" not in names and "issued" not in names
        names = [
            "series" if has_ids and kind.kind != "M" else name
            for name, kind in zip(names, frame.index.dtypes, strict=True)
        ]
        frame = frame.rename_axis(names).reset_index(allow_duplicates=True)
    issued = frame.pop("issued") if "issued" in frame else None
    try:
        frame = by_time(frame)
    except UserError:
        raise UserError(f"{label} needs its times as a DatetimeIndex, or in one datetime column.") from None
    written = frame.index.tz_localize(None)
    times = {"(time)": times_on(record, frame.index, label)}
    if issued is not None:
        times["issued"] = times_on(record, by_time(issued.to_frame().reset_index(drop=True)).index, label)
    return table_of(frame.assign(**times), label), bool((written == written.normalize()).all())


def _traces(table: Table, keys: tuple[int | None, ...]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each row's trace, and each trace's first row."""
    traces = np.zeros(len(table.lines), dtype=np.int64)
    for key in keys:
        if key is not None:
            cells, of_rows = distinct(as_text(table.columns[key]))
            if "" in cells and key != keys[2]:  # a control run may have no number
                row = int((of_rows == cells.index("")).argmax())
                raise UserError(f"{table.place(row)} has no '{table.names[key]}'. Fill it in.")
            traces = pd.factorize(traces * len(cells) + of_rows)[0]
    return traces, np.flatnonzero(np.diff(np.maximum.accumulate(traces), prepend=-1))


def _cells(table: Table, column: int | None, rows: NDArray[np.int64]) -> NDArray[np.object_]:
    if column is None:
        return np.full(len(rows), "", dtype=object)
    return np.array(as_text(table.columns[column].take(rows)).to_pylist(), dtype=object)


def _with_traces(table: Table, keys: tuple[int | None, ...], traces: NDArray[np.int64]) -> Table:
    columns = [*table.columns, pa.array(traces).cast(pa.string())]
    if (issued := keys[1]) is not None:  # lest it be taken for the valid time
        columns[issued] = pa.repeat("", len(traces))
    known = dict.fromkeys([*table.keys, *(key for key in keys if key is not None)])
    return replace(table, names=[*table.names, _TRACE], columns=columns, keys=[*known])


def _issue_times(
    record: Record,
    table: Table,
    column: int,
    rows: NDArray[np.int64],
    options: ReadOptions,
    is_on_clock: bool,
) -> Seconds:
    """An issue is a moment, even if there is one a day."""
    table = replace(table, columns=[cells.take(rows) for cells in table.columns], lines=table.lines[rows])
    traced = _with_traces(table, (None, None), np.arange(len(rows)))
    issues = find_timeline(traced, _TRACE, replace(options, time=table.names[column]))
    seconds = issues.seconds
    if is_on_clock:
        return seconds
    if issues.zone and record.zone:
        seconds = record.clock.from_utc(seconds)
    elif issues.offsets is not None:
        seconds = seconds + issues.offsets * (issues.zone_is_declared and record.zoned is not None)
    else:
        seconds = record.clock.from_local(seconds)
    return seconds[np.searchsorted(issues.table.lines, table.lines).clip(max=len(seconds) - 1)]


def _beside(record: Record, readings: Readings, by_date: bool) -> Readings:
    if record.zoned is None:  # a built-in data set, whose times are UTC if they have a zone at all
        return readings if record.step >= DAY else readings.as_utc()
    if by_date and not readings.zone:  # the days of the gauge's own zone
        return replace(readings, seconds=record.clock.from_local(readings.seconds))
    return on_clock(readings, replace(record.clock, is_daily=record.step >= DAY), "the target")


def _pivoted(
    columns: list[Readings], gauges: NDArray[np.int64], issued: Seconds, members: NDArray[np.int64]
) -> Iterator[tuple[int, Seconds, Values]]:
    """For each issue at each gauge: one of its traces, its times, and their values. The arrays are by trace."""
    traces = np.concatenate([each.series for each in columns])
    seconds, values = (
        np.concatenate([getattr(each, part) for each in columns]) for part in ("seconds", "values")
    )
    member = members[traces] * len(columns) + np.repeat(
        np.arange(len(columns)), [len(each.values) for each in columns]
    )
    issue = np.unique(np.column_stack([gauges, issued]), axis=0, return_inverse=True)[1].ravel()[traces]
    order = np.argsort(issue, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(issue[order])) + 1):
        times, at = np.unique(seconds[rows], return_inverse=True)
        present, of = np.unique(member[rows], return_inverse=True)
        if (counts := np.bincount(at * len(present) + of)).max() > 1:
            time = pd.Timestamp(times[counts.argmax() // len(present)], unit="s")
            raise UserError(
                f"{columns[0].label} has several values for {time}. "
                "Keep one forecast, or tell them apart in a column named 'issued' or 'member'."
            )
        table = np.full((len(times), len(present)), np.nan)
        table[at, of] = values[rows]
        yield int(traces[rows[0]]), times, table
