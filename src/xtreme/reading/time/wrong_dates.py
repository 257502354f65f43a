"""A mistyped year, which would stretch a grid over decades of nothing."""

import numpy as np

from xtreme.errors import UserError
from xtreme.reading.readings import Readings

_NEARLY_A_YEAR = 300 * 86400
_MOST_STRAYS = 3


def refuse_strays(readings: Readings) -> None:
    """Refuse a few readings that lie farther from the rest than the rest is long."""
    gaps = np.where(np.diff(readings.series) == 0, np.diff(readings.seconds), 0)
    if len(gaps) < 2 or gaps.max() < _NEARLY_A_YEAR:
        return
    last_before = int(gaps.argmax())
    rows = np.flatnonzero(readings.series == readings.series[last_before])
    strays, rest = sorted((rows[rows <= last_before], rows[rows > last_before]), key=len)
    if (
        len(strays) <= _MOST_STRAYS
        and len(strays) < len(rest)
        and gaps.max() > np.ptp(readings.seconds[rest])
    ):
        raise UserError(
            f"{readings.place(strays[0])}: {readings.time(strays[0])} lies far from the other readings, of "
            f"{readings.time(rest[0])} to {readings.time(rest[-1])}. Correct its year, or remove that line."
        )


def refuse_yearly(seconds: np.ndarray, rows: int, label: str) -> None:
    """Refuse about one reading a year, of which `seconds` are those with a whole date."""
    gaps = np.diff(np.sort(seconds, kind="stable"))
    if (gaps > 0).sum() > 1 and 2 * (gaps > 0.7 * _NEARLY_A_YEAR).sum() > (gaps > 0).sum():
        raise UserError(
            f"{label} has {rows:,} yearly values, such as peaks, which lie on no grid of equal steps. "
            "`xtreme frequency` reads yearly peaks; a model needs readings that are monthly or finer."
        )
