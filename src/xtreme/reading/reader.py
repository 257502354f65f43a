"""From `FILE[:COLUMN]` to readings."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from xtreme.caveats import warn
from xtreme.errors import UserError
from xtreme.reading.formats.detection import read_table
from xtreme.reading.options import ReadOptions
from xtreme.reading.readings import Readings
from xtreme.reading.tables.selection import ChosenColumn, refuse_mixture, select
from xtreme.reading.tables.table import Table, as_text, distinct, is_text, matches, place_of
from xtreme.reading.time.clocks import keeping_dates
from xtreme.reading.time.columns import TimeColumns
from xtreme.reading.time.periods import by_periods
from xtreme.reading.time.timeline import Timeline, find_timeline
from xtreme.reading.values.flags import flagged_as_missing
from xtreme.reading.values.missing import declared_codes, without_codes
from xtreme.reading.values.numbers import parse_numbers
from xtreme.reading.values.traces import with_traces_as_zero
from xtreme.reading.values.units import declared_unit


def split_name(name: str) -> tuple[Path, str | None]:
    """The file and the column. Either may hold colons, so the cut comes where a file is found."""
    cuts = [len(name), *(position for position in reversed(range(len(name))) if name[position] == ":")]
    for cut in cuts:
        path = Path(os.path.expanduser(name[:cut]))  # noqa: PTH111 (pathlib's raises on an unknown user)
        if os.path.isfile(path):  # noqa: PTH113 (pathlib's raises on a name that is too long)
            return path, name[cut + 1 :].strip() or None
    raise UserError(f"there is no file '{name}'. Name a series as FILE or FILE:COLUMN.")


@dataclass
class Reader:
    """Parses each file once, however many of its columns are asked for."""

    options: ReadOptions
    series: str | None = None  # the column of ids, in the files that have it
    timelines: dict[Path, Timeline] = field(default_factory=dict)
    in_service: bool = False  # for a forecast, which goes on with a warning where training stops

    def timeline(self, path: Path) -> Timeline:
        if path not in self.timelines:
            self.timelines[path] = self.timeline_of(read_table(path, self.options))
        return self.timelines[path]

    def timeline_of(self, table: Table, columns: TimeColumns | None = None) -> Timeline:
        """In service, one gauge's row with no valid time does not stop the others."""
        timeline = find_timeline(table, self.series, self.options, columns, tolerant=self.in_service)
        if timeline.undated and len(timeline.ids) == 1:
            return find_timeline(table, self.series, self.options, columns)
        for line in timeline.undated[:1]:
            more = f", and so are {count - 1} more" if (count := len(timeline.undated)) > 1 else ""
            warn(f"{place_of(table.label, line)} has no valid time. That row is left out{more}.")
        return timeline

    def find_ids(self, name: str, trained: str = "") -> str:
        """Settles the column of ids, and gives its name or "".

        Unless one is set, it is that of training, or a NetCDF file's stations if `name` picks none of them.
        """
        path, wanted = split_name(name)
        table = read_table(path, self.options)
        if self.series is None:
            stations = table.keys[:1] if table.format.startswith("NetCDF") else ()
            stations = [key for key in stations if len(distinct(table.columns[key])[0]) > 1]
            is_open = wanted is None or table.find(wanted) is not None
            found = [trained] if trained in table.names else [table.names[key] for key in stations if is_open]
            self.series = next(iter(found), None)
        column = "" if self.series is None else table.names[table.require(self.series)]
        self.timelines[path] = self.timeline_of(table)
        return column

    def close(self) -> None:
        """Give back the memory of the cells, which Arrow would keep for itself."""
        self.timelines.clear()
        pa.default_memory_pool().release_unused()

    def read(self, name: str, is_rain: bool = False) -> Readings:
        path, wanted = split_name(name)
        timeline = self.timeline(path)
        return self.column(timeline, select(timeline, wanted), is_rain)

    def column(self, timeline: Timeline, selection: ChosenColumn, is_rain: bool = False) -> Readings:
        """The one way from cells to readings, whatever held them."""
        column, cells = selection.column, timeline.table.columns[selection.column]
        # In a document, a cell that is null belongs to another series.
        own = np.asarray(cells.is_valid()) if is_text(cells) and cells.null_count else None
        if selection.rows is not None:
            own = selection.rows if own is None else own & selection.rows
        table = timeline.table if own is None else timeline.table.rows(own)
        if len(table.lines) == 0:
            raise UserError(
                f"'{selection.name}' of {table.label} has no values. Name another column or file."
            )
        declared = table.declared_of(column)
        table, traces = with_traces_as_zero(table, column, self.options, is_rain)
        first_date = as_text(table.columns[timeline.time_columns.date[0]][:1])
        dotted_dates = bool(matches(first_date, r"^\d+\.\d+\.").any())
        values, words = parse_numbers(
            table, column, self.options, dotted_dates, self.in_service and len(timeline.ids) > 1
        )
        flagged = flagged_as_missing(table, column) & ~np.isnan(values)
        values[flagged], words["flagged by the file"] = np.nan, int(flagged.sum())
        readings = timeline.readings(selection.name, values, own).sorted()
        refuse_mixture(timeline, column, readings, self.options.repeated)
        readings = replace(
            readings,
            codes=words + declared.invalid,
            traces=traces,
            unit=declared_unit(table, column, declared.unit),
            is_running_total=declared.period == "cumulative",
        )
        readings = without_codes(readings, declared_codes(table.preamble), self.options, self.in_service)
        readings = by_periods(keeping_dates(readings, self.options.zone), declared, is_rain)
        if np.isnan(readings.values).all():
            raise UserError(
                f"column '{readings.name}' of {table.label} has no values, only "
                f"{readings.describe_codes() or 'empty cells'}. Name another column or file."
            )
        return readings
