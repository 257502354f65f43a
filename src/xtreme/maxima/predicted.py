"""A model's estimates for many windows, read in the data's own units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from xtreme.data.windows import Origins
from xtreme.evt.gev import GEV
from xtreme.maxima.series import Series
from xtreme.maxima.units import ExtremeScale
from xtreme.maxima.windows import Estimate
from xtreme.training.hardware import device_of

Values = NDArray[np.float64]
_BATCH = 512


@dataclass(frozen=True)
class PredictedExtremes:
    estimate: Estimate  # fp64, on the CPU, in `units`
    units: ExtremeScale
    floor: float | None = None  # no value is predicted below it

    @classmethod
    @torch.no_grad()
    def of(cls, model: nn.Module, series: Series, origins: Origins) -> Self:
        batches = torch.from_numpy(origins).to(device_of(model)).split(_BATCH)
        parts = [Estimate.of(model(series.inputs(batch))) for batch in batches]

        def joined(pick: Callable[..., Tensor]) -> Tensor:
            return torch.cat([pick(part).cpu().double() for part in parts])

        gev, interval = None, None
        if parts[0].gev is not None:
            gev = GEV(*joined(lambda part: torch.stack([part.gev.loc, part.gev.scale, part.gev.shape], 1)).T)
        if parts[0].interval is not None:
            interval = joined(lambda part: part.interval)
        estimate = Estimate(joined(lambda part: part.point), gev, interval=interval)
        return cls(estimate, series.units, series.layout.scaling.floor)

    @property
    def predicted(self) -> Values:
        return self._restore(self.estimate.point)

    def quantiles(self, probabilities: tuple[float, ...] = (0.05, 0.5, 0.95)) -> dict[float, Values]:
        """Those of a GEV; 5% and 95% alone for a model with an interval; none for a point."""
        gev, interval, mirrored = self.estimate.gev, self.estimate.interval, self.units.sign < 0
        if gev is not None:
            return {
                p: self._restore(gev.icdf(gev.loc.new_tensor(1 - p if mirrored else p)))
                for p in probabilities
            }
        if interval is not None:
            lower, upper = (interval.flip(1) if mirrored else interval).T
            return {0.05: self._restore(lower), 0.95: self._restore(upper)}
        return {}

    def chance_of_passing(self, level: float | Values) -> Values:
        """That the maximum lies above `level`, or the minimum below it."""
        assert self.estimate.gev is not None
        return 1 - self.estimate.gev.cdf(self.standard(level)).numpy()

    def standard(self, values: float | Values) -> Tensor:
        return self.units.apply(torch.tensor(values, dtype=torch.float64))

    def columns(self) -> dict[str, Values]:
        """For minima, the mirrored minimum follows a GEV with location `-mu`."""
        columns, gev = {"predicted": self.predicted}, self.estimate.gev
        if gev is not None:
            columns["mu"] = self.units.invert(gev.loc).numpy()
            columns["sigma"] = gev.scale.numpy() * self.units.spread
            columns["xi"] = gev.shape.numpy()
        return columns | {f"q{probability}": values for probability, values in self.quantiles().items()}

    def _restore(self, standard: Tensor) -> Values:
        values = self.units.invert(standard).numpy()
        return values if self.floor is None else np.maximum(values, self.floor)
