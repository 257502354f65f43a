"""The forecasts of one or many gauges, and whether a flood warning stands at each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from xtreme.caveats import notice, warn
from xtreme.data.gauges import Units
from xtreme.data.ids import matched
from xtreme.data.layout import Layout
from xtreme.durations import later
from xtreme.errors import UserError, some_of
from xtreme.forecast.inference.chart import forecast_figure
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.inference.inputs import GaugeInput
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.inference.warning import WarningRule, chances_of_passing
from xtreme.forecast.quantiles import Values
from xtreme.reporting.plots import MakeFigure, literal

Threshold = float | Mapping[str, float] | None


def warning_levels(
    inputs: Sequence[GaugeInput],
    refused: Sequence[str],
    threshold: Threshold,
    rule: WarningRule,
    layout: Layout,
) -> Values:
    """For each gauge the level that was asked for, or else that of training; NaN where there is neither."""
    if isinstance(threshold, float | int):
        return np.full(len(inputs), float(threshold))
    asked = {} if threshold is None else _by_id(threshold, [given.name for given in inputs], refused)

    def kept(given: GaugeInput) -> float | None:
        if given.known_as is None and layout.gauges:  # a lone gauge's level says nothing of its neighbours
            return rule.level if len(layout.gauges) > 1 else None
        return rule.level_of(given.known_as or given.name)

    return np.array([asked.get(given.name, kept(given)) for given in inputs], dtype=float)


def _by_id(levels: Mapping[str, float], names: Sequence[str], refused: Sequence[str]) -> dict[str, float]:
    """Under the ids of the readings."""
    if not (found := matched([*names, *refused], levels)):
        ids = f"have: {some_of(names)}" if any(names) else "have no ids: name their column"
        raise UserError(
            f"threshold has levels for none of the gauges, but for {some_of([*levels])}. The readings {ids}."
        )
    if lacking := [name for name in names if name not in found]:
        warn(f"threshold has no level for {some_of(lacking)}; any that training kept is used.")
    if unread := sorted(set(levels) - set(found.values())):
        notice(f"threshold names gauges that the readings lack: {some_of(unread)}.")
    return {name: levels[given] for name, given in found.items()}


@dataclass(frozen=True)
class IssuedForecasts:
    layout: Layout
    inputs: Sequence[GaugeInput]
    refusals: Mapping[str, str]  # why each of the other gauges has no forecast
    hydrographs: Hydrographs
    levels: Values  # (inputs,); NaN where none is known
    rule: WarningRule

    @property
    def peak(self) -> PeakDistribution | None:
        return self.hydrographs.uncertainty.peak if self.hydrographs.uncertainty else None

    @property
    def has_ids(self) -> bool:
        return len(self.inputs) + len(self.refusals) > 1 or (
            self.layout.by_gauge and bool(self.inputs[0].name)
        )

    @cached_property
    def times(self) -> np.ndarray:
        """(inputs, 1 + horizon), from the origin on."""
        origins = np.array([given.history.times[-1] for given in self.inputs])
        return later(origins[:, None], np.arange(self.layout.horizon + 1), self.layout.step)

    @cached_property
    def chances(self) -> Values | None:
        if self.peak is None:
            return None
        chances = chances_of_passing(self.peak, np.nan_to_num(self.levels))
        return np.where(np.isnan(self.levels), np.nan, chances)

    def table(self, threshold: Threshold) -> pd.DataFrame:
        """A row for each gauge and lead. A `threshold` that was asked for adds its chance, as the last column."""
        by_gauge = {}
        if isinstance(threshold, Mapping):
            by_gauge["threshold"] = self.levels
        if threshold is not None and self.chances is not None:
            by_gauge["peak_chance"] = self.chances
        table = pd.DataFrame({"time": self.times[:, 1:].ravel(), **self.hydrographs.columns()})
        if self.has_ids:
            table.insert(0, "series", np.repeat([given.name for given in self.inputs], self.layout.horizon))
        return table.assign(**{name: each.repeat(self.layout.horizon) for name, each in by_gauge.items()})

    @cached_property
    def status(self) -> pd.DataFrame:
        """A row for each gauge, in the order of `inputs` and then of `refusals`."""
        predicted, times, chances = self.hydrographs.predicted, self.times[:, 1:], self.chances
        rows, highest = np.arange(len(predicted)), predicted.max(axis=1)
        above, unknown = predicted > self.levels[:, None], np.full(len(rows), np.nan)
        stands = pd.Series(self.rule.stands(self.levels, highest, chances), dtype="boolean")
        status = pd.DataFrame(
            {
                "origin": self.times[:, 0],
                "warning_stands": stands.mask(np.isnan(self.levels)),
                "level": self.levels,
                "chance": unknown if chances is None else chances,
                "warning_chance": unknown if chances is None else self.rule.chance,
                "passes_at": pd.Series(times[rows, above.argmax(axis=1)]).where(above.any(axis=1)),
                "peak": highest,
                "peak_time": times[rows, predicted.argmax(axis=1)],
                "peak_q0.05": self.peak.quantile(0.05) if self.peak else unknown,
                "peak_q0.95": self.peak.quantile(0.95) if self.peak else unknown,
            }
        ).reindex(range(len(rows) + len(self.refusals)))
        if self.has_ids:
            status.insert(0, "series", [*(given.name for given in self.inputs), *self.refusals])
        return status.assign(problem=pd.array([*[None] * len(rows), *self.refusals.values()], dtype="string"))

    @property
    def stands(self) -> bool | None:
        """Whether a warning stands anywhere; None if no gauge has a level."""
        judged = self.status["warning_stands"].dropna()
        return bool(judged.any()) if len(judged) else None

    def by_danger(self) -> np.ndarray:
        """The inputs, with the likeliest flood first. Those without a level come last, the highest first."""
        highest, units = (
            self.hydrographs.predicted.max(axis=1),
            Units.of([given.gauge for given in self.inputs]),
        )
        danger = (highest - self.levels) / units.sizes if self.chances is None else self.chances
        return np.lexsort(((units.zeros - highest) / units.sizes, -danger))

    def figure(self, make: MakeFigure = Figure) -> Figure:
        """Of the gauge that is most in danger."""
        row, horizon = int(self.by_danger()[0]), self.layout.horizon
        given, level = self.inputs[row], None if np.isnan(self.levels[row]) else float(self.levels[row])
        forecast = self.table(None).iloc[row * horizon : (row + 1) * horizon]
        figure = forecast_figure(given.history, forecast, self.layout, level, make)
        if self.has_ids:
            which = f", the most in danger of {len(self.inputs):,} gauges" if len(self.inputs) > 1 else ""
            figure.axes[0].set_title(f"{literal(given.name)}{which}\n{figure.axes[0].get_title()}")
        return figure
