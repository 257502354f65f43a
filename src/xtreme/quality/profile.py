"""What a model's training data looked like. A checkpoint keeps it, to hold later readings against."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.quality.flags import FlagLimits
from xtreme.quality.magnitudes import Magnitudes

if TYPE_CHECKING:
    from xtreme.data.dataset import Dataset
    from xtreme.data.layout import Layout

_MOST_GAUGES = 200  # more series than this are events, such as storms, and will not come again
_YEAR = pd.Timedelta(days=360)


@dataclass(frozen=True)
class ColumnProfile:
    """Of one column. Either part is None where training had too few readings, and rain has no limits."""

    magnitudes: Magnitudes | None
    limits: FlagLimits | None

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        magnitudes, limits = (
            plain["magnitudes"],
            plain.get("limits", plain.get("yardsticks")),
        )  # its key in 0.2.0
        return cls(magnitudes and Magnitudes(**magnitudes), limits and FlagLimits.from_plain(limits))


@dataclass(frozen=True)
class Profile:
    pooled: tuple[
        ColumnProfile, ...
    ]  # for each column, of all series together; none if each has its own scale
    gauges: dict[str, tuple[ColumnProfile, ...]]  # the same by id, where there are several
    source: ClassVar[str] = "the training period"

    @classmethod
    def learn(cls, dataset: Dataset) -> Self:
        """From the training period alone, so that the later periods can measure its false alarms."""
        record = dataset.record
        parts = {
            name: record.values[rows] for name, rows in record.rows_by_series(dataset.split.reference).items()
        }
        if dataset.layout.by_gauge:
            return cls((), {name: profile_columns(part, dataset.layout) for name, part in parts.items()})
        gap = np.full((1, len(record.columns)), np.nan)
        pooled = profile_columns(
            np.concatenate([each for part in parts.values() for each in (part, gap)]), dataset.layout
        )
        if not 1 < len(parts) <= _MOST_GAUGES:
            return cls(pooled, {})
        return cls(pooled, {str(name): profile_columns(part, dataset.layout) for name, part in parts.items()})

    def of(self, series: str) -> tuple[ColumnProfile, ...]:
        return self.gauges.get(series, self.pooled)

    def to_plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        gauges = {name: tuple(map(ColumnProfile.from_plain, each)) for name, each in plain["gauges"].items()}
        return cls(tuple(map(ColumnProfile.from_plain, plain["pooled"])), gauges)


class OwnProfile(Profile):
    """Of a gauge that training never saw."""

    source = "its readings of the past year"


def profile_columns(
    values: NDArray[np.float64], layout: Layout, in_haste: bool = False
) -> tuple[ColumnProfile, ...]:
    rain, known = values[:, 1] if layout.has_rain else None, []
    for position, column in enumerate(values.T):
        is_rain = layout.has_rain and position == 1
        covers_a_year = bool(np.isfinite(column).sum() >= _YEAR / layout.step)
        magnitudes = Magnitudes.learn(column, layout.history, is_rain, covers_a_year, in_haste)
        known.append(
            ColumnProfile(magnitudes, None if is_rain else FlagLimits.learn(column, layout.step, rain))
        )
    return tuple(known)
