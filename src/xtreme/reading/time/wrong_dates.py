"""Mistyped dates, which would stretch a grid over years of nothing, or pass for the newest reading."""

import numpy as np
from numpy.typing import NDArray

from xtreme.caveats import about, warn
from xtreme.errors import UserError
from xtreme.reading.readings import Readings

_NEARLY_A_YEAR, _NEARLY_A_DAY = 300 * 86400, 20 * 3600
_YEAR = 365.25 * 86400
_FEW_ROWS, _FEW_STEPS = 3, 3
_POSSIBLE = np.array(["1600", "2200"], "datetime64[s]").view(np.int64)

Rows = NDArray[np.int64]


def without_wrong_dates(readings: Readings, in_service: bool = False) -> Readings:
    """A wrong year is refused, unless that would stop other gauges' forecasts. Other rows go with a warning."""
    gauges = readings.apart()
    sound, tails, kept = dict(gauges), {}, np.ones(len(readings.seconds), dtype=bool)

    def drop(name: str, rows: Rows, reason: str) -> None:
        own = sound[name]
        more = f", and so are {len(rows) - 1} more" if len(rows) > 1 else ""
        with about(name):
            warn(f"{own.place(rows[0])}: {own.time(rows[0])} {reason}. That row is left out{more}.")
        kept[(readings.series == own.series[0]) & np.isin(readings.seconds, own.seconds[rows])] = False
        sound[name] = own.rows(np.delete(np.arange(len(own.seconds)), rows))

    for name, own in gauges.items():
        if len(rows := _in_a_wrong_year(own)):
            rest = np.delete(np.arange(len(own.seconds)), rows)
            reason = f"lies far from the other readings, of {own.time(rest[0])} to {own.time(rest[-1])}"
            if not in_service or len(gauges) == 1:
                refuse_yearly(own.seconds, len(own.seconds), own.label)
                more = f" The same goes for {len(rows) - 1:,} more." if len(rows) > 1 else ""
                raise UserError(
                    f"{own.place(rows[0])}: {own.time(rows[0])} {reason}. Correct its year, or remove that line.{more}"
                )
            drop(name, rows, reason)
        for rows in _outermost(sound[name]):
            if _is_amid_the_rest(sound[name], rows):
                drop(name, rows, "is far from the times of the rows on both sides of it")
            elif len(rows) <= _FEW_ROWS and rows[0] > 0:
                tails[name] = len(rows)
    newest = max(own.seconds[-1 - tails.get(name, 0)] for name, own in sound.items())
    for name, count in tails.items():
        own = sound[name]
        row = len(own.seconds) - count
        step, gap = np.diff(own.seconds[row - 2 : row + 1])
        # If most gauges have just come back from a silence, it was the feed that failed and not a date.
        if 2 * len(tails) <= len(gauges) and own.seconds[row] - newest > _long_gap(own):
            drop(name, np.arange(row, row + count), "lies long after the other readings of every gauge")
        # Nothing can prove it wrong, but a feed seldom comes back at the very hour at which it stopped.
        elif in_service and step < _NEARLY_A_DAY and gap % 86400 in (0, step):
            with about(name):
                warn(f"{own.place(row)}: {own.time(row)} follows {own.time(row - 1)}. Is its date mistyped?")
    return readings if kept.all() else readings.rows(kept)


def _in_a_wrong_year(own: Readings) -> Rows:
    """Groups of rows that are most of a year from all others, and are few, impossible or out of place."""
    cuts = np.flatnonzero(np.diff(own.seconds) >= _NEARLY_A_YEAR) + 1
    if len(cuts) == 0:
        return cuts
    groups = np.split(np.arange(len(own.seconds)), cuts)
    is_possible = [_POSSIBLE[0] < own.seconds[group[0]] < _POSSIBLE[1] for group in groups]
    main = max(range(len(groups)), key=lambda number: (is_possible[number], len(groups[number])))
    first, last, wrong = 0, len(groups) - 1, [cuts[:0]]
    while first < last:  # from the outside in, beginning with the wider gap
        early, late = (own.seconds[cuts[cut]] - own.seconds[cuts[cut] - 1] for cut in (first, last - 1))
        number = first if last == main or (first != main and early > late) else last
        gap, rows = early if number == first else late, groups[number]
        first, last = (first + 1, last) if number == first else (first, last - 1)
        # With another year, some weeks would go on where the rest ends.
        would_join = (
            np.ptp(own.seconds[rows]) < _YEAR / 4 and abs(gap - round(gap / _YEAR) * _YEAR) < _YEAR / 150
        )
        most = max(_FEW_ROWS, len(groups[main]) / (2 if would_join else 50))
        is_few = len(rows) < len(groups[main]) and len(rows) <= most
        is_far = gap > own.seconds[groups[last][-1]] - own.seconds[groups[first][0]]
        if not (
            (is_few and is_far) or is_possible[number] < is_possible[main] or _is_amid_the_rest(own, rows)
        ):
            break
        wrong.append(rows)
    return np.sort(np.concatenate(wrong))


def _outermost(own: Readings) -> list[Rows]:
    """The rows after the last long gap, and those before the first, where they are the lesser part."""
    gaps, count = np.diff(own.seconds), len(own.seconds)
    if count < 10 or gaps.max() < _NEARLY_A_DAY or not len(cuts := np.flatnonzero(gaps > _long_gap(own)) + 1):
        return []
    return [rows for rows in (np.arange(cuts[-1], count), np.arange(cuts[0])) if 2 * len(rows) < count]


def _long_gap(own: Readings) -> float:
    """Any gap is usual among readings that keep no schedule."""
    if own.cadence is None or not own.cadence.is_regular:
        return np.inf
    return max(_NEARLY_A_DAY, _FEW_STEPS * own.cadence.interval.total_seconds())


def _is_amid_the_rest(own: Readings, rows: Rows) -> bool:
    """Whether the file is in order of time but for these rows, which stand where a reading is absent."""
    lines, seconds = np.delete(own.lines, rows).astype(np.int64), np.delete(own.seconds, rows)
    if lines[0] > lines[-1]:
        lines, seconds = lines[::-1], seconds[::-1]
    after = np.searchsorted(lines, own.lines[rows])
    if (np.diff(lines) < 0).any() or not ((after > 0) & (after < len(lines))).all():
        return False
    return bool(
        (np.abs(seconds[after] - seconds[after - 1]) > 1.5 * np.median(np.abs(np.diff(seconds)))).all()
    )


def refuse_yearly(seconds: np.ndarray, rows: int, label: str) -> None:
    """Refuse about one reading a year, of which `seconds` are those with a whole date."""
    gaps = np.diff(np.sort(seconds, kind="stable"))
    if (gaps > 0).sum() > 1 and 2 * (gaps > 0.7 * _NEARLY_A_YEAR).sum() > (gaps > 0).sum():
        raise UserError(
            f"{label} has {rows:,} yearly values, such as peaks, which lie on no grid of equal steps. "
            "`xtreme frequency` reads yearly peaks; a model needs readings that are monthly or finer."
        )
