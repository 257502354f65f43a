"""Which columns of a table hold its times."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from xtreme.errors import UserError
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.header import is_number, is_split_date
from xtreme.reading.tables.table import Table, as_text, matches, without_unit
from xtreme.reading.time.dates import COMPACT_STAMP, STAMP, is_stamp, parse_clock
from xtreme.reading.time.wrong_dates import refuse_yearly

_CLOCK = re.compile(r"\d\d?:\d\d")
_BARE_CLOCK = re.compile(r"(([01]?\d|2[0-3])?[0-5])?\d|2400")
_YEAR = re.compile(r"(1[6-9]|20)\d\d(\.0)?")
_DAY_OF_YEAR = re.compile(r"[0-3]?\d?\d")
_HEAD_ROWS = 300
_ZONE = re.compile(r"[A-Z]{1,3}[SD]T|CET|UTC|GMT|MES?Z|(UTC|GMT)?[+-]\d\d:\d\d")


@dataclass(frozen=True)
class TimeColumns:
    date: tuple[int, ...]  # one column; year, month and day; or year and month, or day of the year
    clock: tuple[int, ...] = ()  # one column, or hour, minute and perhaps second
    zone: tuple[int, ...] = ()  # at most one

    @property
    def all(self) -> tuple[int, ...]:
        return (*self.date, *self.clock, *self.zone)


def find_time_columns(table: Table, wanted: str | int | list[str | int] | None) -> TimeColumns:
    samples = [table.sample(column) for column in range(len(table.names))]
    if wanted:
        given = tuple(table.require(name) for name in (wanted if isinstance(wanted, list) else [wanted]))
        count = 3 if len(given) > 2 else 1
        if len(given) > 1 and _mostly(_YEAR.fullmatch, samples[given[0]]):
            count = 2 if len(given) == 2 or counts_days(table, given[1]) else 3
        date, clock = given[:count], given[count:]
    else:
        date = _date(table, samples)
        clock = () if len(date) == 1 and _has_clock(samples[date[0]]) else _clock(table, samples, date)
    in_utc = vocabulary.UNIVERSAL.search(" ".join(table.names[column] for column in (*date, *clock)))
    zones = (
        [] if in_utc else [c for c in range(len(samples)) if c not in (*date, *clock) and _is_zone(table, c)]
    )
    return TimeColumns(date, clock, tuple(zones[:1]))


def counts_days(table: Table, column: int) -> bool:
    """Whether the column beside the year holds the day of the year, and not the month."""
    name = without_unit(table.names[column])
    if vocabulary.MONTH.search(name):
        return False
    numbers = [float(cell) for cell in table.sample(column) if re.fullmatch(r"\d+(\.\d+)?", cell)]
    return bool(vocabulary.DAY_OF_YEAR.search(name)) or max(numbers, default=0) > 12


def _date(table: Table, samples: list[list[str]]) -> tuple[int, ...]:
    stamps = [column for column, sample in enumerate(samples) if _mostly(is_stamp, sample)]
    parts = _named(table, vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    if len(parts) == 3 and not any(len(set(samples[column])) > 1 for column in stamps):
        return parts
    if not any(len(set(samples[column])) > 1 for column in stamps):
        for beside in (vocabulary.DAY_OF_YEAR, vocabulary.MONTH, vocabulary.DAY):
            pair = _named(table, vocabulary.YEAR, beside)
            if len(pair) == 2 and (beside is not vocabulary.DAY or counts_days(table, pair[1])):
                return pair
    if stamps:
        return (_best_stamp(table, samples, stamps),)
    for column in range(len(samples) - 2):
        if _mostly(is_split_date, list(zip(*samples[column : column + 3], strict=False))):
            return column, column + 1, column + 2
    for column, name in enumerate(table.names):
        if vocabulary.TIME.search(name) and _mostly(
            lambda text: is_number(text) and len(text) > 4, samples[column]
        ):
            return (column,)
    for column in range(len(samples) - 2):
        is_unnamed = table.names[column].isdigit() and _mostly(_YEAR.fullmatch, samples[column])
        if (
            is_unnamed
            and _mostly(_DAY_OF_YEAR.fullmatch, samples[column + 1])
            and counts_days(table, column + 1)
        ):
            return column, column + 1
    if len(year := _named(table, vocabulary.YEAR)) == 1 and len(set(years := samples[year[0]])) == len(years):
        refuse_yearly(np.arange(len(years)) * 365 * 86400, len(table.lines), table.label)
    raise UserError(
        f"{table.label} has no column of dates such as 2024-03-01 12:00. Its columns are: "
        f"{table.listing(range(len(samples)))}. Add one, or name it with data.read.time."
    )


def _best_stamp(table: Table, samples: list[list[str]], columns: list[int]) -> int:
    stamps = columns
    preferences: list[Callable[[int], object]] = [
        lambda column: not vocabulary.BOOKKEEPING.search(table.names[column]),
        lambda column: vocabulary.OWN_DAY.search(table.names[column]) or table.names[column] == "ref",
        lambda column: len(set(samples[column])) > 1 or _has_clock(samples[column]),
        lambda column: not vocabulary.LABEL.search(table.names[column]),
        lambda column: 2 * len(set(samples[column])) > max(len(set(samples[other])) for other in stamps),
        lambda column: not _times_the_days_extreme(table, samples, column, stamps),
        lambda column: _has_clock(samples[column]),
        lambda column: len(set(samples[column])) > 1,
        lambda column: vocabulary.PERIOD_END.search(
            table.names[column]
        ),  # a value is known when its period ends
        lambda column: vocabulary.UNIVERSAL.search(table.names[column]),
        lambda column: (
            vocabulary.TIME.search(table.names[column]) or pa.types.is_timestamp(table.columns[column].type)
        ),
    ]
    for prefers in preferences:
        columns = list(filter(prefers, columns)) or columns
    if any(samples[column] != samples[columns[0]] for column in columns):
        raise UserError(
            f"{table.label} has several columns of times: {table.listing(columns)}. "
            "Choose with data.read.time=NAME."
        )
    return columns[0]


def _times_the_days_extreme(table: Table, samples: list[list[str]], column: int, stamps: list[int]) -> bool:
    """Whether its hour varies or is left out, while a column of plain dates has a new one in each row."""

    def head(column: int) -> list[str]:
        return as_text(table.columns[column][:_HEAD_ROWS]).to_pylist()

    dates = (head(other) for other in stamps if not _has_clock(samples[other]))
    if not _has_clock(samples[column]) or not any(len(set(each)) > 0.9 * len(each) for each in dates):
        return False
    clocks = {parts["clock"] if (parts := re.match(STAMP, cell)) else None for cell in head(column)}
    return len(clocks) > 2 or None in clocks


def _clock(table: Table, samples: list[list[str]], date: tuple[int, ...]) -> tuple[int, ...]:
    others = sorted(set(range(len(samples))) - set(date), key=lambda column: abs(column - date[-1] - 0.1))
    named = [column for column in others if vocabulary.CLOCK.search(without_unit(table.names[column]))]
    for column in others:
        # A daily table may give the time of each day's peak, which is not the time of its readings.
        is_the_readings = abs(column - date[-1]) == 1 or column in named
        if is_the_readings and _mostly(_CLOCK.match, samples[column]) and not _is_seldom_given(table, column):
            return (column,)
    parts = _named(table, vocabulary.HOUR, vocabulary.MINUTE, vocabulary.SECOND)
    if parts and table.names[parts[0]].lower() == "h" and len(parts) == 1:
        parts = ()  # a lone H is a water level
    if len(parts) == 1 and [name.lower() for name in table.names[date[-1] - 1 :][:4]] == [
        "mm",
        "dd",
        "hh",
        "mm",
    ]:
        parts = (parts[0], parts[0] + 1)
    named = [column for column in named if samples[column] and not _is_seldom_given(table, column)]
    return parts or tuple(named[:1]) or _bare_clock(table, date)


def _bare_clock(table: Table, date: tuple[int, ...]) -> tuple[int, ...]:
    """The column after the date, if it counts the hours of each day, as 0 to 23 or as 0000 to 2345."""
    column = max(date) + 1
    if column + 1 >= len(table.names):
        return ()
    name = without_unit(table.names[column])
    if vocabulary.LABEL.search(name) or vocabulary.PLACE.search(name):
        return ()
    *dates, cells = (as_text(table.columns[each][:_HEAD_ROWS]).to_pylist() for each in (*date, column))
    rows = [(tuple(day), cell) for *day, cell in zip(*dates, cells, strict=True) if cell[:1].isdigit()]
    if not rows or not all(_BARE_CLOCK.fullmatch(cell) for _, cell in rows):
        return ()
    clocks = sorted({int(cell) for _, cell in rows})
    is_padded = all(len(cell) == 4 for _, cell in rows) and clocks[0] < 1000
    is_nameless = name.isdigit() or bool(vocabulary.TIME.search(name))
    if len({day for day, _ in rows}) == len(rows):  # one row a day, so only its form can tell
        return (column,) if is_padded and len(clocks) == 1 and (is_nameless or clocks[0] > 0) else ()
    if len(set(rows)) < 0.9 * len(rows):
        return ()
    spacing = set(np.diff(clocks).tolist())
    fills_the_day = len(spacing) == 1 and len(clocks) * min(spacing) == 24 and clocks[-1] <= 24
    on_the_marks = clocks[-1] >= 100 and all(clock % 5 == 0 for clock in clocks)
    return (column,) if is_padded or (is_nameless and (fills_the_day or on_the_marks)) else ()


def _is_seldom_given(table: Table, column: int) -> bool:
    """As the hour of a yearly peak is. The readings then go by their dates."""
    return matches(as_text(table.columns[column][: 10 * _HEAD_ROWS]), r"\d").mean() < 0.5


def _named(table: Table, *patterns: re.Pattern[str]) -> tuple[int, ...]:
    """A column for each pattern in turn, as far as there are any."""
    found: list[int] = []
    for pattern in patterns:
        fitting = (c for c, name in enumerate(table.names) if pattern.search(without_unit(name)))
        if (column := next(fitting, None)) is None:
            break
        found.append(column)
    return tuple(found)


def _has_clock(sample: list[str]) -> bool:
    """Whether any stamp has a time of day other than midnight."""
    for text in sample:
        compact, parts = re.match(COMPACT_STAMP, text), re.match(STAMP, text)
        if compact or (parts and parse_clock(parts["clock"] or "")[0] > 0):
            return True
    return False


def _is_zone(table: Table, column: int) -> bool:
    cells = [cell for cell in as_text(table.columns[column][:50]).to_pylist() if cell]
    name = table.names[column]
    if vocabulary.ZONE.search(name) and without_unit(name) != "zone":
        return bool(cells) and (not _mostly(is_number, cells) or len(set(cells)) <= 2)
    # EST is also a flag for an estimate, so it counts only in a column that is not named as something else.
    return (name.isdigit() or without_unit(name) in ("zone", "offset")) and _mostly(_ZONE.fullmatch, cells)


def _mostly(fits: Callable[..., object], sample: list) -> bool:
    return sum(bool(fits(entry)) for entry in sample) > len(sample) / 2
