"""A period's warnings, held against the floods that came."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.record import Record
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.inference.warning import EVEN_CHANCE, WarningRule, chances_of_passing
from xtreme.forecast.quantiles import Flags, Origins, Values
from xtreme.forecast.verification.events import Contingency, Events

if TYPE_CHECKING:  # it imports torch
    from xtreme.forecast.inference.hydrographs import Hydrographs

HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class PeakForecasts:
    """All that a warning depends on, of each forecast of a period."""

    origins: Origins
    horizon: int
    every: int  # steps between consecutive origins
    is_whole: bool  # else windows were left out by choice, and counts of events would mislead
    predicted: Values  # (windows,)
    distribution: PeakDistribution | None
    # The rest concerns forecasts that were issued in service.
    issued: Flags | None = None  # (windows,), the warnings as they were given, which no rule overrides
    is_open: Flags | None = None  # (windows,), whether the horizon reaches beyond the last reading
    lasts: int = 0  # the steps for which a warning outlasts a gap in the forecasts
    delay: pd.Timedelta = 0 * HOUR  # from the time of an origin's row to the issue of its forecast

    @classmethod
    def of(cls, forecasts: "Hydrographs", origins: Origins, every: int, is_whole: bool) -> Self:
        distribution = forecasts.uncertainty.peak if forecasts.uncertainty else None
        horizon = forecasts.predicted.shape[1]
        return cls(origins, horizon, every, is_whole, forecasts.predicted.max(axis=1), distribution)


@dataclass(frozen=True)
class WarningChoice:
    """How a model warns, and how that came to be."""

    rule: WarningRule
    validation: PeakForecasts | None = None  # the forecasts that its probability was sought on
    floods: int = 0  # that it was chosen by; 0 if it was given, or there was no hit

    @classmethod
    def chosen_on(cls, record: Record, validation: PeakForecasts, rule: WarningRule) -> Self:
        verification = WarningVerification(record, validation, rule)
        assert verification.chances is not None
        best = verification.events.best_chance(verification.chances)
        floods = len(verification.events.floods) if best else 0
        return cls(replace(rule, chance=best or EVEN_CHANCE), validation, floods)


@dataclass(frozen=True)
class WarningVerification:
    record: Record
    peaks: PeakForecasts
    rule: WarningRule

    @cached_property
    def levels(self) -> Values:
        """The threshold of each series."""
        return np.array([self.rule.level_of(str(name)) for name in self.record.series], dtype=float)

    @cached_property
    def series(self) -> NDArray[np.int64]:
        """Of each window."""
        return self.record.series_of(self.peaks.origins)

    @cached_property
    def gauges(self) -> dict[int, slice]:
        """The windows of each series that has any."""
        edges = np.searchsorted(self.series, np.arange(len(self.record.series) + 1))
        return {int(each): slice(edges[each], edges[each + 1]) for each in np.unique(self.series)}

    @cached_property
    def chances(self) -> Values | None:
        distribution = self.peaks.distribution
        return chances_of_passing(distribution, self.levels[self.series]) if distribution else None

    @cached_property
    def warnings(self) -> Flags:
        if self.peaks.issued is not None:
            return self.peaks.issued
        return self.rule.stands(self.levels[self.series], self.peaks.predicted, self.chances)

    @cached_property
    def events(self) -> Events:
        above, peaks = self.record.target > self.levels[self.record.series_of_rows()], self.peaks
        return Events(
            above, self.record.starts, peaks.origins, peaks.horizon, peaks.every, peaks.is_open, peaks.lasts
        )

    @cached_property
    def outcome(self) -> Contingency:
        return self.events.outcome(self.warnings)

    @cached_property
    def crests(self) -> Origins:
        """The row of each flood's highest reading."""
        onsets, heights = self.events.onsets, np.where(self.events.above, self.record.target, -np.inf)
        limits = np.union1d(onsets, [*self.record.starts, len(heights)])
        floods = self.events.floods
        ends = limits[np.searchsorted(limits, floods, side="right")]
        rises = [
            heights[first:end].argmax() for first, end in zip(floods.tolist(), ends.tolist(), strict=True)
        ]
        return floods + np.array(rises, dtype=np.int64)

    def figures(self) -> dict[str, float]:
        levels = np.unique(self.levels[list(self.gauges)])
        figures = {"flood_level": float(levels[0])} if len(levels) == 1 else {}
        if self.chances is not None:
            figures["warning_chance"] = self.rule.chance
        return figures | (self.outcome.figures(*self._hours) if self.peaks.is_whole else {})

    def figures_of(self, series: int) -> dict[str, float]:
        figures = {"flood_level": float(self.levels[series])}
        if not self.peaks.is_whole:
            return figures
        own, peaks, first = self.gauges[series], self.peaks, self.record.starts[series]
        above = self.events.above[first : peaks.origins[own][-1] + peaks.horizon + 1]
        is_open = None if peaks.is_open is None else peaks.is_open[own]
        events = replace(
            self.events, above=above, starts=(0,), origins=peaks.origins[own] - first, is_open=is_open
        )
        return figures | events.outcome(self.warnings[own]).figures(*self._hours)

    @property
    def _hours(self) -> tuple[float, float]:
        return self.record.step / HOUR, self.peaks.delay / HOUR
