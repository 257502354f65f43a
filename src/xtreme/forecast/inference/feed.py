"""How fresh each gauge's readings are at the issue time. Nothing is ever filled forward to that time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.caveats import about, notice, warn
from xtreme.data.record import Record
from xtreme.durations import DAY, MONTH, describe
from xtreme.errors import UserError, some_of
from xtreme.quality.dropouts import dropouts, faulty_end
from xtreme.quality.flags import FlagLimits, lone_faults
from xtreme.reporting.wording import spoken

_NO_TIME, _HOUR = pd.Timedelta(0), pd.Timedelta(hours=1)
_MAX_AGE, _MAX_STEPS = 3 * _HOUR, 2  # by default a feed has stopped after the longer of these
_STALE = 1 / 6  # of the horizon: a forecast that is so old no longer shows that the river is safe
_UP_TO_DATE = 0.1  # this share of the gauges may run ahead, lest one wrong clock silence all the others
_MOST_STRAYS = 3  # rows
_RECENT, _FEWEST_STEPS = 15 * DAY, 10  # an older dropout or spike no longer moves a forecast
_MOST_NAMED = 3  # spikes

_warn_of_feed = partial(warn, of_feed=True)


@dataclass(frozen=True)
class Feed:
    """One gauge at the issue time."""

    readings: Record  # up to the last sound one; empty if there is none
    issue_time: pd.Timestamp | None  # None if no gauge has a reading
    overdue: pd.Timedelta  # the whole steps whose readings should have come since
    max_age: pd.Timedelta
    lacks_newest: bool = False  # rows without a sound reading follow
    has_failed: bool = False  # they are faulty; a flood may have taken the sensor
    unconfirmed: float | None = None  # a flagged rise after `readings`, which may yet prove to be a flood

    @property
    def name(self) -> str:
        return self.readings.series[0]

    @cached_property
    def time(self) -> pd.Timestamp | None:
        return pd.Timestamp(self.readings.times[-1]) if len(self.readings.times) else None

    @property
    def reading(self) -> float | None:
        return None if self.time is None else float(self.readings.target[-1])

    @property
    def age(self) -> pd.Timedelta | None:
        return None if self.time is None or self.issue_time is None else self.issue_time - self.time

    @property
    def has_stopped(self) -> bool:
        return self.time is None or self.has_failed or self.overdue >= self.max_age

    @property
    def condition(self) -> str:
        return "stopped" if self.has_stopped else "late" if self.overdue else "on time"

    @property
    def lateness(self) -> str:
        age = f", {spoken(self.age)} before the issue time" if self.age else ""
        return f"The newest readings are missing: forecasting from {self.time}{age}."

    def is_stale(self, horizon: int) -> bool:
        if self.has_failed or self.unconfirmed is not None:
            return True
        return self.overdue >= max(self.max_age, _STALE * horizon * self.readings.step)

    def without_spikes(self, limits: FlagLimits | None) -> Self:
        """A flagged jump at the end waits for the next reading, and a recent spike is interpolated."""
        own = self.readings
        if limits is None or self.time is None:
            return self
        first = max(len(own.times) - max(_RECENT // own.step, _FEWEST_STEPS), 0)
        values = own.values.copy()
        recent, times = values[first:], pd.DatetimeIndex(own.times[first:], tz="UTC" if own.zoned else None)
        if not (flags := lone_faults(recent[:, 0], limits, recent[:, 1] if own.has_rain else None)):
            return self
        is_sound = np.isfinite(recent[:, 0])
        is_sound[[flag.first for flag in flags]] = False
        sound = np.flatnonzero(is_sound)
        for flag in flags:
            recent[flag.first, 0] = np.interp(flag.first, sound, recent[sound, 0])
        for flag in flags[-_MOST_NAMED:]:
            outcome = (
                "The forecast starts from the reading before" if flag.kind == "jump" else "It is interpolated"
            )
            warn(f"'{own.columns[0]}' at {flag.describe(times)}. {outcome}.")
        if len(flags) > _MOST_NAMED:
            warn(f"'{own.columns[0]}' has {len(flags)} spikes in all. xtreme inspect lists them.")
        readings, newest = replace(own, values=values).until(own.times[first + sound[-1]]), own.target[-1]
        return replace(self, readings=readings, unconfirmed=newest if newest > readings.target[-1] else None)


@dataclass(frozen=True)
class IssueTime:
    """The time that was asked for, or else that of the gauges' newest readings."""

    time: pd.Timestamp | None
    is_given: bool
    max_age: pd.Timedelta | None = None

    @classmethod
    def of(
        cls, gauges: Sequence[Record], origin: pd.Timestamp | None, max_age: pd.Timedelta | None = None
    ) -> Self:
        if origin is not None:
            return cls(origin, True, max_age)
        read = [own for own in gauges if np.isfinite(own.target).any()]
        if not read:
            return cls(None, False, max_age)
        steady, lasts = np.array([_ends(own) for own in read]).T
        # A few rows after a gap may bear a wrong date. They set the time only if another gauge has got as far.
        is_confirmed = [(np.abs(lasts - last) <= _MAX_AGE.to_timedelta64()).sum() > 1 for last in lasts]
        times = np.sort(np.where(is_confirmed, lasts, steady))
        return cls(pd.Timestamp(times[-1 - int(_UP_TO_DATE * len(times))]), False, max_age)

    def feed(self, own: Record, limits: FlagLimits | None = None) -> Feed:
        """`limits` are those of the target in training."""
        max_age = self.max_age or _usual_max_age(own.step)
        if self.is_given and self.time is not None:
            own = own.until(self.time.to_datetime64())
        rows = np.flatnonzero(np.isfinite(own.target))
        if self.time is None or len(rows) == 0:
            return Feed(own.until(np.datetime64("0001", "s")), self.time, _NO_TIME, max_age)
        last = int(rows[-1])
        if fault := faulty_end(own.target, limits):
            last, first = fault
            stays = " The readings stay there." if first < rows[-1] else ""
            warn(f"{_of_failure(own, last, first)}, so the forecast starts from the reading before.{stays}")
        own = _bridged(own, limits)
        faulty = np.union1d(own.times[rows[rows > last]], _codes_after(own, last))
        time = (
            self.time if self.is_given else max(self.time, pd.Timestamp(faulty.max(initial=own.times[last])))
        )
        overdue = self._overdue(time - pd.Timestamp(own.times[last]), own.step)
        return Feed(
            own.until(own.times[last]), time, overdue, max_age, last < len(own.times) - 1, len(faulty) > 1
        )

    def _overdue(self, age: pd.Timedelta, step: pd.Timedelta) -> pd.Timedelta:
        steps = (age + 3 * DAY if step == MONTH else age) // step
        # A daily value bears the date on which its day began, and cannot come before the next.
        return max(steps - (self.is_given and step >= DAY), 0) * step

    def refuse_if_too_old(self, feed: Feed, own: Record, horizon: int) -> None:
        """A forecast that has run out would pass for today's. `own` has all the gauge's rows."""
        name, observed = own.columns[0], own.times[np.isfinite(own.target)]
        if len(observed) == 0:
            raise UserError(f"'{name}' has no values: every reading is missing.")
        if feed.time is None or self.time is None:
            raise UserError(
                f"origin={self.time} lies outside the readings, which begin on {pd.Timestamp(observed[0])}. "
                "Supply readings up to that time, or leave it out."
            )
        # Codes do not count here: some files are filled with them up to the end of the year.
        if (overdue := self._overdue(self.time - feed.time, own.step)) < horizon * own.step:
            return
        ends = f"'{name}' ends on {feed.time}, {describe(overdue)} before"
        if self.is_given:
            raise UserError(f"{ends} origin={self.time}, which lies outside the readings. Supply newer ones.")
        if observed[-1] >= self.time.to_datetime64():
            raise UserError(f"{ends} the last of its faulty readings.")
        raise UserError(f"{ends} the newest readings of other gauges.")


def report_late(feeds: Sequence[Feed], is_alone: bool) -> None:
    """Under an hour is no cause for doubt: most telemetry takes that long."""
    late = [feed for feed in feeds if feed.overdue or feed.lacks_newest]
    if not late:
        return
    say = _warn_of_feed if any(feed.overdue >= _HOUR or feed.lacks_newest for feed in late) else notice
    if is_alone:
        with about(late[0].name):
            say(late[0].lateness)
    else:
        names = some_of([feed.name for feed in late])
        say(f"These gauges are late, and are forecast from their own last reading: {names}.")


def report_late_covariates(readings: Record, longest_fill: int) -> None:
    """A short gap is filled as in training, but at the end it hides the newest rain."""
    for name, values in zip(readings.columns[1:], readings.values.T[1:], strict=True):
        recent = np.isfinite(values[-longest_fill - 1 :][::-1])
        if lag := int(recent.argmax()) * readings.step:
            say = _warn_of_feed if lag >= _HOUR else notice
            say(
                f"'{name}' ends {spoken(lag)} before '{readings.columns[0]}', so its last reading stands in.",
            )


def _usual_max_age(step: pd.Timedelta) -> pd.Timedelta:
    return max(_MAX_AGE, _MAX_STEPS * step)


def _bridged(own: Record, limits: FlagLimits | None) -> Record:
    """A gap in place of a dropout would leave most models without a forecast for as long as their history."""
    for before, after in dropouts(own.target, len(own.times) - _RECENT // own.step - 1, limits):
        first, values = before + 1 + int(np.isfinite(own.target[before + 1 :]).argmax()), own.values.copy()
        warn(
            f"{_of_failure(own, before, first)}, so a straight line stands in up to {pd.Timestamp(own.times[after])}."
        )
        values[before : after + 1, 0] = np.linspace(values[before, 0], values[after, 0], after - before + 1)
        own = replace(own, values=values)
    return own


def _of_failure(own: Record, before: int, first: int) -> str:
    return (
        f"'{own.columns[0]}' falls from {own.target[before]:.6g} to {own.target[first]:.6g} at "
        f"{pd.Timestamp(own.times[first])}. This looks like a failed sensor"
    )


def _codes_after(own: Record, row: int) -> NDArray[np.datetime64]:
    """The times at which the target holds a code for a missing value."""
    if own.codes is None:
        return own.times[:0]
    times: NDArray[np.datetime64] = own.codes["time"][own.codes["column"] == 0].to_numpy()
    return times[(times > own.times[row]) & (times <= own.times[-1])]


def _ends(own: Record) -> tuple[np.datetime64, np.datetime64]:
    """The last reading before any few that stand apart at the end, and the very last."""
    times = own.times[np.isfinite(own.target)][-_MOST_STRAYS - 1 :]
    gaps = np.flatnonzero(np.diff(times) > _usual_max_age(own.step).to_timedelta64())
    return times[gaps[0] if len(gaps) else -1], times[-1]
