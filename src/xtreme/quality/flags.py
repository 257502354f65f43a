"""Readings that look more like a sensor's fault than like the river. Nothing is changed or removed here.

A verdict uses no reading after the series' last, so a history can be judged at the moment of a forecast.
"""

from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.durations import DAY, nearest_steps
from xtreme.reading import ALWAYS_CODES, DOUBTFUL_CODES

Values = NDArray[np.float64]
Rows = NDArray[np.int64]

_FEWEST_READINGS = 50
_OUTLIERS = 3  # so many of the training data's own spikes and still spells may be faults
# A flag goes this many times beyond what the gauge has done, and at least so far on its scale.
_SPIKE_MARGIN, _SMALLEST_SPIKE = 1.5, 1.0
_RISE_MARGIN, _SMALLEST_RISE = 1.1, 1.5
_WET_MARGIN = 1.5
_RETURN = 0.2  # of its height: how near a spike's two neighbours lie
_SHORTEST_STILL, _FEWEST_STILL_STEPS = "2d", 6
_LEVELS = (
    0.1,
    0.25,
    0.5,
)  # quantiles. Low water may stand still for longer, and in a wet year it is not so low
_STILL_MARGINS = np.array([4, 4, 3, 2])  # up to each of those levels, and above the last
_RAIN_LEAD = "12h"
_SHORTEST_FLOOD = pd.Timedelta(hours=3)  # on a grid this coarse, a flood may come and go in one step
_BEYOND_ANY_FLOOD = 10  # times the range of the record


@dataclass(frozen=True)
class Flag:
    kind: Literal["code", "spike", "jump", "stuck"]
    first: int  # rows of the series
    last: int
    value: float
    reason: str  # follows the time and the value in a message

    def describe(self, times: NDArray[np.datetime64] | pd.DatetimeIndex) -> str:
        span = " to ".join(str(pd.Timestamp(times[row])) for row in sorted({self.first, self.last}))
        return f"{span}: {self.value:.6g} {self.reason}"


@dataclass(frozen=True)
class FlagLimits:
    """What a gauge has been seen to do. Plain numbers, for a checkpoint to keep."""

    step_seconds: float
    lowest: float
    highest: float
    base: float  # the low water from which heights are counted
    scale: float  # of ordinary heights; changes beyond it count by their ratio
    spike: float  # scaled, as are the next three: the tallest lone reading that passes
    rise: float  # the steepest in one step
    dry_rise: float
    fall: float
    levels: tuple[float, ...]
    still: tuple[float, ...]  # the most steps without change: up to each of `levels`, and above the last
    rests: bool  # at its lowest value, as a stream does that runs dry
    wet: float  # the median of the rain within `_RAIN_LEAD`, when there is any; infinite without rain
    storm: float  # its 90% quantile

    @classmethod
    def learn(cls, values: Values, step: pd.Timedelta, rain: Values | None = None) -> Self | None:
        """None for too few readings, or ones that never change. Put a NaN between different series."""
        values = np.where(np.isin(values, ALWAYS_CODES), np.nan, values)
        present = values[np.isfinite(values)]
        if len(present) < _FEWEST_READINGS or np.ptp(present) == 0:
            return None
        base = float(np.quantile(present, 0.01))
        above = present[present > base]
        scale = float(np.median(above) - base) if len(above) else float(np.ptp(present))
        scaled = np.arcsinh((values - base) / scale)
        heights = _lone_heights(scaled)
        spike = max(_SPIKE_MARGIN * largest_but_a_few(heights), _SMALLEST_SPIKE)
        sound = (heights <= spike) & np.isfinite(values)
        changes = np.nan_to_num(np.diff(np.where(sound, scaled, np.nan), prepend=np.nan))
        changes[np.flatnonzero(np.isfinite(values))[-1]] = 0  # nothing has confirmed the last reading yet
        lead = _recent_rain(rain, step, len(values))
        wet, storm = (
            np.quantile(lead[lead > 0], [0.5, 0.9]).tolist() if (lead > 0).any() else (np.inf, np.inf)
        )

        lowest, levels = float(values[sound].min()), np.quantile(present, _LEVELS)
        firsts, lengths = _runs(values)
        at_lowest = values[firsts] == lowest
        rests = bool(at_lowest.sum() > _OUTLIERS and (lowest == 0 or (present == lowest).mean() >= 0.01))
        bands = np.where(at_lowest & rests, -1, np.searchsorted(levels, values[firsts]))
        return cls(
            step_seconds=step.total_seconds(),
            lowest=lowest,
            highest=float(values[sound].max()),
            base=base,
            scale=scale,
            spike=spike,
            rise=max(_RISE_MARGIN * float(changes.max()), _SMALLEST_RISE),
            dry_rise=max(_RISE_MARGIN * float(changes[~(lead >= wet)].max(initial=0)), _SMALLEST_RISE),
            fall=max(_SPIKE_MARGIN * largest_but_a_few(-changes), _SMALLEST_SPIKE),
            levels=tuple(levels.tolist()),
            still=tuple(largest_but_a_few(lengths[bands >= band]) for band in range(len(levels) + 1)),
            rests=rests,
            wet=wet,
            storm=storm,
        )

    @property
    def step(self) -> pd.Timedelta:
        return pd.Timedelta(seconds=self.step_seconds)

    def scaled(self, values: Values) -> Values:
        return np.arcsinh((values - self.base) / self.scale)

    def to_plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        return cls(**{**plain, "levels": tuple(plain["levels"]), "still": tuple(plain["still"])})


def find_flags(values: Values, limits: FlagLimits, rain: Values | None = None) -> list[Flag]:
    """Those of one series on its grid, in order of time. `rain` lies on the same grid."""
    codes = _codes(values, limits)
    values = values.copy()
    for code in codes:
        values[code.first : code.last + 1] = np.nan
    lead = _recent_rain(rain, limits.step, len(values))
    spikes = _spikes(values, limits, lead)
    stuck = _stuck(values, limits, rain)
    values[[spike.first for spike in spikes]] = np.nan
    return sorted([*codes, *spikes, *stuck, *_jump(values, limits, lead)], key=lambda each: each.first)


def lone_faults(values: Values, limits: FlagLimits, rain: Values | None = None) -> list[Flag]:
    """The spikes, and a jump at the end that no other reading bears out. The last of `values` is a reading."""
    flags = find_flags(values, limits, rain)
    spikes = [flag for flag in flags if flag.kind == "spike"]
    if not (flags and flags[-1].kind == "jump"):
        return spikes
    rows = np.flatnonzero(np.isfinite(values))[-3:]
    *earlier, change = np.diff(limits.scaled(values[rows]))
    if earlier and abs(earlier[0]) > limits.spike and rows[0] not in [each.first for each in spikes]:
        if earlier[0] * change > 0:
            return spikes
        # On a rising or falling limb a spike's neighbours differ, and the return from it passes for the fault.
        if abs(earlier[0] + change) < min(abs(earlier[0]), abs(change)):
            return [*spikes, _spike(int(rows[1]), *values[rows].tolist())]
    # A flood may rise within so long a step, and its confirmation would come too late.
    if limits.step >= _SHORTEST_FLOOD and not _recent_rain(rain, limits.step, len(values))[-1] < limits.wet:
        return spikes if _may_be_a_flood(values[rows[-2]], values[-1], 0, 0, limits) else [*spikes, flags[-1]]
    return [*spikes, flags[-1]]


def _codes(values: Values, limits: FlagLimits) -> list[Flag]:
    """A number such as 9999, where the readings before it were nowhere near."""
    is_code = np.isin(values, [*ALWAYS_CODES, *DOUBTFUL_CODES])
    if not is_code.any():
        return []
    sound = pd.Series(np.where(is_code, np.nan, values))
    near = sound.ffill().bfill().fillna(limits.base).to_numpy()
    # Small codes, such as 99.9, are often readings too.
    is_unseen = (values > limits.highest) | (values < limits.lowest) | (np.abs(values) >= 999)
    stands_out = is_code & is_unseen & (np.abs(values - near) > np.abs(values) / 2)
    firsts, lengths = _runs(np.where(stands_out, values, np.nan))
    return [
        Flag("code", first, first + length - 1, float(values[first]), "looks like a code for a missing value")
        for first, length in zip(firsts.tolist(), lengths.tolist(), strict=True)
    ]


def _spikes(values: Values, limits: FlagLimits, lead: Values) -> list[Flag]:
    """A flood may rise within a step, but it takes longer to recede."""
    rows = np.flatnonzero(_lone_heights(limits.scaled(values)) > limits.spike)
    return [
        _spike(row, *values[row - 1 : row + 2].tolist())
        for row in rows.tolist()
        if limits.step < _SHORTEST_FLOOD
        or not _may_be_a_flood(values[row - 1], values[row], lead[row], limits.wet, limits)
    ]


def _spike(row: int, before: float, value: float, after: float) -> Flag:
    return Flag("spike", row, row, value, f"stands alone between {before:.6g} and {after:.6g}")


def _jump(values: Values, limits: FlagLimits, lead: Values) -> list[Flag]:
    """The last reading has none after it to tell a spike from a flood, so its leap must tell."""
    rows = np.flatnonzero(np.isfinite(values))[-2:]
    if len(rows) < 2:
        return []
    (before, value), last, steps = values[rows], int(rows[1]), int(rows[1] - rows[0])
    change = float(np.diff(limits.scaled(values[rows]))[0])
    is_dry, is_wet = lead[last] < limits.wet, lead[last] >= limits.wet  # neither, if unknown
    rise = limits.dry_rise if is_dry else limits.rise * (_WET_MARGIN if is_wet else 1)
    if -limits.fall * steps <= change <= rise * steps:
        return []
    if _may_be_a_flood(before, value, lead[last], limits.storm, limits):
        return []
    dry = " with little or no rain" if change > 0 and is_dry else ""
    reason = f"is the last reading, and {'jumps' if change > 0 else 'drops'} from {before:.6g}{dry}"
    return [Flag("jump", last, last, float(value), reason)]


def _may_be_a_flood(before: float, value: float, rain: float, enough: float, limits: FlagLimits) -> bool:
    ceiling = limits.base + _BEYOND_ANY_FLOOD * (limits.highest - limits.base)
    return before < value <= ceiling and rain >= enough


def _stuck(values: Values, limits: FlagLimits, rain: Values | None) -> list[Flag]:
    firsts, lengths = _runs(values)
    levels = values[firsts]
    reached = np.append(0, np.cumsum(np.zeros(len(values)) if rain is None else np.nan_to_num(rain)))
    fallen = reached[firsts + lengths] - reached[firsts]
    bands = np.searchsorted(limits.levels, levels)
    # A river that lets a storm pass unmoved gets less benefit of the doubt.
    longest = np.where(fallen >= 2 * limits.storm, 1, _STILL_MARGINS[bands]) * np.array(limits.still)[bands]
    shortest = nearest_steps(_SHORTEST_STILL, limits.step, at_least=_FEWEST_STILL_STEPS)
    is_stuck = (lengths > longest) & (lengths >= shortest) & ~((levels == limits.lowest) & limits.rests)
    flags = []
    for run in np.flatnonzero(is_stuck):
        first, length = int(firsts[run]), int(lengths[run])
        reason = f"does not change for {length * (limits.step / DAY):.3g} days"
        reason += f", while {fallen[run]:.4g} of rain fell" if fallen[run] >= limits.wet else ""
        flags.append(Flag("stuck", first, first + length - 1, float(levels[run]), reason))
    return flags


def _lone_heights(scaled: Values) -> Values:
    """How far each reading lies beyond both its neighbours, where these lie close together; else 0."""
    before, after = np.diff(scaled, prepend=np.nan), -np.diff(scaled, append=np.nan)
    heights = np.minimum(np.abs(before), np.abs(after))
    return np.where((before * after > 0) & (np.abs(before - after) <= _RETURN * heights), heights, 0.0)


def _runs(values: Values) -> tuple[Rows, Rows]:
    """The first row and the length of each run of one value."""
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(firsts, append=len(values))
    return firsts[np.isfinite(values[firsts])], lengths[np.isfinite(values[firsts])]


def _recent_rain(rain: Values | None, step: pd.Timedelta, length: int) -> Values:
    """NaN where it is unknown."""
    if rain is None:
        return np.full(length, np.nan)
    return (
        pd.Series(rain)
        .rolling(nearest_steps(_RAIN_LEAD, step, at_least=2), min_periods=1)
        .sum()
        .round(9)
        .to_numpy()
    )


def largest_but_a_few(sizes: NDArray[Any]) -> float:
    ranked = np.sort(sizes[np.isfinite(sizes)])
    return float(ranked[max(-_OUTLIERS - 1, -len(ranked))]) if len(ranked) else 0.0
