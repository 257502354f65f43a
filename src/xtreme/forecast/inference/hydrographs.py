"""A model's forecasts as users get them: in the data's own units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from xtreme.data.gauges import Units
from xtreme.data.scaling import Scaling
from xtreme.errors import UserError
from xtreme.forecast.inference.peak import PeakDistribution, Uncertainty
from xtreme.forecast.quantiles import Values
from xtreme.forecast.windows import LEVELS, Forecast


@dataclass(frozen=True)
class Hydrographs:
    predicted: Values  # (windows, horizon)
    uncertainty: Uncertainty | None

    @classmethod
    def of(cls, batches: Iterable[Forecast], scaling: Scaling, units: Units | None = None) -> Self:
        """`units` are those of the windows' gauges, where each has its own scale."""
        points, by_lead, peaks, tail_shape = [], [], [], 0.0
        for forecast in batches:
            points.append(scaling.restore(forecast.values))
            if quantiles := forecast.quantiles:
                by_lead.append(scaling.restore(quantiles.by_lead))
                if quantiles.peak is not None:
                    peaks.append(scaling.restore(quantiles.peak))
                    tail_shape = float(quantiles.tail_shape)
        if not all(np.isfinite(part).all() for part in (*points, *by_lead, *peaks)):
            raise UserError(
                "the model's forecasts are not all finite. Train with a lower training.learning_rate."
            )

        def joined(parts: list[Values]) -> Values:
            return units.restore(np.concatenate(parts)) if units else np.concatenate(parts)

        peak = PeakDistribution(joined(peaks), tail_shape) if peaks else None
        return cls(joined(points), Uncertainty(joined(by_lead), peak) if by_lead else None)

    def window(self, index: int) -> Self:
        rows, uncertainty = slice(index, index + 1), self.uncertainty
        if uncertainty:
            peak = uncertainty.peak and replace(uncertainty.peak, quantiles=uncertainty.peak.quantiles[rows])
            uncertainty = Uncertainty(uncertainty.quantiles[rows], peak)
        return type(self)(self.predicted[rows], uncertainty)

    def columns(self) -> dict[str, Values]:
        """One row for each window and lead."""
        columns = {"predicted": self.predicted.ravel()}
        if self.uncertainty:
            quantiles = self.uncertainty.quantiles.reshape(-1, len(LEVELS))
            columns |= {f"q{level}": column for level, column in zip(LEVELS, quantiles.T, strict=True)}
        return columns
