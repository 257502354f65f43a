"""How large a series' readings are in a history, and whether another unit would explain them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from xtreme.quality.flags import largest_but_a_few

Values = NDArray[np.float64]

_LEVELS = (0.1, 0.5, 0.9)
_FEWEST = 6  # readings that are not 0
_MOST_SORTED = 2_000_000  # readings, in all the training histories that are looked at
_MOST_SORTED_IN_HASTE = 30_000
# How many times beyond every training history: to be doubted as too large or too small, and to be implausible.
_TOO_LARGE, _TOO_SMALL, _IMPLAUSIBLE = 2.0, 3.0, 10.0
_UNSEEN_SEASONS = 2.0  # widens all three, for under a year of training
_HELD, _LEAP_MARGIN, _NEAR = 3, 1.5, 1.25

# The likelier factors come first, and a later group is named only where no earlier one fits.
_LEVEL_FACTORS = (
    {35.3: "m³/s and ft³/s", 1000: "m³/s and l/s, or m and mm"},
    {100: "m and cm", 3.28: "m and ft"},
)
_RAIN_FACTORS = {10: "mm and 0.1 mm", 25.4: "inches and mm", 35.3: "", 1000: "m and mm"}


@dataclass(frozen=True)
class Mismatch:
    is_implausible: bool  # as a whole, so that no flood or drought would explain it
    reason: str  # follows the series' name in a message


@dataclass(frozen=True)
class Magnitudes:
    """Of the sizes of readings. Zeros are left out, being the same in every unit."""

    is_rain: bool
    has_negatives: bool
    covers_a_year: bool
    # Of each history's quantiles at `_LEVELS`: the least, the median and the greatest in training.
    least: tuple[float, ...]
    usual: tuple[float, ...]
    most: tuple[float, ...]
    smallest: float
    high: float  # the 99th percentile
    largest: float
    leaps: tuple[float, ...]  # the greatest ratio up, and down, between two stretches of `_HELD` readings

    @classmethod
    def learn(
        cls, values: Values, history: int, is_rain: bool, covers_a_year: bool, in_haste: bool = False
    ) -> Self | None:
        """None where no history has enough readings. `in_haste` is for each gauge at each forecast."""
        sizes = _sizes(values)
        if len(sizes) < history:
            return None
        stride = max(
            min(len(sizes) * history // (_MOST_SORTED_IN_HASTE if in_haste else _MOST_SORTED), history), 1
        )
        quantiles = _quantiles(sliding_window_view(sizes, history)[:: -stride if in_haste else stride])
        if len(quantiles) == 0:
            return None
        least, usual, most = map(tuple, np.quantile(quantiles, [0, 0.5, 1], axis=0).tolist())
        smallest, high, largest = np.nanquantile(sizes, [0, 0.99, 1]).tolist()
        leaps = tuple(max(largest_but_a_few(ratios), 1.0) for ratios in _leaps(sizes))
        has_negatives = bool((values < 0).any())
        return cls(is_rain, has_negatives, covers_a_year, least, usual, most, smallest, high, largest, leaps)

    def mismatch(self, history: Values) -> Mismatch | None:
        sizes = _sizes(history)
        if len(quantiles := _quantiles(sizes[None])) == 0:
            return None
        low, middle, high = found = quantiles[0]
        # A flood lifts the top of a history and a drought lowers its foot, so each side is told by the other.
        above, below = low / self.most[0], self.least[2] / high
        if self.is_rain:
            above, below = max(above, middle / self.most[1] / 2), max(below, self.least[1] / middle)
        elif self.has_negatives or (history == 0).any():
            below = 0  # it is passing through zero, or running dry
        else:
            below = max(below, self.least[1] / middle)
        excess = max(above, below) / (1 if self.covers_a_year else _UNSEEN_SEASONS)
        is_large = above > below
        if excess <= (_TOO_LARGE if is_large else _TOO_SMALL):
            return None
        if is_large:
            is_beyond = np.nanmin(sizes) > self.high and (self.is_rain or not (history == 0).any())
        else:
            # Rain from a model or a radar has no smallest amount.
            is_beyond = np.nanmax(sizes) < max(self.smallest, self.is_rain * self.least[1] / _IMPLAUSIBLE)
        reason = (
            f"is far {'larger' if is_large else 'smaller'} than in training: the median of its readings "
            f"{'with rain ' if self.is_rain else ''}is {_rounded(middle)}, where training's histories had "
            f"{_rounded(self.least[1])} to {_rounded(self.most[1])}. {self._likely_unit(found, is_large)}"
        )
        return Mismatch(bool(excess > _IMPLAUSIBLE and is_beyond), reason)

    def change_of_unit(self, history: Values) -> tuple[int, str] | None:
        """The row from which a level stays a unit's factor off, by a leap unlike the gauge's own."""
        if self.is_rain or self.has_negatives:
            return None
        sizes = _sizes(np.append(history, history[-1]))  # so that two readings are enough at the end
        for is_large, ratios, greatest in zip((True, False), _leaps(sizes), self.leaps, strict=True):
            for row in (np.flatnonzero(ratios > _LEAP_MARGIN * greatest) + _HELD).tolist():
                ratio = (sizes[row] / sizes[row - 1]) ** (1 if is_large else -1)
                for factor, units in _LEVEL_FACTORS[0].items():
                    if factor / _NEAR < ratios[row - _HELD] and ratio < factor * _NEAR:
                        return row, _named(factor, units, is_large)
        return None

    def _likely_unit(self, found: Values, is_large: bool) -> str:
        ratios = (found / self.usual) ** (1 if is_large else -1)
        ratio = float(np.median(ratios))
        if self.is_rain:
            for factor, units in _RAIN_FACTORS.items():
                if np.isclose(ratios[0], factor, rtol=0.02):  # the smallest amounts are one tip of a bucket
                    return _asked(_named(factor, units, is_large))
        for group in [_RAIN_FACTORS] if self.is_rain else _LEVEL_FACTORS:
            nearest = sorted(group, key=lambda factor: abs(np.log(ratio / factor)))
            if fitting := [
                each for each in nearest if self._holds(found / each if is_large else found * each)
            ]:
                alike = [each for each in fitting if 1 / 1.5 < each / fitting[0] < 1.5]
                return _asked(" or ".join(_named(each, group[each], is_large) for each in alike))
        return f"Is it in another unit, or from another gauge? It is off by {_named(ratio, '', is_large)}."

    def _holds(self, quantiles: Values) -> bool:
        return bool(quantiles[0] < _TOO_LARGE * self.most[0] and _TOO_SMALL * quantiles[1] > self.least[1])


def _asked(factor: str) -> str:
    return f"Is it in another unit? The likely factor is {factor}."


def _named(factor: float, units: str, is_large: bool) -> str:
    return f"{'' if is_large else '1/'}{_rounded(factor)}{f' (between {units})' if units else ''}"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.9g}"


def _sizes(values: Values) -> Values:
    return np.where(values == 0, np.nan, np.abs(values))


def _quantiles(histories: Values) -> Values:
    """(histories, steps) -> (those with enough readings, levels)."""
    counts = np.isfinite(histories).sum(axis=1)
    enough = counts >= min(_FEWEST, histories.shape[1])
    places = np.round((counts[enough, None] - 1) * np.array(_LEVELS)).astype(np.int64)
    return np.take_along_axis(np.sort(histories[enough], axis=1), places, axis=1)


def _leaps(sizes: Values) -> tuple[Values, Values]:
    """By what ratio `_HELD` readings all lie above, and all below, as many before them."""
    shifted = [sizes[shift : max(len(sizes) - _HELD + 1, 0) + shift] for shift in range(_HELD)]
    if len(sizes) < 2 * _HELD:
        return np.empty(0), np.empty(0)
    lows, highs = np.minimum.reduce(shifted), np.maximum.reduce(shifted)
    return lows[_HELD:] / highs[:-_HELD], lows[:-_HELD] / highs[_HELD:]
