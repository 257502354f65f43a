"""The time of each row of a table."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.tables.declarations import declared_zone, zone_in_name
from xtreme.reading.tables.header import is_number
from xtreme.reading.tables.table import Cells, Table, as_text, distinct, matches
from xtreme.reading.time.cadence import are_daily
from xtreme.reading.time.columns import TimeColumns, counts_days
from xtreme.reading.time.dates import COMPACT_STAMP, STAMP, is_stamp, parse_clock, parse_dates
from xtreme.reading.time.grid import Seconds, seconds_of
from xtreme.reading.time.zones import parse_zone, to_utc

_DAY = 86400
_SPREADSHEET_1970 = 25569  # spreadsheets count days from the end of 1899


@dataclass(frozen=True)
class Stamps:
    """Times as the file writes them."""

    seconds: NDArray[np.float64]  # since 1970 on the file's clock; NaN for a row without a readable time
    zones: list[str]  # the different ones, where "" is none
    zone_of_rows: NDArray[np.int32]
    date_order: str = ""  # where the spelling left it open
    are_counted: bool = False  # in seconds of UTC, whatever the zone of the gauge


def parse_stamps(
    table: Table, columns: TimeColumns, options: ReadOptions, series: Cells | None = None
) -> Stamps:
    """`series` holds the ids, where the table has several gauges."""
    cells = table.columns[columns.date[0]]
    if len(columns.date) == 3:
        year, month, day = (_whole(table.columns[column]) for column in columns.date)
        stamps = _parse_text(pc.binary_join_element_wise(year, month, day, "-"), "year_first", table.label)
    elif len(columns.date) == 2:
        stamps = _from_year_and(table, *columns.date)
    elif pa.types.is_timestamp(cells.type):
        stamps = _from_timestamps(cells)
    elif _is_counted(table.sample(columns.date[0])):
        stamps = _from_counts(as_text(cells))
    else:
        stamps = _parse_iso(as_text(cells)) or _parse_text(as_text(cells), options.date_order, table.label)
    if columns.clock:
        clock = _parse_clocks(_clock_text(table, columns.clock))
        if not options.time and _has_one_row_a_day(stamps.seconds, series):
            clock = _usual_clock(clock)
        zoned = clock if any(clock.zones) else stamps
        stamps = replace(zoned, seconds=stamps.seconds + clock.seconds, date_order=stamps.date_order)
    if columns.zone and not any(stamps.zones):
        stamps = Stamps(stamps.seconds, *distinct(as_text(table.columns[columns.zone[0]])), stamps.date_order)
    return stamps


def _has_one_row_a_day(dates: NDArray[np.float64], series: Cells | None) -> bool:
    if series is not None:
        dates = dates[np.argsort(distinct(as_text(series))[1], kind="stable")]
    return are_daily(dates[np.isfinite(dates)] // _DAY)


def _usual_clock(clock: Stamps) -> Stamps:
    """In a daily table, a clock that varies or is left empty tells when the day's maximum was, or the like."""
    seconds, rows, counts = np.unique(np.nan_to_num(clock.seconds), return_index=True, return_counts=True)
    usual = counts.argmax()
    hour = seconds[usual] if counts[usual] > len(clock.seconds) / 2 else 0
    zones = np.where(np.isnan(clock.seconds), clock.zone_of_rows[rows[-1]], clock.zone_of_rows)
    return Stamps(np.full(len(zones), hour), clock.zones, zones)


def resolve_zones(
    table: Table, columns: TimeColumns, stamps: Stamps, series: NDArray[np.int32], options: ReadOptions
) -> tuple[Seconds, str, NDArray[np.int32] | None, bool]:
    """Times in UTC, or as written if they have no zone. Then the zones, the offsets and `zone_is_declared`."""
    setting = "" if options.zone is None else str(options.zone)
    if setting and parse_zone(setting) is None:
        raise UserError(f"data.read.zone={setting} is not a zone. Write it as Europe/Berlin or UTC+1.")
    names = [table.names[column] for column in (*columns.date, *columns.clock)]
    named = zone_in_name(" ".join(names))
    declared = "" if named else declared_zone(table.preamble, names, table.names)
    default = named or declared or setting
    seconds = stamps.seconds.astype(np.int64)
    if stamps.are_counted and (own := parse_zone(declared or stamps.zones[0])):
        local = pd.DatetimeIndex(seconds.view("datetime64[s]"), tz="UTC").tz_convert(own).tz_localize(None)
        return seconds, declared or stamps.zones[0], (seconds_of(local) - seconds).astype(np.int32), False
    present = np.flatnonzero(np.bincount(stamps.zone_of_rows))
    if not default and not any(stamps.zones[index] for index in present):
        return seconds, "", None, False
    used = []
    for index in present:
        rows, written = np.flatnonzero(stamps.zone_of_rows == index), stamps.zones[index]
        used.append(written if written and parse_zone(written) else default)
        zone = parse_zone(used[-1]) if used[-1] else None
        if zone is None:
            found = f"the unknown zone '{written}'" if written else "no zone, where other lines have one"
            raise UserError(
                f"{table.place(rows[0])} has {found}. Set data.read.zone, to Europe/Berlin or UTC+1, say."
            )
        seconds[rows] = to_utc(seconds[rows], zone, series[rows], table.label, table.lines[rows])
    is_declared = bool(declared) and not any(stamps.zones[index] for index in present)
    offsets = (stamps.seconds - seconds).astype(np.int32)
    return seconds, ", ".join(dict.fromkeys(used)), offsets, is_declared


def _from_year_and(table: Table, year: int, other: int) -> Stamps:
    """`other` holds the month, or the day of the year, which may have a fraction."""
    years, cells = _whole(table.columns[year]), _whole(table.columns[other])
    if not counts_days(table, other):
        first_days = pc.if_else(
            matches(cells, r"^\d"),
            pc.binary_join_element_wise(years, cells, "1", "-"),
            pc.binary_join_element_wise("1", cells, years, " "),
        )
        return _parse_text(first_days, "year_first", table.label)
    days = pc.utf8_lpad(pc.replace_substring_regex(cells, r"\.\d+$", ""), 3, "0")
    stamps = _parse_text(pc.binary_join_element_wise(years, days, "-"), "year_first", table.label)
    fractions = np.asarray(pc.if_else(matches(cells, r"^\d+\.\d+$"), cells, "0").cast(pa.float64())) % 1
    return replace(stamps, seconds=stamps.seconds + 60 * np.round(fractions * 1440))


def _uniform(seconds: NDArray[np.float64], zone: str) -> Stamps:
    return Stamps(seconds, [zone], np.zeros(len(seconds), dtype=np.int32))


def _from_timestamps(cells: Cells) -> Stamps:
    ticks = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[cells.type.unit]
    seconds = np.round(np.asarray(cells.cast(pa.int64())) / ticks)
    zone = cells.type.tz or ""
    return replace(
        _uniform(seconds, "UTC" if zone and not parse_zone(zone) else zone), are_counted=bool(zone)
    )


def _parse_iso(text: Cells) -> Stamps | None:
    """The fast way, for a column of nothing but plain ISO times."""
    try:
        text[:1].cast(pa.timestamp("s"))  # a failing cast still works through the whole column
        return _from_timestamps(text.cast(pa.timestamp("s")))
    except pa.ArrowInvalid:
        return None


def _parse_text(text: Cells, order: str | None, label: str) -> Stamps:
    if matches(text, COMPACT_STAMP).any():
        text = pc.replace_substring_regex(text, COMPACT_STAMP, r"\1 \2:\3:\4\5")
        text = pc.replace_substring_regex(text, r":+($|[Z+-])", r":00\1")
    parts = pc.extract_regex(text, STAMP)
    dates, date_of_rows = distinct(pc.struct_field(parts, "date").fill_null(""))
    days, order = parse_dates(dates, order, label)
    clock = _parse_clocks(pc.struct_field(parts, "clock").fill_null(""))
    return Stamps(_DAY * days[date_of_rows] + clock.seconds, clock.zones, clock.zone_of_rows, order)


def _parse_clocks(text: Cells) -> Stamps:
    clocks, clock_of_rows = distinct(text)
    seconds, zone_of_clocks = zip(*map(parse_clock, clocks), strict=True)
    zones, indices = distinct(pa.array(zone_of_clocks))
    return Stamps(np.array(seconds, dtype=np.float64)[clock_of_rows], zones, indices[clock_of_rows])


def _clock_text(table: Table, columns: tuple[int, ...]) -> Cells:
    if len(columns) > 1:
        return pc.binary_join_element_wise(*(_whole(table.columns[column]) for column in columns), ":")
    text = pc.replace_substring_regex(as_text(table.columns[columns[0]]), r"^(\d+)\.0$", r"\1")
    if matches(text, r"^\d{3,4}$").any():  # 15 is a quarter past midnight where there is also a 1215
        padded = pc.if_else(matches(text, r"^\d+$"), pc.utf8_lpad(text, 4, "0"), text)
        text = pc.replace_substring_regex(padded, r"^(\d\d)(\d\d)$", r"\1:\2")
    # Only a date that stands alone means midnight; an empty cell beside one is a time that was lost.
    return pc.if_else(pc.equal(text, ""), "?", text)


def _whole(cells: Cells) -> Cells:
    """Without what a spreadsheet adds to a whole number: 2,022 and 3.0."""
    text = pc.replace_substring_regex(as_text(cells), r"^([12])[,. \xa0](\d{3})$", r"\1\2")
    return pc.replace_substring_regex(text, r"\.0+$", "")


def _is_counted(sample: list[str]) -> bool:
    return sum(is_number(text) and not is_stamp(text) for text in sample) > len(sample) / 2


def _from_counts(text: Cells) -> Stamps:
    """202403, 2024061, a spreadsheet's days, or Unix seconds or milliseconds: their ranges do not overlap."""
    for form in (r"^((?:18|19|20)\d\d)(0[1-9]|1[0-2])$", r"^((?:18|19|20)\d\d)([0-3]\d\d)$"):
        if matches(text, form).mean() > 0.5:
            return _parse_text(pc.replace_substring_regex(text, form, r"\1-\2"), "year_first", "")
    text = pc.replace_substring(text, ",", ".")
    counts = np.asarray(pc.if_else(matches(text, r"^-?\d+(\.\d+)?$"), text, "nan").cast(pa.float64()))
    plausible = (counts >= 1e4) & (counts <= 73_000)
    if plausible.mean() > 0.5:
        return _uniform(np.where(plausible, np.round((counts - _SPREADSHEET_1970) * _DAY), np.nan), "")
    sizes = np.abs(counts)
    for ticks in (1, 1000):
        plausible = (counts >= -6e9 * ticks) & (counts <= 4.1e9 * ticks)
        if (plausible & (sizes >= 1e8 * ticks)).mean() > 0.5:
            plausible &= (counts != 0) | (counts < 0).any()  # a lone 0 is a time that was never set
            return replace(
                _uniform(np.where(plausible, np.round(counts / ticks), np.nan), "UTC"), are_counted=True
            )
    return _uniform(np.full(len(counts), np.nan), "")
