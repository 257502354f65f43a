"""The loss and the validation figures after each epoch."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, MaxNLocator

from xtreme.reporting.plots import Plot, literal, new_panel

_NAMES = {
    "loss": "total loss",
    "rmse": "RMSE",
    "rmse_short": "RMSE, short lead times",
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
_LEGEND_ROW = 0.21  # inches

Curves = Sequence[Mapping[str, float]]  # for each epoch, by `[phase/]stage/name`


def learning_curves(curves: Curves) -> Plot | None:
    stages = {
        stage: names
        for stage in ("training", "validation")
        if (names := list(dict.fromkeys(name for epoch in curves for name in epoch if f"{stage}/" in name)))
    }
    if not stages:
        return None
    rows = math.ceil(max(map(len, stages.values())) / 2)
    panels = [_panel(curves, stage, names, rows) for stage, names in stages.items()]
    caption = "The terms of the loss and the validation figures after each epoch. Lower is better."
    return Plot.of_panels("Learning curves", panels, caption)


def _panel(curves: Curves, stage: str, names: list[str], legend_rows: int) -> Figure:
    below = _LEGEND_ROW * legend_rows + 0.05
    figure, axis = new_panel(2.6 + below, bottom=0.5 + below)
    for name in names:
        values = [epoch.get(name, math.nan) for epoch in curves]
        axis.plot(range(1, len(curves) + 1), values, marker=".", label=_readable(name, stage))
    shown = [epoch[name] for epoch in curves for name in names if name in epoch]
    if min(shown) > 0 and max(shown) > 20 * min(shown):
        axis.set_yscale("log")
        axis.yaxis.set_major_formatter("{x:g}")
        axis.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(0, 0)))
    axis.set(title=stage.capitalize(), xlabel="epoch")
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


def _readable(name: str, stage: str) -> str:
    phase, _, term = name.partition(f"{stage}/")
    words = _NAMES.get(term, term)
    return literal((f"{phase.rstrip('/')}: {words}" if phase else words).replace("_", " "))
