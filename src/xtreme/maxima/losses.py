"""Losses on an estimate of the maximum. Each names, in `needs`, the parts of the estimate that it reads."""

from typing import Annotated, ClassVar

import torch
from pydantic import Field, NonNegativeFloat
from torch import Tensor, nn
from torch.nn.functional import mse_loss

from xtreme.maxima.windows import Estimate, Form
from xtreme.training.phases import Terms

Share = Annotated[float, Field(ge=0, le=1)]

_OUTSIDE_INTERVAL = 0.1
_LEAST_PROBABILITY = 1e-6
_LEAST_SQUARE = 1e-12  # a root has no slope at 0


class MaximaLoss(nn.Module):
    """`forward(estimate, maxima)` gives named terms, whose sum is the loss."""

    needs: ClassVar[tuple[str, ...]] = ()


class SquaredError(MaximaLoss):
    def forward(self, estimate: Estimate, maxima: Tensor) -> Terms:
        return {"squared_error": mse_loss(estimate.point, maxima)}


class GEVLoss(MaximaLoss):
    """DeepExtrema's equation 3.15, with means over the batch in place of its sums.

    The authors' code takes the root of both mean squares.
    """

    needs = ("gev",)

    def __init__(self, gev_weight: Share = 0.9, likelihood_weight: Share = 0.9, form: Form = "text") -> None:
        super().__init__()
        self.gev_weight, self.likelihood_weight, self.form = gev_weight, likelihood_weight, form

    def forward(self, estimate: Estimate, maxima: Tensor) -> Terms:
        assert estimate.gev is not None
        nll = -estimate.gev.penalised_log_prob(maxima).mean()
        error = "point_rmse" if self.form == "code" else "squared_error"
        terms = {
            "nll": self.gev_weight * self.likelihood_weight * nll,
            error: (1 - self.gev_weight) * self._size(estimate.point - maxima),
        }
        if estimate.shape_gap is not None:
            terms["shape_gap"] = (
                self.gev_weight * (1 - self.likelihood_weight) * self._size(estimate.shape_gap)
            )
        return terms

    def _size(self, errors: Tensor) -> Tensor:
        square = errors.square().mean()
        return square if self.form == "text" else (square + _LEAST_SQUARE).sqrt()


class IntervalLoss(MaximaLoss):
    """DeepPIPE's hybrid of a point's error and an interval's: its width, and how far values fall outside."""

    needs = ("interval",)

    def __init__(self, interval_weight: NonNegativeFloat = 0.2) -> None:
        super().__init__()
        self.interval_weight = interval_weight

    def forward(self, estimate: Estimate, maxima: Tensor) -> Terms:
        assert estimate.interval is not None
        lower, upper = estimate.interval.unbind(1)
        # With this price for a miss, the best bounds are the 5% and 95% quantiles.
        misses = 2 / _OUTSIDE_INTERVAL * ((lower - maxima).relu() + (maxima - upper).relu())
        return {
            "squared_error": mse_loss(estimate.point, maxima),
            "interval": self.interval_weight * (upper - lower + misses).mean(),
        }


class ExtremeValueLoss(MaximaLoss):
    """EVL: squared error, plus a cross-entropy on extreme events that is weighted by a tail approximation."""

    needs = ("alarm",)

    def __init__(
        self, event_weight: NonNegativeFloat = 1.0, tail_index: Annotated[float, Field(gt=1)] = 2.0
    ) -> None:
        super().__init__()
        self.event_weight, self.tail_index = event_weight, tail_index

    def forward(self, estimate: Estimate, maxima: Tensor) -> Terms:
        alarm = estimate.alarm
        assert alarm is not None
        extreme = maxima > alarm.level
        given_to_truth = torch.where(extreme, alarm.probability, 1 - alarm.probability).clamp(
            min=_LEAST_PROBABILITY
        )
        # Each class is weighted by the other's share.
        balance = torch.where(extreme, 1 - alarm.share, alarm.share)
        events = -balance * (1 - given_to_truth / self.tail_index) ** self.tail_index * given_to_truth.log()
        return {
            "squared_error": mse_loss(estimate.point, maxima),
            "events": self.event_weight * events.mean(),
        }
