"""A sheet of an xlsx workbook."""

import datetime as dt
import io
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import openpyxl

from xtreme.errors import UserError
from xtreme.reading.cells import collect, column_names, table_width
from xtreme.reading.header import SEARCHED_ROWS, Row, date_position, filled_width, find_header
from xtreme.reading.table import Table


def read_workbook(content: bytes, label: str, sheet: str | int | None) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return _read_sheet(_choose(book.worksheets, label, sheet), label)
    except (UserError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise UserError(f"{label} is a damaged workbook ({error}). Save it again.") from error


def _choose(sheets: list[Any], label: str, wanted: str | int | None) -> Any:
    if len(sheets) == 1:
        return sheets[0]
    if wanted is None:
        found = [sheet for sheet in sheets if sheet.sheet_state == "visible" and _has_readings(sheet)]
    else:
        found = [sheet for sheet in sheets if sheet.title.strip().casefold() == str(wanted).casefold()]
        found = found or [sheet for number, sheet in enumerate(sheets, start=1) if str(number) == str(wanted)]
    if len(found) != 1:
        titles = ", ".join(sheet.title for sheet in sheets)
        raise UserError(f"{label} has the sheets {titles}. Choose one with data.read.sheet=NAME.")
    return found[0]


def _has_readings(sheet: Any) -> bool:
    return sum(date_position(row) is not None for row in islice(_rows(sheet), 200)) > 2


def _read_sheet(sheet: Any, label: str) -> Table:
    rows = _rows(sheet)
    head = list(islice(rows, SEARCHED_ROWS))
    header = find_header(head)
    if header is None:
        raise UserError(f"sheet '{sheet.title}' of {label} has no rows with a date and a value.")
    first = header.first_row
    # Cells keep their columns, so a note beside the table shifts nothing.
    width = max(filled_width(header.names), table_width([], head[first:]))
    body = (row[:width] for row in chain(head[first:], rows))
    columns, lines = collect(enumerate(body, start=first + 1), width, label)
    preamble = "\n".join(" ".join(row) for row in head[:first])
    names = column_names(header.names, width)
    return Table(
        label,
        f"xlsx, sheet '{sheet.title}'",
        names,
        columns,
        lines,
        preamble=preamble,
        other_names=header.other_names,
    )


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size
    return ([_text(cell) for cell in row] for row in sheet.iter_rows(values_only=True))


def _text(cell: object) -> str:
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    if cell == dt.datetime(1900, 1, 1):
        return "24:00"  # one whole day, in a column of clock times
    return "" if cell is None else str(cell).strip()
