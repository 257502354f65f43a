"""The frequency curve on probability paper, with the peaks and the perception thresholds."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator
from scipy.special import ndtr, ndtri

from xtreme.evt.analysis import Analysis
from xtreme.evt.caveats import SUPPORTED_RECORDS
from xtreme.evt.plotting_positions import plotting_positions
from xtreme.evt.sample import Values
from xtreme.reporting.plots import OBSERVED, PREDICTED, REFERENCE, Plot, literal, new_figure
from xtreme.return_levels.result import ReturnLevels
from xtreme.return_levels.tables import as_percent

NUMBER = FuncFormatter(lambda value, _: f"{value:,.10g}")
COLOURS = (PREDICTED, "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#555555")
HISTORICAL = "#7b3294"
_PROBABILITIES = (
    0.99,
    0.95,
    0.8,
    0.5,
    0.2,
    0.1,
    0.04,
    0.02,
    0.01,
    0.005,
    0.002,
    0.001,
    1e-4,
    1e-5,
    1e-6,
    1e-7,
)
_PERIODS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 1e4, 1e5, 1e6, 1e7)
_POINTS = 24  # along a curve
_MOST_LABELLED = 6  # perception thresholds


def frequency_plot(fits: Sequence[ReturnLevels], names: Sequence[str]) -> Plot:
    """The fits are of one site. Fits to the same peaks share their points."""
    figure, (axis,) = new_figure(height=5.6)
    analyses = [each.analysis for each in fits]
    first, sample = analyses[0], analyses[0].sample
    # Events over a threshold come several times a year, which a probability axis cannot show.
    by_period = all(each.sample.threshold is not None for each in analyses)
    is_log = any(each.method.distribution == "lp3" for each in analyses)

    def across(analysis: Analysis, periods: Values) -> Values:
        if by_period:
            return np.log10(periods)
        return -ndtri(1 / periods if analysis.sample.threshold is None else -np.expm1(-1 / periods))

    peaks = {each.sample.description: (each, ranked(each)) for each in analyses}
    observed = [each.sample.between / table.probability.to_numpy() for each, table in peaks.values()]
    longest = max(*(each.max() for each in observed), *(each.levels.period.max() for each in fits), 10)
    tables = []
    for index, (analysis, name) in enumerate(zip(analyses, names, strict=True)):
        between, colour = analysis.sample.between, COLOURS[index % len(COLOURS)]
        ends = ndtri([min(ranked(analysis).probability.max(), 0.99), between / longest])
        tables.append(table := analysis.at(between / ndtr(np.linspace(ends[0], ends[1], _POINTS))))
        x, share = across(analysis, table.period.to_numpy()), as_percent(analysis.method.confidence)
        axis.plot(x, table.level, color=colour, label=name or "fitted")
        label = f"{share} interval" if index == 0 else None
        alpha = 0.15 if len(fits) == 1 else 0.08
        axis.fill_between(x, table.lower, table.upper, color=colour, alpha=alpha, lw=0, label=label)
    for (analysis, table), periods in zip(peaks.values(), observed, strict=True):
        index = [each is analysis for each in analyses].index(True)
        own = None if len(peaks) == 1 else COLOURS[index % len(COLOURS)]
        outliers = max(each.parameters.get("low_outlier_threshold", -math.inf) for each in analyses)
        draw_peaks(axis, across(analysis, periods), table, outliers, own)
    _draw_thresholds(axis, analyses)
    if (supported := SUPPORTED_RECORDS * sample.span) < longest:
        edge = across(first, np.array([supported]))[0]
        axis.axvline(edge, color=REFERENCE, linestyle=":", linewidth=1, label="twice the record")

    values = np.concatenate([table.value for _, table in peaks.values()])
    _scale(axis, pd.concat(tables), values, [each.lower for each in sample.perception], is_log)
    _label_across(axis, by_period, sample.low)
    axis.set_ylabel(literal(fits[0].source.label))
    axis.legend(
        edgecolor="none",
        framealpha=0.9,
        loc="lower left" if sample.low else "lower right" if is_log else "upper left",
        fontsize=9,
    )
    caption = "The peaks are drawn at Cunnane's plotting positions."
    if sample.has_history:
        caption = "The peaks are drawn at Hirsch and Stedinger's plotting positions, which count the historical period."
    if is_log and (zeros := int((values == 0).sum())):
        caption += f" The logarithmic axis cannot show the zeros ({zeros})."
    if first.method.year is not None:
        caption += f" They are moved along the trend to {first.method.year:g}."
    return Plot(
        "The frequency curve" + "s" * (len(fits) > 1),
        figure,
        caption.replace("peaks", "minima" if sample.low else "peaks"),
    )


def ranked(analysis: Analysis) -> pd.DataFrame:
    """The plotting positions, of peaks that are moved along any trend to the year of the levels."""
    table = plotting_positions(analysis.sample)
    if analysis.method.year is None:
        return table
    ends = ["value", "lower", "upper"]
    moved = table.assign(**{end: table[end] - drift(analysis, table.year.to_numpy()) for end in ends})
    return moved.sort_values("value", ascending=False).assign(probability=table.probability.to_numpy())


def drift(analysis: Analysis, years: Values) -> Values:
    """What the trend adds to the levels in each year."""
    if analysis.method.year is None:
        return np.zeros(len(years))
    return analysis.parameters["trend"] * (years - analysis.method.year)


def draw_peaks(
    axis: Axes, across: Values, peaks: pd.DataFrame, outliers: float, colour: str | None = None
) -> None:
    """`peaks` are rows of `ranked`. With a `colour` they are one set among several, and get no legend."""
    value, lower, upper = (peaks[name].to_numpy() for name in ("value", "lower", "upper"))
    kinds = {
        "low outlier": (upper < outliers, "o", REFERENCE, "none"),
        "less than": (np.isinf(lower), "v", OBSERVED, "none"),
        "greater than": (np.isinf(upper), "^", OBSERVED, "none"),
        "flow interval": (lower < upper, "_", HISTORICAL, "full"),
        "historic peak": (peaks.historic.to_numpy(), "D", HISTORICAL, "full"),
        "gauged": (np.ones(len(value), dtype=bool), "o", OBSERVED, "full"),
    }
    left = np.ones(len(value), dtype=bool)
    for name, (is_it, marker, own, fill) in kinds.items():
        if (rows := left & is_it).any():
            size = 2.5 if colour else 3.5 if name == "gauged" else 5
            label = None if colour else name
            axis.plot(
                across[rows], value[rows], marker, color=colour or own, fillstyle=fill, ms=size, label=label
            )
            if name == "flow interval":
                axis.vlines(across[rows], lower[rows], upper[rows], color=HISTORICAL)
        left &= ~is_it


def _draw_thresholds(axis: Axes, analyses: Sequence[Analysis]) -> None:
    years: dict[float, list[str]] = {}
    for each in analyses[0].sample.perception:
        if 0 < each.lower < math.inf:
            years.setdefault(each.lower, []).append(
                "-".join(map(str, dict.fromkeys((each.first, each.last))))
            )
    for index, (level, periods) in enumerate(sorted(years.items())):
        label = None if index else "perception threshold"
        axis.axhline(level, color=HISTORICAL, linestyle="--", linewidth=0.8, label=label)
        if len(years) <= _MOST_LABELLED:
            # Neighbours take turns, so that the labels of two near thresholds do not overlap.
            place = (0.22 + 0.17 * (index % 2), level)
            text = ", ".join(periods[:3]) + ", ..." * (len(periods) > 3)
            axis.annotate(
                text, place, (0, 2), ("axes fraction", "data"), "offset points", color=HISTORICAL, fontsize=8
            )
    for level in {each.parameters.get("low_outlier_threshold", 0) for each in analyses} - {0}:
        axis.axhline(level, color=REFERENCE, linestyle="--", linewidth=0.8, label="low-outlier threshold")


def _scale(axis: Axes, curves: pd.DataFrame, peaks: Values, thresholds: list[float], is_log: bool) -> None:
    """A very wide interval, or a curve that dives below the low outliers, would flatten all else."""
    shown = np.array([*peaks, *(each for each in thresholds if 0 < each < math.inf)])
    forward, back = (np.log10, lambda x: 10**x) if is_log else (np.asarray, np.asarray)
    shown, levels, lower, upper = (
        forward(each[each > 0] if is_log else each)
        for each in (shown, *curves[["level", "lower", "upper"]].to_numpy().T)
    )
    bottom, top = shown.min(), max(shown.max(), levels.max())
    room = (top - bottom) * (0.3 if is_log else 1)
    top = max(top, min(upper.max(), top + room))
    floor = 0 if not is_log and bottom >= 0 else -np.inf
    bottom = min(bottom, max(lower.min(initial=bottom), bottom - room / 2, floor))
    if is_log:
        axis.set_yscale("log")
        decades = top - bottom
        ticks = (1,) if decades > 4 else (1, 2, 5) if decades > 1.3 else (1, 1.5, 2, 3, 4, 5, 6, 7, 8)
        axis.yaxis.set(major_locator=LogLocator(subs=ticks, numticks=20), minor_formatter=NullFormatter())
    axis.yaxis.set_major_formatter(NUMBER)
    axis.set_ylim(*back(np.array([bottom, top]) + 0.03 * (top - bottom) * np.array([-1, 1])))


def _label_across(axis: Axes, by_period: bool, low: bool) -> None:
    """The annual probability along one edge, and the return period along the other."""
    axis.margins(x=0.02)
    limits = axis.get_xlim()
    periods = np.array(_PERIODS) if by_period else 1 / np.array(_PROBABILITIES)
    places = np.log10(periods) if by_period else -ndtri(1 / periods)
    # On a long axis the labels of the rare end would run into each other.
    is_roomy = np.abs(np.diff(places, append=np.inf)) > 0.037 * np.ptp(limits)
    is_shown = is_roomy | by_period | np.isin(periods.round(), (10, 100, 1000, 10_000))
    periods, places = periods[is_shown], places[is_shown]
    probabilities = -np.expm1(-1 / periods) if by_period else 1 / periods
    other = axis.secondary_xaxis("top")
    kind = "annual non-exceedance probability" if low else "annual exceedance probability"
    edges = (other, axis) if by_period else (axis, other)
    edges[0].set_xticks(
        places, [as_percent(each) if each < 0.9995 else "" for each in probabilities], fontsize=9
    )
    edges[0].set_xlabel(kind)
    edges[1].set_xticks(
        places, [f"{each:,.0f}" if each >= 2 else f"{each:.3g}" for each in periods], fontsize=9
    )
    edges[1].set_xlabel("return period (years)")
    axis.xaxis.set_minor_locator(NullLocator())
    axis.set_xlim(limits)
