"""Hydrographs: for a run's report, and for a single forecast."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from xtreme.data.dataset import Dataset
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.durations import describe
from xtreme.forecast.fans import draw_fan
from xtreme.forecast.metrics import Rolling
from xtreme.forecast.uncertainty import Uncertainty
from xtreme.training.plots import (
    OBSERVED,
    PREDICTED,
    RAIN,
    REFERENCE,
    MakeFigure,
    Plot,
    literal,
    new_figure,
    show_dates,
    target_label,
)

_FLOODS = 4
_ISSUE_COLOURS = ("#009e73", "#cc79a7", PREDICTED)


def report_plots(dataset: Dataset, rolling: Rolling, short: int) -> list[Plot]:
    return [
        _hydrograph(dataset, rolling, short),
        _floods(dataset, rolling),
        _by_lead(dataset.layout, rolling),
    ]


def forecast_figure(
    history: Record,
    forecast: pd.DataFrame,
    layout: Layout,
    threshold: float | None,
    make: MakeFigure = Figure,
) -> Figure:
    figure, (axis,) = new_figure(height=4, make=make)
    _draw_record(axis, history, layout, np.arange(len(history.times))[-2 * layout.horizon - 1 :])
    quantiles = forecast.filter(regex=r"^q0\.").to_numpy()
    draw_fan(axis, forecast["time"].to_numpy(), forecast["predicted"].to_numpy(), quantiles)
    axis.axvline(history.times[-1], color=REFERENCE, linestyle=":")
    if threshold is not None:
        axis.axhline(threshold, color=REFERENCE, linestyle="--", label=f"level {threshold:g}")
    _limit_height(axis)
    axis.set_title(literal(f"Forecast from {pd.Timestamp(history.times[-1])}, trained on {layout.label}"))
    figure.legend(loc="outside lower center", ncols=7, frameon=False)
    return figure


def fan_charts(dataset: Dataset, rolling: Rolling, uncertainty: Uncertainty) -> Plot:
    record, layout = dataset.record, dataset.layout
    peaks = _separate_peaks(rolling, layout.horizon)
    figure, axes = new_figure(2, 2, height=6.5)
    for axis, peak in zip(axes, peaks, strict=False):
        window = _issued_before(rolling, peak, layout.horizon / 9)
        origin = rolling.origins[window]
        ahead = np.arange(origin + 1, origin + layout.horizon + 1)
        draw_fan(axis, record.times[ahead], rolling.predicted[window], uncertainty.quantiles[window])
        first = origin - min(layout.horizon // 3, layout.history - 1)
        _draw_record(axis, record, layout, np.arange(first, ahead[-1] + 1), ticks=6)
        _limit_height(axis)
    for unused in axes[len(peaks) :]:
        unused.set_visible(False)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return Plot(
        "Fan charts", figure, "Forecasts issued shortly before the largest floods, with their intervals."
    )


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


def _issued_before(rolling: Rolling, peak: int, lead: float) -> int:
    """The window that has `peak` in its horizon, nearest to `lead` steps ahead."""
    leads = peak - rolling.origins
    before = np.flatnonzero((leads >= 1) & (leads <= rolling.observed.shape[1]))
    return int(before[np.abs(leads[before] - lead).argmin()])


def _hydrograph(dataset: Dataset, rolling: Rolling, short: int) -> Plot:
    record, layout = dataset.record, dataset.layout
    series = record.series_of_rows()
    # Of many series, the one with the highest peak.
    shown = series[rolling.origins] == series[rolling.origins[rolling.observed.max(axis=1).argmax()]]
    origins = rolling.origins[shown]
    rows = np.arange(origins[0], origins[-1] + layout.horizon + 1)
    figure, (axis,) = new_figure(height=4)
    _draw_record(axis, record, layout, rows)
    joined = np.full(len(rows), np.nan)
    joined[origins[:, None] - rows[0] + np.arange(1, short + 1)] = rolling.predicted[shown, :short]
    axis.plot(record.times[rows], joined, color=PREDICTED, linewidth=0.7, label="forecast")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return Plot(
        "The test period", figure, f"The first {describe(short * layout.step)} of each forecast, joined."
    )


def _floods(dataset: Dataset, rolling: Rolling) -> Plot:
    record, layout, horizon = dataset.record, dataset.layout, dataset.layout.horizon
    series = record.series_of_rows()
    peaks = _separate_peaks(rolling, horizon)
    figure, axes = new_figure(2, 2, height=6.5)
    for axis, peak in zip(axes, peaks, strict=False):
        rows = np.arange(max(peak - horizon - 1, 0), min(peak + horizon + 1, len(series)))
        _draw_record(axis, record, layout, rows[series[rows] == series[peak]], ticks=6)
        chosen = dict.fromkeys(_issued_before(rolling, peak, lead) for lead in (horizon / 3, horizon / 9, 1))
        for window, colour in zip(chosen, _ISSUE_COLOURS[-len(chosen) :], strict=True):
            origin = rolling.origins[window]
            values = np.concatenate([rolling.persistence[window, :1], rolling.predicted[window]])
            label = f"issued {describe(int(peak - origin) * layout.step)} before"
            times = record.times[origin : origin + horizon + 1]
            axis.plot(times, values, color=colour, marker="o", markevery=[0], markersize=4, label=label)
        axis.legend(frameon=False, fontsize="small", loc="center left")
    for unused in axes[len(peaks) :]:
        unused.set_visible(False)
    return Plot("The largest floods", figure, "Forecasts issued before each peak. A dot marks the origin.")


def _separate_peaks(rolling: Rolling, horizon: int) -> list[int]:
    """The rows of the highest test values that lie more than a horizon apart."""
    rows, heights = rolling.origins + 1 + rolling.observed.argmax(axis=1), rolling.observed.max(axis=1)
    peaks: list[int] = []
    while len(rows) and len(peaks) < _FLOODS:
        peaks.append(int(rows[heights.argmax()]))
        apart = np.abs(rows - peaks[-1]) > horizon
        rows, heights = rows[apart], heights[apart]
    return peaks


def _by_lead(layout: Layout, rolling: Rolling) -> Plot:
    figure, (squared, absolute) = new_figure(columns=2)
    hours = np.arange(1, layout.horizon + 1) * layout.step_seconds / 3600
    for name, values, colour in (
        ("model", rolling.predicted, PREDICTED),
        ("persistence", rolling.persistence, REFERENCE),
    ):
        errors = values - rolling.observed
        squared.plot(hours, np.sqrt((errors**2).mean(axis=0)), color=colour, label=name)
        absolute.plot(hours, np.abs(errors).mean(axis=0), color=colour, label=name)
    for axis, title in ((squared, "Root mean squared error"), (absolute, "Mean absolute error")):
        axis.set(title=title, xlabel="lead time (hours)", ylabel=target_label(layout), ylim=(0, None))
        axis.legend(frameon=False)
    return Plot("Error by lead time", figure, "Over all test forecasts.")


def _draw_record(axis: Axes, record: Record, layout: Layout, rows: NDArray[np.int64], ticks: int = 9) -> None:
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
