"""Each gauge's own scale. It brings a brook and a river to a common size, before the scaling that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.signatures import signatures

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Gauge:
    """A column's common value is (its own - zero) / size. Plain numbers only, to go into a checkpoint."""

    zeros: tuple[float, ...]  # one for each column, as are the sizes
    sizes: tuple[float, ...]
    floor: float | None = None  # no forecast lies below it
    signatures: tuple[float, ...] = ()  # only for a model that reads them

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
        share = np.where(np.arange(len(self.sizes)) == 0, 1, trust)
        zeros = share * self.zeros + (1 - share) * typical.zeros
        sizes = share * self.sizes + (1 - share) * typical.sizes
        sizes = np.where(sizes > 0, sizes, typical.sizes)
        return replace(self, zeros=tuple(zeros.tolist()), sizes=tuple(sizes.tolist()))

    def keeping_temperature(self) -> Self:
        """With its last column left as it is: snow melts at 0 °C at every gauge."""
        return replace(self, zeros=(*self.zeros[:-1], 0.0), sizes=(*self.sizes[:-1], 1.0))

    def described(
        self, times: NDArray[np.datetime64], values: Values, has_rain: bool, step: pd.Timedelta
    ) -> Self:
        """With the signatures of these readings, which are in its own units."""
        found = signatures(times, values[:, 0], values[:, 1] if has_rain else None, step)
        return replace(self, signatures=tuple(found.tolist()))

    def common(self, values: Values) -> Values:
        """(rows, columns), from its own units."""
        return (values - self.zeros) / self.sizes


@dataclass(frozen=True)
class Units:
    """The way back from the common size to the target's own units, for each of some windows."""

    zeros: Values  # (windows,), as are the others
    sizes: Values
    floors: Values

    @classmethod
    def of(cls, gauges: Sequence[Gauge]) -> Self:
        rows = [
            (each.zeros[0], each.sizes[0], -np.inf if each.floor is None else each.floor) for each in gauges
        ]
        return cls(*np.array(rows).T)

    def take(self, windows: NDArray[np.int64]) -> Self:
        return type(self)(self.zeros[windows], self.sizes[windows], self.floors[windows])

    def restore(self, common: Values) -> Values:
        """`common` is (windows, ...)."""
        return np.maximum(common.T * self.sizes + self.zeros, self.floors).T
