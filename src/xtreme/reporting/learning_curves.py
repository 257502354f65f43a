"""The loss and the validation figures after each epoch."""

import math
import re
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, MaxNLocator

from xtreme.reporting.plots import Plot, literal, new_panel

_NAMES = {
    "loss": "total loss",
    "rmse": "RMSE",
    "rmse_short": "RMSE, short lead times",
    "error_short": "error, short lead times",
    "error_peak": "error of the peak",
    "mae": "MAE",
    "mse": "mean squared error",
    "crps": "CRPS",
    "nll": "negative log-likelihood",
    "kl": "KL divergence",
    "gev": "GEV likelihood",
    "score": "selection score",
    "pinball": "quantile loss",
    "near": "error near the mean",
    "far": "error far from the mean",
}
_PHASES = {
    "blind": "without a precipitation forecast",
    "informed": "with a precipitation forecast",
    "runoff": "the rainfall-runoff model",
}
_LEGEND_ROW = 0.21  # inches

Curves = Sequence[Mapping[str, float]]  # for each epoch, by `[phase/]stage/name`


def learning_curves(curves: Curves) -> Plot | None:
    """A panel for each stage of each phase of training."""
    stages: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for epoch in curves for name in epoch):
        if found := re.match(r"(.*/)?(training|validation)/", name):
            stages.setdefault(found[0], []).append(name)
    if not stages:
        return None
    rows = math.ceil(max(map(len, stages.values())) / 2)
    panels = [
        _panel([epoch for epoch in curves if not epoch.keys().isdisjoint(names)], stage, names, rows)
        for stage, names in stages.items()
    ]
    caption = "The terms of the loss and the validation figures after each epoch. Lower is better."
    return Plot.of_panels("Learning curves", panels, caption)


def _panel(curves: Curves, prefix: str, names: list[str], legend_rows: int) -> Figure:
    phase, _, stage = prefix.rstrip("/").rpartition("/")
    below = _LEGEND_ROW * legend_rows + 0.05
    figure, axis = new_panel(2.6 + below, bottom=0.5 + below)
    for name in names:
        values = [epoch.get(name, math.nan) for epoch in curves]
        term = name.removeprefix(prefix).removeprefix(f"{phase}_")
        label = literal(_NAMES.get(term, term).replace("_", " "))
        axis.plot(range(1, len(curves) + 1), values, marker=".", label=label)
    shown = [epoch[name] for epoch in curves for name in names if name in epoch]
    if min(shown) > 0 and max(shown) > 20 * min(shown):
        axis.set_yscale("log")
        axis.yaxis.set_major_formatter("{x:g}")
        axis.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(0, 0)))
    title = f"{stage.capitalize()}, {_PHASES.get(phase, phase)}" if phase else stage.capitalize()
    axis.set_title(literal(title.replace("_", " ")), fontsize="medium")
    axis.set_xlabel("epoch")
    axis.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, below / figure.get_figheight()),
        borderaxespad=0,
        ncols=2,
        frameon=False,
        fontsize="small",
    )
    return figure
