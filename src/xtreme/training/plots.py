"""The look that all plots share. Figures are made without pyplot, so no global state is touched."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xtreme.data.layout import Layout

MakeFigure = Callable[..., Figure]

OBSERVED, PREDICTED, REFERENCE, RAIN = "#222222", "#d55e00", "#8c8c8c", "#56b4e9"


@dataclass(frozen=True)
class Plot:
    title: str
    figure: Figure
    caption: str = ""


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 3.4, make: MakeFigure = Figure
) -> tuple[Figure, list[Axes]]:
    figure = make(figsize=(10, height), layout="constrained")
    axes = list(np.ravel(figure.subplots(rows, columns, squeeze=False)))
    for axis in axes:
        axis.spines[["top", "right"]].set_visible(False)
        axis.grid(alpha=0.25)
    return figure, axes


def literal(text: str) -> str:
    """A user's text, kept from being read as mathtext."""
    return text.replace("$", r"\$")


def target_label(layout: Layout) -> str:
    return literal(f"{layout.columns[0]} ({layout.unit})" if layout.unit else layout.columns[0])


def show_dates(axis: Axes, most: int = 9) -> None:
    locator = dates.AutoDateLocator(minticks=3, maxticks=most)
    axis.xaxis.set_major_locator(locator)
    axis.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
