"""The chart of a single forecast, and the parts of it that the report shares."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from xtreme.durations import describe
from xtreme.forecast.inference import messages
from xtreme.forecast.inference.gauge_forecast import GaugeForecast
from xtreme.forecast.inference.issued import IssuedForecasts
from xtreme.forecast.quantiles import LEVELS, Values
from xtreme.reporting.plots import (
    OBSERVED,
    PREDICTED,
    RAIN,
    REFERENCE,
    MakeFigure,
    literal,
    show_dates,
    target_label,
)
from xtreme.reporting.wording import amount, spoken

_ALARM, _RAIN_TO_COME = "#b00020", "#0072b2"
_FLATTENING = 4  # times the height of the lines: bands that reach higher get a logarithmic axis


def forecast_figure(issued: IssuedForecasts, make: MakeFigure = Figure) -> Figure:
    """Of the gauge that is most in danger. The first axes hold the hydrograph, and any second the rain."""
    gauge = issued.most_in_danger()
    past, rows = gauge.feed.readings, slice(-gauge.layout.horizon * 2 - 1, None)
    figure = make(figsize=(10, 5 if past.has_rain else 4.2), layout="constrained")
    grid = figure.add_gridspec(2, height_ratios=[1, 4]) if past.has_rain else figure.add_gridspec(1)
    top = axis = figure.add_subplot(grid[-1])
    axis.plot(past.times[rows], past.target[rows], color=OBSERVED, linewidth=1.2, label="observed")
    draw_fan(axis, gauge.times, gauge.predicted, np.empty(0) if gauge.quantiles is None else gauge.quantiles)
    _draw_levels(axis, gauge)
    axis.set_ylabel(target_label(gauge.layout))
    _fit_height(axis)
    show_dates(axis)
    if past.has_rain:
        top = figure.add_subplot(grid[0], sharex=axis)
        _draw_rain(top, gauge, rows)
    for each in figure.axes:
        each.axvline(past.times[-1], color=REFERENCE, linestyle=":")
        each.spines[["top", "right"]].set_visible(False)
        each.grid(alpha=0.25)
    figure.suptitle(
        literal(_headline(issued, gauge)), color=_ALARM if gauge.stands else OBSERVED, weight="bold"
    )
    age = f", {spoken(gauge.feed.age)} before the issue time" if gauge.feed.overdue and gauge.feed.age else ""
    start = messages.moment(pd.Timestamp(past.times[-1])) + " UTC" * issued.zoned
    source = f"Forecast from {start}{age}, by a model trained on {gauge.layout.label}"
    lines = [messages.of_scenario(issued)] * bool(issued.scenario) + textwrap.wrap(source, 130)
    top.set_title(literal("\n".join(lines)), fontsize="medium")
    figure.legend(loc="outside lower center", ncols=7, frameon=False, fontsize="small", columnspacing=1.2)
    return figure


def _headline(issued: IssuedForecasts, gauge: GaugeForecast) -> str:
    if gauge.stands:
        state = f"{messages.WARNING}, for {messages.level_named(gauge, gauge.in_effect[-1])}"
    else:
        state = messages.UNJUDGED if issued.stands is None else messages.NO_WARNING
    which = f", the most in danger of {len(issued.gauges):,} gauges" if len(issued.gauges) > 1 else ""
    return textwrap.fill(f"{gauge.name}{which}: {state}" if issued.has_ids else state, 100)


def _draw_levels(axis: Axes, gauge: GaugeForecast) -> None:
    for level in gauge.levels:
        colour, words = _ALARM if level.warning_stands else "#555555", messages.level_named(gauge, level)
        if level.reached or level.chance is not None:
            words += (
                ": reached"
                if level.reached
                else f": probability {messages.probability(level.chance or 0, gauge.warning_chance)}"
            )
        axis.axhline(level.level, color=colour, linestyle="--", linewidth=1)
        axis.text(
            0.01,
            level.level,
            literal(words.removeprefix("the ")),
            transform=axis.get_yaxis_transform(),
            color=colour,
            va="bottom",
            fontsize="small",
        )


def _draw_rain(axis: Axes, gauge: GaugeForecast, rows: slice) -> None:
    past = gauge.feed.readings
    times, fallen = past.times[rows], np.nan_to_num(past.values[rows, 1])
    if gauge.given and (since := gauge.given.since) is not None:
        times, fallen = np.append(times, gauge.times[: len(since)]), np.append(fallen, since[:, 1])
    axis.fill_between(times, fallen, step="pre", color=RAIN, linewidth=0.4, label="rain")
    if (ahead := gauge.rain_to_come) is not None:
        times, label = (
            np.append(past.times[-1], gauge.times),
            f"rain to come ({amount(np.nansum(ahead), digits=3)} in all)",
        )
        axis.fill_between(
            times, np.append(ahead[0], ahead), step="pre", color=_RAIN_TO_COME, linewidth=0.4, label=label
        )
    axis.set(ylim=(1.1 * (axis.dataLim.y1 or 1), 0), ylabel=f"rain\nper {describe(past.step)}")
    axis.tick_params(labelbottom=False)
    axis.xaxis.get_offset_text().set_visible(False)


def draw_fan(axis: Axes, times: NDArray[np.datetime64], predicted: Values, quantiles: Values) -> None:
    """`quantiles` is (horizon, levels), or empty for a model that has none."""
    for level, strength in ((0.01, 0.12), (0.05, 0.2), (0.25, 0.35)) if quantiles.size else ():
        index = LEVELS.index(level)
        band = quantiles[:, index], quantiles[:, -1 - index]
        axis.fill_between(
            times, *band, color=PREDICTED, alpha=strength, linewidth=0, label=f"{1 - 2 * level:.0%} interval"
        )
    axis.plot(times, predicted, color=PREDICTED, linewidth=1.6, label="forecast")


def _fit_height(axis: Axes) -> None:
    """A fan's far tail would flatten the lines, and to cut it off would hide the risk."""
    lines = np.concatenate([np.asarray(line.get_ydata(), dtype=float) for line in axis.lines])
    low, span = np.nanmin(lines), np.nanmax(lines) - np.nanmin(lines)
    if axis.dataLim.y0 >= 0 and axis.dataLim.y1 > low + _FLATTENING * span > 10 * low:
        width = max(low, span / 20)
        axis.set_yscale("asinh", linear_width=width)
        ticks = ticker.LogLocator(subs=(1, 2, 5)).tick_values(width, axis.dataLim.y1)
        axis.set_yticks([0, *(tick for tick in ticks if width / 2 <= tick <= axis.dataLim.y1)])
        axis.yaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: amount(value)))
        axis.set(ylim=(0, 1.1 * axis.dataLim.y1), ylabel=f"{axis.get_ylabel()}, on a compressed scale")
