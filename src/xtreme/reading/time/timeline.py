"""A table's readings with their times, and without the rows that are not readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.readings import Readings
from xtreme.reading.tables.table import Table, as_text, distinct, is_text, matches
from xtreme.reading.time.columns import TimeColumns, find_time_columns
from xtreme.reading.time.grid import Seconds
from xtreme.reading.time.stamps import parse_stamps, resolve_zones
from xtreme.reading.time.wrong_dates import refuse_yearly

_NUMBER = r"^[-+]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)?$"


@dataclass(frozen=True)
class Timeline:
    table: Table
    time_columns: TimeColumns
    seconds: Seconds
    zone: str  # as the file or the settings give it; empty where times stay as written
    date_order: str
    id_column: int | None
    ids: list[str]  # of the series in the file
    series: NDArray[np.int32]  # each row's index into `ids`
    skipped_rows: int  # those with text but no time, such as a footer
    offsets: NDArray[np.int32] | None = None  # each row's seconds east of Greenwich, where there is a zone
    zone_is_declared: bool = False  # above the table, and not with the times
    undated: Sequence[int] = ()  # the lines of values that have no valid time, and were left out

    def readings(
        self, name: str, values: NDArray[np.float64], kept: NDArray[np.bool_] | None = None
    ) -> Readings:
        """`values` are those of the rows that are kept, in the file's order."""
        rows = slice(None) if kept is None else kept
        return Readings(
            self.table.label,
            name,
            self.seconds[rows],
            values,
            self.series[rows],
            self.table.lines[rows],
            self.ids,
            self.zone,
            offsets=None if self.offsets is None else self.offsets[rows],
            in_utc=bool(self.zone),
            zone_is_declared=self.zone_is_declared,
        )


def find_timeline(
    table: Table,
    series: str | None,
    options: ReadOptions,
    columns: TimeColumns | None = None,
    tolerant: bool = False,
) -> Timeline:
    """A value without a valid time is refused; if `tolerant`, a few are left out and listed."""
    columns = columns or find_time_columns(table, options.time)
    id_column = None if series is None else table.find(series)
    stamps = parse_stamps(table, columns, options, None if id_column is None else table.columns[id_column])
    timed = np.isfinite(stamps.seconds)
    skipped, undated = 0, list[int]()
    if not timed.all():
        if matches(as_text(table.rows(~timed).columns[columns.date[0]]), r"^\d{4}-\d\d-00$").any():
            refuse_yearly(stamps.seconds[timed], len(timed), table.label)  # of some, nobody noted the day
        skipped, undated = _check_untimed(table, columns, timed, stamps.date_order, tolerant)
        table = table.rows(timed)
        stamps = replace(stamps, seconds=stamps.seconds[timed], zone_of_rows=stamps.zone_of_rows[timed])
    if id_column is None:
        ids, of_rows = [""], np.zeros(len(table.lines), dtype=np.int32)
    else:
        ids, of_rows = distinct(as_text(table.columns[id_column]))
        if "" in ids:
            raise UserError(
                f"{table.place(int((of_rows == ids.index('')).argmax()))} has no '{series}'. Fill it in."
            )
    seconds, zone, offsets, is_declared = resolve_zones(table, columns, stamps, of_rows, options)
    times = (columns, seconds, zone, stamps.date_order)
    return Timeline(table, *times, id_column, ids, of_rows, skipped, offsets, is_declared, undated)


def _check_untimed(
    table: Table, columns: TimeColumns, timed: NDArray[np.bool_], date_order: str, tolerant: bool
) -> tuple[int, list[int]]:
    """How many rows of mere text there are, and the lines of values that have no time."""
    untimed = table.rows(~timed)
    cells = [as_text(column) for column in untimed.columns]
    dates = cells[columns.date[0]]
    has_value = np.any(
        [matches(text, _NUMBER) for c, text in enumerate(cells) if c not in columns.all], axis=0
    )
    # A total below the table is no reading.
    is_footer = (untimed.lines > table.lines[timed].max(initial=0)) & ~matches(dates, r"\d") & timed.any()
    undated = np.flatnonzero(
        (has_value & ~(is_footer & is_text(table.columns[columns.date[0]]))) | ~timed.any()
    )
    for row in [] if tolerant and table.are_few(undated) else undated[:1].tolist():
        written = " ".join(cells[column][row].as_py() for column in (*columns.date, *columns.clock)).strip()
        order = f" (data.read.date_order={date_order})" if date_order else ""
        found = f"'{written:.60}' is not a time{order}" if written else "a value has no time"
        raise UserError(f"{untimed.place(row)}: {found}. Correct or remove that line.")
    for row in np.flatnonzero(np.asarray(dates) == table.names[columns.date[0]]).tolist():
        if [text[row].as_py() for text in cells] != table.names:
            raise UserError(
                f"{untimed.place(row)} begins a table with other columns. Keep one table to a file."
            )
    return int(np.any([matches(text, ".") for text in cells], axis=0).sum()), untimed.lines[undated].tolist()
