"""What a model of maxima receives and returns.

Levels, forecasts and maxima are in the task's `ExtremeScale`: linear, so that a GEV in them is a GEV in the data's
own, and mirrored for minima, so that a model only ever sees maxima.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, Protocol, Self, runtime_checkable

import torch
from torch import Tensor

from xtreme.evt.gev import GEV

Form = Literal["code", "text"]  # which to follow where the authors' code and their text differ


@dataclass(frozen=True)
class Inputs:
    """All that is known at a window's issue time."""

    history: Tensor  # (batch, history, 1 + covariates), under the data's transform
    levels: Tensor  # (batch, history), the target again
    forecasts: Tensor  # (batch, horizon, forecast models); NaN is missing

    @property
    def last(self) -> Tensor:
        return self.levels[:, -1]

    @property
    def has_forecasts(self) -> Tensor:
        return self.forecasts.isfinite().flatten(1).any(1)

    def select(self, windows: Tensor | slice) -> Self:
        return type(self)(self.history[windows], self.levels[windows], self.forecasts[windows])


@dataclass(frozen=True)
class Blocks:
    """A batch of windows with their answers."""

    inputs: Inputs
    maxima: Tensor  # (batch,)


@dataclass(frozen=True)
class Alarm:
    """The probability that the maximum is an extreme event."""

    probability: Tensor  # (batch,)
    level: Tensor  # above which a maximum is extreme
    share: Tensor  # of the training maxima that are


@dataclass(frozen=True)
class Estimate:
    """A model's answer. A model with only a point to give may return that tensor instead."""

    point: Tensor  # (batch,)
    gev: GEV | None = None
    shape_gap: Tensor | None = None  # (batch,), between DeepExtrema's two estimates of the shape
    interval: Tensor | None = None  # (batch, 2), the 5% and 95% quantiles of a model that has no GEV
    alarm: Alarm | None = None

    @classmethod
    def of(cls, output: "Estimate | Tensor") -> "Estimate":
        return output if isinstance(output, Estimate) else cls(output.float().flatten())


@dataclass(frozen=True)
class TrainingSet:
    """The training windows, for what is fitted without gradients."""

    maxima: Tensor  # (windows,)
    batches: Callable[[], Iterator[Inputs]]  # in the order of `maxima`
    validation: "TrainingSet | None" = None  # for choosing a penalty or when to stop
    fine_tuning: bool = False

    @torch.no_grad()
    def map(self, function: Callable[[Inputs], Tensor]) -> Tensor:
        return torch.cat([function(inputs) for inputs in self.batches()])


@runtime_checkable
class FitsBeforeTraining(Protocol):
    def fit(self, training: TrainingSet) -> None:
        """Fit in closed form, or initialise from the data. It runs once, before any gradient step."""


@runtime_checkable
class Imputing(Protocol):
    def impute(self, inputs: Inputs) -> Tensor:
        """`inputs.forecasts` with every missing value filled in."""


Fitted = FitsBeforeTraining  # the released name
