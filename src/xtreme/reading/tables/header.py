"""Where the column names and the readings begin, among titles, comments and rows of units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from xtreme.reading.tables import vocabulary
from xtreme.reading.time.dates import is_stamp

Row = list[str]

SEARCHED_ROWS = 600

_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|//)")  # a spreadsheet's #N/A is a cell, not a comment
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?")  # noqa: RUF001
_UNIT = re.compile(
    r"[(\[].*[)\]]|\d+[sdn]|[-=_ ]+|.*(yyyy|jjjj|hh:mm).*|\S{1,5}/\S{1,3}|°.?|%|units?:?"
    r"|[cm]?m|ft|in|cfs|cms|cumecs?|utc|gmt|ts|rn|smp|avg|tot",
    re.IGNORECASE,
)
_FARTHEST_HEADER = 8  # rows above the readings
_LONGEST_SIDE_TABLE, _LONGEST_PREAMBLE = 30, 60  # rows


@dataclass(frozen=True)
class Header:
    names: Row  # empty where the file has none
    first_row: int  # of the readings
    other_names: Sequence[Row] = ()  # further rows as wide, any of which may be the one that a user means


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_absent(text: str) -> bool:
    """One of the usual ways to write that there is no value."""
    return bool(re.fullmatch(r"(?i)\W*|#?n\W?[ad]\.?|nan|null|none|nil|k\.a\.|missing|unknown", text))


def filled_width(row: Row) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def date_position(row: Row) -> int | None:
    """Where the row has its first date, whole or as a year, a month and a day."""
    if len(row) < 2 or is_comment(row[0]):
        return None
    for position, cell in enumerate(row):
        if is_stamp(cell) or is_split_date(row[position : position + 3]):
            return position
    return None


def is_split_date(cells: Sequence[str]) -> bool:
    return bool(re.fullmatch(r"(18|19|20)\d\d (0?[1-9]|1[0-2]) [0-3]?\d", " ".join(cells)))


def find_header(rows: Sequence[Row], names: re.Pattern[str] | None = None) -> Header | None:
    """None if no row looks like a reading. A table that needs no dates is known by some of its `names`."""
    if names is not None:
        return _header_without_dates(rows, names)
    first = _first_dated_row(rows)
    if first is None:
        return _header_by_name(rows)
    # What passed for a date may be a line of the preamble, or a year, a month and a value.
    start = first + 1 if any(map(is_stamp, rows[first])) else 0
    if any(map(_names_the_year, rows[start : first + _LONGEST_PREAMBLE])):
        return _header_by_name(rows)
    above = [index for index in range(first) if any(rows[index])][::-1][:_FARTHEST_HEADER]
    candidates = {index: _uncommented(rows[index]) for index in above}
    candidates = {index: row for index, row in candidates.items() if any(row[1:]) and not _is_units(row)}
    width, position = filled_width(rows[first]), date_position(rows[first]) or 0

    last_fact = max((index for index, row in candidates.items() if _is_a_fact(row)), default=-1)

    def names_the_time(index: int) -> bool:
        row = candidates[index]
        wide_enough = len(row) >= width or (index == above[0] and not is_comment(rows[index][0]))
        return (
            wide_enough and not _has_values(row) and bool(vocabulary.TIME.search("".join(row[position:][:1])))
        )

    def could_be_names(index: int) -> bool:
        if is_comment(rows[index][0]):
            return index == above[0] and len(rows[index]) == len(rows[first]) and not _has_values(rows[index])
        return not _has_values(candidates[index][: position + 1]) and index > last_fact

    # Of several rows of headings, the names are the most varied: not the station's, nor a row of "flag".
    varied = sorted(candidates, key=lambda index: -len(set(candidates[index][:width]) - {""}))
    nearest = next(filter(could_be_names, candidates), None)
    is_partial = nearest is not None and candidates[nearest][:width].count("") > 1
    for index in [
        *filter(names_the_time, candidates),
        *filter(could_be_names, varied if is_partial else candidates),
    ][:1]:
        # A row of numbers below the names is a reading with a bad time, not a row of units.
        below = (row for row in range(index + 1, first) if _is_undated_reading(rows[row]))
        others = [row for row in candidates.values() if len(row) == len(candidates[index])]
        units = [rows[row] for row in above if row > index and _is_units(_uncommented(rows[row]))]
        return Header(_told_apart(candidates[index], others), next(below, first), others + units)
    return Header([], first, list(candidates.values())[:1])


def _told_apart(names: Row, others: Sequence[Row]) -> Row:
    """A name that several columns share takes what the other rows of headings say of each, before its unit."""
    told = list(names)
    for column, name in enumerate(names):
        alike = [c for c, each in enumerate(names) if each == name]
        words = [row[column] for row in reversed(others) if len({row[c] for c in alike}) > 1 and row[column]]
        if name and words:
            told[column] = re.sub(r"\s*(?=[(\[])|$", lambda _: f" {' '.join(words)} ", name, count=1).strip()  # noqa: B023
    return told


def _header_without_dates(rows: Sequence[Row], names: re.Pattern[str]) -> Header | None:
    """The row of words that has most of `names`, or else the last one above the numbers."""
    filled = [index for index, row in enumerate(rows) if any(row) and not is_comment(row[0])]
    numbered = [index for index in filled if any(map(is_number, rows[index]))]
    if not numbered:
        return None
    width = Counter(filled_width(rows[index]) for index in numbered).most_common(1)[0][0]
    first = next(index for index in numbered if filled_width(rows[index]) >= width)

    def score(index: int) -> int:
        return sum(bool(names.search(cell)) and not is_number(cell) for cell in rows[index])

    def is_worded(index: int) -> bool:
        cells = [cell for cell in rows[index] if cell]
        return len(cells) >= min(width, 2) and not any(is_number(cell) or is_absent(cell) for cell in cells)

    above = [index for index in filled if is_worded(index) and (index < first or score(index) >= width)]
    if not above:
        return Header([], next(index for index in filled if filled_width(rows[index]) >= width))
    index = max(above, key=lambda index: (score(index), index < first, not _is_units(rows[index]), index))
    below = next((row for row in filled if row > index and not _is_units(rows[row])), len(rows))
    return Header(rows[index], below)


def _first_dated_row(rows: Sequence[Row]) -> int | None:
    positions = [date_position(row) for row in rows]
    counts = Counter(position for position in positions if position is not None)
    if not counts:
        return None
    usual = counts.most_common(1)[0][0]
    dated = [index for index, position in enumerate(positions) if position == usual]
    # A title may hold a date too, but no number; so start from a row with both.
    dated = _without_side_tables(rows, dated, usual)
    first = next((index for index in dated if any(map(is_number, rows[index]))), dated[0])
    for index in reversed(range(first)):
        if positions[index] == usual or (len(rows[index]) == 1 and is_stamp(rows[index][0])):
            first = index
        elif any(rows[index]) and not is_comment(rows[index][0]):
            break
    return first


def _without_side_tables(rows: Sequence[Row], dated: list[int], position: int) -> list[int]:
    """A preamble may hold a small dated table of its own, such as the gauge's heights over the years."""
    runs = [[dated[0]]]
    for previous, index in pairwise(dated):
        between = (row for row in rows[previous + 1 : index] if any(row) and not is_comment(row[0]))
        if any(re.search(r"[^\W\d]{3}", row[0]) and not any(map(is_stamp, row)) for row in between):
            runs.append([])
        runs[-1].append(index)

    def shape(index: int) -> tuple[int, bool]:
        return sum(map(is_stamp, rows[index])), ":" in rows[index][position]

    main = max(reversed(runs), key=len)
    header = rows[main[0] - 1]
    while runs[0] is not main and len(runs[0]) <= _LONGEST_SIDE_TABLE:
        first = runs[0][0]
        is_alike = shape(first) == shape(main[0]) and len(rows[first]) == len(rows[main[0]])
        if is_alike or rows[first - 1] == header:
            break
        runs.pop(0)
    return [index for run in runs for index in run]


def _is_a_fact(row: Row) -> bool:
    """`Unit:;m3/s` or `data,last,2020-01-31`, as opposed to names."""
    return row[0].endswith(":") or any(map(is_stamp, row))


def _header_by_name(rows: Sequence[Row]) -> Header | None:
    """For times that are plain numbers, which only their column's name gives away."""
    filled = [index for index, row in enumerate(rows) if any(row)]
    for index, below in pairwise(filled):
        if _names_the_year(rows[index]):
            units = _is_units(_uncommented(rows[below])) or is_comment(rows[below][0])
            return Header(_uncommented(rows[index]), below + units)
    first = next((index for index in filled if sum(map(is_number, rows[index])) > 1), 0)
    for index in reversed([index for index in filled if index < first]):
        if any(rows[index][1:]) and not _is_units(rows[index]):
            return Header(_uncommented(rows[index]), first)
    return Header([], first) if filled and sum(map(is_number, rows[first])) > 2 else None


def _names_the_year(row: Row) -> bool:
    """Whether these are names, of a year and of months or days of the year, in a table with no dates."""
    names = _uncommented(row) if row else []

    def count(pattern: re.Pattern[str]) -> int:
        return sum(bool(pattern.search(name)) for name in names)

    if not count(vocabulary.YEAR):
        return False
    by_month = count(vocabulary.MONTH) and not count(vocabulary.DAY)
    return bool(by_month or count(vocabulary.DAY_OF_YEAR) or len(vocabulary.month_columns(names)) == 12)


def _uncommented(row: Row) -> Row:
    return [row[0].lstrip("#/ ") or row[0], *row[1:]] if is_comment(row[0]) else row


def _has_values(row: Row) -> bool:
    return any(is_stamp(cell) for cell in row) or is_number(row[0])


def _is_undated_reading(row: Row) -> bool:
    return any(map(is_number, row[1:])) and not is_comment(row[0]) and not re.search(r"[^\W\d]{2}", row[0])


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    return all(_UNIT.fullmatch(cell) for cell in cells) and not all(len(cell) == 1 for cell in cells)
