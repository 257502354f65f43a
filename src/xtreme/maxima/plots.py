"""The plots of a maxima run's report, and of a prediction."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.maxima.predicted import PredictedExtremes, Values
from xtreme.maxima.units import Extreme
from xtreme.reporting.plots import (
    OBSERVED,
    PREDICTED,
    REFERENCE,
    MakeFigure,
    Plot,
    literal,
    new_figure,
    new_panel,
    show_dates,
    target_label,
)

_MOST_INTERVALS = 200
_PIT_BINS = 20


def report_plots(estimates: PredictedExtremes, observed: Values, layout: Layout) -> list[Plot]:
    panels = [_scatter(estimates, observed, layout)]
    caption = f"Each point is the {estimates.units.extreme} of one test window. A perfect prediction lies on the line."
    if estimates.quantiles():
        panels.append(_sorted_intervals(estimates, observed, layout))
        caption += (
            f" The intervals of at most {_MOST_INTERVALS} windows are shown. "
            "Sorting them by the outcome gathers the misses at the two ends, even for a calibrated model."
        )
    plots = [Plot.of_panels("Predicted against observed", panels, caption)]
    return plots if estimates.estimate.gev is None else [*plots, _pit_histogram(estimates, observed)]


def prediction_figure(
    history: Record,
    row: pd.Series,
    layout: Layout,
    extreme: Extreme,
    threshold: float | None,
    make: MakeFigure,
) -> Figure:
    figure, [axis] = new_figure(make=make)
    block = [row["origin"], row["until"]]
    axis.plot(history.times, history.target, color=OBSERVED, marker=".", markevery=[-1], label="observed")
    axis.plot(block, [row["predicted"]] * 2, color=PREDICTED, linewidth=2, label=f"expected {extreme}")
    if "q0.05" in row:
        axis.fill_between(
            block, row["q0.05"], row["q0.95"], color=PREDICTED, alpha=0.2, lw=0, label="90% interval"
        )
    if threshold is not None:
        side = "above" if extreme == "maximum" else "below"
        label = f"threshold {threshold:g}: {row['probability']:.1%} probability {side} it"
        axis.axhline(threshold, color=REFERENCE, linestyle="--", label=label)
    title = ": ".join(
        filter(None, [history.series[0], f"The next {extreme}, by a model trained on {layout.label}"])
    )
    axis.set(ylabel=target_label(layout), title=literal(title))
    show_dates(axis)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def _scatter(estimates: PredictedExtremes, observed: Values, layout: Layout) -> Figure:
    figure, axis = new_panel(height=3.8)
    axis.scatter(
        observed, estimates.predicted, s=8, alpha=0.3, color=PREDICTED, linewidths=0, rasterized=True
    )
    ends = [min(observed.min(), estimates.predicted.min()), max(observed.max(), estimates.predicted.max())]
    axis.plot(ends, ends, color=REFERENCE, linewidth=1)
    axis.set(xlabel=f"observed {target_label(layout)}", ylabel=f"predicted {target_label(layout)}")
    if _is_spiky(layout, observed, estimates.predicted):
        axis.set(xscale="log", yscale="log")
    return figure


def _sorted_intervals(estimates: PredictedExtremes, observed: Values, layout: Layout) -> Figure:
    figure, axis = new_panel(height=3.8)
    ranks = np.linspace(0, len(observed) - 1, min(len(observed), _MOST_INTERVALS)).astype(int)
    shown, quantiles = np.argsort(observed, kind="stable")[ranks], estimates.quantiles()
    lower, upper = quantiles[0.05][shown], quantiles[0.95][shown]
    axis.vlines(ranks, lower, upper, color=PREDICTED, alpha=0.35, linewidth=1.2, label="90% interval")
    axis.plot(ranks, observed[shown], ".", color=OBSERVED, markersize=3, label="observed")
    axis.set(xlabel=f"windows, sorted by the observed {estimates.units.extreme}", ylabel=target_label(layout))
    _log_if_spiky(axis, layout, observed)
    axis.legend(loc="upper left", frameon=False)
    return figure


def _pit_histogram(estimates: PredictedExtremes, observed: Values) -> Plot:
    figure, axis = new_panel(height=2.8)
    passing = estimates.chance_of_passing(observed)
    below = 1 - passing if estimates.units.sign > 0 else passing
    axis.hist(below, _PIT_BINS, range=(0, 1), density=True, color=PREDICTED, edgecolor="white")
    axis.axhline(1, color=OBSERVED, linewidth=1)
    axis.set(xlabel="predicted probability of a value below the observed one", ylabel="density", xlim=(0, 1))
    caption = (
        "This PIT histogram is flat if the predicted distributions are right. It is a U if they are too narrow, "
        "and a hump if they are too wide."
    )
    return Plot("Are its probabilities reliable?", figure, caption)


def _is_spiky(layout: Layout, *values: Values) -> bool:
    return layout.scaling.transform != "linear" and all(each.min() > 0 for each in values)


def _log_if_spiky(axis: Axes, layout: Layout, observed: Values) -> None:
    if _is_spiky(layout, observed):
        axis.set_yscale("log")
        axis.set_ylim(bottom=observed.min() / 2)


outlook_figure = prediction_figure  # the released name
