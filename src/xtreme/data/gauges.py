"""Each gauge's own scale. It brings a brook and a river to a common size, before the scaling that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.record import Record
from xtreme.data.signatures import signatures
from xtreme.hydrology.rating import RatingCurve, reference_stage
from xtreme.quality.stage import refuse_other_datum

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Gauge:
    """A column's common value is (its own - zero) / size. Plain numbers only, to go into a checkpoint.

    A stage's zero is its reference stage. With a `rating`, the target's flow stands in for its own value.
    """

    zeros: tuple[float, ...]  # one for each column, as are the sizes
    sizes: tuple[float, ...]
    floor: float | None = None  # no forecast lies below it
    signatures: tuple[float, ...] = ()  # only for a model that reads them
    stages: tuple[int, ...] = ()  # the columns that have a datum
    rating: RatingCurve | None = None
    catchment: tuple[float, ...] = ()  # its calibrated conceptual model, only for a model that reads that

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        rating = plain.get("rating")
        fields: dict[str, Any] = plain | {"rating": rating and RatingCurve(**rating)}
        return cls(**fields)

    @classmethod
    def of(
        cls, record: Record, values: Values, centred: Sequence[bool], nonnegative: bool | None = None
    ) -> Self:
        """Measured on some `values` of a record's one series, with regard to what its columns are."""
        gauge = cls.unscaled(len(record.columns))
        if record.is_stage:
            stages, rating = record.stage_columns, record.ratings.get(record.series[0])
            zeros = [reference_stage(each) if c in stages else 0.0 for c, each in enumerate(values.T)]
            if rating:
                refuse_other_datum(rating, values[:, 0], f"'{record.series[0] or record.columns[0]}'")
                zeros[0] = 0.0
            gauge = replace(gauge, zeros=tuple(zeros), stages=stages, rating=rating)
        measured = cls.measure(gauge.common(values), centred, nonnegative)
        zeros, sizes = np.add(gauge.zeros, measured.zeros).tolist(), list(measured.sizes)
        if record.has_temperature:  # snow melts at 0 °C at every gauge
            zeros[-1], sizes[-1] = 0.0, 1.0
        floor = measured.floor
        if record.is_stage:
            floor = gauge.rating.zero_flow_stage if gauge.rating else zeros[0]
        return replace(gauge, zeros=tuple(zeros), sizes=tuple(sizes), floor=floor)

    @classmethod
    def unscaled(cls, columns: int) -> Self:
        return cls((0.0,) * columns, (1.0,) * columns)

    @classmethod
    def measure(cls, values: Values, centred: Sequence[bool], nonnegative: bool | None = None) -> Self:
        """From (rows, columns), each with a reading. The size is the mean, or the deviation if it is `centred`."""
        zeros = np.where(centred, np.nanmean(values, axis=0), 0)
        sizes = np.where(centred, np.nanstd(values, axis=0), np.nanmean(np.abs(values), axis=0))
        # Rounding leaves a constant column a deviation that is not quite 0.
        sizes[np.array(centred) & (np.nanmin(values, axis=0) == np.nanmax(values, axis=0))] = 0
        has_floor = np.nanmin(values[:, 0]) >= 0 if nonnegative is None else nonnegative
        return cls(tuple(zeros.tolist()), tuple(sizes.tolist()), 0.0 if has_floor else None)

    @classmethod
    def typical(cls, gauges: Sequence[Self]) -> Self:
        """The medians. A size of 0, as of a column that never varied, does not count."""
        zeros = np.median([gauge.zeros for gauge in gauges], axis=0)
        columns = np.array([gauge.sizes for gauge in gauges]).T
        sizes = [float(np.median(each[each > 0])) if each.any() else 1.0 for each in columns]
        has_floor = 2 * sum(gauge.floor is not None for gauge in gauges) >= len(gauges)
        return cls(tuple(zeros.tolist()), tuple(sizes), 0.0 if has_floor else None)

    def leaning_on(self, typical: Self, trust: float = 1.0) -> Self:
        """With its covariates' scales `trust` of the way from the typical to its own, if it has any."""
        share = np.where(np.isin(np.arange(len(self.sizes)), (0, *self.stages)), 1, trust)
        zeros = share * self.zeros + (1 - share) * typical.zeros
        sizes = share * self.sizes + (1 - share) * typical.sizes
        sizes = np.where(sizes > 0, sizes, typical.sizes)
        return replace(self, zeros=tuple(zeros.tolist()), sizes=tuple(sizes.tolist()))

    def described(
        self, times: NDArray[np.datetime64], values: Values, has_rain: bool, step: pd.Timedelta
    ) -> Self:
        """With the signatures of these readings, which are in its own units."""
        flow = self.common(values)[:, 0] * self.sizes[0] if self.stages else values[:, 0]
        found = signatures(times, flow, values[:, 1] if has_rain else None, step)
        return replace(self, signatures=tuple(found.tolist()))

    def common(self, values: Values) -> Values:
        """(rows, columns), from its own units."""
        common = (values - self.zeros) / self.sizes
        if self.rating:
            common[:, 0] = self.rating.flow(values[:, 0]) / self.sizes[0]
        if self.stages:
            common[:, self.stages] = common[:, self.stages].clip(min=0)
        return common


@dataclass(frozen=True)
class Units:
    """The way back from the common size to the target's own units, for each of some windows."""

    zeros: Values  # (windows,), as are the others
    sizes: Values
    floors: Values
    gauges: NDArray[np.int64]  # each window's index into `ratings`
    ratings: tuple[RatingCurve | None, ...]

    @classmethod
    def of(cls, gauges: Sequence[Gauge]) -> Self:
        rows = [
            (each.zeros[0], each.sizes[0], -np.inf if each.floor is None else each.floor) for each in gauges
        ]
        zeros, sizes, floors = np.array(rows).T
        return cls(zeros, sizes, floors, np.arange(len(gauges)), tuple(each.rating for each in gauges))

    def take(self, windows: NDArray[np.int64]) -> Self:
        zeros, sizes, floors = self.zeros[windows], self.sizes[windows], self.floors[windows]
        return type(self)(zeros, sizes, floors, self.gauges[windows], self.ratings)

    def restore(self, common: Values) -> Values:
        """`common` is (windows, ...)."""
        own = (common.T * self.sizes + self.zeros).T
        for gauge, rating in enumerate(self.ratings):
            if rating:
                own[self.gauges == gauge] = rating.stage(own[self.gauges == gauge])
        return np.maximum(own.T, self.floors).T
