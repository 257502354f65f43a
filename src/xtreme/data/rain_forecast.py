"""Forecast rain from a user's file: one forecast, or an archive of them with a column `issued`."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.durations import DAY, MONTH, later
from xtreme.errors import UserError

Moments = NDArray[np.float64]  # seconds since 1970

_DAY = DAY.total_seconds()
_FARTHEST_EAST = 13.5 * 3600  # so that a midnight from Hawaii to New Zealand, given in UTC, finds its date

# What `data.rain_forecast` may name instead of a file, and what outputs then add to the data's name.
STAND_INS = {
    "observed": "with observed rain ahead (an upper bound)",
    "simulated": "with a simulated rain forecast",
}
ARCHIVE = "archive"  # or the real forecasts that come with a data set


@dataclass(frozen=True)
class RainForecast:
    """Each value is the amount in the interval that ends at its time, or else on the day that it is dated."""

    issued: NDArray[np.datetime64]  # sorted
    issues: list[pd.Series]
    by_date: bool = False  # each time is the start of a day, and the amount falls on that day
    into_summed_days: bool = False  # a daily step holds the 24 hours before its time, not the day of its date
    gauges: "dict[str, RainForecast]" = field(default_factory=dict)  # by id, where each has its own

    @classmethod
    def by_gauge(cls, gauges: "dict[str, RainForecast]") -> Self:
        return cls(np.array([], dtype="datetime64[s]"), [], gauges=gauges)

    def of(self, series: str) -> "RainForecast":
        """A forecast without ids serves every gauge, and one with ids is silent on those that it lacks."""
        return self.gauges.get(series, self)

    @classmethod
    def single(cls, amounts: pd.Series) -> Self:
        """One series, taken as known at every origin."""
        if not isinstance(amounts, pd.Series) or not isinstance(amounts.index, pd.DatetimeIndex):
            raise UserError("the rain forecast must be a Series of amounts with a DatetimeIndex.")
        written = amounts.index.tz_localize(None)
        times = amounts.index.tz_convert(None) if amounts.index.tz else written
        by_date = bool((written == written.normalize()).all())
        return cls(np.array(["0001"], dtype="datetime64[s]"), [amounts.set_axis(times).sort_index()], by_date)

    def __post_init__(self) -> None:
        for amounts in self.issues:
            if amounts.index.has_duplicates:
                raise UserError(
                    f"the rain forecast has several values for {amounts.index[amounts.index.duplicated()][0]}. "
                    "Keep one forecast, or tell them apart in a column named 'issued'."
                )
            if (amounts < 0).any():
                raise UserError(
                    f"the rain forecast is negative at {amounts.idxmin()}. Leave that value empty."
                )

    def after(self, origins: NDArray[np.datetime64], step: pd.Timedelta, horizon: int) -> NDArray[np.float64]:
        """The rain in each step after each origin, by the latest issue known there; NaN where it is silent."""
        rain = np.full((len(origins), horizon), np.nan)
        latest = np.searchsorted(self.issued, origins, side="right") - 1
        edges = _seconds(later(origins[:, None], np.arange(horizon + 1) + (step == MONTH), step))
        keeps_dates = self.by_date and step >= DAY and step != MONTH and not self.into_summed_days
        for issue in np.unique(latest[latest >= 0]):
            amounts, bounds = self.issues[issue], edges[latest == issue]
            if len(amounts) == 0:
                continue
            starts, ends = _days(amounts) if self.by_date else _intervals(amounts, step)
            if keeps_dates:  # as in the history, a step takes the amount of its own date
                dates = (starts + _FARTHEST_EAST) // _DAY * _DAY
                lengths = np.round((ends - starts) / _DAY) * _DAY
                starts, ends, bounds = dates - lengths, dates, bounds // _DAY * _DAY
            rain[latest == issue] = _between(amounts.to_numpy(np.float64), starts, ends, bounds)
        return rain


def _intervals(amounts: pd.Series, step: pd.Timedelta) -> tuple[Moments, Moments]:
    ends = _seconds(amounts.index.to_numpy())
    lengths = np.diff(ends) if len(ends) > 1 else np.array([step.total_seconds()])
    lengths = np.concatenate([lengths[:1], lengths])[: len(ends)]
    # Forecasts grow coarser with lead; an interval longer than the one after it has rows missing.
    following = np.append(lengths[1:], lengths[-1])
    return ends - np.minimum(lengths, following), ends


def _days(amounts: pd.Series) -> tuple[Moments, Moments]:
    """Each amount runs until the next, unless days are absent between them. A day may have 25 hours."""
    starts = _seconds(amounts.index.to_numpy())
    gaps = np.diff(starts)
    usual = np.round(gaps.min() / _DAY) * _DAY if len(gaps) else _DAY
    lengths = np.append(np.where(gaps < 1.2 * usual, gaps, usual), usual)
    return starts, starts + lengths


def _between(
    values: NDArray[np.float64], starts: Moments, ends: Moments, edges: Moments
) -> NDArray[np.float64]:
    """Totals between the edges, with each amount falling evenly over its own interval."""
    times = np.column_stack([starts, ends]).ravel()

    def totals(weights: NDArray[np.float64]) -> NDArray[np.float64]:
        reached = np.cumsum(weights)
        return np.diff(np.interp(edges, times, np.column_stack([reached - weights, reached]).ravel()))

    covered = totals(np.isfinite(values) * (ends - starts)) > 0.999 * np.diff(edges)
    return np.where(covered, totals(np.nan_to_num(values)).clip(min=0), np.nan)


def _seconds(times: NDArray[np.datetime64]) -> NDArray[np.float64]:
    return times.astype("datetime64[s]").astype(np.float64)
