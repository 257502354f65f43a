"""Anyone's file or frame of forecasts: `issued`, `time`, and a value, quantiles or members."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from xtreme.data.record import Record
from xtreme.durations import DAY
from xtreme.errors import UserError
from xtreme.forecast.quantiles import LEVELS, Origins, Values
from xtreme.forecast.verification.probabilistic import central_interval
from xtreme.forecast.verification.stored.columns import ForecastColumns, forecast_columns, quantile_level
from xtreme.forecast.verification.stored.source import ForecastRows, Source, first_rows, refuse_other_clock
from xtreme.reading import (
    DOUBTFUL_CODES,
    ReadOptions,
    Seconds,
    Table,
    Timeline,
    as_text,
    distinct,
    find_timeline,
    numbers_in,
)

_KEY = "(forecast)"


def table_source(
    name: str, table: Table, wanted: str | None, readings: Record, options: ReadOptions
) -> Source:
    """`wanted` names the one column that is to be verified."""
    columns = forecast_columns(table, wanted, readings)
    table, issued, times = _timed(table, columns, readings, options)
    ids, gauges = _labels(table, columns.gauge)
    pivot = columns.quantile if columns.member is None else columns.member
    labels, parts = _labels(table, pivot)
    order = np.lexsort((parts, times, issued, gauges))
    gauges, issued, times, parts = (each[order] for each in (gauges, issued, times, parts))
    # Without its neighbours in time, a doubtful code such as 9999 cannot be told from a forecast.
    options = replace(options, keep=[*options.keep, *(c for c in DOUBTFUL_CODES if c not in options.missing)])
    chosen = [
        *columns.quantiles.values(),
        *columns.members,
        *([] if columns.value is None else [columns.value]),
    ]
    cells = np.column_stack([numbers_in(table, column, options)[order] for column in chosen])
    cells[np.isinf(cells)] = np.nan
    _refuse_conflicts(table, order, cells, first_rows(gauges, issued, times, parts))

    rows = first_rows(gauges, issued, times)
    levels, value = tuple(columns.quantiles), None if columns.value is None else cells[rows, -1]
    quantiles, members = np.split(cells[rows, : len(levels) + len(columns.members)], [len(levels)], axis=1)
    if pivot is not None and value is not None:
        wide = np.full((len(rows), len(labels)), np.nan)
        wide[np.searchsorted(rows, np.arange(len(order)), side="right") - 1, parts] = cells[:, -1]
        value, members = None, wide
        if columns.member is None:
            (levels, quantiles), members = _by_level(table, labels, wide), wide[:, :0]
    firsts = first_rows(gauges[rows], issued[rows])
    forecasts = ForecastRows(
        np.array(ids, dtype=object)[gauges[rows][firsts]],
        issued[rows][firsts],
        firsts,
        times[rows],
        cells[rows, 0],
    )
    forecasts = _with_values(forecasts, value, quantiles, levels, members)
    return Source(name, lambda: iter([forecasts]))


def _with_values(
    rows: ForecastRows, value: Values | None, quantiles: Values, levels: tuple[float, ...], members: Values
) -> ForecastRows:
    """Without a value of its own, a forecast is the mean of its members or its median."""
    if members.shape[1]:
        mean = pd.DataFrame(members).mean(axis=1).to_numpy()
        rows = replace(rows, predicted=mean if value is None else value)
        if members.shape[1] == 1:
            return rows
        return replace(rows, quantiles=member_quantiles(members), members=members)
    quantiles = np.where(np.isnan(quantiles).any(axis=1, keepdims=True), np.nan, np.sort(quantiles, axis=1))
    if value is None:
        value = quantiles @ [np.interp(0.5, levels, unit) for unit in np.eye(len(levels))]
    rows = replace(rows, predicted=value)
    return replace(rows, quantiles=quantiles, levels=levels) if central_interval(levels) else rows


def member_quantiles(members: Values) -> Values:
    """At `LEVELS`, of the members that are present: (rows, members) -> (rows, levels)."""
    ranked, last = np.sort(members, axis=1), (np.isfinite(members).sum(axis=1, keepdims=True) - 1).clip(min=0)
    places = last * np.array(LEVELS)
    low, high = (np.take_along_axis(ranked, end(places).astype(int), axis=1) for end in (np.floor, np.ceil))
    return low + places % 1 * (high - low)


def _by_level(table: Table, labels: list[str], wide: Values) -> tuple[tuple[float, ...], Values]:
    levels = [quantile_level(label.lower()) or quantile_level(f"q{label}") or 0 for label in labels]
    if 0 in levels:
        raise UserError(f"{table.label} has the quantile '{labels[levels.index(0)]}'. Write it as 0.05, say.")
    return tuple(sorted(levels)), wide[:, np.argsort(levels)]


def _labels(table: Table, column: int | None) -> tuple[list[str], Origins]:
    """The different texts of a column, and which of them each row has."""
    if column is None:
        return [""], np.zeros(len(table.lines), dtype=np.int64)
    labels, of_rows = distinct(as_text(table.columns[column]))
    return labels, of_rows.astype(np.int64)


def _refuse_conflicts(table: Table, order: Origins, cells: Values, firsts: Origins) -> None:
    """A row may be repeated, but not with other values."""
    first = np.repeat(firsts, np.diff(firsts, append=len(cells)))
    for row in np.flatnonzero((np.abs(cells - cells[first]) > 0).any(axis=1))[:1]:
        raise UserError(
            f"{table.place(order[row])} has the issue time and time of line {table.lines[order[first[row]]]}, and "
            "another value. Tell them apart in a column named 'series' or 'member', or keep one."
        )


def _timed(
    table: Table, columns: ForecastColumns, readings: Record, options: ReadOptions
) -> tuple[Table, Seconds, Seconds]:
    """The rows that have times, and their issue and valid times on the readings' clock."""
    # A forecast's times rise, which tells the two readings of an hour apart when a clock goes back.
    keys = (
        _labels(table, columns.issued)[1]
        if not pa.types.is_timestamp(table.columns[columns.issued].type)
        else 0
    )
    for column in (columns.gauge, columns.member, columns.quantile):
        labels, of_rows = _labels(table, column)
        keys = keys * len(labels) + of_rows
    keyed = replace(
        table, names=[*table.names, _KEY], columns=[*table.columns, pa.array(keys).cast(pa.string())]
    )
    valid = find_timeline(keyed, _KEY, replace(options, time=table.names[columns.time]))
    # An order of day and month that one column settles holds for the other.
    order: dict[str, Any] = (
        {"date_order": valid.date_order} if valid.date_order and not options.date_order else {}
    )
    issues = find_timeline(valid.table, _KEY, replace(options, time=table.names[columns.issued], **order))
    table = replace(issues.table, names=table.names, columns=issues.table.columns[:-1])
    times = _on_clock(valid, readings)[np.isin(valid.table.lines, table.lines)]
    return table, _on_clock(issues, readings), times


def _on_clock(timeline: Timeline, readings: Record) -> Seconds:
    written = timeline.seconds if timeline.offsets is None else timeline.seconds + timeline.offsets
    if readings.step >= DAY and not (readings.zoned and timeline.zone):
        return readings.clock.from_local(written)  # daily values keep their dates
    if bool(timeline.zone) != bool(readings.zone) and (
        timeline.zone_is_declared or readings.clock.is_declared
    ):
        return readings.clock.from_local(written)
    refuse_other_clock(timeline.table.label, bool(timeline.zone), readings)
    return readings.clock.from_utc(timeline.seconds)
