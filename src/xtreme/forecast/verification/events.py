"""Verification by event: floods caught, how early, and false alarms. docs/report.md gives the definitions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

# Not imported, so that a table need not wait for torch.
Origins = NDArray[np.int64]
Values = NDArray[np.float64]
Flags = NDArray[np.bool_]

FEW_FLOODS = 10
CHANCES = (0.01, 0.02, 0.03, 0.05, 0.07, *(round(0.05 * twentieths, 2) for twentieths in range(2, 20)))
# With calibrated chances the success index never peaks above 1/2, so a higher one could only win by luck.
_CANDIDATES = [chance for chance in CHANCES if chance <= 0.5]
EVENT_MEANINGS = {
    "flood_level": "The level that counts as a flood.",
    "warning_chance": "A warning stands while the chance of passing that level is at least this.",
    "floods": "Times that the flood level was passed after at least a horizon below it.",
    "floods_caught": "Floods with a warning in the horizon before they began.",
    "false_alarms": "Warnings that no flood followed. Consecutive forecasts make one warning.",
    "false_alarms_in_flood": "Those of them that came during a flood: too late, rather than wrong.",
    "warning_hours": "Hours from the first warning to the flood: the median, of floods caught.",
    "warning_share": "Share of the forecasts at which a warning stood.",
}


@dataclass(frozen=True)
class Outcome:
    """What came of one set of warnings."""

    leads: NDArray[np.int64]  # for each flood, the steps since its first warning; 0 if it was missed
    false_alarms: int
    false_alarms_in_flood: int
    cost: float  # one for each false alarm outside a flood, or for each horizon of needless warning if more
    share: float  # of the origins

    @property
    def caught(self) -> int:
        return int(np.count_nonzero(self.leads))

    @property
    def success(self) -> float:
        """The critical success index. By plain counts, one warning that never ends would be perfect."""
        return self.caught / (len(self.leads) + self.cost) if self.caught else 0.0

    def figures(self, step_hours: float) -> dict[str, float]:
        leads = self.leads[self.leads > 0]
        return {
            "floods": len(self.leads),
            "floods_caught": self.caught,
            "false_alarms": self.false_alarms,
            "false_alarms_in_flood": self.false_alarms_in_flood,
            "warning_hours": float(np.median(leads)) * step_hours if len(leads) else math.nan,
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
    def _flood_follows(self) -> Flags:
        return _distance_to_first(self.onsets, self.origins + 1) < self.horizon

    @cached_property
    def _water_is_high(self) -> Flags:
        """At the origin or in its horizon."""
        return _distance_to_first(np.flatnonzero(self.above), self.origins) <= self.horizon

    def outcome(self, stands: Flags) -> Outcome:
        """`stands` says for each origin whether a warning stood."""
        warned = self.origins[stands]
        leads = (self.horizon - _distance_to_first(warned, self.floods - self.horizon)).clip(min=0)
        series = np.searchsorted(self.starts, warned, side="right")
        is_new = (np.diff(warned, prepend=-np.inf) > self.every) | (np.diff(series, prepend=0) > 0)
        warning = is_new.cumsum() - 1
        is_false = np.bincount(warning, self._flood_follows[stands]) == 0
        is_late = is_false & (np.bincount(warning, self._water_is_high[stands]) > 0)
        needless = np.bincount(warning, ~self._water_is_high[stands]) * min(self.every / self.horizon, 1)
        cost = float(np.maximum(needless, is_false & ~is_late).sum())
        return Outcome(
            leads.astype(np.int64), int(is_false.sum()), int(is_late.sum()), cost, float(stands.mean())
        )

    def best_chance(self, chances: Values) -> float | None:
        """The chance with the most success, or the middle one of equals. None if none catches a flood."""
        success = np.array([self.outcome(chances >= chance).success for chance in _CANDIDATES])
        best = np.flatnonzero(np.isclose(success, success.max()))
        return _CANDIDATES[best[len(best) // 2]] if success.max() > 0 else None


def _distance_to_first(rows: Origins, starts: Origins) -> Values:
    """From each of `starts` to the first of the sorted `rows` that is not before it; infinite if there is none."""
    return np.append(rows, np.inf)[np.searchsorted(rows, starts)] - starts
