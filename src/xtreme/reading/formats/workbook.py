"""A sheet of a workbook, xlsx or the older xls."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any

from xtreme.errors import UserError
from xtreme.reading.tables.cells import collect, column_names, table_width
from xtreme.reading.tables.header import SEARCHED_ROWS, Row, date_position, filled_width, find_header
from xtreme.reading.tables.table import Table


@dataclass(frozen=True)
class _Sheet:
    title: str
    is_visible: bool
    cells: Callable[[], Iterable[Sequence[object]]]

    def rows(self) -> Iterator[Row]:
        return ([_text(cell) for cell in row] for row in self.cells())


def read_workbook(
    content: bytes, label: str, sheet: str | int | None, known_by: re.Pattern[str] | None = None
) -> Table:
    format, sheets = ("xlsx", _xlsx_sheets) if content.startswith(b"PK") else ("xls", _xls_sheets)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which are not read
            return _read_sheet(_choose(sheets(content), label, sheet), label, format, known_by)
    except (UserError, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # openpyxl passes on whatever its parsers raise, and calamine may panic
        raise UserError(
            f"{label} is a damaged or locked workbook ({error}). Save it again, with no password."
        ) from error


def _xlsx_sheets(content: bytes) -> list[_Sheet]:
    import openpyxl  # slow to import

    def cells(sheet: Any) -> Iterable[Sequence[object]]:
        sheet.reset_dimensions()  # some writers state a wrong size
        return sheet.iter_rows(values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return [
        _Sheet(each.title, each.sheet_state == "visible", partial(cells, each)) for each in book.worksheets
    ]


def _xls_sheets(content: bytes) -> list[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def cells(title: str) -> Iterator[list[object]]:
        for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False):
            yield [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        _Sheet(each.name, each.visible == SheetVisibleEnum.Visible, partial(cells, each.name))
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def _choose(sheets: list[_Sheet], label: str, wanted: str | int | None) -> _Sheet:
    if len(sheets) == 1:
        return sheets[0]
    if wanted is None:
        found = [sheet for sheet in sheets if sheet.is_visible and _has_readings(sheet)]
    else:
        found = [sheet for sheet in sheets if sheet.title.strip().casefold() == str(wanted).casefold()]
        found = found or [sheet for number, sheet in enumerate(sheets, start=1) if str(number) == str(wanted)]
    if len(found) != 1:
        titles = ", ".join(sheet.title for sheet in sheets)
        raise UserError(f"{label} has the sheets {titles}. Choose one with data.read.sheet=NAME.")
    return found[0]


def _has_readings(sheet: _Sheet) -> bool:
    return sum(date_position(row) is not None for row in islice(sheet.rows(), 200)) > 2


def _read_sheet(sheet: _Sheet, label: str, format: str, known_by: re.Pattern[str] | None) -> Table:
    rows = sheet.rows()
    head = list(islice(rows, SEARCHED_ROWS))
    header = find_header(head, known_by)
    if header is None or header.first_row == len(head):
        raise UserError(f"sheet '{sheet.title}' of {label} has no rows with a date and a value.")
    first = header.first_row
    # Cells keep their columns, so a note beside the table shifts nothing.
    width = max(filled_width(header.names), table_width([], head[first:]))
    body = (row[:width] for row in chain(head[first:], rows))
    columns, lines = collect(enumerate(body, start=first + 1), width, label)
    preamble = "\n".join("\t".join(row) for row in head[:first])
    names = column_names(header.names, width)
    return Table(
        label,
        f"{format}, sheet '{sheet.title}'",
        names,
        columns,
        lines,
        preamble=preamble,
        other_names=header.other_names,
    )


def _text(cell: object) -> str:
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    if cell == dt.datetime(1900, 1, 1):
        return "24:00"  # one whole day, in a column of clock times
    return "" if cell is None else str(cell).strip()
