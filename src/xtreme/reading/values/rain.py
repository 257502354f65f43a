"""What an absent row means in a file of rain: a gap among regular totals, a dry spell among bucket tips."""

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.reading.readings import Readings
from xtreme.reading.tables import vocabulary
from xtreme.reading.time.cadence import Cadence, find_cadence, follows_schedules

_FEW_ROWS = 20
_FINEST_SCHEDULE = pd.Timedelta(minutes=5)


def is_tip_log(rain: Readings, setting: str | None, shares_rows: bool = False) -> bool:
    """With `shares_rows`, an absent row is absent for the target too, which settles any doubt."""
    if setting is not None:
        return setting == "tips"
    cadence = rain.cadence
    if cadence is None:
        return False
    # The few rows of a dry fortnight have no commonest interval; only times off the clock's marks tell.
    if len(rain.values) < _FEW_ROWS and len(np.unique(rain.seconds % 300)) > 1:
        return True
    if cadence.share >= 0.95 or follows_schedules(rain):
        return False
    if looks_like_tips(rain, cadence):
        return True
    if shares_rows or (rain.values == 0).mean() >= 0.1 or (cadence.share >= 0.8 and (rain.values == 0).any()):
        return False
    raise UserError(
        f"{rain.label} has gaps and hardly a dry row, so an absent row may be dry or missing. "
        "Set data.read.rain=tips (dry) or data.read.rain=totals (missing)."
    )


def signs_of_rain(rain: Readings) -> int:
    """How many of two things it does that a river seldom does: it is often 0, and it often halves in a step."""
    values = rain.values[np.isfinite(rain.values)]
    halves = (values[1:] < values[:-1] / 2)[values[:-1] > 0]
    return int((values == 0).sum() >= 0.1 * len(values)) + int(halves.sum() > 0.1 * len(halves))


def is_called_rain(readings: Readings, setting: str | None) -> bool:
    """Whether `data.read.rain` means a column that was read alone; it may be left over from another run."""
    return setting is not None and not vocabulary.LEVEL.search(readings.name)


def is_plainly_tips(readings: Readings) -> bool:
    """For a column that nobody has called rain."""
    if vocabulary.LEVEL.search(readings.name):
        return False
    cadence = readings.cadence
    if cadence is None or cadence.share >= 0.95 or follows_schedules(readings):
        return False
    # A level that stands still, with rows absent, looks the same as one tip in each interval.
    if (
        cadence.is_regular
        and cadence.interval >= _FINEST_SCHEDULE
        and not vocabulary.RAIN.search(readings.name)
    ):
        return False
    return looks_like_tips(readings, cadence)


def looks_like_tips(readings: Readings, cadence: Cadence) -> bool:
    """Whether nearly all wet rows hold a bucket or two, at times that follow no schedule."""
    wet = readings.values[readings.values > 0]
    if len(wet) == 0 or (readings.values < 0).any():
        return False
    dry = readings.values == 0
    if dry.mean() >= 0.2:
        # Some loggers add a dry row on the hour or the day.
        beat = find_cadence(readings.rows(dry))
        if beat is None or beat.share < 0.9 or beat.interval < pd.Timedelta(hours=1):
            return dry.sum() <= 2 and not cadence.is_regular and bool((wet == wet.min()).all())
        off_beat = (readings.seconds[readings.values > 0] - readings.seconds[dry][0]) % 900 != 0
        return bool(off_beat.mean() > 0.5 and (wet == wet.min()).mean() >= 0.8)
    is_scheduled = cadence.is_regular and cadence.interval >= _FINEST_SCHEDULE
    buckets = wet / wet.min()
    if is_scheduled:
        return cadence.share < 0.8 and bool((buckets == 1).all())
    return bool((buckets == 1).mean() >= 0.5 and np.allclose(buckets, buckets.round(), atol=0.02))
