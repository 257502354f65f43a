"""The forecasts of one or many gauges, and whether a flood warning is in effect at any."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xtreme.data.layout import Layout
from xtreme.errors import UserError
from xtreme.forecast.inference.feed import IssueTime
from xtreme.forecast.inference.gauge_forecast import GaugeForecast
from xtreme.forecast.inference.levels import AskedLevels

_TYPES = {
    **dict.fromkeys(["origin", "passes_at", "peak_time", "reading_time"], "datetime64[s]"),
    **dict.fromkeys(["level", "chance", "warning_chance", "peak", "peak_q0.05", "peak_q0.95"], "float64"),
    **dict.fromkeys(["reading", "reading_age_hours"], "float64"),
    "warning_stands": "boolean",
    "problem": "string",
}


@dataclass(frozen=True)
class IssuedForecasts:
    gauges: Sequence[GaugeForecast]  # those without a forecast come last
    asked: AskedLevels
    time: IssueTime

    @property
    def forecasts(self) -> list[GaugeForecast]:
        return [gauge for gauge in self.gauges if gauge.hydrograph]

    @property
    def layout(self) -> Layout:
        """For what all gauges share. Each has its own step and horizon."""
        return self.gauges[0].layout

    @property
    def zoned(self) -> bool:
        return bool(self.gauges[0].feed.readings.zoned)

    @property
    def scenario(self) -> str:
        """The rain that is supposed to fall, if this is no forecast."""
        rain = self.gauges[0].feed.readings.rain_forecast
        return rain.scenario if rain else ""

    @property
    def has_ids(self) -> bool:
        return len(self.gauges) > 1 or (self.layout.by_gauge and bool(self.gauges[0].name))

    @property
    def stands(self) -> bool | None:
        """Whether a warning is in effect anywhere. It is False only if every gauge was judged."""
        found = {gauge.stands for gauge in self.gauges}
        return True if True in found else None if None in found else False

    def refuse_if_empty(self) -> None:
        if not self.forecasts:
            first, count = self.gauges[0], len(self.gauges)
            many = f"none of the {count:,} gauges can be forecast. The first, '{first.name}': "
            raise UserError(f"{many if count > 1 else ''}{first.problem}")

    def table(self) -> pd.DataFrame:
        """A row for each gauge and lead time. Levels that were asked for add their exceedance probabilities."""
        gauges = self.forecasts
        lengths = [len(gauge.times) for gauge in gauges]
        parts = [{"time": gauge.times, **gauge.hydrograph.columns()} for gauge in gauges if gauge.hydrograph]
        table = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
        if self.has_ids:
            table.insert(0, "series", np.repeat([gauge.name for gauge in gauges], lengths))
        by_gauge = pd.DataFrame([self._asked_columns(gauge) for gauge in gauges], dtype=float)
        return table.assign(**{name: each.to_numpy().repeat(lengths) for name, each in by_gauge.items()})

    def rows(self) -> list[dict[str, Any]]:
        """One for each gauge."""
        return [
            {"series": gauge.name, **gauge.status} if self.has_ids else gauge.status for gauge in self.gauges
        ]

    @property
    def status(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows()).astype(_TYPES)

    def by_danger(self) -> list[GaugeForecast]:
        """Those under warning by their state, then those that are unknown, then the rest by their probability."""
        ranks: dict[str, int] = {}  # a gauge may lack a lower level that the others have
        for gauge in self.gauges:
            for rank, name in enumerate(gauge.thresholds):
                ranks[name] = max(rank, ranks.get(name, 0))

        def danger(gauge: GaugeForecast) -> tuple[float, ...]:
            if gauge.in_effect:
                level = gauge.in_effect[-1]
                above = gauge.levels[len(gauge.in_effect) :]
                nearness = _nearness(gauge, above[0].name if above else level.name)
                return 2, ranks[level.name], bool(level.reached), level.chance or 0, nearness
            if gauge.stands is None:
                return 1, bool(gauge.held), gauge.hydrograph is None, _nearness(gauge)
            return 0, _nearness(gauge)

        return sorted(self.gauges, key=danger, reverse=True)

    def most_in_danger(self) -> GaugeForecast:
        """Of those that have a forecast, and a level if any has one."""
        gauges = [gauge for gauge in self.by_danger() if gauge.hydrograph]
        return next((gauge for gauge in gauges if gauge.stands is not None), gauges[0])

    def _asked_columns(self, gauge: GaugeForecast) -> dict[str, float | None]:
        columns = {} if self.asked.by_gauge is None else {"threshold": gauge.status["level"]}
        if self.asked and gauge.peak:
            columns["peak_chance"] = gauge.status["chance"]
            if len(gauge.levels) > 1:
                columns |= {f"peak_chance_{level.name}": level.chance for level in gauge.levels}
        return columns


def _nearness(gauge: GaugeForecast, name: str | None = None) -> float:
    """To a level, by default the lowest: its probability, or else how far the peak climbs towards it."""
    if gauge.given is None:
        return 0.0
    level = next((each for each in gauge.levels if name in (None, each.name)), None)
    if level and level.chance is not None:
        return level.chance
    low, high = np.nanmin(gauge.given.history.target), gauge.predicted.max()
    return float((high - low) / ((level.level - low if level else abs(low)) or 1))
