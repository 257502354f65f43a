"""A weather service's forecasts of one variable: a single forecast, or an archive with issue times."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.durations import DAY, MONTH, later
from xtreme.errors import UserError

Moments = NDArray[np.float64]  # seconds since 1970
Times = NDArray[np.datetime64]
Values = NDArray[np.float64]

ARCHIVE = "archive"  # in place of a file: the real forecasts that come with a data set
OBSERVED = "observed"  # in place of a file: the weather that came

_DAY = DAY.total_seconds()
_FARTHEST_EAST = 13.5 * 3600  # so that a midnight from Hawaii to New Zealand, given in UTC, finds its date


@dataclass(frozen=True)
class WeatherForecast:
    """Each issue is indexed by its valid times. An ensemble's is a frame, with a column for each member."""

    variable: ClassVar[str]

    issued: Times  # sorted
    issues: list[pd.Series | pd.DataFrame]
    by_date: bool = False  # each time is the start of a day, and the value is that day's
    into_summed_days: bool = False  # a daily step holds the 24 hours before its time, not the day of its date
    gauges: Mapping[str, Self] = field(default_factory=dict)  # by id, where each has its own
    begin_at_times: bool = False  # each value is for the interval after its time, not before it

    @classmethod
    def by_gauge(cls, gauges: Mapping[str, Self]) -> Self:
        return cls(np.array([], dtype="datetime64[s]"), [], gauges=gauges)

    @classmethod
    def single(cls, amounts: pd.Series | pd.DataFrame) -> Self:
        """One forecast, taken as known at every issue time."""
        if not isinstance(getattr(amounts, "index", None), pd.DatetimeIndex):
            raise UserError(f"the {cls.variable} forecast must be a Series of amounts with a DatetimeIndex.")
        written = amounts.index.tz_localize(None)
        times = amounts.index.tz_convert(None) if amounts.index.tz else written
        by_date = bool((written == written.normalize()).all())
        return cls(np.array(["0001"], dtype="datetime64[s]"), [amounts.set_axis(times).sort_index()], by_date)

    def __post_init__(self) -> None:
        for times in (issue.index for issue in self.issues):
            if times.has_duplicates:
                raise UserError(
                    f"the {self.variable} forecast has several values for {times[times.duplicated()][0]}. "
                    "Keep one forecast, or tell them apart in a column named 'issued' or 'member'."
                )

    @property
    def members(self) -> int:
        """The size of the largest ensemble; 1 where there is none."""
        own = (issue.shape[1] for issue in self.issues if issue.ndim == 2)
        return max([1, *own, *(each.members for each in self.gauges.values())])

    def of(self, series: str) -> Self:
        """A forecast without ids serves every gauge, and one with ids is silent on those that it lacks."""
        return self.gauges.get(series, self)

    def after(
        self, origins: Times, step: pd.Timedelta, horizon: int, known_at: Times | None = None
    ) -> Values:
        """(origins, horizon): the members' mean in each step after each origin. NaN is unknown.

        It comes from the latest issue that is known at the origin, or else at `known_at`.
        """
        mean = np.full((len(origins), horizon), np.nan)
        for rows, members in self._by_issue(
            origins, step, horizon, origins if known_at is None else known_at
        ):
            mean[rows] = mean_of_members(members)
        return mean

    def members_after(
        self, origins: Times, step: pd.Timedelta, horizon: int, count: int, known_at: Times | None = None
    ) -> Values:
        """(origins, count, horizon). The members that an issue lacks of `count` are all NaN."""
        result = np.full((len(origins), count, horizon), np.nan)
        for rows, members in self._by_issue(
            origins, step, horizon, origins if known_at is None else known_at
        ):
            result[rows, : members.shape[1]] = members
        return result

    def _by_issue(
        self, origins: Times, step: pd.Timedelta, horizon: int, known_at: Times
    ) -> Iterator[tuple[NDArray[np.int64], Values]]:
        latest = np.searchsorted(self.issued, known_at, side="right") - 1
        edges = _seconds(later(origins[:, None], np.arange(horizon + 1) + (step == MONTH), step))
        for place in np.unique(latest[latest >= 0]):
            issue, rows = self.issues[place], np.flatnonzero(latest == place)
            if len(issue):
                times, values = _seconds(issue.index.to_numpy()), issue.to_numpy(np.float64)
                yield rows, self._on_steps(times, values.reshape(len(times), -1), edges[rows], step)

    def _on_steps(self, times: Moments, values: Values, edges: Moments, step: pd.Timedelta) -> Values:
        """From (times, members) and the steps' (origins, horizon + 1) edges to (origins, members, horizon)."""
        raise NotImplementedError

    def _spans(self, times: Moments, edges: Moments, step: pd.Timedelta) -> tuple[Moments, Moments, Moments]:
        """The start and end of the span of each value, and the edges on the same footing."""
        starts, ends = _days(times) if self.by_date else _intervals(times, step, self.begin_at_times)
        if not (self.by_date and step >= DAY and step != MONTH and not self.into_summed_days):
            return starts, ends, edges
        # As in the history, a step takes the value of its own date.
        dates = (starts + _FARTHEST_EAST) // _DAY * _DAY
        return dates - np.round((ends - starts) / _DAY) * _DAY, dates, edges // _DAY * _DAY


@dataclass(frozen=True)
class TemperatureForecast(WeatherForecast):
    """In degrees Celsius. A step takes the value at its time, or its mean if the forecast is finer or by date."""

    variable = "temperature"

    def _on_steps(self, times: Moments, values: Values, edges: Moments, step: pd.Timedelta) -> Values:
        is_finer = len(times) > 1 and np.diff(times).min() < step.total_seconds()
        if not (self.by_date or is_finer):
            return np.stack([_interpolated(times, member, edges[:, 1:]) for member in values.T], axis=1)
        if is_finer and step == DAY and not (self.by_date or self.into_summed_days):
            edges = edges + _DAY  # the step holds the day of its date
        starts, ends, edges = self._spans(times, edges, step)
        seconds = (ends - starts)[:, None] * np.isfinite(values)
        known = totals_between(seconds, starts, ends, edges)
        sums = totals_between(np.nan_to_num(values) * seconds, starts, ends, edges)
        return sums / np.where(known >= np.diff(edges)[:, None] / 2, known, np.nan)


def mean_of_members(members: Values) -> Values:
    """Of (windows, members, horizon), over those that are known."""
    with np.errstate(invalid="ignore"):
        return np.nansum(members, axis=1) / np.isfinite(members).sum(axis=1)


def totals_between(values: Values, starts: Moments, ends: Moments, edges: Moments) -> Values:
    """(origins, members, horizon), with each of the (times, members) values spread evenly over its span."""
    span = (np.searchsorted(starts, edges, side="right") - 1).clip(min=0)
    share = ((edges - starts[span]) / (ends - starts)[span]).clip(0, 1)
    before = np.cumsum(values, axis=0) - values
    return np.diff(before[span] + share[..., None] * values[span], axis=1).swapaxes(1, 2)


def _interpolated(times: Moments, values: Values, wanted: Moments) -> Values:
    """Linear between the values. The first one also holds for the interval that leads up to it."""
    times, values = times[np.isfinite(values)], values[np.isfinite(values)]
    if len(times) == 0:
        return np.full(wanted.shape, np.nan)
    first = times[0] - (times[1] - times[0] if len(times) > 1 else 0)
    return np.where((wanted >= first) & (wanted <= times[-1]), np.interp(wanted, times, values), np.nan)


def _intervals(times: Moments, step: pd.Timedelta, are_starts: bool) -> tuple[Moments, Moments]:
    gaps = np.diff(times) if len(times) > 1 else np.array([step.total_seconds()])
    lengths = np.concatenate([gaps, gaps[-1:]] if are_starts else [gaps[:1], gaps])[: len(times)]
    # Forecasts grow coarser with lead time; an interval longer than the one after it has rows missing.
    lengths = np.minimum(lengths, np.append(lengths[1:], lengths[-1]))
    return (times, times + lengths) if are_starts else (times - lengths, times)


def _days(starts: Moments) -> tuple[Moments, Moments]:
    """Each value runs until the next, unless days are absent between them. A day may have 25 hours."""
    gaps = np.diff(starts)
    usual = np.round(gaps.min() / _DAY) * _DAY if len(gaps) else _DAY
    lengths = np.append(np.where(gaps < 1.2 * usual, gaps, usual), usual)
    return starts, starts + lengths


def _seconds(times: Times) -> Moments:
    return times.astype("datetime64[s]").astype(np.float64)
