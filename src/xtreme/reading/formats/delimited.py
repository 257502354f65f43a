"""CSV, TSV, USGS RDB, and columns set apart by spaces."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from xtreme.errors import UserError
from xtreme.reading.formats import spaced
from xtreme.reading.tables.cells import collect, column_names, table_width
from xtreme.reading.tables.header import SEARCHED_ROWS, Row, date_position, find_header, is_comment, is_number
from xtreme.reading.tables.table import Cells, Table, matches

# In order of trust: a comma or a space may also be part of a cell.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SNIFFED_ROWS = 100  # at each end of the searched rows
_RDB_WIDTHS = re.compile(r"^\d+[sdn](\t\d+[sdn])+\s*$", re.MULTILINE)
_RDB_PARAMETER = re.compile(r"^#\s+(\d+)\s+(\d{5})\s+(?:(\d{5})\s+)?(\S.*?)\s*$", re.MULTILINE)


def read_delimited(text: bytes, label: str, encoding: str, known_by: re.Pattern[str] | None = None) -> Table:
    head = list(islice(_lines(text), SEARCHED_ROWS))
    separator = _separator(head) if known_by is None else _separator_without_dates(head)
    rows = [_split(line, separator) for line in head]
    header = find_header(rows, known_by)
    if header is None or header.first_row == len(rows):
        raise UserError(
            f"{label} has no rows of numbers."
            if known_by
            else f"{label} has no rows of readings. It needs a column of dates, such as 2024-03-01 12:00, "
            "and a column of values, set apart by commas, semicolons, tabs or spaces."
        )
    first, names = header.first_row, header.names
    numbered = islice(enumerate(_lines(text), start=1), first, None)
    if separator == " ":
        names, body = spaced.align(names, head[:first], rows[first:], numbered, label)
        width = table_width(names, [spaced.split(line) for line in head[first:]])
        columns, lines = collect(body, width, label)
    else:
        width = table_width(names, rows[first:])
        start = sum(len(line.encode()) for line in head[:first])
        if tidy := _read_tidy(text, start, separator, min(width, len(rows[first]))):
            columns, lines = tidy, np.arange(first + 1, first + 1 + len(tidy[0]), dtype=np.int32)
        else:
            records = _records(numbered, separator, label)
            columns, lines = collect(records if names else _without_flags(records, width), width, label)
    preamble = "".join(head[:first])
    is_rdb = bool(_RDB_WIDTHS.search(preamble))
    return Table(
        label,
        f"{'USGS RDB' if is_rdb else 'text with ' + _SEPARATORS[separator]}, {encoding}",
        column_names(names, len(columns)),
        columns,
        lines,
        separator="," if is_rdb else separator,
        preamble=preamble,
        other_names=() if separator == " " else header.other_names,
        descriptions={
            "_".join(filter(None, codes)): meaning for *codes, meaning in _RDB_PARAMETER.findall(preamble)
        },
    )


def _lines(text: bytes) -> Iterator[str]:
    return (line.decode() for line in io.BytesIO(text))


def _split(line: str, separator: str) -> Row:
    if separator == " ":
        return spaced.split(line)
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return []


def _separator(head: list[str]) -> str:
    """The one that sets dates apart in the most lines, or else numbers."""
    lines = [line for line in head if line.strip() and not is_comment(line)]
    lines = lines[:_SNIFFED_ROWS] + lines[_SNIFFED_ROWS:][-_SNIFFED_ROWS:]
    tables = {separator: [_split(line, separator) for line in lines] for separator in _SEPARATORS}
    scores = {mark: sum(date_position(row) is not None for row in rows) for mark, rows in tables.items()}
    if max(scores.values()) <= len(lines) / 10:  # a date or two in a preamble tell nothing
        dated = scores
        scores = {mark: sum(sum(map(is_number, row)) > 1 for row in rows) for mark, rows in tables.items()}
        scores = scores if max(scores.values()) > 2 * max(dated.values()) else dated
    return next(separator for separator, score in scores.items() if score >= max(scores.values()) / 2)


def _separator_without_dates(head: list[str]) -> str:
    """The one that sets a number apart in the most lines."""
    lines = [line for line in head if not is_comment(line)]
    scores = {
        mark: sum(len(row) > 1 and any(map(is_number, row)) for row in (_split(line, mark) for line in lines))
        for mark in _SEPARATORS
    }
    return next((mark for mark, score in scores.items() if score >= max(*scores.values(), 1) / 2), ";")


def _read_tidy(text: bytes, start: int, separator: str, width: int) -> list[Cells] | None:
    """The fast way, for a body with one record of `width` fields on each line; None for any other."""
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(text)[start:],
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != text.count(b"\n", start) + (not text.endswith(b"\n")):
        return None
    edges = [_edge_characters(cells) for cells in table.columns]
    if edges[0] & {"#", "/"}:  # perhaps comments
        return None
    columns = [
        pc.utf8_trim_whitespace(cells) if any(not "!" <= edge <= "~" for edge in found) else cells
        for cells, found in zip(table.columns, edges, strict=True)
    ]
    # Arrow keeps the quotes of a cell that has a space before them.
    is_misquoted = any(
        " " in found and matches(cells, '^"').any() for cells, found in zip(columns, edges, strict=True)
    )
    return None if is_misquoted else columns


def _edge_characters(cells: pa.ChunkedArray) -> set[str]:
    """The bytes that begin or end any cell, at a fraction of the cost of searching the text."""
    seen = np.zeros(256, dtype=bool)
    for chunk in cells.chunks:
        _, offsets, text = chunk.buffers()
        bounds, characters = np.frombuffer(offsets, np.int32, len(chunk) + 1), np.frombuffer(text, np.uint8)
        if bounds[-1]:  # an empty cell shows its neighbours' bytes, which are edges as well
            for positions in (bounds[:-1], bounds[1:] - 1):
                seen[characters[: bounds[-1]].take(positions, mode="clip").astype(np.intp)] = True
    return set(map(chr, np.flatnonzero(seen)))


def _without_flags(records: Iterable[tuple[int, Row]], width: int) -> Iterator[tuple[int, Row]]:
    """Where no header counts the columns, a flag may first turn up far down the file."""
    for line, row in records:
        yield line, row[:width] if len(row) == width + 1 and row[-1].isalpha() else row


def _records(numbered: Iterable[tuple[int, str]], separator: str, label: str) -> Iterator[tuple[int, Row]]:
    """Records, each with the number of its first line. A quoted cell may run over several."""
    taken: list[tuple[int, str]] = []

    def lines() -> Iterator[str]:
        for number, line in numbered:
            if taken and date_position(_split(line, separator)) is not None:
                raise csv.Error("an open quote would swallow this reading")
            if taken or not is_comment(line):
                taken.append((number, line))
                yield line

    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            yield taken[0][0], [cell.strip() for cell in row]
            taken.clear()
    except csv.Error as error:
        raise UserError(
            f"{label}, line {taken[0][0]} opens a quote that it does not close. Correct it."
        ) from error
