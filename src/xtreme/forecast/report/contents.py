"""The pictures and explanations of a hindcast's report."""

import re
from collections.abc import Iterable, Mapping

from xtreme.forecast.report import error_plots, flood_plots
from xtreme.forecast.verification.events import EVENT_MEANINGS
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.forecast.verification.largest_floods import PEAK_MEANINGS
from xtreme.forecast.verification.metrics import MEANINGS
from xtreme.forecast.verification.probabilistic import UNCERTAINTY_MEANINGS
from xtreme.reporting.explorer import Explorer
from xtreme.reporting.plots import Plot

MAIN_FIGURES = ("rmse", "nse", "crps", "peak_ratio", "pod", "far", "csi")
_UPPER_BOUND = "The model was told the rain that really fell, so no real forecast can do as well."
_FAMILIES = {
    r"nse_(.+)h": "The NSE at a lead time of {} h; of many gauges, the median.",
    r"coverage_([\d.]+)": "The share of readings that the {}% interval covers.",
}


def meanings(figures: Iterable[str]) -> dict[str, str]:
    patterned = {
        name: meaning.format(found[1])
        for name in figures
        for pattern, meaning in _FAMILIES.items()
        if (found := re.fullmatch(pattern, name))
    }
    fixed = MEANINGS | PEAK_MEANINGS | UNCERTAINTY_MEANINGS | EVENT_MEANINGS
    return patterned | fixed | {"upper_bound": _UPPER_BOUND}


def plots(hindcast: Hindcast, side_by_side: Mapping[str, Hindcast] | None = None) -> list[Plot]:
    """`side_by_side` are all the sources whose errors are compared, by name."""
    drawn = [flood_plots.largest_floods(hindcast), error_plots.by_lead(side_by_side or {"model": hindcast})]
    if hindcast.verification.peaks.is_whole and len(hindcast.verification.crests):
        drawn.append(flood_plots.hits_and_false_alarms(hindcast))
    if hindcast.has_many:
        drawn.insert(1, error_plots.by_gauge(hindcast))
    if hindcast.spread:
        drawn.append(error_plots.reliability(hindcast, hindcast.spread))
    return drawn


def explorer(hindcast: Hindcast) -> Explorer:
    verification, spread = hindcast.verification, hindcast.spread
    return Explorer(
        hindcast.record,
        hindcast.horizon,
        hindcast.origins,
        [hindcast.predicted, *((spread.lower, spread.upper) if spread else ())],
        hindcast.by_forecast["peak"].to_numpy(),
        order=hindcast.skills.sort_values().index.tolist(),
        levels=verification.levels,
        floods=verification.events.floods,
        chances=verification.chances,
        warnings=verification.warnings,
    )
