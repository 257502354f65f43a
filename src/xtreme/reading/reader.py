"""From `FILE[:COLUMN]` to readings."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from xtreme.errors import UserError
from xtreme.reading.formats.detection import read_table
from xtreme.reading.options import ReadOptions
from xtreme.reading.readings import Readings
from xtreme.reading.tables.selection import refuse_mixture, select
from xtreme.reading.tables.table import as_text, is_text, matches
from xtreme.reading.time.clocks import keeping_dates
from xtreme.reading.time.timeline import Timeline, find_timeline
from xtreme.reading.values.missing import declared_codes, without_codes
from xtreme.reading.values.numbers import parse_numbers
from xtreme.reading.values.traces import with_traces_as_zero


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

    def timeline(self, path: Path) -> Timeline:
        if path not in self.timelines:
            self.timelines[path] = find_timeline(read_table(path, self.options), self.series, self.options)
        return self.timelines[path]

    def close(self) -> None:
        """Give back the memory of the cells, which Arrow would keep for itself."""
        self.timelines.clear()
        pa.default_memory_pool().release_unused()

    def read(self, name: str, is_rain: bool = False) -> Readings:
        path, wanted = split_name(name)
        timeline = self.timeline(path)
        selection = select(timeline, wanted)
        column, cells = selection.column, timeline.table.columns[selection.column]
        # In a document, a cell that is null belongs to another series.
        own = np.asarray(cells.is_valid()) if is_text(cells) and cells.null_count else None
        if selection.rows is not None:
            own = selection.rows if own is None else own & selection.rows
        table = timeline.table if own is None else timeline.table.rows(own)
        if len(table.lines) == 0:
            raise UserError(f"'{wanted}' of {path} has no values. Name another column or file.")
        table, traces = with_traces_as_zero(table, column, self.options, is_rain)
        first_date = as_text(table.columns[timeline.time_columns.date[0]][:1])
        dotted_dates = bool(matches(first_date, r"^\d+\.\d+\.").any())
        values, words = parse_numbers(table, column, self.options, dotted_dates)
        if (qualifiers := f"{table.names[column]}_qualifiers") in table.names:
            # hydrofunctions interpolates across a gauge's gaps, and says so here.
            invented = matches(as_text(table.columns[table.names.index(qualifiers)]), r"^hf\.missing$")
            values[invented] = np.nan
            words["hf.missing"] = int(invented.sum())
        readings = timeline.readings(selection.name, values, own).sorted()
        refuse_mixture(timeline, column, readings, self.options.repeated)
        readings = replace(readings, codes=+words, traces=traces)
        readings = keeping_dates(without_codes(readings, declared_codes(table.preamble), self.options))
        if np.isnan(readings.values).all():
            raise UserError(
                f"column '{readings.name}' of {path} has no values, only "
                f"{readings.describe_codes() or 'empty cells'}. Name another column or file."
            )
        return readings
