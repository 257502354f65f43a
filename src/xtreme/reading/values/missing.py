"""Numbers that stand for a missing value: the one policy, for files, frames and requests."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.readings import Readings
from xtreme.reading.tables.table import Table
from xtreme.reading.values.numbers import parse_numbers

Values = NDArray[np.float64]
Place = Callable[[int], str]  # names a row in a message


def _nines(*lengths: int) -> list[float]:
    return [
        float("9" * length + decimals)
        for length in lengths
        for decimals in ("", ".9", ".99", ".999", ".9999")
    ]


ALWAYS_CODES = [-code for code in _nines(*range(3, 11))]
# These are codes only where the series does not come near them.
DOUBTFUL_CODES = [
    *_nines(*range(3, 11)),
    *(99.9, 99.99, 6999, 7999, 8888, 32767, 65535, 2147483647),
    *(-code for code in _nines(1, 2)),
    *(-777, -888, -998, -6999, -7777, -7999, -8888, -9998, -32767, -32768, -2147483648),
]
_FILL_VALUE = 1e19  # NetCDF and climate models fill with numbers beyond it
# After looser words only a negative number or nines are a code: "missing values: 12" may be a count.
_DECLARATION = re.compile(
    r"(?:(?<!of )(?:(?:missing|no.?data|fill).?(?:value|code)|missval|fehlwert|valeur manquante)[ \t:;,=\"]+"
    r"|(?:missing|missval|fehlwert|no.?data|fill.?value|lacune|manquant|ausente|faltante)[^\d\n]{0,30}?(?=-|999))"
    r"(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?![\d%-]|[.,]\d)",
    re.IGNORECASE,
)


def declared_codes(preamble: str) -> list[float]:
    """The codes that the text above a table announces: `Missing values: -777`."""
    return [float(code.replace(",", ".")) for code in _DECLARATION.findall(preamble)]


def numbers_in(table: Table, column: int, options: ReadOptions) -> Values:
    """A column that is no time series, such as yearly peaks. Words and codes are NaN."""
    values, _ = parse_numbers(table, column, options, dotted_dates=False)
    mask_codes(values, declared_codes(table.preamble), options, table.place)
    return values


def without_codes(
    readings: Readings, declared: list[float], options: ReadOptions, in_service: bool = False
) -> Readings:
    """The readings with their codes missing and counted. Those that nobody declared are kept in `masked`.

    Each series is judged alone: 9999 is a code at a brook, though a river in the same file may come near it.
    A number that may be either is refused; `in_service` it is missing, since a forecast then warns of it.
    """
    values, codes = readings.values.copy(), Counter[str]()
    asked = [*declared, *_numbers(options.missing)]
    odd = (values < 0) | (values > _FILL_VALUE) | _among(values, [*DOUBTFUL_CODES, *asked])
    for series in np.unique(readings.series[odd]):
        rows = slice(*np.searchsorted(readings.series, [series, series + 1]))
        codes += mask_codes(
            values[rows], declared, options, None if in_service else readings.rows(rows).place
        )
    if not codes:
        return readings
    masked = np.where(np.isnan(values) & ~np.isin(readings.values, asked), readings.values, np.nan)
    return replace(readings, values=values, codes=readings.codes + codes, masked=masked)


def _numbers(codes: Sequence[float | str]) -> list[float]:
    numbers = []
    for code in codes:
        with suppress(ValueError):
            numbers.append(float(code))
    return numbers


def mask_codes(
    values: Values, declared: list[float], options: ReadOptions, place: Place | None
) -> Counter[str]:
    """Turn codes into NaN, in place, and count them. `values` are in order of time."""
    certain = [*ALWAYS_CODES, *declared, *_numbers(options.missing)]
    open_to_doubt = ~np.isin(values, options.keep)
    is_code = (_among(values, certain) | (np.abs(values) > _FILL_VALUE)) & open_to_doubt
    doubtful = _among(values, DOUBTFUL_CODES) & open_to_doubt & ~is_code
    sound = np.isfinite(values) & ~is_code & ~doubtful
    for code in np.unique(values[doubtful]):
        if _is_code(code, values, sound, place):
            is_code |= values == code
    if (values[~is_code] < 0).any():
        is_code |= _lone_negative(np.where(is_code, np.nan, values)) & open_to_doubt
    codes, counts = np.unique(values[is_code], return_counts=True)
    values[is_code] = np.nan
    return Counter({f"{code:.12g}": int(count) for code, count in zip(codes, counts, strict=True)})


def _among(values: Values, codes: list[float]) -> NDArray[np.bool_]:
    """`numpy.isin`, spared the many values that lie nearer to zero than any code."""
    found = (values < 0) | (values >= min((code for code in codes if code >= 0), default=np.inf))
    found[found] = np.isin(values[found], codes)
    return found


def _is_code(code: float, values: Values, sound: NDArray[np.bool_], place: Place | None) -> bool:
    sound_rows, rows = np.flatnonzero(sound), np.flatnonzero(values == code)
    if len(sound_rows) == 0:
        return True
    ratios = values[sound_rows] / code
    if ratios.max() < (0.5 if abs(code) > 10 else 0.1):
        return True
    following = np.searchsorted(sound_rows, rows)
    neighbours = ratios[np.clip([following - 1, following], 0, len(ratios) - 1)]
    stands_out = ((neighbours < 0.5) | (neighbours > 2)).all(axis=0)
    if not -99 < code < 999 and stands_out.mean() > 0.5:
        if place is None:
            return True
        raise UserError(
            f"{place(rows[stands_out.argmax()])}: {code:.12g} may be a reading or a code for a missing one. "
            f"Set 'data.read.missing=[{code:.12g}]' or 'data.read.keep=[{code:.12g}]'."
        )
    return False


def _lone_negative(values: Values) -> NDArray[np.bool_]:
    """Where one whole number, such as -1, is all that lies below zero, and is no step in a count."""
    negative = values < 0
    codes, rest = np.unique(values[negative]), values[values >= 0]
    if (
        len(codes) == 1
        and codes[0] % 1 == 0
        and len(rest)
        and ((rest % 1).any() or rest.min() > codes[0] + 3)
    ):
        return negative
    return np.zeros_like(negative)
