"""What every format is read into: named columns of cells, and what the file says about them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal, Self, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.tables.vocabulary import LABEL

Cells: TypeAlias = pa.Array | pa.ChunkedArray
Period = Literal["", "preceding", "succeeding", "cumulative"]

FRAME = "the frame"  # as messages name it
_SAMPLED_CELLS = 200
_LISTED_COLUMNS = 30


@dataclass(frozen=True)
class Declared:
    """What a format with a place for it says of one series."""

    unit: str = ""
    period: Period = ""  # that a value covers, from its time
    bounds: NDArray[np.int64] | None = None  # (lines, 2): that period's ends, in seconds from the time
    may_be_instant: bool = False  # then the bounds hold for rain alone
    invalid: Counter[str] = field(default_factory=Counter)  # why values were dropped, and how many


@dataclass(frozen=True)
class Part:
    """One of the series that a document holds one after the other."""

    name: str
    description: str
    aliases: Sequence[str]  # its station, its parameter and the like
    rows: range  # of `Table.lines`
    declared: dict[str, Declared]  # by column name


@dataclass(frozen=True)
class Table:
    label: str  # the file, as messages name it
    format: str
    names: list[str]
    columns: list[Cells]  # trimmed text, where "" is an empty cell and null none; or numbers or times
    lines: NDArray[np.integer]  # each row's number in the file, from 1
    separator: str = ","
    preamble: str = ""  # the text above the readings
    other_names: Sequence[Sequence[str]] = ()  # from a header of several rows
    descriptions: dict[str, str] = field(default_factory=dict)  # by column name
    parts: Sequence[Part] = ()
    keys: Sequence[int] = ()  # columns that are known to hold ids, and no readings
    declared: dict[str, Declared] = field(default_factory=dict)  # by column name

    def place(self, row: int) -> str:
        return place_of(self.label, self.lines[row])

    def declared_of(self, column: int) -> Declared:
        """In a document, what holds for the series of the first row."""
        declared = next(
            (part.declared for part in self.parts if self.lines[0] < part.rows.stop), self.declared
        )
        return declared.get(self.names[column]) or Declared()

    def are_few(self, rows: NDArray[np.int64]) -> bool:
        """Whether these can be slips, and not a form that the reader has misunderstood."""
        return len(rows) <= len(self.lines) / 100

    def rows(self, kept: NDArray[np.bool_]) -> Self:
        if kept.all():
            return self
        return replace(self, columns=[cells.filter(kept) for cells in self.columns], lines=self.lines[kept])

    def sample(self, column: int) -> list[str]:
        """Cells from all over the column that hold a digit, as text."""
        cells = self.columns[column]
        for stride in (max(len(cells) // _SAMPLED_CELLS, 1), 1):
            picked = np.zeros(len(cells), dtype=bool)
            picked[::stride] = True
            text = as_text(cells.filter(picked))  # `take` would copy the whole column
            if found := text.filter(matches(text, r"\d"))[: 2 * _SAMPLED_CELLS].to_pylist():
                return found
        return []

    def find(self, wanted: str | int) -> int | None:
        """The column with this name, description or number (from 1), whatever its case and padding."""
        wanted = str(wanted)
        folded = _folded(wanted)
        ever_looser: list[Callable[[str], object]] = [
            lambda name: name == wanted,
            lambda name: _folded(name) == folded,
            lambda name: without_unit(name) == folded,
            lambda name: first_name(name) == folded,
            lambda name: re.search("[a-z]", folded) and _garbled(name) == _garbled(wanted),
            lambda name: _folded(self.descriptions.get(name, "")).startswith(folded),
            # A USGS parameter code, such as 00060.
            lambda name: len(wanted) == 5 and name in self.descriptions and wanted in re.split("[_:]", name),
        ]
        for fits in ever_looser:
            if found := [column for column, name in enumerate(self.names) if fits(name)]:
                return self._only(found, wanted)
        for row in self.other_names:
            if found := [
                c
                for c, name in enumerate(row[: len(self.names)])
                if folded in (_folded(name), without_unit(name))
            ]:
                unflagged = [c for c in found if not LABEL.search(self.names[c])]
                return self._only(unflagged or found, wanted)
        return int(wanted) - 1 if wanted in map(str, range(1, len(self.names) + 1)) else None

    def require(self, wanted: str | int) -> int:
        column = self.find(wanted)
        if column is None:
            names = self.listing(range(len(self.names)))
            raise UserError(f"{self.label} has no column '{wanted}'. Its columns are: {names}.")
        return column

    def listing(self, columns: Iterable[int]) -> str:
        names = [self.names[column] for column in columns]
        return listed((name, self.descriptions.get(name, "")) for name in names)

    def _only(self, found: Sequence[int], wanted: str) -> int:
        if len(found) > 1:
            raise UserError(
                f"'{wanted}' fits several columns of {self.label}: {self.listing(found)}. "
                f"Give the whole name, or the number: {' or '.join(str(column + 1) for column in found)}."
            )
        return found[0]


def place_of(label: str, line: int) -> str:
    return f"{label}, {'row' if label == FRAME else 'line'} {line}"


def listed(described: Iterable[tuple[str, str]]) -> str:
    """Names with their descriptions, for a message."""
    shown = [
        (f"'{name}'" if "," in name else name) + (f" ({description})" if description else "")
        for name, description in islice(described, _LISTED_COLUMNS + 1)
    ]
    return ", ".join(shown[:_LISTED_COLUMNS]) + (", ..." if len(shown) > _LISTED_COLUMNS else "")


def is_text(cells: Cells) -> bool:
    return pa.types.is_string(cells.type)


def as_text(cells: Cells) -> Cells:
    return cells if is_text(cells) and not cells.null_count else cells.cast(pa.string()).fill_null("")


def plain(cells: Cells) -> Cells:
    """Times, 64-bit floats or trimmed text. By way of text, a 32-bit -999.9 stays the code that it was meant to be."""
    if pa.types.is_timestamp(cells.type) or pa.types.is_float64(cells.type):
        return cells
    return pc.utf8_trim_whitespace(cells.cast(pa.string())).fill_null("")


def matches(cells: Cells, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(cells, pattern))


def distinct(cells: Cells) -> tuple[list[str], NDArray[np.int32]]:
    """The different texts in a column, and which of them each row holds."""
    texts = pc.unique(cells)
    return texts.to_pylist(), np.asarray(pc.index_in(cells, texts))


def without_unit(name: str) -> str:
    """`Flow (m3/s)` -> `flow`."""
    return _folded(re.sub(r"[(\[].*", "", name))


def first_name(name: str) -> str:
    """`Flow, m3/s` and `Flow / Débit` -> `flow`."""
    return _folded(re.split("[,/]", without_unit(name))[0])


def _folded(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())


def _garbled(name: str) -> str:
    """What a name keeps in any code page."""
    return _folded(re.sub(r"[^ -~]", "?", name))
