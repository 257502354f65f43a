"""Holds a prediction's inputs against what the model was trained on. No reading is changed here."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.caveats import notice, warn
from xtreme.durations import later
from xtreme.errors import UserError
from xtreme.quality.flags import FlagLimits, find_flags
from xtreme.quality.magnitudes import Magnitudes
from xtreme.quality.profile import ColumnProfile, Profile
from xtreme.reading import kind_of

if TYPE_CHECKING:
    from xtreme.data.layout import Layout
    from xtreme.data.record import Record

Values = NDArray[np.float64]

_LOOKBACK = np.timedelta64(60, "D")  # before the history, for a sensor that stuck earlier
_MOST_NAMED = 3  # flags of one column
_TRACE = 0.02  # of the wettest step of training: a storm's total in metres is less, beside a gauge in mm
_BEYOND_ANY_STORM = 5  # times the wettest step of training


@dataclass(frozen=True)
class Checks:
    """A check that is switched off neither refuses nor warns, and leaves a notice."""

    names: bool = True
    units: bool = True

    def of_names(self, record: Record, layout: Layout) -> None:
        if (record.has_rain, len(record.columns)) != (layout.has_rain, len(layout.columns)):
            return  # refused later, with what is lacking
        if not (mistake := _misplaced(record.columns, layout)):
            return
        if self.names:
            raise UserError(f"{mistake} Put each in its place, or set check_names=false if they are right.")
        notice(mistake)

    def of_readings(
        self, record: Record, history: Record, profile: Profile | None, lowest: bool = False
    ) -> None:
        """`record` is one series, and `history` what the model reads of it. `lowest` is for a model of minima."""
        if profile is None:
            return
        rows = (record.times >= history.times[0] - _LOOKBACK) & (record.times <= history.times[-1])
        times, values = _shown(record.times[rows], record), record.values[rows]
        first = int(np.searchsorted(record.times[rows], history.times[0]))
        known, rain = profile.of(record.series[0]), values[:, 1] if record.has_rain else None
        # A model of many gauges may be meant for one that it has not seen.
        is_known = not profile.gauges or record.series[0] in profile.gauges
        fits = [
            self._fits_unit(name, times[first:], column[first:], each.magnitudes, is_known)
            for name, column, each in zip(record.columns, values.T, known, strict=True)
        ]
        for position, (name, each) in enumerate(zip(record.columns, known, strict=True)):
            if not fits[position]:
                continue
            column = values[:, position]
            if each.limits:
                known_rain = rain if rain is not None and fits[1] else None
                column = _without_flagged(name, times, column, first, each.limits, known_rain)
            is_lowest = lowest and position == 0
            self._compare_with_record(name, times[first:], column[first:], each, profile.source, is_lowest)

    def of_rain_ahead(
        self, history: Record, rain: Values, profile: Profile | None, name: str = "rain_forecast"
    ) -> None:
        """Its height alone is judged: a forecast's drizzle is finer than any gauge's."""
        if profile:
            times = _shown(later(history.times[-1:], np.arange(1, len(rain) + 1), history.step), history)
            known = profile.of(history.series[0])[1]
            self._compare_with_record(name, times, rain, known, profile.source, lowest=False)
            is_forecast = history.rain_forecast and not history.rain_forecast.scenario
            if (
                is_forecast
                and known.magnitudes
                and 0 < (total := np.nansum(rain)) < _TRACE * known.magnitudes.largest
            ):
                notice(
                    f"'{name}' adds up to only {total:.3g}, and is taken in the rain gauge's unit. "
                    "If it is in another, name the column as in 'rain (m)'."
                )

    def _fits_unit(
        self,
        name: str,
        times: pd.DatetimeIndex,
        values: Values,
        magnitudes: Magnitudes | None,
        may_refuse: bool,
    ) -> bool:
        if magnitudes is None:
            return True
        say = warn if self.units else notice
        if change := magnitudes.change_of_unit(values):
            row, factor = change
            say(
                f"'{name}' at {times[row]}: {values[row]:.6g} follows {values[row - 1]:.6g}, and "
                f"the readings stay there. Has the unit changed? The likely factor is {factor}."
            )
            return False
        if (mismatch := magnitudes.mismatch(values)) is None:
            return True
        if mismatch.is_implausible and self.units and may_refuse:
            raise UserError(
                f"'{name}' {mismatch.reason} Convert it, or set check_units=false if it is right."
            )
        say(f"'{name}' {mismatch.reason}")
        return False

    def _compare_with_record(
        self,
        name: str,
        times: pd.DatetimeIndex,
        values: Values,
        known: ColumnProfile,
        source: str,
        lowest: bool,
    ) -> None:
        magnitudes, limits = known.magnitudes, known.limits
        if np.isnan(values).all():
            return
        if limits:
            record = limits.lowest if lowest else limits.highest
        elif magnitudes and magnitudes.is_rain:
            record = magnitudes.largest
        else:
            return
        row = int(np.nanargmin(values) if lowest else np.nanargmax(values))
        if not (values[row] < record if lowest else values[row] > record):
            return
        found = f"'{name}' at {times[row]}: {values[row]:.6g} is beyond the record of {source}, {record:.6g}."
        if not limits and values[row] > _BEYOND_ANY_STORM * record and self.units:
            warn(f"{found} Is it a fault, or in another unit?")
        else:
            notice(f"{found} The model has seen nothing like it." if source == Profile.source else found)


def report_codes(record: Record, layout: Layout, origin: pd.Timestamp | None) -> None:
    """Numbers that were taken as missing, though nobody declared them. Amid readings, -999 is just a gap."""
    if record.codes is None:
        return
    end = record.times[-1] if origin is None else origin.to_datetime64()
    codes = record.codes[record.codes["series"].isin(["", record.series[0]]) & (record.codes["time"] <= end)]
    for column, found in codes.groupby("column"):
        newest = record.times[np.isfinite(record.values[:, column]) & (record.times <= end)].max(
            initial=record.times[0]
        )
        is_recent = found["time"] > end - layout.history * layout.step
        if len(doubted := found[(found["time"] > newest) | (is_recent & (found["value"] > 0))]):
            time, more = _shown(doubted["time"].to_numpy(), record)[-1], len(doubted) - 1
            warn(
                f"'{record.columns[column]}' at {time}: {doubted['value'].iloc[-1]:.12g} looks like a code, "
                f"and is taken as missing{f', as are {more} before it' if more else ''}."
            )


def _shown(times: NDArray[np.datetime64], record: Record) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times, tz="UTC" if record.zoned else None)


def _misplaced(found: tuple[str, ...], layout: Layout) -> str:
    """What the names show to be in the wrong place; empty if nothing."""
    roles = ["the target", *["the rain"] * layout.has_rain]
    roles += [f"covariate {number + 1}" for number in range(len(found) - len(roles))]
    given, trained = ([name.casefold() for name in names] for names in (found, layout.columns))
    for here, there in permutations(range(len(found)), 2):
        if given[here] != trained[here] and given[here] == trained[there]:
            return (
                f"the inputs look swapped: '{found[here]}' is given as {roles[here]} and '{found[there]}' as "
                f"{roles[there]}, but the model was trained with '{layout.columns[here]}' as {roles[here]} and "
                f"'{layout.columns[there]}' as {roles[there]}."
            )
    for here, wrong in enumerate(["rain", "level"][: 1 + layout.has_rain]):
        # The target may be rain itself, under any name.
        is_level = here or layout.has_rain or kind_of(trained[0]) == "level"
        if is_level and kind_of(given[here]) == wrong != kind_of(trained[here]):
            return (
                f"the inputs look swapped: '{found[here]}' is given as {roles[here]}, which in training was "
                f"'{layout.columns[here]}'."
            )
    return ""


def _without_flagged(
    name: str,
    times: pd.DatetimeIndex,
    values: Values,
    first: int,
    limits: FlagLimits,
    rain: Values | None,
) -> Values:
    """Warns of those that reach into the history, which begins at row `first`."""
    flags = [each for each in find_flags(values, limits, rain) if each.last >= first]
    for flag in flags[-_MOST_NAMED:]:
        warn(f"'{name}' at {flag.describe(times)}.")
    if len(flags) > _MOST_NAMED:
        warn(f"'{name}' has {len(flags)} flagged readings in all. xtreme inspect lists them.")
    values = values.copy()
    for flag in flags:
        values[flag.first : flag.last + 1] = np.nan
    return values
