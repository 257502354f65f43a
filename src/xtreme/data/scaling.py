"""The transform between a column's own units and what a network sees."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from xtreme.errors import UserError

Transform = Literal["auto", "asinh", "log1p", "linear"]

# Above this skewness a series is spiky like a flow; below it, it is like a temperature.
_SPIKY = 1.0
# Keeps the inverse finite in fp32, whatever an untrained network puts out.
_LARGEST_EXPONENT = 30.0


@dataclass(frozen=True)
class Scaling:
    """Compress, then standardise. Plain numbers only, so that it can go into a checkpoint.

    `asinh` is linear below `log_from` times the column's mean, and logarithmic above. Unlike the papers' `log1p`,
    it gives the same result in any unit and accepts negative values.
    """

    transform: Transform = "linear"
    magnitude: float = 1.0  # the mean absolute value, in the data's units
    mean: float = 0.0  # after compression
    deviation: float = 1.0  # after compression
    floor: float | None = None  # no output lies below it
    log_from: float = 1.0

    @classmethod
    def fit(
        cls,
        values: NDArray[np.float64],
        transform: Transform,
        floor: float | None = None,
        log_from: float = 1.0,
    ) -> Self:
        """Fit on one column's training values; NaN is ignored."""
        values = values[np.isfinite(values)]
        if transform == "auto":
            transform = "asinh" if values.min() >= 0 and is_spiky(values) else "linear"
        magnitude = float(np.abs(values).mean()) or 1.0
        compressed = cls(transform, magnitude, log_from=log_from).apply(torch.from_numpy(values))
        deviation = float(compressed.std(correction=0)) or 1.0
        return cls(transform, magnitude, float(compressed.mean()), deviation, floor, log_from)

    @property
    def typical_size(self) -> float:
        """A yardstick in the data's units: a flow's mean, or the spread of a series with an arbitrary zero."""
        return self.deviation if self.transform == "linear" else self.magnitude

    def apply(self, values: Tensor) -> Tensor:
        if self.transform == "asinh":
            values = torch.asinh(values / (self.log_from * self.magnitude))
        elif self.transform == "log1p":
            if (values <= -1).any():
                raise UserError("data.transform=log1p needs values above -1. Train with data.transform=auto.")
            values = torch.log1p(values)
        return (values - self.mean) / self.deviation

    def invert(self, scaled: Tensor) -> Tensor:
        """Back to the data's units. Differentiable, and so not held to the floor."""
        values = scaled * self.deviation + self.mean
        if self.transform == "linear":
            return values
        values = values.clamp(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        if self.transform == "log1p":
            return torch.expm1(values)
        return torch.sinh(values) * (self.log_from * self.magnitude)

    def restore(self, scaled: Tensor) -> NDArray[np.float64]:
        """A model's output as users get it: in the data's units, and not below the floor."""
        values = self.invert(scaled.detach().cpu().double()).numpy()
        return values if self.floor is None else np.maximum(values, self.floor)


def is_spiky(values: NDArray[np.float64]) -> bool:
    return bool(np.ptp(values) > 0 and _skewness(values) > _SPIKY)


def _skewness(values: NDArray[np.float64]) -> float:
    """SciPy has it too, but takes a second to import, which every forecast would wait for."""
    standard = (values - values.mean()) / values.std()
    return float((standard * standard) @ standard / len(standard))
