"""The issue times and lead times that sources share, on the grid that a hindcast needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.caveats import notice
from xtreme.data.record import Record
from xtreme.durations import MONTH, describe
from xtreme.errors import UserError
from xtreme.forecast.quantiles import Flags, Origins, Values
from xtreme.forecast.verification.stored.pairing import GIVEN, MOST_VALUES, SCORED, Pairs
from xtreme.forecast.verification.stored.source import first_rows
from xtreme.reporting.wording import counted, spoken

_MOST_LEADS = 20_000
_MOST_MERGED = 0.1  # the share of issue times that may be lost to rounding them onto the valid times' grid


@dataclass(frozen=True)
class Alignment:
    """Forecasts are sorted by gauge and issue time. Times are in steps of the readings, as in `Pairs`."""

    readings: Record
    chosen: list[Origins]  # for each source, its forecasts
    series: Origins  # (forecasts,), as are the next three
    issues: Origins
    origins: Origins  # the last time of the hindcast's grid at each issue
    delays: Origins  # the seconds from each origin to its issue
    leads: Origins  # from the issue, of the columns that the sources share
    given: Flags  # (forecasts, leads), whether all sources have the value
    stride: int  # the steps of the readings in one of the hindcast

    @classmethod
    def of(cls, sources: Sequence[Pairs]) -> Self:
        keys, chosen = _shared_issues(sources)
        leads = reduce(np.intersect1d, (each.leads for each in sources))
        states = (each.take("state", own, leads) for each, own in zip(sources, chosen, strict=True))
        state = reduce(np.minimum, states)
        kept = np.flatnonzero((state == SCORED).any(axis=1))
        if not len(kept):
            raise UserError(f"{_names(sources)} share issue times, but no lead time that has a reading.")
        given, (series, issues, delays) = state[kept] >= GIVEN, keys.to_numpy()[kept].T
        del state

        # The valid times of a gauge lie on a grid, which may be coarser than that of its readings.
        firsts = first_rows(series)
        anchors = np.repeat(
            (issues + leads[given.argmax(axis=1)])[firsts], np.diff(firsts, append=len(series))
        )
        stride = 0
        for column, lead in enumerate(leads):
            if stride != 1:
                stride = int(np.gcd.reduce((issues + lead - anchors)[given[:, column]], initial=stride))
        stride = stride or int(leads[0])
        if len(first_rows(series, (issues - anchors) // stride)) < (1 - _MOST_MERGED) * len(series):
            stride = int(np.gcd.reduce(issues - anchors, initial=stride))
        origins = issues - (issues - anchors) % stride
        delays = delays + (issues - origins) * int(sources[0].readings.step.total_seconds())
        rows = first_rows(series, origins)
        series, issues, origins, delays = (each[rows] for each in (series, issues, origins, delays))
        given = np.broadcast_to(True, (len(rows), len(leads))) if given.all() else given[rows]
        chosen = [own[kept[rows]] for own in chosen]
        aligned = cls(sources[0].readings, chosen, series, issues, origins, delays, leads, given, stride)
        aligned._report(sources)
        return aligned

    @property
    def step(self) -> pd.Timedelta:
        return self.stride * self.readings.step

    @property
    def delay(self) -> pd.Timedelta:
        """The shortest, so that a lead time is exact where all are alike, and else rounded up."""
        return pd.Timedelta(seconds=int(self.delays.min()))

    @cached_property
    def horizon(self) -> int:
        last = self.leads[len(self.leads) - 1 - self.given[:, ::-1].argmax(axis=1)]
        return int((self.issues + last - self.origins).max()) // self.stride

    @cached_property
    def gauges(self) -> dict[int, slice]:
        """The forecasts of each series of the readings that has any."""
        edges = [*first_rows(self.series), len(self.series)]
        return {int(self.series[first]): slice(first, end) for first, end in pairwise(edges)}

    def readings_of(self, series: int) -> Values:
        starts = [*self.readings.starts, len(self.readings.times)]
        return self.readings.target[starts[series] : starts[series + 1]]

    def array(self, source: Pairs, chosen: Origins, name: str) -> NDArray[Any]:
        """One of a source's arrays, as (forecasts, horizon)."""
        values = source.take(name, chosen, self.leads)
        absent = np.nan if values.dtype.kind == "f" else 0
        is_dense = np.array_equal(self.leads, self.stride * np.arange(1, self.horizon + 1))
        if is_dense and (self.issues == self.origins).all():
            for own in self.gauges.values():
                values[own][~self.given[own]] = absent
            return values
        gridded = np.full((len(values), self.horizon), absent, values.dtype)
        for own in self.gauges.values():
            rows, columns = np.nonzero(self.given[own])
            steps = ((self.issues - self.origins)[own][rows] + self.leads[columns]) // self.stride
            gridded[own][rows, steps - 1] = values[own][rows, columns]
        return gridded

    @cached_property
    def on_grid(self) -> tuple[Record, Origins]:
        """The readings from a horizon before each gauge's first forecast to the end of its last, and the origins."""
        times, values, rows, starts, reach = [], [], [], [0], self.horizon * self.stride
        for series, own in self.gauges.items():
            readings, origins = self.readings_of(series), self.origins[own]
            before = np.clip(origins[0] // self.stride, 0, self.horizon - 1) * self.stride
            steps = np.arange(origins[0] - before, origins[-1] + reach + 1, self.stride)
            values.append(
                np.where((steps >= 0) & (steps < len(readings)), readings.take(steps, mode="clip"), np.nan)
            )
            times.append(self._times(series, steps))
            rows.append(starts[-1] + (origins - steps[0]) // self.stride)
            starts.append(starts[-1] + len(steps))
        record = replace(
            self.readings,
            times=np.concatenate(times),
            values=np.concatenate(values)[:, None],
            step=self.step,
            series=tuple(self.readings.series[each] for each in self.gauges),
            starts=tuple(starts[:-1]),
        )
        return record, np.concatenate(rows)

    @cached_property
    def known_at_issue(self) -> tuple[Values, Flags]:
        """The last reading, unless it is over a horizon old; and whether the horizon reaches beyond all readings."""
        lasts, is_open, reach = [], [], self.horizon * self.stride
        for series, own in self.gauges.items():
            readings, issues = self.readings_of(series), self.issues[own]
            present = np.flatnonzero(np.isfinite(readings))
            last = present[np.searchsorted(present, issues, side="right") - 1]
            lasts.append(np.where((last <= issues) & (issues - last <= reach), readings[last], np.nan))
            is_open.append(self.origins[own] + reach > present[-1])
        return np.concatenate(lasts), np.concatenate(is_open)

    def _times(self, series: int, steps: Origins) -> NDArray[np.datetime64]:
        first = self.readings.times[self.readings.starts[series]].astype("datetime64[s]")
        if self.readings.step == MONTH:
            return (first.astype("datetime64[M]") + steps).astype("datetime64[s]")
        return first + steps * int(self.readings.step.total_seconds())

    def _report(self, sources: Sequence[Pairs]) -> None:
        if self.horizon > _MOST_LEADS or self.horizon * len(self.series) > MOST_VALUES:
            raise UserError(
                f"the lead times of {_names(sources)} reach {spoken(self.horizon * self.step)}, in steps of "
                f"{describe(self.step)}, which is too many. Correct a mistyped date, or verify it in parts."
            )
        if uneven := int(np.count_nonzero(self.delays > self.delays.min())):
            notice(
                f"The lead times of {counted(uneven, 'forecast')} were rounded up, since they were issued between "
                f"the steps of {describe(self.step)}. Of several in one step, the first counts."
            )
        for source in sources if len(sources) > 1 else ():
            if (own := len(source.forecasts)) > len(self.series):
                notice(f"Of the {own:,} forecasts of {source.source.name}, {len(self.series):,} are shared.")


def _shared_issues(sources: Sequence[Pairs]) -> tuple[pd.DataFrame, list[Origins]]:
    """Their `series`, `origin` and `delay`, and each source's forecasts at them."""
    keys, shared = ["series", "origin"], None
    for index, source in enumerate(sources):
        own = source.forecasts[[*keys, "delay"]].sort_values([*keys, "delay"]).drop_duplicates(keys)
        own = own.reset_index(names=f"row {index}")
        shared = own if shared is None else shared.merge(own.drop(columns="delay"), on=keys)
    if shared is None or shared.empty:
        raise UserError(f"{_names(sources)} share no issue time at any gauge. Verify each alone.")
    return shared[[*keys, "delay"]], [shared[f"row {index}"].to_numpy() for index in range(len(sources))]


def _names(sources: Sequence[Pairs]) -> str:
    return " and ".join(each.source.name for each in sources)
