"""Whether to trust a model, in a few sentences worked out from its figures. Each task words its own."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins
from xtreme.reporting.wording import percent, spoken

LEAST_GAIN = 0.01  # a smaller one is none
THE_SAME = 0.0005  # a gain that rounds to nothing
_HOLDS = (0.85, 0.95)  # what a 90% interval may cover
_DRAWS, _FEWEST_BLOCKS, _MOST_BLOCKS, _HORIZONS_IN_A_BLOCK = (
    1000,
    5,
    50,
    4,
)  # blocks as in a table's intervals
_ALL_SEASONS = pd.Timedelta(days=330)


class Grade(StrEnum):
    GOOD = "good"
    MIXED = "mixed"
    USELESS = "useless"


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    headline: str
    findings: list[str]
    doubts: list[str] = field(default_factory=list)
    key_figures: dict[str, str] = field(default_factory=dict)  # by what they are


@dataclass(frozen=True)
class Gain:
    """1 - the model's error / the last reading's, with its 95% interval where the period allows one."""

    share: float
    interval: tuple[float, float] | None

    @property
    def is_sure(self) -> bool:
        return self.share >= LEAST_GAIN and self.interval is not None and self.interval[0] > 0

    @property
    def signed(self) -> str:
        if not math.isfinite(self.share):
            return "-"
        return "the same" if abs(self.share) < THE_SAME else self._sized("lower", "higher")

    def against(self, reference: str) -> str:
        """Such as `31% lower than that of ... (95% interval: 22% to 39%)`."""
        if not math.isfinite(self.share):
            return f"not below that of {reference}, which is 0"
        if abs(self.share) < THE_SAME:
            return f"the same as that of {reference}"
        words = f"{self._sized('lower', 'higher')} than that of {reference}"
        if self.interval is None or self.share <= -1:
            return words
        low, high = (Gain(end, None)._sized("lower", "higher") for end in self.interval)
        if min(self.interval) > 0 or max(self.interval) < 0:
            low, high = (percent(end) for end in sorted(map(abs, self.interval)))
        return f"{words} (95% interval: {low} to {high})"

    def _sized(self, gained: str, lost: str) -> str:
        return f"{percent(abs(self.share))} {gained if self.share > 0 else lost}"


def time_blocks(dataset: Dataset, origins: Origins) -> NDArray[np.int64]:
    """For each window, a stretch of time that is long enough to have weather of its own."""
    seconds = dataset.record.times[origins].astype("datetime64[s]").astype(np.int64)
    seconds -= seconds.min()
    shortest = _HORIZONS_IN_A_BLOCK * dataset.layout.horizon * dataset.layout.step_seconds
    return np.unique(seconds // max(shortest, (seconds.max() + 1) / _MOST_BLOCKS), return_inverse=True)[1]


def gain_interval(
    ours: NDArray[np.number], theirs: NDArray[np.number], power: float = 1.0
) -> tuple[float, float] | None:
    """Of the median gauge's gain, by a paired bootstrap over summed errors: (blocks, gauges) twice.

    Sums of squares have `power` 1/2.
    """
    blocks = len(ours)
    if blocks < _FEWEST_BLOCKS:
        return None
    drawn = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), _DRAWS).astype(float)
    errors, yardsticks = drawn @ ours, drawn @ theirs
    gains = np.ma.median(1 - (errors / np.ma.masked_equal(yardsticks, 0)) ** power, axis=1).compressed()
    if len(gains) < 0.9 * _DRAWS:
        return None
    low, high = np.quantile(gains, [0.025, 0.975])
    return float(low), float(high)


def no_better(gain: float, rival: str) -> str:
    """For a gain under `LEAST_GAIN`."""
    return f"{'hardly better' if gain >= THE_SAME else 'worse' if gain <= -LEAST_GAIN else 'no better'} than {rival}"


def intervals_hold(coverage: float) -> bool:
    return _HOLDS[0] <= round(coverage, 2) <= _HOLDS[1]


def on_intervals(coverage: float | None, of: str) -> str:
    if coverage is None:
        return "It gives no intervals, so it never says how sure it is."
    state = "hold" if intervals_hold(coverage) else "are too narrow" if coverage < 0.9 else "are too wide"
    return f"Its 90% intervals {state}: {coverage:.0%} of the {of} fell inside."


def doubts_on_periods(dataset: Dataset, period: Period, learning: str = "trained") -> list[str]:
    """`learning` is what the training period was used for."""
    doubts = []
    if period is Period.VALIDATION:
        doubts.append(
            "These are figures of the validation period, to which the model was tuned. They flatter it."
        )
    for each, verb in ((Period.TRAINING, learning), (period, "tested")):
        times = pd.DatetimeIndex(dataset.record.times[rows_of(dataset, each)])
        if (span := times.max() - times.min() + dataset.record.step) < _ALL_SEASONS:
            doubts.append(f"It was {verb} on only {spoken(span)} of this record, and so not on every season.")
    return doubts


def rows_of(dataset: Dataset, period: Period) -> NDArray[np.bool_]:
    """Validation windows that are drawn at random lie in the training period."""
    rows = dataset.split.rows(period)
    return rows if rows.any() else dataset.split.rows(Period.TRAINING)
