"""The report's pictures of errors: by lead time, by gauge, and the reliability of quantiles and probabilities."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from xtreme.forecast.quantiles import Values
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.forecast.verification.probabilistic import Spread, highest_tenth
from xtreme.reporting.plots import OBSERVED, PREDICTED, REFERENCE, Plot, legend_above, literal, new_panel
from xtreme.reporting.verdict import Gain

_PROBABILITY_EDGES = (0.05, 0.15, 0.3, 0.5, 0.75)
_SOURCES = (PREDICTED, "#0072b2", "#009e73", "#cc79a7")
_WORST = 10
_LOWEST = -1.0  # skill or NSE that an axis shows


def by_lead(sources: Mapping[str, Hindcast]) -> Plot:
    first = next(iter(sources.values()))
    hours = first.by_lead()["lead_hours"].to_numpy()
    unit, leads = ("days", hours / 24) if hours[-1] > 96 else ("hours", hours)
    marker = "o" if len(leads) <= 15 else None
    labels = {
        "rmse": literal(f"RMSE ({first.record.unit})") if first.record.unit else "RMSE",
        "skill": "skill against persistence",
        "nse": "Nash-Sutcliffe efficiency (NSE)",
    }
    panels, is_cut = [], False
    for metric, label in labels.items():
        figure, axis = new_panel(3.3, top=0.48)
        for (name, hindcast), colour in zip(sources.items(), cycle(_SOURCES)):
            values = hindcast.by_gauge_and_lead[metric]
            is_cut |= bool((values.median() < _LOWEST).any())
            values = values.clip(lower=_LOWEST)
            axis.plot(leads, values.median(), color=colour, label=name, marker=marker, markersize=4)
            if first.has_many and metric != "rmse":
                band = values.quantile(0.1), values.quantile(0.9)
                axis.fill_between(leads, *band, color=colour, alpha=0.15, linewidth=0)
        if metric == "rmse":
            naive = first.by_gauge_and_lead["rmse_persistence"].median()
            axis.plot(leads, naive, color=REFERENCE, label="persistence", marker=marker, markersize=4)
            axis.set_ylim(0, None)
        else:
            axis.axhline(0, color=REFERENCE, linewidth=1.5)
        axis.set(xlabel=f"lead time ({unit})", ylabel=label)
        if len(leads) <= 8:
            axis.set_xticks(leads)
        else:
            axis.xaxis.set_major_locator(
                MaxNLocator(7, steps=[1, 1.2, 2, 3, 6] if unit == "hours" else [1, 2, 5])
            )
        if metric == "rmse" or len(sources) > 1:
            legend_above(axis)
        panels.append(figure)
    caption = "A skill above 0 beats persistence, and an NSE above 0 beats the period's mean. For both, 1 is perfect."
    if first.has_many:
        caption += f" Lines are of the median {first.noun}, and a band holds eight in ten."
    return Plot.of_panels("Error by lead time", panels, caption + " Values below -1 are cut off." * is_cut)


def by_gauge(hindcast: Hindcast) -> Plot:
    gauges = hindcast.by_gauge.sort_values("skill")
    panels = [_histogram(gauges["skill"].clip(lower=_LOWEST), 0, "skill against persistence")]
    worst = gauges.head(_WORST)
    table = {
        hindcast.noun: worst["series"],
        "error, against persistence": [Gain(each, None).signed for each in worst["skill"]],
    }
    if spread := hindcast.spread:
        label = f"coverage of the {spread.nominal:.0%} interval (%)"
        panels.append(_histogram(100 * gauges[spread.coverage_name], 100 * spread.nominal, label))
    if "floods" in gauges:
        table["hits"] = [f"{a:,} of {b:,}" for a, b in zip(worst["hits"], worst["floods"], strict=True)]
        table["false alarms"] = [f"{each:,}" for each in worst["false_alarms"]]
    caption = f"How the {len(gauges):,} {hindcast.nouns} differ."
    tables = {f"The {hindcast.nouns} of lowest skill": pd.DataFrame(table)}
    return Plot.of_panels(f"The {hindcast.nouns}", panels, caption, tables)


def reliability(hindcast: Hindcast, spread: Spread) -> Plot:
    figure, axis = new_panel(3.3, top=0.48)
    is_high = highest_tenth(hindcast.verification.peaks.predicted)
    counts = np.zeros((2, len(spread.levels) + 1))
    for own in hindcast.gauges.values():
        is_scored = np.isfinite(spread.lower[own]) & np.isfinite(spread.crps[own])
        for total, chosen in zip(counts, (is_scored, is_scored & is_high[own, None]), strict=True):
            total += np.bincount(spread.rank[own][chosen], minlength=len(total))
    names = ("all forecasts", "the highest tenth")
    for name, total, colour in zip(names, counts, (OBSERVED, PREDICTED), strict=True):
        below = 100 * total.cumsum()[:-1] / max(total.sum(), 1)
        axis.plot(100 * np.array(spread.levels), below, "o-", color=colour, markersize=4, label=name)
    axis.set(xlabel="quantile (%)", ylabel="readings below it (%)")
    legend_above(axis)
    panels, caption = [figure], "Reliable quantiles and probabilities lie on the diagonal."
    if (chances := hindcast.verification.chances) is not None:
        panels.append(_probabilities(hindcast, chances))
        caption += " Small numbers count forecasts."
    for panel in panels:
        panel.axes[0].plot([0, 100], [0, 100], color=REFERENCE, linestyle="--", linewidth=1, zorder=0)
    return Plot.of_panels("Reliability", panels, caption)


def _probabilities(hindcast: Hindcast, chances: Values) -> Figure:
    figure, axis = new_panel(3.3, top=0.48)
    passed = hindcast.by_forecast["peak"] > hindcast.verification.levels[hindcast.verification.series]
    bins = pd.DataFrame({"said": 100 * chances, "came": 100 * passed}).groupby(
        np.digitize(chances, _PROBABILITY_EDGES)
    )
    points = bins.mean().to_numpy()
    axis.plot(*points.T, "o-", color=PREDICTED, markersize=4)
    for point, count in zip(points, bins.size(), strict=True):
        axis.annotate(f"{count:,}", point, (6, -5), textcoords="offset points", fontsize="x-small")
    axis.set(xlabel="forecast exceedance probability (%)", ylabel="observed frequency (%)", xlim=(-5, 110))
    return figure


def _histogram(values: pd.Series, mark: float, label: str) -> Figure:
    figure, axis = new_panel(height=2.6)
    axis.hist(values.dropna().round(6), 20, color=PREDICTED, edgecolor="white")
    axis.axvline(mark, color=OBSERVED, linestyle="--", linewidth=1)
    axis.set(xlabel=label, ylabel="count")
    axis.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure
