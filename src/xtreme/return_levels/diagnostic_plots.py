"""The pictures by which to judge a fit, a threshold, and a set of durations."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from xtreme.evt.analysis import Analysis
from xtreme.evt.plotting_positions import plotting_positions
from xtreme.reporting.plots import OBSERVED, PREDICTED, REFERENCE, Plot, literal, new_figure
from xtreme.return_levels.plots import COLOURS, HISTORICAL, NUMBER, draw_peaks, drift, ranked
from xtreme.return_levels.result import DISTRIBUTIONS, ReturnLevels
from xtreme.return_levels.tables import as_percent

_TAILS = "Points that bend away from the line at the rare end mean that the tail is too light or too heavy."
_DRAWN_PERIODS = (2, 10, 25, 50, 100, 500)


def diagnostic_plots(result: ReturnLevels) -> list[Plot]:
    analysis, label = result.analysis, literal(result.source.label)
    plots = [_fit(analysis, label), _in_time(analysis, label)]
    return plots if analysis.sample.threshold is None else [*plots, _threshold(result, label)]


def quantile_plots(fits: Sequence[ReturnLevels], names: Sequence[str]) -> Plot:
    rows = math.ceil(len(fits) / 3)
    figure, axes = new_figure(rows, min(len(fits), 3), height=3.2 * rows)
    for axis, each, name in zip(axes, fits, names, strict=False):
        _quantiles(axis, each.analysis, name)
    for axis in axes[len(fits) :]:
        axis.set_visible(False)
    return Plot("How well each fits", figure, _TAILS)


def duration_plot(fits: Sequence[ReturnLevels]) -> Plot:
    """The fits are of one distribution, from the shortest duration up."""
    figure, (axis,) = new_figure(height=4.5)
    windows = [each.analysis.window for each in fits if each.analysis.window]
    days = [window.duration.total_seconds() / 86400 for window in windows]
    levels = [dict(zip(each.levels.period, each.levels.level, strict=True)) for each in fits]
    periods = [period for period in levels[0] if len(levels[0]) <= len(COLOURS) or period in _DRAWN_PERIODS]
    for period, colour in zip(periods[::-1], COLOURS, strict=False):
        line = [each.get(period, np.nan) for each in levels]
        axis.plot(days, line, "o-", color=colour, ms=4, label=f"{period:,g} years")
    axis.set(xscale="log", xlabel="duration", ylabel=literal(fits[0].source.label))
    axis.set_xticks(days, [each.duration for each in fits])
    axis.xaxis.set_minor_locator(NullLocator())
    axis.yaxis.set_major_formatter(NUMBER)
    axis.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    title = "Depth, duration and frequency" if windows[0].total else "The levels by duration"
    name = DISTRIBUTIONS[fits[0].analysis.method.distribution]
    return Plot(title, figure, f"Each duration has a {name} distribution of its own.")


def _outliers(analysis: Analysis) -> float:
    return analysis.parameters.get("low_outlier_threshold", -math.inf)


def _quantiles(axis: Axes, analysis: Analysis, title: str) -> None:
    peaks = ranked(analysis)
    fitted = analysis.curve.levels(peaks.probability.to_numpy())
    axis.plot(fitted, fitted, color=PREDICTED, linewidth=1)
    draw_peaks(axis, fitted, peaks, _outliers(analysis))
    axis.set(title=title, xlabel="fitted", ylabel="observed")
    axis.yaxis.set_major_formatter(NUMBER)
    axis.xaxis.set(major_formatter=NUMBER, major_locator=MaxNLocator(4))


def _fit(analysis: Analysis, label: str) -> Plot:
    figure, (quantiles, density) = new_figure(columns=2, height=3.8)
    _quantiles(quantiles, analysis, "Quantiles")
    sample = analysis.sample
    peaks = sample.values - (0 if sample.years is None else drift(analysis, sample.years))
    counts, edges = np.histogram(peaks, min(max(round(1.5 * len(peaks) ** 0.5), 5), 30))
    expected = (
        np.histogram(analysis.curve.levels((np.arange(2000) + 0.5) / 2000), edges)[0] * len(peaks) / 2000
    )
    density.stairs(counts, edges, fill=True, color=REFERENCE, alpha=0.4, label="gauged")
    density.plot((edges[1:] + edges[:-1]) / 2, expected, ".-", color=PREDICTED, label="fitted")
    density.set(title="Counts", xlabel=label, ylabel="minima" if sample.low else "peaks")
    density.xaxis.set(major_formatter=NUMBER, major_locator=MaxNLocator(5))
    density.legend(frameon=False)
    return Plot("How well it fits", figure, _TAILS)


def _in_time(analysis: Analysis, label: str) -> Plot:
    figure, (axis,) = new_figure()
    sample, peaks = analysis.sample, plotting_positions(analysis.sample).sort_index()
    times = np.arange(1.0, len(peaks) + 1) if sample.years is None else peaks.year.to_numpy()
    drawn = [each for each in sample.perception if 0 < each.lower < math.inf]
    for each in drawn:
        label_once = "perception threshold" if each is drawn[0] else None
        years = [each.first - 0.5, each.last + 0.5]
        axis.fill_between(years, 0, each.lower, color=HISTORICAL, alpha=0.13, lw=0, label=label_once)
    draw_peaks(axis, times, peaks, _outliers(analysis))
    ends = np.array(
        [
            min([times.min(), *(each.first for each in drawn)]),
            max([times.max(), *(each.last for each in drawn)]),
        ]
    )
    for period, style in ((10, "--"), (100, "-")):
        if period > sample.between:
            level = analysis.levels(np.array([period])) + drift(analysis, ends)
            axis.plot(ends, level, style, color=PREDICTED, linewidth=1, label=f"{period}-year level")
    axis.set(xlabel="row" if sample.years is None else "year", ylabel=label)
    axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    axis.yaxis.set_major_formatter(NUMBER)
    axis.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    name = DISTRIBUTIONS[analysis.method.distribution]
    caption = (
        f"The lines are the {name} fit's. Look for a trend, or for a step where a dam or a new gauge came."
    )
    if drawn:
        caption += " In a shaded year without a peak, the flood is known to have stayed within the shade."
    return Plot("The record in time", figure, caption)


def _threshold(result: ReturnLevels, label: str) -> Plot:
    figure, axes = new_figure(2, 2, height=6)
    table, chosen = result.threshold_diagnostics(), result.analysis.sample.threshold or 0
    titles = {
        "mean_excess": "Mean excess (mean residual life)",
        "shape": "Shape",
        "modified_scale": "Modified scale",
        "level": "100-year level",
    }
    for axis, (name, title) in zip(axes, titles.items(), strict=True):
        axis.plot(table.threshold, table[name], ".-", color=OBSERVED)
        if (margin := table.get(f"{name}_margin")) is not None:
            axis.fill_between(
                table.threshold, table[name] - margin, table[name] + margin, color=REFERENCE, alpha=0.25, lw=0
            )
        axis.axvline(chosen, color=PREDICTED, linewidth=1)
        axis.set(title=title, xlabel=f"threshold of {label}")
        axis.yaxis.set_major_formatter(NUMBER)
    rate = axes[-1].twinx()
    rate.plot(table.threshold, table.peaks_a_year, ":", color=COLOURS[1])
    rate.set_ylabel("peaks a year (dotted)", color=COLOURS[1])
    caption = (
        "Choose the lowest threshold above which the mean excess follows a straight line, and the shape and the "
        f"modified scale stay level within their {as_percent(result.analysis.method.confidence)} intervals. "
        "The orange line marks the threshold of this fit."
    )
    return Plot("The choice of threshold", figure, caption)
