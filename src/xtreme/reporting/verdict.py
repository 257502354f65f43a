"""Whether to trust a model, in a few sentences worked out from its figures. Each task words its own."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.splits import Period
from xtreme.reporting import bootstrap
from xtreme.reporting.wording import percent, spoken

if TYPE_CHECKING:  # it imports torch
    from xtreme.data.dataset import Dataset

LEAST_GAIN = 0.01  # a smaller one is none
THE_SAME = 0.0005  # a gain that rounds to nothing
_COVERAGE_WITHIN = 5  # percentage points of the nominal coverage
_DRAWS = 1000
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
    caveats: list[str] = field(default_factory=list)
    key_figures: dict[str, str] = field(default_factory=dict)  # by what they are
    beside: dict[str, dict[str, str]] = field(
        default_factory=dict
    )  # the key figures of others, by their names

    @property
    def doubts(self) -> list[str]:
        """The released name of `caveats`."""
        return self.caveats


@dataclass(frozen=True)
class Gain:
    """1 - the model's error / a reference's, with its 95% interval where the period allows one."""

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


def time_blocks(dataset: "Dataset", origins: NDArray[np.int64]) -> NDArray[np.int64]:
    layout = dataset.layout
    return bootstrap.time_blocks(dataset.record.times[origins], layout.horizon * layout.step_seconds)


def gain_interval(
    ours: NDArray[np.number], theirs: NDArray[np.number], power: float = 1.0
) -> tuple[float, float] | None:
    """Of the median gauge's gain, by a paired bootstrap over summed errors: (blocks, gauges) twice.

    Sums of squares have `power` 1/2.
    """
    if len(ours) < bootstrap.FEWEST_BLOCKS:
        return None
    errors, references = (bootstrap.resampled(sums, _DRAWS) for sums in (ours, theirs))
    gains = np.ma.median(1 - (errors / np.ma.masked_equal(references, 0)) ** power, axis=1)
    return bootstrap.interval(np.ma.filled(gains, np.nan))


def no_better(gain: float, rival: str) -> str:
    """For a gain under `LEAST_GAIN`."""
    return f"{'hardly better' if gain >= THE_SAME else 'worse' if gain <= -LEAST_GAIN else 'no better'} than {rival}"


def intervals_hold(coverage: float, nominal: float = 0.9) -> bool:
    return round(100 * abs(round(coverage, 2) - nominal)) <= _COVERAGE_WITHIN


def on_intervals(coverage: float | None, of: str, nominal: float = 0.9) -> str:
    if coverage is None:
        return "It gives no intervals, so it says nothing of its uncertainty."
    fault = "too narrow" if coverage < nominal else "too wide"
    state = "reliable" if intervals_hold(coverage, nominal) else fault
    return f"Its {nominal:.0%} intervals are {state}: they cover {coverage:.0%} of the {of}."


def caveats_on_periods(dataset: "Dataset", period: Period, learning: str = "trained") -> list[str]:
    """`learning` is what the training period was used for."""
    caveats = []
    if period is Period.VALIDATION:
        caveats.append(
            "These are figures of the validation period, on which the model was tuned, so they flatter it."
        )
    for each, verb in ((Period.TRAINING, learning), (period, "tested")):
        times = pd.DatetimeIndex(dataset.record.times[rows_of(dataset, each)])
        if (span := times.max() - times.min() + dataset.record.step) < _ALL_SEASONS:
            caveats.append(
                f"It was {verb} on only {spoken(span)} of this record, and so not on every season."
            )
    return caveats


def rows_of(dataset: "Dataset", period: Period) -> NDArray[np.bool_]:
    """Validation windows that are drawn at random lie in the training period."""
    rows = dataset.split.rows(period)
    return rows if rows.any() else dataset.split.rows(Period.TRAINING)
