"""From rows of text, as a text file or a sheet gives them, to columns."""

from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.tables.header import Row, date_position, filled_width, is_comment, is_number
from xtreme.reading.tables.table import Cells

_BATCH_ROWS = 20_000


def column_names(names: Row, width: int) -> list[str]:
    """A column without a name goes by its number."""
    padded = [*names, *[""] * width][:width]
    return [" ".join(name.split()) or str(number) for number, name in enumerate(padded, start=1)]


def table_width(names: Row, first_rows: Sequence[Row]) -> int:
    """The header may have more fields than the readings, and may leave its last names empty."""
    return len(names) or max(filled_width(row) for row in first_rows if row and not is_comment(row[0]))


def collect(rows: Iterable[tuple[int, Row]], width: int, label: str) -> tuple[list[Cells], NDArray[np.int64]]:
    """Numbered rows as `width` columns, and their numbers. Short rows are padded."""
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    lines = [np.zeros(0, dtype=np.int64)]
    kept = (
        entry
        for entry in rows
        if any(entry[1]) and not is_comment(entry[1][0]) and _fits(*entry, width, label)
    )
    while batch := list(islice(kept, _BATCH_ROWS)):
        lines.append(np.array([line for line, _ in batch]))
        columns = list(zip_longest(*(row[:width] for _, row in batch), fillvalue=""))
        for position, column in enumerate(chunks):
            column.append(
                pa.array(columns[position] if position < len(columns) else [""] * len(batch), pa.string())
            )
    return [pa.chunked_array(column, pa.string()) for column in chunks], np.concatenate(lines)


def _fits(line: int, row: Row, width: int, label: str) -> bool:
    if len(row) <= width or not any(row[width:]):
        return True
    if "" in row[width - 1 : width + 1] and not any(map(is_number, row[width:])):
        return True  # a note in the margin
    if date_position(row) is None and not row[0][:1].isdigit():
        return False  # prose below the table
    raise UserError(
        f"{label}, line {line} has {filled_width(row)} fields, but the table has {width} columns. "
        'Name every column, and quote any number that holds the separator, such as "1,75".'
    )
