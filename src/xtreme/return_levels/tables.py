"""Tables of text, for the terminal and the page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TextTable:
    """A cell's second line, such as a level's interval, is shown on the page alone."""

    headings: list[list[str]]
    rows: list[list[str]]
    labels: int = (
        0  # columns of words on the left; the others hold numbers, but for a last one without a heading
    )
    title: str = ""
    note: str = ""

    def is_number(self, column: int) -> bool:
        return column >= self.labels and any(row[column] for row in self.headings)

    def lines(self) -> list[str]:
        rows = [[cell.partition("\n")[0] for cell in row] for row in (*self.headings, *self.rows)]
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]

        def padded(column: int, cell: str) -> str:
            return (cell.rjust if self.is_number(column) else cell.ljust)(widths[column])

        return ["   ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows]


def as_percent(probability: float) -> str:
    return f"{100 * probability:.3g}%"


def printable(lines: list[str]) -> str:
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines)
