"""The clock that a target's grid keeps, and other files' times on it."""

import logging
from dataclasses import dataclass, replace
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from xtreme.caveats import warn
from xtreme.errors import UserError
from xtreme.reading.readings import Readings
from xtreme.reading.time.cadence import is_daily
from xtreme.reading.time.grid import Seconds, seconds_of
from xtreme.reading.time.zones import parse_zone

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Clock:
    zone: str = ""  # as the source gives it: `UTC+1`, `Europe/Berlin`, `EST, EDT`; empty if it gives none
    in_utc: bool = False  # else times are as written: there is no zone, or they are the dates of daily values
    is_declared: bool = False  # above the table, and not with the times
    is_daily: bool = False
    offsets: tuple[tuple[int, int], ...] = ()  # from which second of UTC, how many seconds east of Greenwich

    @classmethod
    def of(cls, readings: Readings) -> Self:
        daily = is_daily(readings)
        if readings.offsets is None:
            return cls(is_daily=daily)
        gauges = readings.apart()
        first = gauges[min(gauges)].as_utc()  # whatever their order in the file
        east = np.asarray(first.offsets)
        changes = np.flatnonzero(np.diff(east, prepend=east[0] - 1))
        offsets = tuple(zip(first.seconds[changes].tolist(), east[changes].tolist(), strict=True))
        return cls(readings.zone, readings.in_utc, readings.zone_is_declared, daily, offsets)

    def offset_at(self, utc: Seconds) -> Seconds:
        """Beyond the readings, the nearest one's offset holds, unless the zone has rules of its own."""
        if (zone := parse_zone(self.zone)) and (isinstance(zone, ZoneInfo) or not self.offsets):
            times = pd.DatetimeIndex(utc.astype("datetime64[s]"), tz="UTC")
            return seconds_of(times.tz_convert(zone).tz_localize(None)) - utc
        changes, east = np.array(self.offsets or [(0, 0)]).T
        return east[(np.searchsorted(changes, utc, side="right") - 1).clip(min=0)]

    def from_local(self, local: Seconds) -> Seconds:
        """Times on the source's wall clock, as its grid has them."""
        return local - self.offset_at(local - self.offset_at(local)) if self.in_utc else local

    def from_utc(self, utc: Seconds) -> Seconds:
        """Times in UTC, as the grid has them. Dates keep to standard time, so that no hour comes twice."""
        return utc if self.in_utc else utc + min((east for _, east in self.offsets), default=0)


def keeping_dates(readings: Readings, zone: str | int | None = None) -> Readings:
    """Daily values as written, since UTC would move many to the day before.

    Where a file has done just that, `zone` gives them their dates back.
    """
    if readings.offsets is None or not readings.in_utc or not (readings.offsets.any() or zone):
        return readings
    # Midnights of UTC are dates already, in whatever zone they were written.
    if not (readings.seconds % 86400).any() or not is_daily(readings):
        return readings
    if not readings.offsets.any():
        east = Clock(str(zone)).offset_at(readings.seconds).astype(np.int32)
        if ((readings.seconds + east) // 86400 == readings.seconds // 86400).all():
            return readings
        readings = replace(readings, zone=str(zone), offsets=east)
    return readings.as_written()


def warn_of_dates_in_utc(target: Readings, other: Readings) -> None:
    """23:00Z is more likely the next day's midnight in Paris, which matters beside another file's dates."""
    for own, beside in ((target, other), (other, target)):
        if own.in_utc and is_daily(own) and is_daily(beside):
            clocks, others = (each.seconds % 86400 for each in (own, beside))
            if (clocks > 43200).mean() > 0.5 and not (clocks % 900).any() and np.median(others) <= 43200:
                warn(
                    f"The daily values of {own.label} bear times such as {own.time(-1)} UTC, which may be the "
                    f"next day's local midnight. They would then lie a day early beside {beside.label}. "
                    "Give the gauge's zone, as in data.read.zone=Europe/Paris."
                )


def on_clock(readings: Readings, clock: Clock, target: str) -> Readings:
    """The readings of another file, in step with those of `target`, which keep `clock`."""
    if not readings.zone and not clock.zone:
        return readings
    daily = is_daily(readings)
    if daily and (clock.is_daily or not clock.in_utc):
        return keeping_dates(readings)
    if readings.zone and clock.zone:
        utc = readings.as_utc()
        return replace(utc, seconds=clock.from_utc(utc.seconds))

    zoned, bare = (target, readings.label) if clock.zone else (readings.label, target)
    has_dates = daily if clock.zone else clock.is_daily
    if clock.is_declared or readings.zone_is_declared:
        if not has_dates:
            warn(
                f"{bare} gives no time zone, and is taken to keep that of {zoned}, "
                f"{clock.zone or readings.zone}. If it does not, set data.read.zone."
            )
        written = readings.as_written()
        return replace(written, seconds=clock.from_local(written.seconds)).sorted()
    if has_dates:
        log.info("The dates of %s have no zone, and are taken as UTC", bare)
        return readings
    raise UserError(
        f"the times of {zoned} have a zone, and those of {bare} have none. "
        "Give their time zone with data.read.zone: UTC or Europe/Berlin, say."
    )
