"""The linear map between the data's own units and those in which models see maxima."""

from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from torch import Tensor

Extreme = Literal["maximum", "minimum"]
Values = TypeVar("Values", Tensor, np.ndarray)


@dataclass(frozen=True)
class ExtremeScale:
    """A minimum is the maximum of the mirrored series."""

    extreme: Extreme = "maximum"
    centre: float = 0.0  # the mean of the training blocks' extremes
    spread: float = 1.0  # their standard deviation

    @property
    def sign(self) -> int:
        return 1 if self.extreme == "maximum" else -1

    def apply(self, values: Values) -> Values:
        return self.sign * (values - self.centre) / self.spread

    def invert(self, standard: Values) -> Values:
        return self.sign * standard * self.spread + self.centre


Units = ExtremeScale  # the released name
