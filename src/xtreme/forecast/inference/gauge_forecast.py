"""One gauge at an issue time: its latest reading, its forecast if it has one, and the warnings in effect."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.layout import Layout
from xtreme.data.weather_forecast import mean_of_members
from xtreme.durations import later, nearest_steps
from xtreme.forecast.inference.feed import Feed
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.inference.inputs import GaugeInput
from xtreme.forecast.inference.levels import NamedLevels
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.quantiles import Values

NORMAL, UNKNOWN = "normal", "unknown"  # the states beside the names of the levels

# A warning that is in effect ends only below this share of the probability at which it began, and below a smaller
# one while the river rises, since the probability swings most on a rising limb.
_HELD, _HELD_WHILE_RISING = 0.5, 0.1
_RISE = "3h"
# Without probabilities, the peak must fall short by this share of the level's height above the recent low water.
_HELD_HEIGHT = 0.1


@dataclass(frozen=True)
class LevelStatus:
    """Its fields are the keys of a level in the JSON."""

    name: str
    level: float
    chance: float | None  # the exceedance probability within the horizon
    warning_stands: bool | None
    reached: bool | None  # by the latest reading


@dataclass(frozen=True)
class GaugeForecast:
    feed: Feed
    layout: Layout
    thresholds: NamedLevels
    warning_chance: float
    given: GaugeInput | None = None
    hydrograph: Hydrographs | None = None  # of one window
    problem: str | None = None  # why it has neither
    held: Collection[str] = ()  # the levels that were in effect at the call before

    @property
    def name(self) -> str:
        return self.feed.name

    @cached_property
    def predicted(self) -> Values:
        """(horizon,); empty without a forecast, as are `times`."""
        return self.hydrograph.predicted[0] if self.hydrograph else np.empty(0)

    @cached_property
    def times(self) -> NDArray[np.datetime64]:
        start = self.feed.readings.times[-1:] if self.hydrograph else self.feed.readings.times[:0]
        return later(start, np.arange(1, len(self.predicted) + 1), self.layout.step)

    @property
    def quantiles(self) -> Values | None:
        """(horizon, quantile levels)."""
        return (
            self.hydrograph.uncertainty.quantiles[0]
            if self.hydrograph and self.hydrograph.uncertainty
            else None
        )

    @property
    def peak(self) -> PeakDistribution | None:
        return self.hydrograph.uncertainty.peak if self.hydrograph and self.hydrograph.uncertainty else None

    @property
    def rain_to_come(self) -> Values | None:
        """(horizon,): the precipitation forecast, or the mean of its members."""
        rain = self.given.rain_ahead if self.given else None
        return None if rain is None else mean_of_members(np.atleast_2d(rain)[None])[0]

    @property
    def is_judged(self) -> bool:
        """Whether the lack of a warning would mean anything."""
        return self.hydrograph is not None and not self.feed.is_stale(self.layout.horizon)

    @cached_property
    def levels(self) -> list[LevelStatus]:
        return [self._judge(name, level) for name, level in self.thresholds.items()]

    @property
    def in_effect(self) -> list[LevelStatus]:
        return [level for level in self.levels if level.warning_stands]

    @property
    def stands(self) -> bool | None:
        return self.levels[0].warning_stands if self.levels else None

    @property
    def state(self) -> str:
        """The highest level that the gauge is at or warned of."""
        return self.in_effect[-1].name if self.stands else UNKNOWN if self.stands is None else NORMAL

    @cached_property
    def status(self) -> dict[str, Any]:
        """Its object in the JSON, where the released keys speak of the lowest level. What is unknown is None."""
        lowest, feed, peak, predicted = next(iter(self.levels), None), self.feed, self.peak, self.predicted
        above = self.times[predicted > lowest.level] if lowest else self.times[:0]
        return {
            "origin": feed.time if self.hydrograph else None,
            "warning_stands": self.stands,
            "level": lowest.level if lowest else None,
            "chance": lowest.chance if lowest else None,
            "warning_chance": self.warning_chance if peak else None,
            "passes_at": pd.Timestamp(above[0]) if len(above) else None,
            "peak": float(predicted.max()) if self.hydrograph else None,
            "peak_time": pd.Timestamp(self.times[predicted.argmax()]) if self.hydrograph else None,
            "peak_q0.05": float(peak.quantile(0.05)[0]) if peak else None,
            "peak_q0.95": float(peak.quantile(0.95)[0]) if peak else None,
            "problem": self.problem,
            "state": self.state,
            "levels": [dict(vars(level)) for level in self.levels],
            "reading": feed.reading,
            "reading_time": feed.time,
            "reading_age_hours": None if feed.age is None else feed.age / pd.Timedelta(hours=1),
            "feed": feed.condition,
        }

    @property
    def _held_share(self) -> float:
        recent = self.feed.readings.target[-nearest_steps(_RISE, self.layout.step) - 1 :]
        return _HELD_WHILE_RISING if recent[-1] > recent[np.isfinite(recent)][0] else _HELD

    def _judge(self, name: str, level: float) -> LevelStatus:
        reading = self.feed.reading
        if self.given is None or reading is None:
            return LevelStatus(name, level, None, None, None)
        is_held, chance = name in self.held, None
        if self.peak:
            chance = float(self.peak.chance(level)[0])
            is_likely = chance >= self.warning_chance * (self._held_share if is_held else 1)
        else:
            height = max(level - np.nanmin(self.given.history.target), 0)
            is_likely = bool(self.predicted.max() > level - is_held * _HELD_HEIGHT * height)
        stands = True if is_likely or reading >= level else False if self.is_judged else None
        return LevelStatus(name, level, chance, stands, reading >= level)
