"""Tables with a column for each month or each day, as tables with a row for each reading."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.header import is_number
from xtreme.reading.tables.table import Table, as_text
from xtreme.reading.time.columns import TimeColumns, find_time_columns
from xtreme.reading.time.stamps import parse_stamps

_NUMBERED = re.compile(r"(\D*)(\d\d?)(?:(?:st|nd|rd|th)$)?(\D*)")
_UNNAMED = [str(number) for number in range(1, 34)]  # as many as a year, a month and its days


def unfolded(table: Table, options: ReadOptions) -> Table:
    """Any other table stays as it is."""
    return _by_month(table) or _by_day(table, options) or table


def _by_month(table: Table) -> Table | None:
    """A row for each year, or for each day of the month in each year."""
    months = vocabulary.month_columns(table.names)
    years, days = (
        [c for c, name in enumerate(table.names) if kind.search(name)]
        for kind in (vocabulary.YEAR, vocabulary.DAY)
    )
    if len(months) < 12 or not years:
        return None
    # A row without a year is a footer, such as the mean of each month.
    year, day = _whole(table, years[0]), _whole(table, days[0]) if days else np.ones(len(table.lines), int)
    firsts = (12 * (year[:, None] - 1970) + np.arange(12)).astype("datetime64[M]")
    return _long(
        table, firsts, np.where(year > 0, day, 0)[:, None], {"value": [*months.values()]}, years + days
    )


def _by_day(table: Table, options: ReadOptions) -> Table | None:
    """A row for each month. The days may come with a flag each: FLOW1, SYMBOL1, FLOW2, ..."""
    if table.names == _UNNAMED and _whole(table, 0).min() > 1600 and set(_whole(table, 1)) <= {*range(1, 13)}:
        table = replace(table, names=["year", "month", *_UNNAMED[:31]])
    numbered: dict[str, dict[int, int]] = defaultdict(dict)
    for column, name in enumerate(table.names):
        if found := _NUMBERED.fullmatch(name):
            stem = " ".join(filter(None, (part.strip(" _.-") for part in (found[1], found[3]))))
            numbered["value" if not stem or vocabulary.DAY.search(stem) else stem][int(found[2])] = column
    days = range(1, 32)
    groups = {stem: [own[day] for day in days] for stem, own in numbered.items() if own.keys() == set(days)}
    if not groups:
        return None
    dated = TimeColumns(find_time_columns(table, options.time).date)
    guesses = [replace(options, date_order="day_first"), replace(options, date_order="month_first")]
    for each in [options] if options.date_order else [options, *guesses]:
        with suppress(UserError):  # of twelve months or fewer, the order is ambiguous
            seconds = parse_stamps(table, dated, each).seconds
            dates = np.nan_to_num(seconds).astype("datetime64[s]")[:, None]
            if (dates == dates.astype("datetime64[M]")).all():
                known = np.where(np.isfinite(seconds)[:, None], days, 0)
                return _long(table, dates.astype("datetime64[M]"), known, groups, [*dated.date])
    return None  # the members of an ensemble, say


def _long(
    table: Table,
    months: NDArray[np.datetime64],
    days: NDArray[np.int64],
    groups: dict[str, list[int]],
    times: list[int],
) -> Table:
    """`months` and `days` broadcast to (rows, columns of a group). Dates that do not exist are left out."""
    dates = months.astype("datetime64[D]") + (days - 1)
    rows, places = np.nonzero(dates.astype("datetime64[M]") == months)
    used = {*times, *(column for group in groups.values() for column in group)}
    for row in np.setdiff1d(np.arange(rows.max(initial=0)), rows)[:1]:
        if any(is_number(as_text(table.columns[c])[row].as_py()) for c in next(iter(groups.values()))):
            raise UserError(f"{table.place(row)} has values but no date. Correct or remove that line.")
    keys = [
        c
        for c, name in enumerate(table.names)
        if c not in used
        and (vocabulary.KEY.search(name) or vocabulary.PLACE.search(name) or not table.sample(c))
    ]
    stacked = (
        np.array([as_text(table.columns[c]).to_pylist() for c in group], object) for group in groups.values()
    )
    return replace(
        table,
        names=["date", *groups, *(table.names[column] for column in keys)],
        columns=[
            pa.array(dates[rows, places].astype("datetime64[s]")),
            *(pa.array(cells[places, rows], pa.string()) for cells in stacked),
            *(table.columns[column].take(rows) for column in keys),
        ],
        lines=table.lines[rows],
        other_names=(),
    )


def _whole(table: Table, column: int) -> NDArray[np.int64]:
    """0 for a cell that is no whole number."""
    cells = (cell.removesuffix(".0") for cell in as_text(table.columns[column]).to_pylist())
    return np.array([int(cell) if cell.isdecimal() and len(cell) < 5 else 0 for cell in cells])
