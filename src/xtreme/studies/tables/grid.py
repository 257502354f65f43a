"""A table as cells of text, which each format then marks up and escapes."""

import math
from dataclasses import dataclass

import numpy as np

from xtreme.studies.tables.comparison import Result
from xtreme.studies.tables.metrics import CPU_SECONDS
from xtreme.studies.tables.rows import RowKind
from xtreme.studies.tables.table import Group, Line, Measure, ResultTable

MISSING = "n/a"
_HEADINGS = {RowKind.REFERENCES: "References", RowKind.BOUNDS: "Upper bounds, not ranked"}


@dataclass(frozen=True)
class Cell:
    text: str
    rank: int | None = None  # 1 and 2 are marked


@dataclass(frozen=True)
class TableCells:
    labels: int  # how many columns come before the figures
    groups: list[tuple[str, int]]  # each data set, and its number of columns
    header: list[str]
    sections: dict[str, list[list[Cell]]]  # by heading; the first has none


def as_grid(table: ResultTable) -> TableCells:
    lines = table.lines
    columns = [("", [Cell(line.label) for line in lines]), ("inputs", [Cell(line.inputs) for line in lines])]
    if any(line.published_inputs for line in lines):
        columns.append(("published inputs", [Cell(line.published_inputs) for line in lines]))
    labels, groups = len(columns), []
    seeds_differ = len({count for group in table.groups for count in group.seeds.values()}) > 1
    for group in table.groups:
        own = [column for measure in group.measures for column in _columns(measure, group, lines)]
        if seeds_differ:
            own.append(("seeds", [Cell(str(group.seeds.get(line.row, ""))) for line in lines]))
        groups.append((group.data, len(own)))
        columns += own
    sections: dict[str, list[list[Cell]]] = {}
    for index, line in enumerate(lines):
        sections.setdefault(_HEADINGS.get(line.section, ""), []).append(
            [cells[index] for _, cells in columns]
        )
    return TableCells(labels, groups, [name for name, _ in columns], sections)


def _columns(measure: Measure, group: Group, lines: list[Line]) -> list[tuple[str, list[Cell]]]:
    results = [measure.results.get(line.row) for line in lines]
    if measure.metric == CPU_SECONDS:
        return [("CPU s", [Cell(f"{each.mean:,.0f}" if each else "") for each in results])]
    digits = _decimals(measure)
    columns = [(measure.metric, [_figure(each, digits) for each in results])]
    if measure.with_intervals:
        columns.append(("from best [95%]", [Cell(_difference(each, digits)) for each in results]))
    if measure.published:
        figures = [measure.published.get(line.row) for line in lines]
        columns.append(("published", [Cell("" if each is None else f"{each:g}") for each in figures]))
    return columns


def _decimals(measure: Measure) -> int:
    """Four digits of the column's typical figure, so that the points line up. Counts need next to none."""
    if measure.metric.startswith(("windows", "floods", "false_alarms")):
        return int(any(result.deviation for result in measure.results.values()))
    sizes = [abs(result.mean) for result in measure.results.values() if result.mean]
    return min(max(3 - math.floor(math.log10(np.median(sizes))), 0), 8) if sizes else 3


def _figure(result: Result | None, digits: int) -> Cell:
    if result is None:
        return Cell(MISSING)
    spread = f" ± {result.deviation:.{digits}f}" if result.deviation else ""
    return Cell(f"{result.mean:.{digits}f}{spread}", result.rank)


def _difference(result: Result | None, digits: int) -> str:
    if result and result.is_basis:
        return "best" if result.rank == 1 else "best run"
    if result is None or result.interval is None:
        return ""
    low, high = result.interval
    return f"{result.difference:+.{digits}f} [{low:+.{digits}f}, {high:+.{digits}f}]"


Grid = TableCells  # its name in release 0.2.0
