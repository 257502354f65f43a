"""Which columns of a weather forecast hold its values, and which its gauges, issue times and members."""

import re
from dataclasses import dataclass

from xtreme.data.ids import matched
from xtreme.data.record import Record
from xtreme.reading import (
    AIR_TEMPERATURE,
    Table,
    Timeline,
    as_text,
    distinct,
    is_number,
    vocabulary,
    without_unit,
)

_ISSUED = re.compile(r"issued|issue.?(time|date)|(forecast.?)?reference.?time|forecast.?date|init.?time")
_MEMBER = re.compile(r"(ensemble.?)?member.?(index|id|number)?|reali[sz]ation")
_MEMBER_DIMENSION = re.compile(r"number|ens|ensemble")
_GAUGE = re.compile(r"(station|site|gau?ge|location|basin|catchment).?(id|no|code)?")
_NUMBERED = re.compile(r"(.*?) ?(\d+)")
_CONTROL = re.compile(r"control|ctrl|ctl|cf")
_NO_AMOUNT = re.compile(r"probab|chance|snow|type|hours", re.IGNORECASE)


@dataclass(frozen=True)
class Variable:
    name: str
    pattern: re.Pattern[str]  # of its columns' names

    def is_in(self, name: str) -> bool:
        return bool(self.pattern.search(name)) and not _NO_AMOUNT.search(name)


RAIN = Variable("rain", re.compile(rf"{vocabulary.RAIN.pattern}|^(pr|tp|apcp|qpf)\b", re.IGNORECASE))
TEMPERATURE = Variable("temperature", AIR_TEMPERATURE)


def key_columns(table: Table, record: Record) -> tuple[int | None, int | None, int | None]:
    """Of the gauges' ids, of the issue times, and of the members."""
    names = dict(enumerate(map(without_unit, table.names)))
    gauges = [c for c, name in enumerate(table.names) if name and name in (record.series_column, "series")]
    gauges += [
        c for c in names if _GAUGE.fullmatch(names[c]) and len(distinct(as_text(table.columns[c]))[0]) > 1
    ]
    issued = [c for c in names if _ISSUED.fullmatch(names[c]) and _has_other_times(table, c)]
    members = [
        c
        for c in names
        if _MEMBER.fullmatch(names[c]) or (c in table.keys and _MEMBER_DIMENSION.fullmatch(names[c]))
    ]
    return next(iter(gauges), None), next(iter(issued), None), next(iter(members), None)


def _has_other_times(table: Table, column: int) -> bool:
    """A lone `forecast date` is the valid time."""
    return any(vocabulary.TIME.search(name) for c, name in enumerate(table.names) if c != column)


def value_columns(
    timeline: Timeline, wanted: str | None, variable: Variable, record: Record, is_frame: bool
) -> tuple[list[int], bool]:
    """The columns, and whether each is a gauge's rather than a member's. None leaves the choice to the reader."""
    table = timeline.table
    taken = {*timeline.time_columns.all, timeline.id_column, *table.keys}
    names = {
        c: without_unit(name)
        for c, name in enumerate(table.names)
        if c not in taken and all(map(is_number, table.sample(c)[:3])) and table.sample(c)
    }
    if wanted is None and len(record.series) > 1:
        by_name = {table.names[c]: c for c in names}
        if found := matched(record.series, by_name):
            return [by_name[name] for name in found.values()], True
    groups = ensembles(names)
    if wanted is not None:
        # `rain` means rain_1, rain_2, ... unless it is a column itself, as more than the control run.
        stem = without_unit(wanted)
        stems = [f"{stem} member", *([stem] if stem not in names.values() else [])]
        return next((groups[each] for each in stems if each in groups), []), False
    others = RAIN if variable is TEMPERATURE else TEMPERATURE
    fitting = [stem for stem in groups if variable.is_in(stem)]
    if len(fitting := fitting or [stem for stem in groups if not others.is_in(stem)]) == 1:
        return groups[fitting[0]], False
    named = [c for c in names if variable.is_in(names[c])]
    if len(named) == 1:
        return named, False
    is_bare = is_frame and not any(map(others.is_in, names.values()))
    return ([*names] if is_bare and not named else []), False


def ensembles(names: dict[int, str]) -> dict[str, list[int]]:
    """By their stem, columns that are numbered without a gap, as percentiles and gauges' ids are not."""
    numbered: dict[str, dict[int, int]] = {}
    for column, name in names.items():
        if (parts := _NUMBERED.fullmatch(name)) and not _GAUGE.fullmatch(parts[1]):
            numbered.setdefault(parts[1], {})[int(parts[2])] = column
    groups = {}
    for stem, columns in numbered.items():
        if "member" in stem or max(columns) - min(columns) == len(columns) - 1 > 0:
            controls = [
                c
                for c, name in names.items()
                if _CONTROL.fullmatch(name.removeprefix(stem).strip()) or f"{name} member" == stem
            ]
            groups[stem] = [*controls, *columns.values()]
    return groups
