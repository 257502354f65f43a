"""The return-level plot, and the pictures by which to judge the fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from xtreme.evt.analysis import Analysis
from xtreme.evt.cautions import SUPPORTED_RECORDS
from xtreme.evt.sample import Values
from xtreme.reporting.plots import OBSERVED, PREDICTED, REFERENCE, literal, new_figure
from xtreme.training.task import Plot

_TICKS = (0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
_LONGEST = 500
_NUMBER = FuncFormatter(lambda value, _: f"{value:,.10g}")


def all_plots(analysis: Analysis, label: str) -> list[Plot]:
    plots = [level_plot(analysis, label), _fit(analysis, label), _in_time(analysis, label)]
    return plots if analysis.sample.threshold is None else [*plots, _mean_excess(analysis, label)]


def level_plot(analysis: Analysis, label: str) -> Plot:
    figure, (axis,) = new_figure(height=5)
    sample, (peaks, chances) = analysis.sample, _ranked(analysis)
    between = sample.length / len(peaks)
    observed = between / chances
    longest = max(_LONGEST, observed.max())
    table = analysis.at(between * (1 + np.geomspace(0.05, longest / between - 1, 24)))
    axis.fill_between(
        table.period, table.lower, table.upper, color=PREDICTED, alpha=0.15, lw=0, label="95% interval"
    )
    axis.plot(table.period, table.level, color=PREDICTED, label="fitted")
    _scatter(axis, observed, peaks, analysis)
    if (supported := SUPPORTED_RECORDS * sample.length) < longest:
        axis.axvline(supported, color=REFERENCE, linestyle=":", label="twice the record")
    axis.set(xscale="log", xlabel="return period (years)", ylabel=literal(label))
    ticks = [tick for tick in _TICKS if tick >= between]
    axis.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.xaxis.set_minor_formatter(NullFormatter())
    axis.yaxis.set_major_formatter(_NUMBER)
    # A very wide interval would flatten all else.
    top = max(table.level.max(), peaks.max())
    bottom = max(table.lower.min(), 0) if peaks.min() >= 0 else table.lower.min()
    bottom = min(bottom, peaks.min())
    ceiling = min(max(table.upper.max(), top), top + 1.5 * (top - bottom))
    axis.set_ylim(bottom - 0.03 * (ceiling - bottom), ceiling + 0.03 * (ceiling - bottom))
    axis.legend(frameon=False, loc="upper left")
    caption = "The observed peaks stand at Cunnane's plotting positions."
    if analysis.method.year is not None:
        caption += f" They are moved along the trend to {analysis.method.year:g}."
    return Plot("Return levels", figure, caption)


def _fit(analysis: Analysis, label: str) -> Plot:
    figure, (quantiles, density) = new_figure(columns=2, height=3.8)
    peaks, chances = _ranked(analysis)
    fitted = analysis.curve.levels(chances)
    quantiles.plot(fitted, fitted, color=PREDICTED, linewidth=1)
    _scatter(quantiles, fitted, peaks, analysis)
    quantiles.set(title="Quantiles", xlabel="fitted", ylabel=f"observed {literal(label)}")
    quantiles.yaxis.set_major_formatter(_NUMBER)

    counts, edges = np.histogram(peaks, min(max(round(1.5 * len(peaks) ** 0.5), 5), 30))
    grid = np.linspace(1, 0, 2001)[1:-1]
    expected = -np.diff(np.interp(edges, analysis.curve.levels(grid), grid)) * len(peaks)
    density.stairs(counts, edges, fill=True, color=REFERENCE, alpha=0.4, label="observed")
    density.plot((edges[1:] + edges[:-1]) / 2, expected, ".-", color=PREDICTED, label="fitted")
    density.set(title="Counts", xlabel=literal(label), ylabel="peaks")
    density.legend(frameon=False)
    for axis in (quantiles, density):
        axis.xaxis.set(major_formatter=_NUMBER, major_locator=MaxNLocator(5))
    return Plot(
        "The fit", figure, "Points that bend away from the line at the top mean a tail of the wrong weight."
    )


def _in_time(analysis: Analysis, label: str) -> Plot:
    figure, (axis,) = new_figure()
    sample = analysis.sample
    times = np.arange(1.0, len(sample.values) + 1) if sample.years is None else sample.years
    _scatter(axis, times, sample.values, analysis)
    for period, style in ((10, "--"), (100, "-")):
        if (chance := sample.chances(np.array([period])))[0] < 1:
            level = analysis.curve.levels(chance) + _drift(analysis)
            axis.plot(times, level, style, color=PREDICTED, linewidth=1, label=f"{period}-year level")
    axis.set(xlabel="row" if sample.years is None else "year", ylabel=literal(label))
    axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    axis.yaxis.set_major_formatter(_NUMBER)
    axis.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return Plot("The peaks in time", figure, "Look for a trend, or a step where a dam or a new gauge came.")


def _mean_excess(analysis: Analysis, label: str) -> Plot:
    figure, (axis,) = new_figure()
    peaks, fitted = analysis.sample.values, analysis.parameters
    assert analysis.sample.threshold is not None
    levels = np.linspace(analysis.sample.threshold, np.unique(peaks)[:-2][-3:][0], 40)
    excesses = [peaks[peaks > level] - level for level in levels]
    means = np.array([each.mean() for each in excesses])
    margins = np.array([1.96 * each.std(ddof=1) / len(each) ** 0.5 for each in excesses])
    axis.fill_between(
        levels, means - margins, means + margins, color=REFERENCE, alpha=0.2, lw=0, label="95% interval"
    )
    axis.plot(levels, means, color=OBSERVED, label="observed")
    line = (fitted["scale"] + fitted["shape"] * (levels - levels[0])) / (1 - fitted["shape"])
    axis.plot(levels, line, color=PREDICTED, label="fitted")
    axis.set(xlabel=f"level: {literal(label)}", ylabel="mean excess over it")
    axis.legend(frameon=False)
    return Plot("The threshold", figure, "Over a good threshold the mean excess follows a straight line.")


def _ranked(analysis: Analysis) -> tuple[Values, Values]:
    """The peaks from the highest down, as in the year of the levels, and the chance of passing each."""
    peaks = np.sort(analysis.sample.values - _drift(analysis))[::-1]
    return peaks, (np.arange(len(peaks)) + 0.6) / (len(peaks) + 0.2)


def _drift(analysis: Analysis) -> Values:
    """What the trend adds in each peak's year to the levels."""
    if analysis.method.year is None or analysis.sample.years is None:
        return np.zeros(len(analysis.sample.values))
    return analysis.parameters["trend"] * (analysis.sample.years - analysis.method.year)


def _scatter(axis: Axes, across: Values, peaks: Values, analysis: Analysis) -> None:
    low = peaks < analysis.parameters.get("low_outlier_threshold", -np.inf)
    axis.plot(across[~low], peaks[~low], "o", color=OBSERVED, markersize=3.5, label="observed")
    if low.any():
        axis.plot(
            across[low],
            peaks[low],
            "o",
            color=REFERENCE,
            fillstyle="none",
            markersize=4,
            label="low outliers",
        )
