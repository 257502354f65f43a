"""Which columns of a table hold its times."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import pyarrow as pa

from xtreme.errors import UserError
from xtreme.reading import vocabulary
from xtreme.reading.dates import COMPACT_STAMP, STAMP, is_stamp, parse_clock
from xtreme.reading.header import is_number, is_split_date
from xtreme.reading.table import Table, as_text, without_unit

_CLOCK = re.compile(r"\d\d?:\d\d")
_ZONE = re.compile(r"[A-Z]{1,3}[SD]T|CET|UTC|GMT|MES?Z|(UTC|GMT)?[+-]\d\d:\d\d")


@dataclass(frozen=True)
class TimeColumns:
    date: tuple[int, ...]  # one column, or year, month and day
    clock: tuple[int, ...] = ()  # one column, or hour, minute and perhaps second
    zone: tuple[int, ...] = ()  # at most one

    @property
    def all(self) -> tuple[int, ...]:
        return (*self.date, *self.clock, *self.zone)


def find_time_columns(table: Table, wanted: str | int | list[str | int] | None) -> TimeColumns:
    samples = [table.sample(column) for column in range(len(table.names))]
    if wanted:
        given = tuple(table.require(name) for name in (wanted if isinstance(wanted, list) else [wanted]))
        date, clock = (given[:3], given[3:]) if len(given) > 2 else (given[:1], given[1:])
    else:
        date = _date(table, samples)
        clock = () if len(date) == 1 and _has_clock(samples[date[0]]) else _clock(table, samples, date)
    in_utc = vocabulary.UNIVERSAL.search(" ".join(table.names[column] for column in (*date, *clock)))
    zones = (
        [] if in_utc else [c for c in range(len(samples)) if c not in (*date, *clock) and _is_zone(table, c)]
    )
    return TimeColumns(date, clock, tuple(zones[:1]))


def _date(table: Table, samples: list[list[str]]) -> tuple[int, ...]:
    stamps = [column for column, sample in enumerate(samples) if _mostly(is_stamp, sample)]
    parts = _named(table, vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    if len(parts) == 3 and not any(len(set(samples[column])) > 1 for column in stamps):
        return parts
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
    raise UserError(
        f"{table.label} has no column of dates such as 2024-03-01 12:00. Its columns are: "
        f"{table.listing(range(len(samples)))}. Add one, or name it with data.read.time."
    )


def _best_stamp(table: Table, samples: list[list[str]], columns: list[int]) -> int:
    preferences: list[Callable[[int], object]] = [
        lambda column: not vocabulary.BOOKKEEPING.search(table.names[column]),
        lambda column: len(set(samples[column])) > 1 or _has_clock(samples[column]),
        lambda column: not vocabulary.LABEL.search(table.names[column]),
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


def _clock(table: Table, samples: list[list[str]], date: tuple[int, ...]) -> tuple[int, ...]:
    others = sorted(set(range(len(samples))) - set(date), key=lambda column: abs(column - date[-1] - 0.1))
    named = [column for column in others if vocabulary.CLOCK.search(without_unit(table.names[column]))]
    for column in others:
        # A daily table may give the time of each day's peak, which is not the time of its readings.
        is_the_readings = abs(column - date[-1]) == 1 or column in named
        if is_the_readings and _mostly(_CLOCK.match, samples[column]):
            return (column,)
    parts = _named(table, vocabulary.HOUR, vocabulary.MINUTE, vocabulary.SECOND)
    if parts and table.names[parts[0]].lower() == "h" and len(parts) == 1:
        parts = ()  # a lone H is a water level
    return parts or tuple(column for column in named if samples[column])[:1]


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
