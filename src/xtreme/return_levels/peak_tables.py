"""Tables of annual peaks, which the reader of time series does not take: by year, or by date with codes."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa

from xtreme.errors import UserError
from xtreme.evt.sample import Values
from xtreme.reading import (
    ReadOptions,
    Table,
    as_text,
    declared_unit,
    find_timeline,
    is_number,
    is_stamp,
    numbers_in,
    vocabulary,
    without_unit,
)
from xtreme.return_levels.annual import AnnualRecord
from xtreme.return_levels.codes import ABOVE, BELOW, codes_in
from xtreme.return_levels.sites import cells_of

YEAR_NAME = re.compile(
    r"year|jahr|ann[eé]e|\b(wy|hy|yr|yyyy|a[nñ]o|anno|an|jaar|år|rok|season|date|time|peak.dt)\b",
    re.IGNORECASE,
)
# A water year may be written 1990/91, and is then named for its end.
_YEAR = re.compile(r"'?([12]\d{3})(?:\.0+|\s*[-/]\s*(\d{4}|\d{2}))?")
_MOST_OTHER_COLUMNS = 1  # beside the peaks, for the first to be taken unasked
_FIRST_WATER_MONTH = 10
_DISCHARGE = "00060"
_QUANTITIES = {_DISCHARGE: "discharge", "00065": "gage height"}  # by the USGS's parameter code
# What users may call them, and the column that holds them in a USGS peak file.
_NAMES = {_DISCHARGE: ("discharge", "flow", "peak_va"), "00065": ("stage", "gage height", "gage_ht")}


@dataclass(frozen=True)
class PeakColumns:
    """Where a table of annual peaks has what."""

    time: int
    is_dated: bool  # else `time` holds years
    site: int | None
    codes: int | None
    quantity: int | None  # a column that tells rows of stage from those of flow

    @classmethod
    def of(cls, table: Table, site: int | None, options: ReadOptions) -> Self | None:
        """None for a table of any other kind."""
        names = [without_unit(name) for name in table.names]

        def named(pattern: str) -> int | None:
            return next((c for c, name in enumerate(names) if re.fullmatch(pattern, name)), None)

        codes, quantity = (
            named("peak (cd|codes?)|(peak )?qualification codes?"),
            named("(parameter|parm|param|variable)( code| cd)?"),
        )
        if (date := named("peak dt")) is not None:
            return cls(date, True, site, codes, quantity)
        years = [
            column
            for column, name in enumerate(names if options.time is None else ())
            if YEAR_NAME.search(name) and _lists_years(table, column, [site, quantity])
        ]
        water_years = [column for column in years if re.search(r"water|\bwy\b", names[column])]
        if not water_years and (codes is not None or table.format.startswith("WINFAP annual")):
            for date in (column for column in range(len(names)) if _holds_dates(table, column)):
                return cls(date, True, site, codes, quantity)
        if not years:
            return None
        return cls(
            (water_years or years)[0], False, site, named("qualifiers?") if codes is None else codes, quantity
        )

    def candidates(self, table: Table) -> list[int]:
        """The columns that may hold the peaks."""
        if "peak_va" in table.names or table.format.startswith("WINFAP annual"):
            return [table.names.index("peak_va") if "peak_va" in table.names else 1]
        found = []
        for column, name in enumerate(map(without_unit, table.names)):
            sample = table.sample(column)
            is_label = vocabulary.LABEL.search(name) or vocabulary.PLACE.search(name) or _is_count(sample)
            is_time = re.fullmatch("year|month|day|rank", name) or _holds_dates(table, column)
            is_taken = column in (self.time, self.site, self.codes, self.quantity)
            if not (is_label or is_time or is_taken) and sum(map(is_number, sample)) >= max(
                len(sample) / 2, 1
            ):
                found.append(column)
        if not found:
            raise UserError(
                f"{table.label} has no column that looks like peaks. Name one of: {', '.join(table.names)}."
            )
        plain = [column for column in found if vocabulary.VALUE.search(table.names[column])]
        return plain if plain and self.quantity is not None else found

    def peaks_in(self, table: Table, wanted: str | None) -> tuple[int, tuple[str, ...]]:
        """Their column, and a caveat if that was a guess."""
        column, *others = self.candidates(table) if wanted is None else [table.require(wanted)]
        if len(others) > _MOST_OTHER_COLUMNS:
            raise UserError(
                f"{table.label} has several columns that may hold the peaks: {table.listing([column, *others])}. "
                f"Name one, as in {table.label}:{table.names[column]}, or fit each with --sites columns."
            )
        if column == self.time:
            raise UserError(f"'{table.names[column]}' of {table.label} holds years. Name a column of peaks.")
        guess = (
            f"The peaks are taken from '{table.names[column]}', not from {table.listing(others)}. "
            "To choose, write FILE:COLUMN."
        )
        return column, (guess,) if others else ()

    def one_quantity(self, table: Table, wanted: list[str]) -> tuple[Table, str]:
        """The rows of the quantity that one of `wanted` names, which is removed from it; by default discharge."""
        for code, names in _NAMES.items():
            for place in (p for p, each in enumerate(wanted) if each.lower() in (code, *names)):
                if table.find(wanted[place]) is None and (
                    self.quantity is not None or names[-1] in table.names
                ):
                    wanted[place] = names[-1] if self.quantity is None else code
        if self.quantity is None:
            return table, ""
        cells = np.array(
            [cell.zfill(5) if cell.isdecimal() else cell for cell in cells_of(table, self.quantity)]
        )
        known = [str(cell) for cell in dict.fromkeys(cells) if cell not in ("", table.names[self.quantity])]
        for chosen in (each for each in known if each in wanted):
            wanted.remove(chosen)
            return table.rows(cells == chosen), _QUANTITIES.get(chosen, chosen)
        if len(known) > 1 and _DISCHARGE not in known:
            raise UserError(
                f"{table.label} holds several quantities: {', '.join(known[:10])}. "
                f"Name one, as in {table.label}:{known[0]}."
            )
        if not known:
            return table, ""
        chosen = _DISCHARGE if _DISCHARGE in known else known[0]
        return table.rows(cells == chosen), _QUANTITIES.get(chosen, "")

    def record(
        self, table: Table, column: int, options: ReadOptions, caveats: tuple[str, ...]
    ) -> AnnualRecord:
        """Of one site's rows."""
        table, years = (self._water_years if self.is_dated else self._years)(table, column, options)
        for other, name in enumerate(table.names):
            is_unit = re.fullmatch("units?( of measure)?", without_unit(name))
            if is_unit and len(units := set(cells_of(table, other)) - {""}) > 1:
                raise UserError(f"{table.label} mixes the units {' and '.join(sorted(units))}. Keep to one.")
        codes = None if self.codes is None else [*map(codes_in, cells_of(table, self.codes))]
        if codes and table.names[column].endswith("gage_ht"):  # these two codes speak of the discharge alone
            codes = [each.replace(ABOVE, "").replace(BELOW, "") for each in codes]
        table, codes = _with_bounds_as_codes(table, column, codes, options)
        is_water = self.is_dated or (
            without_unit(table.names[self.time]) == "water year" and self.quantity is not None
        )
        return AnnualRecord(
            numbers_in(table, column, options),
            years,
            table.label,
            "peaks of water years" if is_water else "annual peaks",
            codes,
            _rejected(table.preamble),
            caveats,
        )

    def _years(self, table: Table, column: int, options: ReadOptions) -> tuple[Table, Values]:
        cells, values = cells_of(table, self.time), cells_of(table, column)
        years = np.array([_year(cell) for cell in cells])
        last = np.flatnonzero(np.isfinite(years)).max(initial=-1)
        for row in np.flatnonzero(np.isnan(years)).tolist():
            # Below the last year, rows without a digit in that column are a footer, such as a mean.
            is_footer = row > last and not re.match(r"\W*\d", cells[row])
            if not (is_footer or cells[row] == table.names[self.time] or not re.search(r"\d", values[row])):
                raise UserError(
                    f"{table.place(row)}: '{cells[row]:.40}' is not a year. Correct or remove that line."
                )
        return table.rows(np.isfinite(years)), years[np.isfinite(years)]

    def _water_years(self, table: Table, column: int, options: ReadOptions) -> tuple[Table, Values]:
        """An unknown month is written 00 or left out, and the year is then the water year already."""
        cells = cells_of(table, self.time)
        table = table.rows(np.array([bool(re.search(r"\d{4}|\d[/.-]\d", cell)) for cell in cells]))
        dates = [re.match(r"(\d{4})(?:-(\d\d)|$)", cell) for cell in cells_of(table, self.time)]
        if all(dates):
            years, months = (
                np.array([(date[1], date[2] or 0) for date in dates if date], int).reshape(-1, 2).T
            )
        else:
            timeline = find_timeline(
                table, None, replace(options, time=options.time or table.names[self.time])
            )
            table, times = timeline.table, pd.DatetimeIndex(timeline.seconds.view("datetime64[s]"))
            years, months = times.year.to_numpy(), times.month.to_numpy()
        return table, (years + (months >= _FIRST_WATER_MONTH)).astype(np.float64)


def unit_of(table: Table, column: int) -> str:
    return "ft³/s" if table.names[column] == "peak_va" else declared_unit(table, column)


def _with_bounds_as_codes(
    table: Table, column: int, codes: list[str] | None, options: ReadOptions
) -> tuple[Table, list[str] | None]:
    """A peak that is written `<600` or `>1800`."""
    cells, signs = cells_of(table, column), {"<": BELOW, ">": ABOVE}
    sides = ["" if cell in options.missing else signs.get(cell[:1], "") for cell in cells]
    if not any(sides):
        return table, codes
    plain = pa.array([cell[1:].strip() if side else cell for cell, side in zip(cells, sides, strict=True)])
    columns = [*table.columns[:column], plain, *table.columns[column + 1 :]]
    return replace(table, columns=columns), [*map("".join, zip(codes or sides, sides, strict=True))]


def _rejected(preamble: str) -> frozenset[int]:
    """A WINFAP file lists ranges of water years, which it names for their start."""
    section = re.search(r"(?is)\[AM Rejected\](.*?)\[END\]", preamble)
    ranges = re.findall(r"(\d{4})\s*,\s*(\d{4})", section[1]) if section else []
    return frozenset(year + 1 for first, last in ranges for year in range(int(first), int(last) + 1))


def _lists_years(table: Table, column: int, keys: list[int | None]) -> bool:
    """Whether the column holds years, and few rows to each: a daily record may have a column of years too."""
    sample = table.sample(column)
    if sum(np.isfinite(_year(cell)) for cell in sample) < max(0.8 * len(sample), 1):
        return False
    has_dates = any(_holds_dates(table, other) for other in range(len(table.names)) if other != column)
    has_months = any(re.match("mon(?!itor)|mo$|mm$|mese?$|mois", without_unit(name)) for name in table.names)
    if not (has_dates or has_months):
        return True
    rows = pd.DataFrame({key: as_text(table.columns[key]) for key in (column, *keys) if key is not None})
    return len(table.lines) <= 2 * len(rows.drop_duplicates())


def _year(cell: str) -> float:
    if not (found := _YEAR.fullmatch(cell)):
        return np.nan
    if found[2] is None:
        return float(found[1])
    return float(int(found[1]) + 1) if str(int(found[1]) + 1).endswith(found[2]) else np.nan


def _holds_dates(table: Table, column: int) -> bool:
    sample = table.sample(column)
    return sum(is_stamp(cell) or cell.endswith("-00") for cell in sample) > len(sample) / 2


def _is_count(sample: list[str]) -> bool:
    """Row numbers, as pandas and R put in front, or a station's number."""
    is_whole = len(sample) > 2 and all(map(str.isdecimal, sample))
    return is_whole and len(set(np.diff(np.array(sample, np.float64)))) == 1
