"""The report's pictures of errors: by lead, by gauge, and how well quantiles and chances hold."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from xtreme.forecast.verification.hindcast import Trial
from xtreme.forecast.verification.metrics import Values
from xtreme.forecast.verification.probabilistic import Uncertainty, highest_tenth
from xtreme.forecast.windows import LEVELS
from xtreme.reporting.plots import OBSERVED, PREDICTED, REFERENCE, Plot, literal, new_panel
from xtreme.reporting.verdict import Gain

_CHANCE_EDGES = (0.05, 0.15, 0.3, 0.5, 0.75)
_WORST = 10
_LOWEST_GAIN = -1.0  # that an axis shows


def by_lead(trial: Trial) -> Plot:
    layout = trial.dataset.layout
    unit, seconds = ("days", 86400) if layout.horizon * layout.step_seconds > 4 * 86400 else ("hours", 3600)
    leads = np.arange(1, layout.horizon + 1) * layout.step_seconds / seconds
    marker = "o" if layout.horizon <= 15 else None

    errors, axis = new_panel()
    for name, values, colour in zip(
        ("model", "last reading"), trial.errors_by_lead, (PREDICTED, REFERENCE), strict=True
    ):
        axis.plot(leads, np.median(values, axis=0), color=colour, marker=marker, markersize=4, label=name)
    axis.set(
        xlabel=f"lead ({unit})",
        ylabel=literal(f"error ({layout.unit})") if layout.unit else "error",
        ylim=(0, None),
    )
    axis.legend(frameon=False)

    gains, axis = new_panel()
    shares = 100 * trial.gains_by_lead.clip(lower=_LOWEST_GAIN)
    axis.plot(leads, shares.median(), color=PREDICTED, marker=marker, markersize=4)
    if trial.has_many:
        axis.fill_between(
            leads, shares.quantile(0.1), shares.quantile(0.9), color=PREDICTED, alpha=0.15, linewidth=0
        )
    axis.axhline(0, color=REFERENCE, linewidth=1.5)
    axis.set(xlabel=f"lead ({unit})", ylabel="gain over the last reading (%)")
    caption = (
        "The root mean squared error, by how far ahead a forecast looks. Above 0, the model is the better."
    )
    if trial.has_many:
        caption += f" Lines are of the median {trial.noun}, and the band holds eight in ten."
    if (trial.gains_by_lead < _LOWEST_GAIN).any(axis=None):
        caption += " Losses are cut off at 100%."
    return Plot.of_panels("Error by lead", [errors, gains], caption)


def by_gauge(trial: Trial) -> Plot:
    gauges = trial.by_gauge.sort_values("skill")
    panels = [_spread(100 * gauges["skill"].clip(lower=_LOWEST_GAIN), 0, "gain over the last reading (%)")]
    worst = gauges.head(_WORST)
    table = {
        trial.noun: worst["series"],
        "error, against the last reading": [Gain(each, None).signed for each in worst["skill"]],
    }
    if "coverage_90" in gauges:
        panels.append(_spread(100 * gauges["coverage_90"], 90, "readings inside the 90% interval (%)"))
    if "floods" in gauges:
        table["floods caught"] = [
            f"{a:,} of {b:,}" for a, b in zip(worst["floods_caught"], worst["floods"], strict=True)
        ]
        table["false alarms"] = [f"{each:,}" for each in worst["false_alarms"]]
    caption = f"How the {len(gauges):,} {trial.nouns} differ. The file gauges.csv has all figures of each."
    return Plot.of_panels(
        f"The {trial.nouns}", panels, caption, {f"The worst {trial.nouns}": pd.DataFrame(table)}
    )


def reliability(trial: Trial, uncertainty: Uncertainty) -> Plot:
    figure, axis = new_panel()
    below = 100 * (trial.rolling.observed[:, :, None] <= uncertainty.quantiles).mean(axis=1)
    for name, shares, colour in (
        ("all forecasts", below, OBSERVED),
        ("the highest tenth", below[highest_tenth(trial.rolling)], PREDICTED),
    ):
        axis.plot(100 * np.array(LEVELS), shares.mean(axis=0), "o-", color=colour, markersize=4, label=name)
    axis.set(xlabel="quantile (%)", ylabel="readings below it (%)")
    axis.legend(frameon=False)
    panels, caption = [figure], "A forecast that is as sure as it should be lies on the diagonal."
    if (chances := trial.verification.chances) is not None:
        panels.append(_chances(trial, chances))
        caption += " Small numbers count forecasts."
    for panel in panels:
        panel.axes[0].plot([0, 100], [0, 100], color=REFERENCE, linestyle="--", linewidth=1, zorder=0)
    return Plot.of_panels("Can its chances be believed?", panels, caption)


def _chances(trial: Trial, chances: Values) -> Figure:
    figure, axis = new_panel()
    passed = trial.rolling.observed.max(axis=1) > trial.verification.levels[trial.verification.series]
    bins = pd.DataFrame({"said": 100 * chances, "came": 100 * passed}).groupby(
        np.digitize(chances, _CHANCE_EDGES)
    )
    points = bins.mean().to_numpy()
    axis.plot(*points.T, "o-", color=PREDICTED, markersize=4)
    for point, count in zip(points, bins.size(), strict=True):
        axis.annotate(f"{count:,}", point, (6, -5), textcoords="offset points", fontsize="x-small")
    axis.set(xlabel="forecast chance of passing the flood level (%)", ylabel="how often it was passed (%)")
    return figure


def _spread(values: pd.Series, mark: float, label: str) -> Figure:
    figure, axis = new_panel(height=2.6)
    axis.hist(values.dropna(), 20, color=PREDICTED, edgecolor="white")
    axis.axvline(mark, color=OBSERVED, linestyle="--", linewidth=1)
    axis.set(xlabel=label, ylabel="how many")
    axis.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure
