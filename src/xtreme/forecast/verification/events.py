"""Verification by event: hits, misses and false alarms. docs/verification.md gives the definitions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xtreme.forecast.quantiles import Flags, Origins, Values

FEW_FLOODS = 10
CHANCES = (0.01, 0.02, 0.03, 0.05, 0.07, *(round(0.05 * twentieths, 2) for twentieths in range(2, 20)))
# With calibrated probabilities the utility never peaks above 1/2, so a higher one could only win by luck.
_CANDIDATES = [chance for chance in CHANCES if chance <= 0.5]
EVENT_MEANINGS = {
    "flood_level": "The threshold above which a reading counts as a flood.",
    "warning_chance": "A warning is in effect while the probability of exceeding it is at least this.",
    "floods": "The times that the threshold was exceeded after at least a horizon below it.",
    "hits": "Floods for which a warning was in effect within the horizon before they began.",
    "floods_caught": "The same as hits.",
    "misses": "Floods without such a warning.",
    "false_alarms": "Warnings that no flood followed. Consecutive forecasts make one warning.",
    "false_alarms_in_flood": "Those of them that came during a flood: too late, rather than wrong.",
    "pod": "Probability of detection (POD): hits / floods. 1 is perfect.",
    "far": "False alarm ratio (FAR): false alarms / (hits + false alarms). 0 is perfect.",
    "csi": "Critical success index (CSI): hits / (floods + false alarms). 1 is perfect.",
    "warning_hours": "The hours from the start of the unbroken warning to the flood: the median of the hits.",
    "warning_share": "The share of issue times at which a warning was in effect.",
}


def detection_scores(hits: Values, misses: Values, false_alarms: Values) -> dict[str, Values]:
    """POD, FAR and CSI of counts in any shape; NaN where there is nothing to divide by."""
    with np.errstate(invalid="ignore"):
        return {
            "pod": hits / (hits + misses),
            "far": false_alarms / (hits + false_alarms),
            "csi": hits / (hits + misses + false_alarms),
        }


@dataclass(frozen=True)
class Contingency:
    """What came of one set of warnings."""

    leads: Origins  # for each flood, the steps since its unbroken warning began; 0 if it was missed
    false_starts: Origins  # the row at which each false alarm began
    false_alarms_in_flood: int
    cost: float  # one for each false alarm outside a flood, or for each horizon of needless warning if more
    share: float  # of the origins

    @property
    def caught(self) -> int:
        return int(np.count_nonzero(self.leads))

    @property
    def false_alarms(self) -> int:
        return len(self.false_starts)

    @property
    def success(self) -> float:
        """The utility by which a warning probability is chosen. By the CSI, an endless warning would be perfect."""
        return self.caught / (len(self.leads) + self.cost) if self.caught else 0.0

    def figures(self, step_hours: float, delay_hours: float = 0.0) -> dict[str, float]:
        leads, misses = self.leads[self.leads > 0], len(self.leads) - self.caught
        scores = detection_scores(*np.array([self.caught, misses, self.false_alarms]))
        return {
            "floods": len(self.leads),
            "hits": self.caught,
            "floods_caught": self.caught,
            "misses": misses,
            "false_alarms": self.false_alarms,
            "false_alarms_in_flood": self.false_alarms_in_flood,
            **{name: float(value) for name, value in scores.items()},
            "warning_hours": float(np.median(leads)) * step_hours - delay_hours if len(leads) else math.nan,
            "warning_share": self.share,
        }


@dataclass(frozen=True)
class Events:
    """The floods that forecasts were made for. Series lie end to end, and no horizon leaves its own."""

    above: Flags  # (rows,), whether the reading is above its flood level; a missing one is not
    starts: Sequence[int]  # the first row of each series
    origins: Origins  # rising
    horizon: int
    every: int  # steps between consecutive origins
    is_open: Flags | None = None  # (origins,), whether the horizon reaches beyond the last reading
    lasts: int = 0  # the steps for which a warning outlasts a gap in the forecasts, if more than `every`

    @cached_property
    def onsets(self) -> Origins:
        """The rows at which a flood begins, whether or not a forecast was made for it."""
        rows, starts = np.flatnonzero(self.above), np.asarray(self.starts)
        before_series = starts[np.searchsorted(starts, rows, side="right") - 1] - 1
        return rows[rows - np.maximum(np.r_[-1, rows[:-1]], before_series) > self.horizon]

    @cached_property
    def floods(self) -> Origins:
        """The onsets that lie in some forecast's horizon."""
        return self.onsets[_distance_to_first(self.origins, self.onsets - self.horizon) < self.horizon]

    @cached_property
    def _may_be_right(self) -> Flags:
        flood_follows = _distance_to_first(self.onsets, self.origins + 1) < self.horizon
        return flood_follows if self.is_open is None else flood_follows | self.is_open

    @cached_property
    def _water_is_high(self) -> Flags:
        """At the origin or in its horizon."""
        return _distance_to_first(np.flatnonzero(self.above), self.origins) <= self.horizon

    def outcome(self, stands: Flags) -> Contingency:
        """`stands` says for each origin whether a warning was in effect."""
        warned = self.origins[stands]
        series = np.searchsorted(self.starts, warned, side="right")
        is_new = np.diff(warned, prepend=-np.inf) > max(self.every, self.lasts)
        is_new |= (np.diff(series, prepend=0) > 0) | (np.diff(np.flatnonzero(stands), prepend=-1) > 1)
        warning = is_new.cumsum() - 1
        is_false = np.bincount(warning, self._may_be_right[stands]) == 0
        is_late = is_false & (np.bincount(warning, self._water_is_high[stands]) > 0)
        needless = np.bincount(warning, ~self._water_is_high[stands]) * min(self.every / self.horizon, 1)
        cost = float(np.maximum(needless, is_false & ~is_late).sum())
        leads = self._leads(warned, warned[is_new][warning])
        return Contingency(leads, warned[is_new][is_false], int(is_late.sum()), cost, float(stands.mean()))

    def _leads(self, warned: Origins, began: Origins) -> Origins:
        """From the start of the last warning before each flood. No forecast speaks of more than its horizon."""
        earliest = self.floods - self.horizon
        last = np.searchsorted(warned, self.floods) - 1
        is_hit = np.append(warned, -np.inf)[last] >= earliest
        start = np.maximum(np.append(began, 0)[last], earliest)
        return np.where(is_hit, self.floods - start - _distance_to_first(warned, start), 0).astype(np.int64)

    def best_chance(self, chances: Values) -> float | None:
        """The probability of the highest utility, or the middle one of equals. None if none gives a hit."""
        success = np.array([self.outcome(chances >= chance).success for chance in _CANDIDATES])
        best = np.flatnonzero(np.isclose(success, success.max()))
        return _CANDIDATES[best[len(best) // 2]] if success.max() > 0 else None


def _distance_to_first(rows: Origins, starts: Origins) -> Values:
    """From each of `starts` to the first of the sorted `rows` that is not before it; infinite if there is none."""
    return np.append(rows, np.inf)[np.searchsorted(rows, starts)] - starts
