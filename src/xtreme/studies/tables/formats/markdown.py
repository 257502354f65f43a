"""The table as GitHub's Markdown, which has no column groups: a group's first column names its data set."""

import re

from xtreme.studies.tables.grid import Cell, as_grid
from xtreme.studies.tables.table import ResultTable

# An underscore inside a word, and brackets that no link can follow, are plain text already.
_SPECIAL = re.compile(r"[\\`*<>|~$&]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])")
_MARKS = {1: "**{}**", 2: "<ins>{}</ins>"}


def as_markdown(table: ResultTable) -> str:
    grid = as_grid(table)
    header, first = [_escaped(name) for name in grid.header], grid.labels
    for data, width in grid.groups:
        header[first] = f"{_escaped(data)}: {header[first]}"
        first += width
    rows = [header, ["---"] * grid.labels + ["--:"] * (len(header) - grid.labels)]
    for heading, cells in grid.sections.items():
        if heading:
            rows.append([f"*{heading}*", *[""] * (len(header) - 1)])
        rows += [[_marked(cell) for cell in row] for row in cells]
    notes = " ".join(map(_escaped, [*table.notes, "Bold is best, underlined second best."]))
    return "\n".join([*(f"| {' | '.join(row)} |" for row in rows), "", notes, ""])


def _marked(cell: Cell) -> str:
    return _MARKS.get(cell.rank or 0, "{}").format(_escaped(cell.text))


def _escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", " ".join(text.split()))
