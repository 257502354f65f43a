"""The thresholds of each gauge, from a file or a mapping."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xtreme.data.ids import as_ids
from xtreme.errors import UserError
from xtreme.reading import (
    ReadOptions,
    Table,
    as_text,
    is_absent,
    is_number,
    numbers_in,
    read_table,
    vocabulary,
    without_unit,
)

_LARGEST_FILE = 20_000_000  # bytes
_LEVEL = re.compile("threshold|level|^value$", re.IGNORECASE)
_ID = re.compile(r"^(?=.)(series|gau?ge|station|site|basin)?[ _]?(id|no|number|code)?$", re.IGNORECASE)
_LEVEL_NAME = re.compile(
    r"^((threshold|level|warning)[ _]?)?(name|category|class|severity|type|level)$", re.IGNORECASE
)
_NO_LEVEL = re.compile(r"(?<![a-z])(area|elevation|altitude|datum|easting|northing|x|y|year)(?![a-z])")
_FORM = "It needs two columns, a gauge's id and its level, as in: series,threshold"
_LONE = "flood"
# Each gauge has its own size, so 999.9 or -1 among other numbers is no sign of a code.
_OPTIONS = ReadOptions(keep=[99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 8888, *range(-20, 0)])


def read_levels(name: str | PathLike[str]) -> dict[str, dict[str, float]]:
    """By gauge, its thresholds by name. The file is read as one of readings is; an empty cell is no threshold.

    It has a column for each threshold (site,alert,flood), or a row for each (site,name,level).
    A lone column is called `flood`. Without a column of ids, the gauge is "".
    """
    table = _table(Path(name).expanduser())
    ids, names, columns = _columns(table)
    gauges = [""] * len(table.lines) if ids is None else _texts(table, ids)
    found: dict[str, dict[str, float]] = {}
    for column in columns:
        own = _LONE if len(columns) == 1 else re.sub(r"\s*[(\[].*", "", table.names[column])
        called = [own] * len(gauges) if names is None else _texts(table, names)
        for row, level in enumerate(_numbers(table, column).tolist()):
            if (
                not math.isnan(level)
                and found.setdefault(gauges[row], {}).setdefault(called[row], level) != level
            ):
                raise UserError(f"{table.place(row)} gives '{gauges[row]}' a second level. Keep one.")
    if ids is not None and "" in found:
        raise UserError(f"{table.place(gauges.index(''))} has a level but no gauge. Fill in its id.")
    if not found:
        raise UserError(f"{table.label} has no levels. {_FORM}.")
    return found


def read_thresholds(name: str | PathLike[str]) -> dict[str, float]:
    """One for each gauge: of several, the one called `flood`."""
    levels = read_levels(name)
    names = {called for own in levels.values() for called in own}
    floods = [called for called in names if len(names) == 1 or re.fullmatch(r"(?i)flood([ _]level)?", called)]
    if len(floods) != 1 or "" in levels:
        raise UserError(f"{name} has the levels {', '.join(sorted(names))}. {_FORM}.")
    return {gauge: own[floods[0]] for gauge, own in levels.items() if floods[0] in own}


def finite_level(threshold: Any) -> float | None:
    if threshold is not None and not (isinstance(threshold, Real) and math.isfinite(threshold)):
        raise UserError(f"threshold={threshold!r} is not a finite number.")
    return None if threshold is None else float(threshold)


def checked_thresholds(levels: Mapping[Any, Any] | pd.Series) -> dict[str, float]:
    """NaN is no level."""
    given = pd.Series(levels, dtype=object).dropna()
    if given.index.has_duplicates:
        raise UserError(
            f"threshold has two levels for '{given.index[given.index.duplicated()][0]}'. Keep one."
        )
    for name, level in given.items():
        if not (isinstance(level, Real) and math.isfinite(level)):
            raise UserError(f"the threshold of '{name}', {level!r}, is not a finite number.")
    return dict(zip(as_ids(given.index), map(float, given), strict=True))


def _table(path: Path) -> Table:
    if not path.is_file():
        raise UserError(f"'{path}' is not a finite number, nor a file of levels by gauge.")
    if path.stat().st_size > _LARGEST_FILE:
        raise UserError(f"{path} is too large for a file of levels. {_FORM}.")
    try:
        table = read_table(path, _OPTIONS, re.compile(f"{_LEVEL.pattern}|{_ID.pattern}", re.IGNORECASE))
    except UserError as error:
        raise UserError(f"{error} It has no levels that can be read. Save the levels as CSV.") from error
    # In so few cells a semicolon does not settle whether 1,250 is a thousand times 1.25.
    return replace(table, separator="") if table.separator == ";" else table


def _columns(table: Table) -> tuple[int | None, int | None, list[int]]:
    """Of the ids, of the levels' names, and of the levels."""
    names, columns = [without_unit(name) for name in table.names], range(len(table.names))
    if names[0] == "1" and all(map(str.isdigit, names)):
        if len(names) != 2:
            raise UserError(f"{table.place(0)} has {len(names)} cells. {_FORM}.")
        return 0, None, [1]
    cells = [[cell for cell in _texts(table, column) if not is_absent(cell)] for column in columns]
    numeric = [c for c in columns if 2 * sum(map(is_number, cells[c])) >= max(len(cells[c]), 1)]
    worded = [c for c in columns if c not in numeric and cells[c]]
    called = next((c for c in reversed(worded) if _LEVEL_NAME.match(names[c])), None)
    ids = next((c for c in columns if _ID.match(names[c]) or vocabulary.KEY.search(names[c])), None)
    if ids is None and (len(worded) > 1 or called is None or names[called] == "name"):
        unnamed = [c for c in numeric[:1] if len(table.lines) > 1 and not _LEVEL.search(names[c])]
        ids = next(iter([c for c in worded if c != called] or worded or unnamed), None)
    levels = [
        c
        for c in numeric
        if c != ids
        and not (names[c] == "1" or vocabulary.LABEL.search(names[c]) or _NO_LEVEL.search(names[c]))
    ]
    levels = [c for c in levels if re.fullmatch("threshold|level|value", names[c])] or levels
    # A `name` may as well be the gauge's own, which then is the same in each of its rows and no other's.
    if called is not None and names[called] == "name" and ids is not None:
        pairs = set(zip(_texts(table, ids), _texts(table, called), strict=True))
        called = None if len(pairs) == len(dict(pairs)) == len({name for _, name in pairs}) else called
    return ids, called if len(levels) == 1 else None, levels


def _numbers(table: Table, column: int) -> np.ndarray:
    """A word may be a mistyped number, and would cost the gauge its warning."""
    try:
        values = numbers_in(table, column, _OPTIONS)
    except UserError as error:
        raise UserError(f"{str(error).partition('. ')[0]}. Write it plainly, as in 1250.5.") from error
    for row, cell in enumerate(_texts(table, column)):
        if math.isnan(values[row]) and not (
            is_absent(cell) or is_number(cell) or cell == table.names[column]
        ):
            raise UserError(
                f"{table.place(row)}: '{cell:.60}' is not a number. Correct it, or leave it empty."
            )
    return values


def _texts(table: Table, column: int) -> list[str]:
    return as_text(table.columns[column]).to_pylist()
