"""A level for each gauge, from a file or a mapping."""

import csv
import math
import re
from collections.abc import Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from xtreme.data.ids import as_ids
from xtreme.errors import UserError
from xtreme.reading import is_comment, is_number, normalise

_LARGEST_FILE = 20_000_000  # bytes
_LEVEL = re.compile("threshold|level", re.IGNORECASE)
_ID = re.compile(r"^(series|gau?ge|station|site|basin)?[ _]?(id|no|number|code)?$", re.IGNORECASE)
_FORM = "It needs two columns, a gauge's id and its level, as in: series,threshold"


def read_thresholds(name: str | PathLike[str]) -> dict[str, float]:
    """From a text file with or without a header. A gauge whose level is empty has none."""
    path = Path(name).expanduser()
    rows = _rows(path)
    header = rows[0][1] if rows else []
    ids, levels = 0, 1
    if len(header) > 1 and header[1] and not is_number(header[1]):
        ids, levels = _columns(header, path)
        rows = rows[1:]
    found: dict[str, float] = {}
    for line, row in rows:
        if len(row) != len(header) or len(row) < 2 or (len(row) > 2 and row is header):
            raise UserError(f"{path}, line {line} has {len(row)} cells. {_FORM}.")
        if not row[levels]:
            continue
        if (level := _number(row[levels])) is None:
            raise UserError(
                f"{path}, line {line}: '{row[levels]:.60}' is not plainly a number. Write it as 1250.5."
            )
        if found.setdefault(row[ids], level) != level:
            raise UserError(f"{path}, line {line} gives '{row[ids]}' a second level. Keep one.")
    if not found:
        raise UserError(f"{path} has no levels. {_FORM}.")
    return found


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


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """Those that hold anything, each with its line's number."""
    if not path.is_file():
        raise UserError(f"'{path}' is not a finite number, nor a file of levels by gauge.")
    if path.stat().st_size > _LARGEST_FILE:
        raise UserError(f"{path} is too large for a file of levels. {_FORM}.")
    try:
        text = normalise(path.read_bytes(), None, str(path))[0].decode()
    except OSError as error:
        raise UserError(f"could not read {path}: {error.strerror}.") from error
    except UserError as error:
        raise UserError(f"{path} is not text. Save the levels as CSV.") from error
    lines = {
        number: line
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not is_comment(line)
    }
    separator = next((mark for mark in "\t;," if mark in next(iter(lines.values()), "")), " ")
    try:
        rows = {
            number: [
                cell.strip()
                for cell in next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
            ]
            for number, line in lines.items()
        }
    except csv.Error as error:
        raise UserError(f"{path} cannot be read as CSV ({error}).") from error
    return [(number, row) for number, row in rows.items() if any(row)]


def _columns(header: list[str], path: Path) -> tuple[int, int]:
    """Of the ids and of the levels."""
    levels = [column for column, name in enumerate(header) if _LEVEL.search(name)]
    ids = [column for column, name in enumerate(header) if name and _ID.match(name)]
    if len(header) == 2:
        return (1, 0) if levels == [0] or ids == [1] else (0, 1)
    if len(levels) != 1 or len(ids) != 1:
        raise UserError(f"{path} has the columns {', '.join(header)}. {_FORM}.")
    return ids[0], levels[0]


def _number(cell: str) -> float | None:
    """A comma may be the decimal mark, but 1,250 may as well be a thousand times that."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell):
        return None
    plain = cell.replace(",", ".")
    is_plain = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", plain, re.ASCII)
    return float(plain) if is_plain else None
