"""Columns set apart by spaces, where a name or a time may hold one too, and an empty cell leaves no trace."""

import re
from collections.abc import Iterable, Iterator, Sequence

from xtreme.errors import UserError
from xtreme.reading.tables.header import Row, date_position, is_comment, is_number
from xtreme.reading.time.dates import is_stamp

_TOKEN = re.compile(r'"([^"]*)"|(\d\d?:[\d:.]+(?: [AaPp][Mm])?(?: [+-]\d\d:\d\d)?(?!\S)|[^ \t\n]+)')
_CLOCK = re.compile(r"\d\d?:\d\d")


def split(line: str) -> Row:
    return [quoted or bare for quoted, bare in _TOKEN.findall(line)]


def align(
    names: Row,
    preamble: Sequence[str],
    first_rows: Sequence[Row],
    lines: Iterable[tuple[int, str]],
    label: str,
) -> tuple[Row, Iterator[tuple[int, Row]]]:
    """One name for each field, and the numbered rows."""
    dated = [row for row in first_rows if date_position(row) is not None] or list(first_rows)
    widest = max(dated, key=len)
    clock = next(
        (i + 1 for i, cell in enumerate(widest[:-1]) if is_stamp(cell) and _CLOCK.match(widest[i + 1])), 0
    )
    if names:
        names = _fitted_names(names, preamble, len(widest), clock, label)
    last_time = clock or date_position(widest) or 0
    last_number = max((i for row in dated for i, cell in enumerate(row) if is_number(cell)), default=0)

    def rows() -> Iterator[tuple[int, Row]]:
        for number, line in lines:
            row = split(line)
            if last_time + 1 < len(row) <= last_number and date_position(row) is not None:
                raise UserError(
                    f"{label}, line {number} lacks a value, and spaces do not tell which. "
                    "Write NA in its place, or save the file with commas or tabs."
                )
            yield number, row

    return names, rows()


def _fitted_names(names: Row, preamble: Sequence[str], width: int, clock: int, label: str) -> Row:
    names = names[1:] if is_comment(names[0]) else names
    line = next((line for line in reversed(preamble) if split(line.lstrip("#/ ")) == names), "")
    with_units = re.findall(r"\S+(?: +[(\[][^)\]]*[)\]])?", line.lstrip("#/ ")) if '"' not in line else names
    for fitted in (re.split(r"\s{2,}", line.strip("#/ \n")), with_units or names):
        if len(fitted) == width:
            return fitted
        if clock and len(fitted) == width - 1:  # one name for the date and the clock time
            return [*fitted[:clock], "clock", *fitted[clock:]]
    if len(names) == width + 1 and re.search("(?i)flag|qual|note|remark|comment|cd$", names[-1]):
        return names
    raise UserError(
        f"{label} has {len(names)} names for {width} columns set apart by spaces. "
        "Quote the names that hold a space, or save the file with commas or tabs."
    )
