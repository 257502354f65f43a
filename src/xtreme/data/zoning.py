"""A caller's times beside a record's: an origin, other inputs, and the result."""

from datetime import datetime, tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.caveats import warn
from xtreme.data.record import Record
from xtreme.data.splits import parse_date
from xtreme.errors import UserError
from xtreme.reading import seconds_of


def origin_on(
    record: Record, origin: str | datetime | None, zone: tzinfo | None = None
) -> pd.Timestamp | None:
    """The origin on the record's clock. `zone` is that of a frame, in which a bare origin may have been meant."""
    if origin is None:
        return None
    time = parse_date(str(origin), "origin")
    if pd.to_datetime(str(origin), format="ISO8601").tz is None:
        if zone and record.zoned and time.tz_localize("UTC").tz_convert(zone).utcoffset():
            warn(f"origin={origin} has no zone, and is taken as UTC, not as {zone}. Give it its zone.")
        return time
    if not record.zone:
        warn(f"origin={origin} has a zone and the readings have none, so they are taken as UTC.")
    if record.zoned or not record.zone:
        return time
    return time + pd.Timedelta(seconds=int(record.clock.offset_at(seconds_of(pd.DatetimeIndex([time])))[0]))


def times_on(record: Record, times: pd.DatetimeIndex, what: str) -> pd.DatetimeIndex:
    """The times of another input in Python, on the record's clock. Both have a zone, or neither."""
    if (times.tz is None) == bool(record.zone):
        zoned, bare = ("the readings", what) if record.zone else (what, "the readings")
        raise UserError(
            f"the times of {zoned} have a zone, and those of {bare} have none. "
            f"Give {bare} a zone with tz_localize: 'UTC' or 'Europe/Berlin', say."
        )
    if times.tz is None:
        return times
    written = times.tz_localize(None)
    if not record.zoned and (written == written.normalize()).all():
        return written  # dates, beside dates
    return pd.DatetimeIndex(record.clock.from_utc(seconds_of(times.tz_convert(None))).astype("datetime64[s]"))


def with_zone(times: NDArray[np.datetime64], record: Record, zone: tzinfo | None) -> pd.DatetimeIndex:
    """For the result of a frame in `zone`: UTC, but the dates of daily values stay in their own."""
    index = pd.DatetimeIndex(times)
    if zone is None:
        return index
    if record.zoned:
        return index.tz_localize("UTC")
    return index.tz_localize(zone, ambiguous=np.ones(len(index), dtype=bool), nonexistent="shift_forward")
