"""A caller's times beside a record's: an origin, other inputs, and the result."""

from datetime import UTC, datetime, tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.caveats import warn
from xtreme.data.record import Record
from xtreme.data.splits import parse_date
from xtreme.errors import UserError
from xtreme.reading import seconds_of

NOW = "now"


def origin_on(
    record: Record, origin: str | datetime | None, zone: tzinfo | None = None
) -> pd.Timestamp | None:
    """The origin on the record's clock. `zone` is that of a frame, in which a bare origin may have been meant."""
    if origin is None:
        return None
    if origin == NOW:
        return _now_on(record)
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


def _now_on(record: Record) -> pd.Timestamp:
    """Readings without a zone are taken to keep this machine's."""
    now = datetime.now(UTC).astimezone().replace(microsecond=0)
    time = pd.Timestamp((record.zone and origin_on(record, now)) or now.replace(tzinfo=None))
    is_ahead = np.isfinite(record.target) & (record.times > (time + record.step / 2).to_datetime64())
    if is_ahead.any() and 2 * len(record.rows_by_series(is_ahead)) > len(record.series):
        warn(
            f"The readings go on after the present time, {time}, and those are not used. "
            "Is this machine's clock wrong, or their zone? Give the zone with data.read.zone."
        )
    return time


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
