"""The hydrograph of a single forecast, and the parts of it that the report shares."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.durations import describe
from xtreme.forecast.quantiles import Values
from xtreme.forecast.windows import LEVELS
from xtreme.reporting.plots import (
    OBSERVED,
    PREDICTED,
    RAIN,
    REFERENCE,
    MakeFigure,
    literal,
    new_figure,
    show_dates,
    target_label,
)


def forecast_figure(
    history: Record,
    forecast: pd.DataFrame,
    layout: Layout,
    threshold: float | None,
    make: MakeFigure = Figure,
) -> Figure:
    figure, (axis,) = new_figure(height=4, make=make)
    draw_record(axis, history, layout, np.arange(len(history.times))[-2 * layout.horizon - 1 :])
    quantiles = forecast.filter(regex=r"^q0\.").to_numpy()
    draw_fan(axis, forecast["time"].to_numpy(), forecast["predicted"].to_numpy(), quantiles)
    axis.axvline(history.times[-1], color=REFERENCE, linestyle=":")
    if threshold is not None:
        axis.axhline(threshold, color=REFERENCE, linestyle="--", label=f"level {threshold:g}")
    _limit_height(axis)
    axis.set_title(literal(f"Forecast from {pd.Timestamp(history.times[-1])}, trained on {layout.label}"))
    figure.legend(loc="outside lower center", ncols=7, frameon=False)
    return figure


def draw_fan(axis: Axes, times: NDArray[np.datetime64], predicted: Values, quantiles: Values) -> None:
    """`quantiles` is (horizon, levels), or empty for a model that has none."""
    for level, strength in ((0.01, 0.12), (0.05, 0.2), (0.25, 0.35)) if quantiles.size else ():
        index = LEVELS.index(level)
        band = quantiles[:, index], quantiles[:, -1 - index]
        axis.fill_between(
            times, *band, color=PREDICTED, alpha=strength, linewidth=0, label=f"{1 - 2 * level:.0%}"
        )
    axis.plot(times, predicted, color=PREDICTED, linewidth=1.6, label="forecast")


def _limit_height(axis: Axes) -> None:
    """Cut off a fan's far tail, which would flatten the lines."""
    lines = np.concatenate(
        [
            np.asarray(line.get_ydata(), dtype=float)
            for line in axis.lines
            if not str(line.get_label()).startswith("_")
        ]
    )
    low, span = np.nanmin(lines), np.nanmax(lines) - np.nanmin(lines)
    if span > 0 and axis.get_ylim()[1] > low + 4 * span:
        axis.set_ylim(axis.dataLim.y0 - 0.1 * span, low + 4 * span)


def draw_record(axis: Axes, record: Record, layout: Layout, rows: NDArray[np.int64], ticks: int = 9) -> None:
    """The target, with rain hanging from the top."""
    times = record.times[rows]
    axis.plot(times, record.target[rows], color=OBSERVED, linewidth=1, label="observed")
    axis.set_ylabel(target_label(layout))
    show_dates(axis, ticks)
    if record.has_rain:
        rain, above = np.nan_to_num(record.values[rows, 1]), axis.twinx()
        above.fill_between(times, rain, step="pre", color=RAIN, linewidth=0.4, alpha=0.7, label="rain")
        above.set(ylim=(3 * (rain.max() or 1), 0), ylabel=f"rain per {describe(layout.step)}")
        axis.set_zorder(above.get_zorder() + 1)
        axis.patch.set_visible(False)
