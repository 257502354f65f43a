"""The settings of the optimiser and of early stopping."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt


@dataclass(frozen=True)
class Optimisation:
    """The config's `training`; `configs/train.yaml` explains each key."""

    epochs: NonNegativeInt = 50
    patience: PositiveInt | None = 4
    batch_size: PositiveInt = 48
    accumulate: PositiveInt | Literal["auto"] = 1
    learning_rate: PositiveFloat = 1e-3
    decay: Annotated[float, Field(gt=0, le=1)] = 0.9
    weight_decay: NonNegativeFloat = 0.0
    clip_norm: PositiveFloat | None = None
    averaging: Annotated[float, Field(ge=0, lt=1)] = 0.0
    decay_after: NonNegativeInt = 0
    worse_than: Literal["best", "previous"] = "best"
    score_before: float | None = None
    shuffle: bool = True

    def rate_factor(self, epoch: int) -> float:
        """Under `scheduler=decay`."""
        return self.decay ** max(epoch - self.decay_after, 0)

    def stops(self, scores: Sequence[float]) -> bool:
        """Whether a phase ends early, after epochs with these validation scores."""
        if self.patience is None or not scores:
            return False
        if self.worse_than == "best":
            return len(scores) - 1 - scores.index(min(scores)) >= self.patience
        before = math.inf if self.score_before is None else self.score_before
        worse = [now > previous for previous, now in pairwise([before, *scores])]
        return sum(worse[-self.patience :]) == self.patience
