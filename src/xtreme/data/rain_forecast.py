"""The rain to come: a precipitation forecast, or a scenario of what might fall."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.weather_forecast import ARCHIVE as ARCHIVE
from xtreme.data.weather_forecast import OBSERVED, Moments, Times, Values, WeatherForecast, totals_between
from xtreme.durations import later, seconds_in
from xtreme.errors import UserError

# What `data.rain_forecast` may name instead of a file, and what outputs then add to the data's name.
STAND_INS = {
    OBSERVED: "with observed rain ahead (an upper bound)",
    "simulated": "with a simulated rain forecast",
}

_STORM = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*/\s*(\d+\.?\d*\s*[a-zA-Z]+)\s*")


@dataclass(frozen=True)
class RainForecast(WeatherForecast):
    """Each value is the amount in the interval that ends at its time, or else on the day that it is dated."""

    variable = "rain"

    scenario: str = ""  # how outputs name it, if exactly this is supposed to fall, and nothing else
    rate_seconds: float = 0.0  # unless 0, each value is a rate: the amount in so many seconds

    def __post_init__(self) -> None:
        super().__post_init__()
        for issue in self.issues:
            if len(negative := np.nonzero(issue.to_numpy() < 0)[0]):
                raise UserError(
                    f"the precipitation forecast is negative at {issue.index[negative[0]]}. Leave that value empty."
                )

    @property
    def total(self) -> float:
        """Of a scenario."""
        total = 0.0
        for issue in self.issues:
            times = issue.index.to_numpy("datetime64[s]").astype(np.float64)
            starts, ends, _ = self._spans(times, times, pd.Timedelta(hours=1))
            total += np.nansum(self._amounts(issue.to_numpy().reshape(-1, 1), ends - starts))
        return total

    def _amounts(self, values: Values, seconds: Moments) -> Values:
        return values * seconds[:, None] / self.rate_seconds if self.rate_seconds else values

    def _on_steps(self, times: Moments, values: Values, edges: Moments, step: pd.Timedelta) -> Values:
        starts, ends, edges = self._spans(times, edges, step)
        totals = totals_between(
            np.nan_to_num(self._amounts(values, ends - starts)), starts, ends, edges
        ).clip(min=0)
        if self.scenario:
            return totals
        known = totals_between(np.isfinite(values) * (ends - starts)[:, None], starts, ends, edges)
        return np.where(known > 0.999 * np.diff(edges)[:, None], totals, np.nan)


@dataclass(frozen=True)
class UniformStorm(RainForecast):
    """The scenario `50/10h`: an amount that falls evenly from the issue time on."""

    amount: float = 0.0
    seconds: float = 1.0

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """None if the text has another form, as the name of a file has."""
        if not (parts := _STORM.fullmatch(text)):
            return None
        amount, duration = float(parts[1]), parts[2].replace(" ", "")
        try:
            seconds = seconds_in(duration)
        except ValueError:
            seconds = 0
        if not seconds > 0:
            raise UserError(f"the rain scenario {text} needs a duration after its amount, as in 50/10h.")
        name = f"{amount:g} in {duration}"
        return cls(np.array([], dtype="datetime64[s]"), [], scenario=name, amount=amount, seconds=seconds)

    @property
    def total(self) -> float:
        return self.amount

    def _by_issue(
        self, origins: Times, step: pd.Timedelta, horizon: int, known_at: Times
    ) -> Iterator[tuple[NDArray[np.int64], Values]]:
        edges = later(origins[:, None], np.arange(horizon + 1), step)
        elapsed = (edges - known_at[:, None]) / np.timedelta64(1, "s")
        yield np.arange(len(origins)), np.diff((elapsed / self.seconds).clip(0, 1))[:, None] * self.amount
