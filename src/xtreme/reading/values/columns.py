"""Which column of a table holds the values."""

import re

from xtreme.errors import UserError
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.header import is_number
from xtreme.reading.tables.table import Table, first_name, without_unit
from xtreme.reading.time.dates import is_stamp
from xtreme.reading.time.timeline import Timeline


def find_value_column(timeline: Timeline, wanted: str | None) -> int:
    table = timeline.table
    if wanted is not None:
        column = table.require(wanted)
        if column in timeline.time_columns.all:
            raise UserError(f"'{table.names[column]}' of {table.label} holds times. Name a column of values.")
        return column
    others = [
        c
        for c in range(len(table.names))
        if c not in (*timeline.time_columns.all, timeline.id_column, *table.keys)
    ]
    numeric = [column for column in others if _holds_numbers(table, column)]
    unlabelled = [column for column in others if not _is_label(table, column)]
    # A described column counts even if it is empty, lest its neighbour be taken for it.
    candidates = [
        column for column in unlabelled if column in numeric or table.names[column] in table.descriptions
    ]
    unlabelled = [column for column in unlabelled if not _holds_clocks(table, column)]
    candidates = candidates or unlabelled or (numeric if len(others) == 1 else [])
    plainly = [column for column in candidates if vocabulary.VALUE.search(first_name(table.names[column]))]
    quantities = (
        pattern.search(table.names[c]) for c in candidates for pattern in (vocabulary.RAIN, vocabulary.LEVEL)
    )
    if len(plainly) == 1 and not any(quantities):
        return plainly[0]
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise UserError(
            f"{table.label} has no column that looks like values. Name one of: {', '.join(table.names)}."
        )
    raise UserError(
        f"{table.label} has several columns that may hold the values: {table.listing(candidates)}. "
        f"Name one, as in {table.label}:{table.names[candidates[0]]}."
    )


def _holds_numbers(table: Table, column: int) -> bool:
    sample = table.sample(column)
    return sum(is_number(cell) and not is_stamp(cell) for cell in sample) >= max(len(sample) / 2, 1)


def _holds_clocks(table: Table, column: int) -> bool:
    return any(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell) for cell in table.sample(column)[:1])


def _is_label(table: Table, column: int) -> bool:
    """An id, a flag, or the row numbers that pandas and R put in front."""
    name = without_unit(re.sub(r"(?<=[a-z])(?=Id$|Code$)", " ", table.names[column]))
    if vocabulary.LABEL.search(name) or vocabulary.PLACE.search(name.partition("/")[0]):
        return True
    return column == 0 and name == "1" and all(cell.isdecimal() for cell in table.sample(0))
