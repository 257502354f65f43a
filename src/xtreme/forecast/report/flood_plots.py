"""The report's pictures of floods: the forecasts that led up to each, and hits against false alarms."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from xtreme.durations import DAY
from xtreme.forecast.quantiles import Origins, Values
from xtreme.forecast.verification.events import CHANCES, Contingency
from xtreme.forecast.verification.flood_warnings import HOUR
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.forecast.verification.largest_floods import FLOODS, peak_lead
from xtreme.reporting.plots import (
    OBSERVED,
    PREDICTED,
    REFERENCE,
    WARNING,
    Plot,
    draw_record,
    literal,
    new_panel,
)
from xtreme.reporting.wording import amount, spoken

_DRAWN, _LISTED = 6, 20
_DRAWN_WITHOUT_FLOODS = 2
_EARLY, _RISING = "#009e73", "#cc79a7"
_CURVE: dict[str, Any] = {"marker": ".", "color": PREDICTED, "linewidth": 1}
_RING: dict[str, Any] = {"marker": "o", "color": OBSERVED, "fillstyle": "none", "markersize": 11}
_LEGEND: dict[str, Any] = {
    "loc": "lower center",
    "ncols": 4,
    "frameon": False,
    "fontsize": "small",
    "borderaxespad": 0,
    "columnspacing": 1,
    "handlelength": 1.4,
}
_TRIGGERS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.5)  # from the median reading to the level


def largest_floods(hindcast: Hindcast) -> Plot:
    verification = hindcast.verification
    caption = (
        "Each forecast starts at a dot, and is named by how long before the peak it was issued. "
        "The dashed line is the threshold."
    )
    if hindcast.spread:
        caption += f" The band is the orange one's {hindcast.spread.nominal:.0%} interval."
    if not (verification.peaks.is_whole and len(verification.crests)):
        panels = [_lead_up(hindcast, row, row, "High water") for row in _highest_readings(hindcast)]
        return Plot.of_panels("The highest water", panels, caption, _peak_table(hindcast))

    record, floods, crests = hindcast.record, verification.events.floods, verification.crests
    series = record.series_of(floods)
    ranked = np.argsort(-_size(hindcast, record.target[crests], series), kind="stable")[:_LISTED]
    leads = verification.outcome.leads[ranked].tolist()
    fates = [f"{spoken(hindcast.lead_time(lead))} ahead" if lead else "missed" for lead in leads]
    panels = [
        _lead_up(hindcast, floods[each], crests[each], f"Warned {fate}" if lead else "Missed")
        for each, lead, fate in list(zip(ranked, leads, fates, strict=True))[:_DRAWN]
    ]
    table = pd.DataFrame(
        {
            **(
                {hindcast.noun: [record.series[each] for each in series[ranked]]} if hindcast.has_many else {}
            ),
            "began": [_date(hindcast, row) for row in floods[ranked]],
            "peak": [amount(record.target[row], record.unit) for row in crests[ranked]],
            "warning": fates,
        }
    )
    caption += (
        " Orange is the last before the flood began, and a yellow bar shows when a warning was in effect."
    )
    listed = f"The {_LISTED} largest of {len(floods):,} floods" if len(floods) > _LISTED else "Every flood"
    return Plot.of_panels("The largest floods", panels, caption, {listed: table} | _peak_table(hindcast))


def hits_and_false_alarms(hindcast: Hindcast) -> Plot:
    verification = hindcast.verification
    if (chances := verification.chances) is None:
        own, varied, usual = (
            1.0,
            "share of the rise to the threshold",
            np.array([*map(np.median, hindcast.usual)]),
        )
        rise, needed = verification.peaks.predicted - usual[verification.series], verification.levels - usual
        warnings = {share: rise > share * needed[verification.series] for share in _TRIGGERS}
    else:
        own, varied = verification.rule.chance, "probability"
        warnings = {chance: chances >= chance for chance in sorted({*CHANCES, own})}
    warnings[own] = verification.warnings
    outcomes = {setting: verification.events.outcome(stands) for setting, stands in warnings.items()}
    standing, axis = new_panel()
    axis.plot([100 * each for each in outcomes], [100 * each.share for each in outcomes.values()], **_CURVE)
    axis.plot(100 * own, 100 * outcomes[own].share, **_RING)
    axis.set(xlabel=f"warning at this {varied} (%)", ylabel="time under warning (%)")
    caption = (
        f"What warning at another {varied} would have given in this period; the ring is the one in use. "
        "At the lowest, warnings can run together and last much of the time."
    )
    return Plot.of_panels("Hits against false alarms", [_trade_off(outcomes, own), standing], caption)


def _peak_table(hindcast: Hindcast) -> dict[str, pd.DataFrame]:
    """The floods behind `peak_ratio`."""
    record, floods = hindcast.record, hindcast.largest_floods
    if floods.empty:
        return {}
    sizes = _size(hindcast, floods["observed"].to_numpy(), floods["series"].to_numpy())
    floods = floods.iloc[np.argsort(-sizes, kind="stable")[:FLOODS]]
    table = {
        **({hindcast.noun: [record.series[each] for each in floods["series"]]} if hindcast.has_many else {}),
        "peak": [_date(hindcast, row) for row in floods["row"]],
        "observed": [amount(each, record.unit) for each in floods["observed"]],
        "forecast": [amount(each, record.unit) for each in floods["predicted"]],
        "ratio": [f"{each:.2f}" for each in floods["ratio"]],
        "timing": [
            f"{spoken(abs(late) * HOUR)} {'late' if late > 0 else 'early'}" if late else "on time"
            for late in floods["late_hours"]
        ],
    }
    lead = spoken(hindcast.lead_time(peak_lead(record.step, hindcast.horizon)[0]))
    return {f"The highest peaks, as forecast about {lead} before": pd.DataFrame(table)}


def _trade_off(outcomes: dict[float, Contingency], own: float) -> Figure:
    points = {setting: np.array([each.false_alarms, each.caught]) for setting, each in outcomes.items()}
    floods = len(outcomes[own].leads)
    width = max(*(each.false_alarms for each in outcomes.values()), 1)
    figure, axis = new_panel()
    axis.plot(*np.array(list(points.values())).T, **_CURVE)
    axis.plot(*points[own], **_RING)
    axis.axhline(floods, color=REFERENCE, linestyle="--", linewidth=1)
    labelled: list[float] = []
    for setting in (own, *points):
        if all((abs(points[setting] - points[other]) > (width / 8, floods / 12)).any() for other in labelled):
            labelled.append(setting)
            place = tuple(points[setting])
            axis.annotate(
                f"{100 * setting:g}%", place, (7, -11), textcoords="offset points", fontsize="small"
            )
    axis.set(xlabel="false alarms", ylabel=f"hits, of {floods:,} floods")
    axis.set(xlim=(-0.05 * width, 1.15 * width), ylim=(-0.1 * floods, 1.07 * floods))
    for each in (axis.xaxis, axis.yaxis):
        each.set_major_locator(MaxNLocator(6, steps=[1, 2, 5], integer=True))
    return figure


def _size(hindcast: Hindcast, heights: Values, series: Origins) -> Values:
    """In what makes a brook's flood as large as a river's."""
    if not hindcast.has_many:
        return heights
    gauges, places = np.unique(series, return_inverse=True)
    usual = np.array([(hindcast.usual[each].mean(), hindcast.usual[each].std() or 1) for each in gauges])
    means, deviations = usual[places].T
    return (heights - means) / deviations


def _highest_readings(hindcast: Hindcast) -> list[int]:
    """Their rows, more than a horizon apart."""
    horizon = hindcast.horizon
    leads = [np.nanargmax(hindcast.observed(own), axis=1) for own in hindcast.gauges.values()]
    rows = hindcast.origins + 1 + np.concatenate(leads)
    sizes = _size(hindcast, hindcast.by_forecast["peak"].to_numpy(), hindcast.verification.series)
    found: list[int] = []
    while len(rows) and len(found) < _DRAWN_WITHOUT_FLOODS:
        found.append(int(rows[sizes.argmax()]))
        apart = np.abs(rows - found[-1]) > horizon
        rows, sizes = rows[apart], sizes[apart]
    return found


def _lead_up(hindcast: Hindcast, onset: int, crest: int, fate: str) -> Figure:
    record, horizon = hindcast.record, hindcast.horizon
    series = int(np.searchsorted(record.starts, onset, side="right")) - 1
    first, end = [*record.starts, len(record.times)][series : series + 2]
    rows = np.arange(max(onset - horizon - 1, first), min(crest + horizon * 2 // 3 + 2, end))
    figure, axis = new_panel(3.3, top=0.45, right=0.62, bottom=0.72)
    draw_record(axis, record, rows, ticks=6)
    level = hindcast.verification.levels[series]
    axis.axhline(level, color=REFERENCE, linestyle="--", linewidth=1)
    heights = np.r_[level, record.target[rows], _draw_forecasts(axis, hindcast, series, onset, crest)]
    low, high = np.nanmin(heights), np.nanmax(heights)
    span = high - low or 1
    axis.set(xlim=record.times[rows[[0, -1]]], ylim=(low - 0.1 * span, high + 0.3 * span))
    if hindcast.verification.peaks.is_whole:
        _draw_warnings(axis, hindcast, series, rows)
    day, gauge = pd.Timestamp(record.times[crest]), f" at {record.series[series]:.24}" * hindcast.has_many
    title = f"{day.day} {day:%b %Y}: {amount(record.target[crest], record.unit)}\n{fate}{gauge}"
    axis.set_title(literal(title), loc="left", fontsize="medium")
    figure.legend(*axis.get_legend_handles_labels(), **_LEGEND)
    return figure


def _draw_forecasts(axis: Axes, hindcast: Hindcast, series: int, onset: int, crest: int) -> Values:
    """An early one, the last before the flood began, and one on its rise. Returns all their values."""
    record, horizon, origins = hindcast.record, hindcast.horizon, hindcast.origins
    near = np.flatnonzero((origins >= max(onset - horizon, record.starts[series])) & (origins < crest))
    last = near[origins[near] < onset][-1]
    early, rising = (
        near[np.abs(origins[near] - row).argmin()] for row in (onset - horizon / 3, crest - horizon / 18)
    )
    colours = {early: _EARLY, max(rising, last): _RISING, last: PREDICTED}
    for window in sorted(colours):
        times = record.times[origins[window] : origins[window] + horizon + 1]
        values = np.r_[hindcast.persistence[window], hindcast.predicted[window]]
        label = spoken(hindcast.lead_time(crest - origins[window]))
        given = np.isfinite(values)
        axis.plot(
            times[given], values[given], "o-", color=colours[window], markevery=[0], markersize=4, label=label
        )
        if (spread := hindcast.spread) and window == last:
            ahead, lower, upper = (
                each[given[1:]] for each in (times[1:], spread.lower[window], spread.upper[window])
            )
            axis.fill_between(ahead, lower, upper, color=PREDICTED, alpha=0.15, linewidth=0)
    return hindcast.predicted[list(colours)].ravel()


def _draw_warnings(axis: Axes, hindcast: Hindcast, series: int, rows: Origins) -> None:
    """Each is in effect until the next forecast."""
    verification, record = hindcast.verification, hindcast.record
    warned = hindcast.origins[verification.warnings & (verification.series == series)]
    starts = dates.date2num(record.times[warned[(rows[0] <= warned) & (warned <= rows[-1])]])
    days = verification.peaks.every * record.step / DAY
    bars = [(start, days) for start in starts]
    axis.broken_barh(bars, (0, 0.04), color=WARNING, transform=axis.get_xaxis_transform())


def _date(hindcast: Hindcast, row: int) -> str:
    record = hindcast.record
    time = pd.Timestamp(record.times[row])
    return f"{time:%Y-%m-%d}" if record.step >= DAY else f"{time:%Y-%m-%d %H:%M}{' UTC' * bool(record.zoned)}"
