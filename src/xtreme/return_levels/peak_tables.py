"""Tables of annual peaks that the reader of time series does not take: by year, and the USGS peak file."""

import csv
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from xtreme.errors import UserError
from xtreme.evt.sample import Sample, Values
from xtreme.reading import (
    ReadOptions,
    Table,
    as_text,
    declared_codes,
    is_comment,
    is_number,
    is_stamp,
    mask_codes,
    normalise,
    parse_numbers,
    vocabulary,
    without_unit,
)
from xtreme.return_levels.samples import annual_peaks

_YEAR_NAME = re.compile(r"year|jahr|ann[eé]e|\b(wy|hy|yr|yyyy|a[nñ]o|anno|an|jaar|år|rok|season|date|time)\b")
# A water year may be written 1990/91, and is then named for its end.
_YEAR = re.compile(r"'?([12]\d{3})(?:\.0+|\s*[-/]\s*(\d{4}|\d{2}))?")
_LARGEST_TABLE = 1_000_000  # bytes
_MOST_OTHER_COLUMNS = 1  # beside the peaks, for the first to be taken unasked
_FIRST_WATER_MONTH = 10
# The USGS's qualification codes. Bulletin 17C keeps the first kind out of the systematic record.
_UNSYSTEMATIC = {"7": "a historic peak", "3": "a dam failure", "O": "not from systematic gauging"}
_ALTERED = {
    "5": "perhaps regulated",
    "6": "regulated or diverted",
    "C": "changed by land use or channel works",
}
_BELOW, _ABOVE = "4", "8"


def table_by_years(path: Path, options: ReadOptions) -> Table | None:
    """A text file's rows from the first year on.

    The reader finds a header by the dates or numbers below it, and so misses that of some tables of peaks.
    """
    if path.stat().st_size > _LARGEST_TABLE:
        return None
    try:
        text = normalise(path.read_bytes(), options.encoding, str(path))[0].decode()
        lines = {
            number: line
            for number, line in enumerate(text.split("\n"), 1)
            if line.strip() and not is_comment(line)
        }
        splits = {mark: [_split(line, mark) for line in lines.values()] for mark in "\t;|, "}
    except (UserError, csv.Error, OSError):
        return None
    for mark, rows in splits.items():
        if found := _names_and_first_row(rows):
            names, first = found
            columns = [
                pa.array([(row + [""] * len(names))[c] for row in rows[first:]]) for c in range(len(names))
            ]
            numbers = np.array(list(lines)[first:])
            return Table(
                str(path),
                "text",
                names,
                columns,
                numbers,
                mark,
                "\n".join(text.split("\n")[: numbers[0] - 1]),
            )
    return None


def _split(line: str, mark: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=mark == " "))]


def _names_and_first_row(rows: list[list[str]]) -> tuple[list[str], int] | None:
    if rows and len(rows[0]) == 2 and _YEAR.fullmatch(rows[0][0]):
        return ["year", "peak"], 0
    for place, names in enumerate(rows):
        for column, name in enumerate(names if len(names) > 1 else ()):
            if name == "peak_dt" or _YEAR_NAME.search(without_unit(name)):
                # A row or two of units may come between.
                for first, row in enumerate(rows[place + 1 : place + 4], place + 1):
                    if len(row) > 1 and _YEAR.match("".join(row[column : column + 1])):
                        return names, first
    return None


def read_peak_table(table: Table, column: str | None, options: ReadOptions) -> tuple[Sample, str, str] | None:
    """The peaks, their column's name and their unit; None for a table of any other kind."""
    if {"peak_dt", "peak_va"} <= set(table.names):
        return _usgs_peaks(table, column or "peak_va", options)
    for position in range(len(table.names)) if options.time is None else ():
        if _YEAR_NAME.search(without_unit(table.names[position])) and _lists_years(table, position):
            return _peaks_by_year(table, position, column, options)
    return None


def _peaks_by_year(
    table: Table, position: int, wanted: str | None, options: ReadOptions
) -> tuple[Sample, str, str]:
    column, *others = _value_columns(table, position) if wanted is None else [table.require(wanted)]
    chosen = (
        f"The peaks are taken from '{table.names[column]}', not from {table.listing(others)}. "
        "To choose, write FILE:COLUMN."
    )
    if len(others) > _MOST_OTHER_COLUMNS:
        raise UserError(
            f"{table.label} has several columns that may hold the peaks: {table.listing([column, *others])}. "
            f"Name one, as in {table.label}:{table.names[column]}."
        )
    if column == position:
        raise UserError(f"'{table.names[column]}' of {table.label} holds years. Name a column of peaks.")
    cells = _cells(table, position)
    years = np.array([_year(cell) for cell in cells])
    # Below the last year, rows without a digit in that column are a footer, such as a mean.
    rows = np.arange(len(years))
    is_footer = (rows > rows[np.isfinite(years)].max()) & ~cells.str.contains(r"^\W*\d")
    is_blank = cells.eq(table.names[position]) | (
        np.isnan(years) & ~_cells(table, column).str.contains(r"\d")
    )
    kept = ~(is_footer | is_blank).to_numpy()
    for row in np.flatnonzero(kept & np.isnan(years))[:1]:
        raise UserError(f"{table.place(row)}: '{cells[row]:.40}' is not a year. Correct or remove that line.")
    values = _values(table.rows(kept), column, options)
    return (
        annual_peaks(values, years[kept], table.label, cautions=[chosen] if others else []),
        table.names[column],
        "",
    )


def _usgs_peaks(table: Table, wanted: str, options: ReadOptions) -> tuple[Sample, str, str]:
    table = table.rows(_cells(table, table.require("peak_dt")).str.contains(r"\d{4}|\d/\d").to_numpy())
    if "site_no" in table.names and len(sites := _cells(table, table.require("site_no")).unique()) > 1:
        raise UserError(
            f"{table.label} holds {len(sites)} sites ({', '.join(sites[:5])}). Keep one to a file."
        )
    column = table.require(wanted)
    years = np.array(
        [_water_year(table, row, date) for row, date in _cells(table, table.require("peak_dt")).items()]
    )
    values, is_flow = _values(table, column, options), table.names[column] == "peak_va"
    has_codes = is_flow and "peak_cd" in table.names
    codes = _cells(table, table.require("peak_cd")) if has_codes else pd.Series([""] * len(years))

    def coded(code: str) -> np.ndarray:
        return codes.str.contains(code, regex=False).to_numpy() & np.isfinite(values)

    left_out: dict[int, str] = {}
    for code, reason in _UNSYSTEMATIC.items():
        left_out |= {int(years[row]): f"{reason} ({values[row]:,g})" for row in np.flatnonzero(coded(code))}
    cautions = [
        f"Peaks that are {meaning} (code {code}) are fitted with the rest: {coded(code).sum()} of them. "
        "Frequency analysis assumes a river that has not changed."
        for code, meaning in _ALTERED.items()
        if coded(code).any()
    ]
    if coded("7").any():
        cautions.append(
            "Historic peaks are left out, since the file does not say which floods would have been noticed "
            "before gauging began. A full Bulletin 17C study would use them."
        )
    sides = coded(_ABOVE).astype(np.int8) - coded(_BELOW)
    values[np.any([coded(code) for code in _UNSYSTEMATIC], axis=0)] = np.nan
    sample = annual_peaks(values, years, table.label, "peaks of water years", sides, left_out, cautions)
    return sample, table.names[column], "ft³/s" if is_flow else ""


def _water_year(table: Table, row: int, date: str) -> float:
    """An unknown month is written 00 or left out, and the year is then the water year already."""
    if found := re.match(r"(\d{4})(?:-(\d\d)|$)", date):
        return float(int(found[1]) + (int(found[2] or 0) >= _FIRST_WATER_MONTH))
    raise UserError(f"{table.place(row)}: '{date:.40}' is not a date such as 1947-03-26. Correct it.")


def _lists_years(table: Table, column: int) -> bool:
    """Whether the column holds years, and few rows to each: a daily record may have a column of years too."""
    sample = table.sample(column)
    if sum(np.isfinite(_year(cell)) for cell in sample) < max(0.8 * len(sample), 1):
        return False
    has_dates = any(_holds_dates(table, other) for other in range(len(table.names)) if other != column)
    has_months = any(re.match("mon|mo$|mm$|mes|mois", without_unit(name)) for name in table.names)
    return not (has_dates or has_months) or len(table.lines) <= 2 * _cells(table, column).nunique()


def _year(cell: str) -> float:
    if not (found := _YEAR.fullmatch(cell)):
        return np.nan
    if found[2] is None:
        return float(found[1])
    return float(int(found[1]) + 1) if str(int(found[1]) + 1).endswith(found[2]) else np.nan


def _value_columns(table: Table, years: int) -> list[int]:
    found = []
    for column, name in enumerate(map(without_unit, table.names)):
        sample = table.sample(column)
        is_label = vocabulary.LABEL.search(name) or vocabulary.PLACE.search(name) or _is_count(table, column)
        is_time = column == years or re.fullmatch("month|day|rank", name) or _holds_dates(table, column)
        if not (is_label or is_time) and sum(map(is_number, sample)) >= max(len(sample) / 2, 1):
            found.append(column)
    if found:
        return found
    raise UserError(
        f"{table.label} has no column that looks like peaks. Name one of: {', '.join(table.names)}."
    )


def _holds_dates(table: Table, column: int) -> bool:
    sample = table.sample(column)
    return sum(map(is_stamp, sample)) > len(sample) / 2


def _is_count(table: Table, column: int) -> bool:
    """Row numbers, as pandas and R put in front, or a station's number."""
    sample = table.sample(column)
    return (
        all(map(str.isdecimal, sample))
        and len(sample) > 2
        and len(set(np.diff(np.array(sample, np.float64)))) == 1
    )


def _cells(table: Table, column: int) -> pd.Series:
    return pd.Series(as_text(table.columns[column]).to_pylist(), dtype=str)


def _values(table: Table, column: int, options: ReadOptions) -> Values:
    values, _ = parse_numbers(table, column, options, dotted_dates=False)
    mask_codes(values, declared_codes(table.preamble), options, table.place)
    return values
