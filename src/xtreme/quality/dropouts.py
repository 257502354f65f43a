"""A sensor that drops out. A forecast would take its fall for the end of a flood, and its return for a new one."""

import numpy as np

from xtreme.quality.flags import FlagLimits, Values, largest_but_a_few

_MARGIN = 1.5  # times the gauge's own steepest falls
_USUAL_MARGIN = 3  # times its median change
_TRICKLE = 0.05  # of the median: so little may dry up at once
_NEARBY = 1.25  # the falls that count began up to this many times as high, since a higher river falls faster
_FEWEST_READINGS = 10
_MOST_DROPOUTS = 3  # the latest are looked at
# A series that drops to the value this often, as rain does or the flow below a turbine, has not failed.
_USUAL_COUNT, _USUAL_SHARE = 4, 0.02
_MOST_BELOW = 0.05  # of the readings; with more, the value is an ordinary one, as 0 is for a temperature


def faulty_end(values: Values, trained: FlagLimits | None = None) -> tuple[int, int] | None:
    """The rows of the last sound reading and of the first faulty one, if the readings drop and stay there.

    They drop to 0 or less, or twice running to one value far below all others. A stream that runs dry gets there
    by falls like its earlier ones, and is not flagged.

    >>> faulty_end(np.array([9, 8, 7, 6, 5, 5, 6, 8, 12, 18, 27, 0, 0.0]))
    (10, 11)
    """
    rows = np.flatnonzero(np.isfinite(values))
    readings = values[rows]
    if len(readings) <= _FEWEST_READINGS:
        return None
    value = readings[-1]
    is_sound = readings > 0 if value <= 0 and np.median(readings) >= 0 else readings != value
    count = int(np.flatnonzero(is_sound).max(initial=-1)) + 1
    if count < _FEWEST_READINGS:
        return None
    sound, value = readings[:count], readings[count]
    is_far_below = sound.min() - value > min(value, np.ptp(sound))
    if value > 0 and not (len(readings) - count > 1 and is_far_below):
        return None
    if (sound < value).mean() > _MOST_BELOW:
        return None
    before, steps = sound[-1], int(rows[count] - rows[count - 1])
    if _is_like_its_falls(sound, value, steps) or (trained and _was_seen(trained, before, value, steps)):
        return None
    return int(rows[count - 1]), int(rows[count])


def dropouts(values: Values, since: int, trained: FlagLimits | None = None) -> list[tuple[int, int]]:
    """The sound rows on either side of each such drop to 0 or less, from which the sensor returned after `since`.

    >>> dropouts(np.array([9, 8, 7, 6, 5, 5, 6, 8, 12, 18, 27, 0, 0, 40.0]), since=0)
    [(10, 13)]
    """
    rows = np.flatnonzero(np.isfinite(values))
    returns = rows[1:][(values[rows[:-1]] <= 0) & (values[rows[1:]] > 0) & (rows[1:] >= since)]
    faults = ((faulty_end(values[:row], trained), row) for row in returns[-_MOST_DROPOUTS:].tolist())
    return [(fault[0], row) for fault, row in faults if fault]


def _is_like_its_falls(sound: Values, value: float, steps: int) -> bool:
    starts, ends, before = sound[:-1], sound[1:], sound[-1]
    falls = (starts - ends)[(ends > value) & (starts - value <= _NEARBY * (before - value))]
    changes = np.abs(np.diff(np.append(sound, value)))
    usual = float(np.median(changes[changes > 0]))  # never less than the gauge's resolution
    steepest = max(largest_but_a_few(falls), sound[-2] - before)
    if before - value <= max(_MARGIN * steepest * steps, _USUAL_MARGIN * usual):
        return True
    middle = np.median(sound[sound > value])
    is_often_dry = (sound == value).mean() > _MOST_BELOW
    if before - value < (1 if is_often_dry else _TRICKLE) * (middle - value):
        return True
    is_high = starts - value >= min((before - value) / 2, middle - value)
    return bool((is_high & (ends == value)).sum() >= max(_USUAL_COUNT, _USUAL_SHARE * is_high.sum()))


def _was_seen(trained: FlagLimits, before: float, value: float, steps: int) -> bool:
    fall = -float(np.diff(trained.scaled(np.array([before, value])))[0])
    was_there = trained.lowest < value or (trained.rests and trained.lowest == value)
    return was_there and fall <= trained.fall * steps
