"""One series out of a table that holds several, one below the other."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.readings import Readings
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.table import Table, as_text, distinct, first_name, listed
from xtreme.reading.time.timeline import Timeline
from xtreme.reading.values.columns import find_value_column

Rows = NDArray[np.bool_]


@dataclass(frozen=True)
class ChosenColumn:
    column: int
    name: str
    rows: Rows | None = None  # all


def select(timeline: Timeline, wanted: str | None) -> ChosenColumn:
    """`wanted` names a column, a series by any of its ids or as `PARAM=1`, or several of these, set apart by colons."""
    table = timeline.table
    if (
        wanted
        and any(part.name for part in table.parts)
        and wanted in map(str, range(2, len(table.parts) + 2))
    ):
        wanted = table.parts[int(wanted) - 2].name  # as if each had a column, after that of the times
    if wanted is None or table.find(wanted) is not None:
        column = find_value_column(timeline, wanted)
        return ChosenColumn(column, _name(table, column, table.lines) or table.names[column])
    named, rows, pieces = None, np.ones(len(table.lines), dtype=bool), wanted.split(":")
    while pieces:
        for count in range(len(pieces), 0, -1):
            piece = ":".join(pieces[:count]).strip()
            if (found := _rows_of(table, piece)) is not None:
                rows &= found
                break
            if (
                named is None
                and (wanted.startswith(piece) or not piece.isdigit())
                and table.find(piece) is not None
            ):
                named = piece
                break
        else:
            rows[:] = False
            break
        pieces = pieces[count:]
    if not rows.any():
        series = listed(_series_of(table, _key_columns(table), table.lines))
        raise UserError(
            f"{table.label} has no column '{wanted}'. Its columns are: {table.listing(range(len(table.names)))}."
            + (f" Its series are: {series}." if series else "")
        )
    column = find_value_column(timeline, named)
    return ChosenColumn(
        column, _name(table, column, table.lines[rows]) or (table.names[column] if named else wanted), rows
    )


def _name(table: Table, column: int, lines: NDArray[np.integer]) -> str:
    """The name of the one series in these lines, which says more than a column called `value`."""
    if not table.parts or not vocabulary.VALUE.search(table.names[column]):
        return ""
    first, last = _part_of(table, lines[[0, -1]])
    return table.parts[first].name if first == last else ""


def refuse_mixture(timeline: Timeline, column: int, readings: Readings, rule: str | None) -> None:
    """Refuse sorted readings that come from several stations or quantities."""
    table = timeline.table
    # A text file may well change a label along the way, so there only values that clash tell.
    clash = (
        rule is None
        and (repeats := _repeats(readings)).any()
        and (np.abs(np.diff(readings.values)[repeats]) > 0).any()
    )
    if not (clash or table.parts or table.keys):
        return
    rows, same_series = np.searchsorted(table.lines, readings.lines), np.diff(readings.series) == 0
    keys = [key for key in _key_columns(table) if key not in (column, timeline.id_column)]

    def changes(ids: NDArray[np.integer]) -> Rows:
        return (np.diff(ids) != 0) & same_series

    of_keys = {}
    for key in keys:
        texts, of_rows = distinct(as_text(table.columns[key]))
        if len(set(texts) - {""}) > 1:
            of_keys[key] = changes(of_rows[rows])
    of_parts = changes(_part_of(table, readings.lines))
    of_keys = {key: found for key, found in of_keys.items() if found.any()}
    mixed = np.any([of_parts, *of_keys.values()], axis=0)
    if mixed.any():
        lines = readings.lines[readings.series == readings.series[mixed.argmax()]]
        series = _series_of(table, list(of_keys), lines)
        prefix = "" if vocabulary.VALUE.search(table.names[column]) else f"{table.names[column]}:"
        ids = f", or read them all with data.series={table.names[next(iter(of_keys))]}" if of_keys else ""
        raise UserError(
            f"{table.label} holds several series: {listed(series)}. "
            f"Name one, as in {table.label}:{prefix}{series[0][0]}{ids}."
        )


def _repeats(readings: Readings) -> Rows:
    return (np.diff(readings.seconds) == 0) & (np.diff(readings.series) == 0)


def _key_columns(table: Table) -> list[int]:
    named = (
        c
        for c, name in enumerate(table.names)
        if vocabulary.KEY.search(first_name(name)) or _is_worded(table, c)
    )
    unmeasured = (
        c for c in named if not any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in table.sample(c))
    )
    return list(dict.fromkeys([*table.keys, *unmeasured]))


def _is_worded(table: Table, column: int) -> bool:
    """A column with no name that holds a word in every row, such as PRCP or TMAX."""
    head = as_text(table.columns[column][:100]).to_pylist()
    return table.names[column].isdigit() and all(re.match(r"[A-Za-z]{2}", cell) for cell in head)


def _rows_of(table: Table, wanted: str) -> Rows | None:
    folded = wanted.casefold()
    name, _, value = wanted.partition("=")
    if value and (column := table.find(name.strip())) is not None:
        texts, of_rows = distinct(as_text(table.columns[column]))
        return np.isin(
            of_rows,
            [index for index, text in enumerate(texts) if text.casefold() == value.strip().casefold()],
        )
    for fits in (
        lambda part: part.name.casefold() == folded,
        lambda part: folded in map(str.casefold, part.aliases),
        lambda part: _is_among(folded, part.name),
        lambda part: folded and part.description.casefold().startswith(folded),
    ):
        if parts := list(filter(fits, table.parts)):
            return np.isin(table.lines, np.concatenate([np.array(part.rows) for part in parts]))
    units = [c for c, name in enumerate(table.names) if name.lower().startswith("unit")]
    columns = [distinct(as_text(table.columns[column])) for column in (*_key_columns(table), *units)]
    for is_it in (lambda text: text.casefold() == folded, lambda text: _is_among(folded, text)):
        for texts, of_rows in columns:
            if found := [index for index, text in enumerate(texts) if is_it(text)]:
                return np.isin(of_rows, found)
    return None


def _is_among(word: str, text: str) -> bool:
    return bool(word) and bool(re.search(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", text.casefold()))


def _part_of(table: Table, lines: NDArray[np.integer]) -> NDArray[np.int64]:
    return np.searchsorted([part.rows.stop for part in table.parts], lines, side="right")


def _series_of(table: Table, keys: Sequence[int], lines: NDArray[np.integer]) -> list[tuple[str, str]]:
    """The name and the description of each series in these lines."""
    found = [table.parts[index] for index in np.unique(_part_of(table, lines))] if table.parts else []
    parts = [(part.name, part.description) for part in found if part.name]
    if len(parts) > 1 or not keys:
        return parts
    rows = np.searchsorted(table.lines, np.sort(lines))
    ids = zip(*(as_text(table.columns[key]).take(rows).to_pylist() for key in keys), strict=True)

    def spelt(key: int, text: str) -> str:
        return f"{table.names[key]}={text}" if table.find(text) is not None else text  # 1 is also a column

    return [
        (":".join(spelt(key, text) for key, text in zip(keys, each, strict=True) if text), "")
        for each in islice(dict.fromkeys(ids), 100)
    ]
