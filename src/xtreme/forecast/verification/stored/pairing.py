"""A source's forecasts, each value paired with its reading. A batch is scored and dropped before the next."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from xtreme.caveats import notice, warn
from xtreme.data.ids import matched
from xtreme.data.record import Record
from xtreme.durations import DAY, MONTH, describe
from xtreme.errors import UserError, some_of
from xtreme.forecast.quantiles import LEVELS, Origins, Values
from xtreme.forecast.verification.probabilistic import Spread, ensemble_crps
from xtreme.forecast.verification.stored.file import member_quantiles
from xtreme.forecast.verification.stored.source import QUANTILES, ForecastRows, Source, first_rows
from xtreme.reading import Seconds
from xtreme.reporting.wording import counted, days_between

GIVEN, SCORED = 1, 2  # a value's `state`: the source has it, and it has a reading too
_IN_MEMORY = 20_000_000  # bytes of an array
MOST_VALUES = (
    200_000_000  # forecasts times lead times; a year of hourly forecasts at 100 gauges has 63 million
)


@dataclass
class Pairs:
    """Times are counted in steps of the readings, from the first of their gauge."""

    source: Source
    readings: Record
    files: ExitStack  # which closes the temporary ones
    longest: float = np.inf  # lead time, in seconds; what lies beyond is left out
    levels: tuple[float, ...] = ()  # of the quantiles, if there are any
    is_cut: bool = False
    _batches: list[tuple[pd.DataFrame, Origins]] = field(default_factory=list)  # forecasts, and their leads
    # The arrays wait in temporary files, so that a large one is not in memory twice while it is sorted.
    _blocks: dict[str, IO[bytes]] = field(default_factory=dict)
    _size: int = 0  # of each
    _types: dict[str, np.dtype[Any]] = field(default_factory=dict)
    _series: dict[str, int] = field(default_factory=dict)  # by the source's id; -1 if the readings lack it
    _between_readings: int = 0

    @classmethod
    def of(cls, source: Source, readings: Record, files: ExitStack, longest: float) -> "Pairs":
        pairs, span = cls(source, readings, files, longest), []
        for rows in source.batches():
            pairs._add(rows)
            span += [rows.times.min(), rows.times.max()]
        pairs._report(span)
        return pairs

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """In the order of arrival: `series`, `origin`, the seconds of `delay` after it, and what it warned by."""
        forecasts = pd.concat([each for each, _ in self._batches], ignore_index=True)
        self._batches = [(each[[]], leads) for each, leads in self._batches]
        return forecasts

    @property
    def leads(self) -> Origins:
        return np.unique(np.concatenate([leads for _, leads in self._batches]))

    def take(self, name: str, forecasts: Origins, leads: Origins) -> NDArray[Any]:
        """One of the arrays: (forecasts, leads)."""
        kept, kind = self._blocks[name], self._types[name]
        kept.seek(0)
        taken = np.full((len(forecasts), len(leads)), _absent(kind), kind)
        places = np.full(len(self.forecasts), -1)
        places[forecasts] = np.arange(len(forecasts))
        for batch, own in self._batches:
            rows, places = np.split(places, [len(batch)])
            values = np.frombuffer(kept.read(len(batch) * len(own) * kind.itemsize), kind)
            rows, values = rows[rows >= 0], values.reshape(len(batch), len(own))[rows >= 0]
            if np.array_equal(own, leads):
                taken[rows] = values
            else:
                _, theirs, ours = np.intersect1d(own, leads, return_indices=True)
                taken[rows[:, None], ours] = values[:, theirs]
        return taken

    def _add(self, rows: ForecastRows) -> None:
        series, step, counts = (
            self._series_of(rows.gauges),
            int(self.readings.step.total_seconds()),
            rows.counts,
        )
        starts = np.array([*self.readings.starts, len(self.readings.times)])
        first, issued, times = self._evened(self.readings.times[starts[series]], rows)
        origins, delays = np.divmod(issued - first, step)
        leads, off_grid = np.divmod(times - np.repeat(issued - delays, counts), step)
        is_usable = (leads > 0) & np.isfinite(rows.predicted) & np.repeat(series >= 0, counts)
        self._between_readings += int(np.count_nonzero(is_usable & (off_grid > 0)))
        is_usable &= off_grid == 0
        is_beyond = is_usable & (times - np.repeat(issued, counts) > self.longest)
        self.is_cut |= bool(is_beyond.any())
        is_usable &= ~is_beyond

        places = np.repeat(starts[series] + origins, counts) + leads
        is_inside = (np.repeat(starts[series], counts) <= places) & (
            places < np.repeat(starts[series + 1], counts)
        )
        observed = np.where(is_inside & is_usable, self.readings.target.take(places, mode="clip"), np.nan)
        has_reading = np.logical_or.reduceat(np.isfinite(observed), rows.firsts)
        if not has_reading.any():
            return
        is_usable &= np.repeat(has_reading, counts)
        usable: Any = slice(None) if is_usable.all() else is_usable
        owners = np.repeat(has_reading.cumsum() - 1, counts)[usable]
        columns, own_leads = pd.factorize(leads[usable], sort=True)
        if (size := int(has_reading.sum()) * len(own_leads)) + self._size > MOST_VALUES:
            raise UserError(f"{self.source.name} has over {MOST_VALUES:,} values. Verify it in parts.")
        for name, values in self._scored(rows, usable, observed[usable].astype(rows.predicted.dtype)).items():
            block = np.full(size, _absent(values.dtype), values.dtype)
            block[owners * len(own_leads) + columns] = values
            self._keep(name, block)
        self._size += size
        forecasts = pd.DataFrame({"series": series, "origin": origins, "delay": delays})[has_reading]
        warnings = self._warnings(rows, usable, first_rows(owners), has_reading, bool(is_beyond.any()))
        self._batches.append((pd.concat([forecasts.reset_index(drop=True), warnings], axis=1), own_leads))

    def _keep(self, name: str, block: NDArray[Any]) -> None:
        if name not in self._blocks:
            self._blocks[name] = self.files.enter_context(SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
            self._types[name] = block.dtype
            # An archive's earlier model may have given no quantiles.
            self._keep(name, np.full(self._size, _absent(block.dtype), block.dtype))
        try:
            self._blocks[name].write(block.data)
        except OSError as error:
            raise UserError(
                f"could not write to {gettempdir()}: {error.strerror}. Set TMPDIR to a folder with more room."
            ) from error

    def _scored(self, rows: ForecastRows, usable: Any, observed: Values) -> dict[str, NDArray[Any]]:
        predicted = rows.predicted[usable]
        arrays = {
            "state": np.where(np.isfinite(observed), SCORED, GIVEN).astype(np.uint8),
            "predicted": predicted,
        }
        if rows.quantiles is None and not self.levels:
            return arrays
        self.levels = self.levels or rows.levels
        absent = np.broadcast_to(np.array(np.nan, predicted.dtype), (len(predicted), len(self.levels)))
        spread = Spread.of(
            absent if rows.quantiles is None else rows.quantiles[usable], self.levels, observed
        )
        crps = spread.crps if rows.members is None else ensemble_crps(rows.members[usable], observed)
        return arrays | {"lower": spread.lower, "upper": spread.upper, "crps": crps, "rank": spread.rank}

    def _warnings(
        self, rows: ForecastRows, usable: Any, firsts: Origins, kept: NDArray[np.bool_], is_cut: bool
    ) -> pd.DataFrame:
        """What the source says of the peak of its whole horizon does not hold for a part of it."""
        given = pd.DataFrame() if rows.warnings is None else rows.warnings[kept].reset_index(drop=True)
        if is_cut:
            given = given.filter(["level", "warning_chance"])
        if rows.quantiles is not None and rows.warnings is not None and not is_cut:
            return given.astype(dict.fromkeys(given.filter(QUANTILES), rows.predicted.dtype))
        if rows.members is not None:
            peaks = member_quantiles(np.fmax.reduceat(rows.members[usable], firsts))
        elif rows.quantiles is not None:  # as if a forecast that is high at one lead time were so at all
            peaks = _at_our_levels(np.fmax.reduceat(rows.quantiles[usable], firsts), rows.levels)
        else:
            return given.drop(columns=QUANTILES, errors="ignore")
        return pd.concat([given, pd.DataFrame(peaks, columns=QUANTILES)], axis=1)

    def _evened(self, first: NDArray[np.datetime64], rows: ForecastRows) -> tuple[Seconds, Seconds, Seconds]:
        """The first readings', issue and valid times, in seconds that give every step the same length."""
        step, start = self.readings.step, first.astype("datetime64[s]").view(np.int64)
        if step == MONTH:
            months = (
                each.view("datetime64[s]").astype("datetime64[M]")
                for each in (start, rows.issued, rows.times)
            )
            start, issued, times = (each.view(np.int64) * int(step.total_seconds()) for each in months)
            return start, issued, times
        if step < DAY:
            return start, rows.issued, rows.times
        # A daily value keeps its date, whatever hour it is stamped with.
        dates = rows.times // 86400
        if (np.diff(dates) == 0)[np.diff(np.repeat(rows.firsts, rows.counts)) == 0].any():
            raise UserError(
                f"{self.source.name} has several values a day, and the readings have steps of {describe(step)}. "
                "Supply finer readings."
            )
        hour = rows.times[rows.firsts] % 86400
        return start - start % 86400, rows.issued - hour, dates * 86400

    def _series_of(self, gauges: NDArray[np.object_]) -> Origins:
        places, ids = pd.factorize(gauges)
        known = {name: index for index, name in enumerate(self.readings.series)}
        if new := [name for name in ids if name not in self._series]:
            if len(known) == 1 and ("" in known or new == [""]):
                self._series |= dict.fromkeys(new, 0)
                if len(self._series) > 1:
                    raise UserError(
                        f"{self.source.name} has the gauges {some_of([*self._series])}, and the readings have no "
                        "ids. Name their column with data.series."
                    )
            elif new == [""]:
                raise UserError(
                    f"the readings have the gauges {some_of([*known])}, and {self.source.name} names none. "
                    "Give it a column 'series', or supply the readings of its gauge alone."
                )
            else:
                found = matched(new, known)
                self._series |= {name: known[found[name]] if name in found else -1 for name in new}
        return np.array([self._series[name] for name in ids])[places]

    def _report(self, span: list[int]) -> None:
        name, readings = self.source.name, self.readings
        if not span:
            raise UserError(f"{name} holds no forecasts yet.")
        if lacking := [gauge for gauge, series in self._series.items() if series < 0]:
            if len(lacking) == len(self._series):
                raise UserError(
                    f"{name} is for {some_of(lacking)}, and the readings for {some_of(readings.series)}."
                )
            warn(f"The readings lack gauges of {name}, which are left out: {some_of(lacking)}.")
        between = (
            f"{counted(self._between_readings, 'value')} of {name} between the readings, which come every "
        )
        between += describe(readings.step)
        if not self._batches:
            theirs = days_between(*pd.to_datetime([min(span), max(span)], unit="s"))
            ours = days_between(pd.Timestamp(readings.times.min()), pd.Timestamp(readings.times.max()))
            raise UserError(
                f"no forecast has a reading: there are {between}."
                if self._between_readings
                else f"no forecast has a reading after its issue time: {name} is for {theirs}, the readings for {ours}."
            )
        if self._between_readings:
            notice(f"The figures leave out {between}.")


def _absent(kind: np.dtype[Any]) -> float:
    return np.nan if kind.kind == "f" else 0


def _at_our_levels(quantiles: Values, levels: tuple[float, ...]) -> Values:
    """Straight in normal scores, between the given levels and beyond them."""
    theirs, ours = ndtri(levels), ndtri(LEVELS)
    upper = np.searchsorted(theirs, ours).clip(1, len(levels) - 1)
    share = (ours - theirs[upper - 1]) / (theirs[upper] - theirs[upper - 1])
    return quantiles[:, upper - 1] + share * (quantiles[:, upper] - quantiles[:, upper - 1])
