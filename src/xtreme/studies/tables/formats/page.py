"""The table as one self-contained page, with the figures of floods and a plot for each metric."""

import base64
from collections.abc import Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xtreme.reporting.page import as_png, render
from xtreme.studies.tables.formats.flood_figure import FloodFigure
from xtreme.studies.tables.grid import as_grid
from xtreme.studies.tables.rows import RowKind, shortened
from xtreme.studies.tables.table import Line, Measure, ResultTable

_COLOURS = {RowKind.MODELS: "#d55e00", RowKind.REFERENCES: "#8c8c8c", RowKind.BOUNDS: "#56b4e9"}


def as_page(table: ResultTable, figures: Sequence[FloodFigure] = ()) -> str:
    with matplotlib.rc_context({"text.parse_math": False}):  # names are text
        plots = [
            (f"{group.data}: {measure.metric}", as_png(_plot(measure, table.lines), 110))
            for group in table.groups
            for measure in group.measures
            if measure.results
        ]
    values = {"table": table, "grid": as_grid(table), "plots": plots, "figures": figures}
    return render(
        "table.html", "xtreme.studies", encoded=lambda file: base64.b64encode(file).decode(), **values
    )


def _plot(measure: Measure, lines: list[Line]) -> Figure:
    lines = [line for line in lines if line.row in measure.results]
    with_intervals = any(result.interval for result in measure.results.values())
    figure = Figure(figsize=(10, 0.9 + 0.26 * len(lines)), layout="constrained")
    axes = figure.subplots(1, 1 + with_intervals, sharey=True, squeeze=False)[0]
    for place, line in enumerate(lines):
        result, colour = measure.results[line.row], _COLOURS[line.section]
        axes[0].plot(result.values, [place] * len(result.values), "|", color=colour, markersize=11)
        axes[0].plot(result.mean, place, "o", color=colour)
        if result.interval:
            axes[1].plot(result.interval, [place, place], color=colour)
        if with_intervals and (result.interval or result.is_basis):
            axes[1].plot(result.difference or 0, place, "o", color=colour)
    axes[0].set_yticks(range(len(lines)), [shortened(line.label) for line in lines])
    axes[0].set_ylim(len(lines) - 0.5, -0.5)
    _style(axes[0], f"{measure.metric}: the mean, and a tick for each seed")
    if with_intervals:
        axes[1].axvline(0, color="#222222", linewidth=0.8)
        _style(axes[1], "difference from the best run, with its 95% interval")
    return figure


def _style(axis: Axes, label: str) -> None:
    axis.set_xlabel(label)
    axis.spines[["top", "right"]].set_visible(False)
    axis.grid(alpha=0.25)
