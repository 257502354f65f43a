"""The look that all plots share. Figures are made without pyplot, so no global state is touched."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from xtreme.data.record import Record
from xtreme.durations import describe

if TYPE_CHECKING:  # it imports torch
    from xtreme.data.layout import Layout

MakeFigure = Callable[..., Figure]

OBSERVED, PREDICTED, REFERENCE, RAIN, WARNING = "#222222", "#d55e00", "#8c8c8c", "#56b4e9", "#f0c000"
PANEL_WIDTH = 4.6  # inches: two stand side by side on a desk, and one fills a phone
_LEFT = 0.76  # inches, for a label and ticks of six characters
_LONGEST_LABEL = 28


@dataclass(frozen=True)
class Plot:
    title: str
    figure: Figure
    caption: str = ""
    further: Sequence[Figure] = ()  # panels that follow `figure`
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # of text, by heading

    @classmethod
    def of_panels(
        cls,
        title: str,
        panels: Sequence[Figure],
        caption: str,
        tables: Mapping[str, pd.DataFrame] | None = None,
    ) -> Self:
        return cls(title, panels[0], caption, panels[1:], tables or {})


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 3.4, make: MakeFigure = Figure
) -> tuple[Figure, list[Axes]]:
    figure = make(figsize=(10, height), layout="constrained")
    return figure, [*map(_styled, np.ravel(figure.subplots(rows, columns, squeeze=False)))]


def new_panel(
    height: float = 3.1, *, top: float = 0.28, right: float = 0.15, bottom: float = 0.5
) -> tuple[Figure, Axes]:
    """Its margins are given, in inches: to work them out would double the time that a report takes."""
    figure = Figure(figsize=(PANEL_WIDTH, height))
    figure.subplots_adjust(_LEFT / PANEL_WIDTH, bottom / height, 1 - right / PANEL_WIDTH, 1 - top / height)
    axis = _styled(figure.subplots())
    axis.ticklabel_format(axis="y", scilimits=(-3, 5))
    return figure, axis


def new_panels(count: int, height: float = 3.1) -> tuple[list[Figure], list[Axes]]:
    panels = [new_panel(height) for _ in range(count)]
    return [figure for figure, _ in panels], [axis for _, axis in panels]


def _styled(axis: Axes) -> Axes:
    axis.spines[["top", "right"]].set_visible(False)
    axis.grid(alpha=0.25)
    return axis


def literal(text: str) -> str:
    """A user's text, kept from being read as mathtext."""
    return text.replace("$", r"\$")


def names_its_unit(layout: "Layout | Record") -> bool:
    return layout.columns[0].endswith((f"({layout.unit})", f"[{layout.unit}]"))


def target_label(layout: "Layout | Record") -> str:
    name, unit = layout.columns[0], layout.unit
    label = f"{name} ({unit})" if unit and not names_its_unit(layout) else name
    return literal(label if len(label) <= _LONGEST_LABEL else unit or f"{name[: _LONGEST_LABEL - 1]}…")


def show_dates(axis: Axes, most: int = 9) -> None:
    locator = dates.AutoDateLocator(minticks=min(3, most // 3), maxticks=most)
    axis.xaxis.set_major_locator(locator)
    axis.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def legend_above(axis: Axes) -> None:
    """Clear of the lines. The names may be a user's, which matplotlib would drop if they began with `_`."""
    lines = [line for line in axis.lines if not str(line.get_label()).startswith("_child")]
    names = [f" {literal(str(line.get_label())[-_LONGEST_LABEL:])}" for line in lines]
    axis.legend(
        lines,
        names,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=2,
        frameon=False,
        fontsize="small",
        borderaxespad=0,
    )


def draw_record(axis: Axes, record: Record, rows: NDArray[np.int64], ticks: int = 9) -> None:
    """The target, with rain hanging from the top."""
    times = record.times[rows]
    axis.plot(times, record.target[rows], color=OBSERVED, linewidth=1, label="observed")
    axis.set_ylabel(target_label(record))
    show_dates(axis, ticks)
    if record.has_rain:
        rain, above = np.nan_to_num(record.values[rows, 1]), axis.twinx()
        above.fill_between(times, rain, step="pre", color=RAIN, linewidth=0.4, alpha=0.7, label="rain")
        above.set(ylim=(3 * (rain.max() or 1), 0), ylabel=f"rain per {describe(record.step)}")
        axis.set_zorder(above.get_zorder() + 1)
        axis.patch.set_visible(False)
