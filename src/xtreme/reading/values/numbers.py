"""Cells as numbers, with either decimal mark and any grouping of thousands."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from xtreme.caveats import warn
from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.tables.header import is_number
from xtreme.reading.tables.table import Cells, Table, as_text, is_text, matches

_MINUS = "^[\u2212\u2013]"
_SPACERS = " \u00a0\u202f\u2009'\u2019"
_NO_NUMBER = r"^\P{Nd}*$|^#DIV/0!$|^-?1\.#"


def _spelling(decimal: str, grouping: str) -> str:
    group = f"[{grouping}{_SPACERS}]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d\d)*({group}\d{{3}})+)"
    return rf"^[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?$"


_SPELLINGS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}


def parse_numbers(
    table: Table, column: int, options: ReadOptions, dotted_dates: bool, tolerant: bool = False
) -> tuple[NDArray[np.float64], Counter[str]]:
    """The values, and how often each word was taken as missing. A word is never a number, so none is 0.

    A misspelt number is refused; if `tolerant`, a few are missing, with a warning.
    """
    cells = table.columns[column]
    if pa.types.is_timestamp(cells.type):
        raise UserError(f"'{table.names[column]}' of {table.label} holds times. Name a column of values.")
    if not is_text(cells):
        return np.asarray(cells.cast(pa.float64())).copy(), Counter()
    cells = as_text(cells)
    point_is_decimal = table.separator == "," or _settled_marks(table.sample(column)) == {"point"}
    if point_is_decimal and options.decimal != "comma" and not options.missing:
        with suppress(pa.ArrowInvalid):
            return _parse_plain(cells)
    absent = matches(cells, _NO_NUMBER)
    if words := [code for code in options.missing if isinstance(code, str)]:
        absent = absent | np.asarray(pc.is_in(cells, pa.array(words)))
    codes = Counter(
        {entry["values"]: entry["counts"] for entry in pc.value_counts(cells.filter(absent)).to_pylist()}
    )
    rows = np.flatnonzero(~absent)
    text = cells.filter(~absent) if absent.any() else cells
    text = pc.replace_substring_regex(pc.utf8_ltrim(text, "'"), _MINUS, "-")
    mark = options.decimal or _decimal_mark(table, column, text, rows, dotted_dates)
    is_spelt = matches(text, _SPELLINGS[mark])
    for row in np.flatnonzero(~is_spelt)[:1]:
        cell = repr(cells[rows[row]].as_py()[:60])
        if tolerant and table.are_few(rows[~is_spelt]):
            more = f", as are {count - 1} more" if (count := (~is_spelt).sum()) > 1 else ""
            warn(f"{table.place(rows[row])}: {cell} is not a number, and is taken as missing{more}.")
            text, rows = text.filter(is_spelt), rows[is_spelt]
            break
        raise UserError(
            f"{table.place(rows[row])}: {cell} in column '{table.names[column]}' is not a number with a "
            f'decimal {mark}. Correct it, or set "data.read.missing=[{cell}]".'
        )
    text = pc.replace_substring_regex(text, f"[{_SPACERS}{',' if mark == 'point' else '.'}]", "")
    text = pc.replace_substring(text, ",", ".")
    values = np.full(len(cells), np.nan)
    values[rows] = np.asarray(text.cast(pa.float64()))
    return values, codes


def _parse_plain(cells: Cells) -> tuple[NDArray[np.float64], Counter[str]]:
    """The fast way, for a column of nothing but plain numbers and empty cells."""
    empty = pc.equal(cells, "")
    blanks = pc.sum(empty).as_py()
    numbers = (pc.if_else(empty, None, cells) if blanks else cells).cast(pa.float64())
    values = np.require(np.asarray(numbers), requirements="W")
    return values, +Counter({"": blanks, "NaN": int(np.isnan(values).sum()) - blanks})


def _decimal_mark(table: Table, column: int, text: Cells, rows: NDArray[np.int64], dotted_dates: bool) -> str:
    point, comma = (matches(text, spelling) for spelling in _SPELLINGS.values())
    only_point, only_comma = int((point & ~comma).sum()), int((comma & ~point).sum())
    if only_point or only_comma:
        return "point" if only_point >= only_comma else "comma"  # a dissenting cell is reported with its line
    marked = matches(text, "[.,]") & point
    if not marked.any():
        return "point"

    # Every mark is followed by three digits, as in 1.234: the rest of the file has to tell.
    others = [cell for other in range(len(table.names)) if other != column for cell in table.sample(other)]
    if len(elsewhere := _settled_marks(others)) == 1:
        return elsewhere.pop()
    row = int(marked.argmax())
    example = text[row].as_py()
    has_hundreds = matches(text, r"^-?\d{3}$").any()  # 987 beside 1,234
    if "." in example and (table.separator == "," or not (dotted_dates or has_hundreds)):
        return "point"
    if "," in example and table.separator == "," and has_hundreds:
        return "point"
    if "," in example and table.separator == ";" and not has_hundreds:
        return "comma"
    raise UserError(
        f"{table.place(rows[row])}: '{example}' is ambiguous, since its mark may be a decimal mark or group "
        "thousands. Set data.read.decimal=point or data.read.decimal=comma."
    )


def _settled_marks(cells: Sequence[str]) -> set[str]:
    fitting = (
        [mark for mark, form in _SPELLINGS.items() if re.match(form, cell)]
        for cell in filter(is_number, cells)
    )
    return {marks[0] for marks in fitting if len(marks) == 1}
