"""The table in a terminal, one data set below another."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from xtreme.studies.tables.grid import Cell, as_grid
from xtreme.studies.tables.table import ResultTable

# The signs outlast a pipe, which drops the styles.
_MARKS = {1: ("bold", "* "), 2: ("underline", "+ ")}


def print_table(table: ResultTable) -> None:
    grid, console = as_grid(table), Console(highlight=False)
    console.print(Text(f"{table.title}: {table.about}" if table.about else table.title), soft_wrap=True)
    first = grid.labels
    for data, width in grid.groups:
        shown = [*range(grid.labels), *range(first, first + width)]
        first += width
        part = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for index in shown:
            justify = "left" if index < grid.labels else "right"
            part.add_column(Text(grid.header[index] or _printable(data)), justify=justify)  # type: ignore[arg-type]
        for heading, rows in grid.sections.items():
            if heading:
                part.add_row(Text(f"({heading.lower()})", "dim"))
            for row in rows:
                part.add_row(*(_text(row[index]) for index in shown))
        # As wide as it needs, since a figure that is folded or cut cannot be read.
        console.width = 10_000
        console.print("", part)
    notes = ["", "* best, + second best.", *map(_printable, table.notes)]
    console.print(Text("\n".join(notes)), soft_wrap=True)


def _text(cell: Cell) -> Text:
    style, sign = _MARKS.get(cell.rank or 0, ("", ""))
    return Text(sign + _printable(cell.text), style)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
