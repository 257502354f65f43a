"""The form that all four papers' losses take: the forecast's error, plus guiding terms that fade."""

import math
from abc import abstractmethod
from typing import Annotated, Any

from pydantic import Field, NonNegativeFloat
from torch import Tensor, nn
from torch.linalg import vector_norm

from xtreme.forecast.losses.plain import WindowRmse
from xtreme.forecast.windows import Forecast, Form
from xtreme.training.phases import Terms

Floor = Annotated[float, Field(ge=0, le=1)]


def decay(epoch: int, floor: float) -> float:
    return max(2 - math.exp(min(epoch, 45) / 45), floor)


class RegularisedLoss(nn.Module):
    """`metric_weight` is ours: it adds that many times `metric`, the reported figures, for each point."""

    def __init__(
        self, floor: Floor, form: Form, metric: WindowRmse | None, metric_weight: NonNegativeFloat
    ) -> None:
        super().__init__()
        self.floor, self.form, self.metric, self.metric_weight = floor, form, metric, metric_weight

    @abstractmethod
    def guides(self, forecast: Any, future: Tensor) -> Terms:
        """The paper's regularising terms, before they fade."""

    def error(self, errors: Tensor) -> Tensor:
        """The authors' code sums squares over the batch, and tuned its weights for that. Their text says RMSE."""
        return errors.square().sum() if self.form == "code" else vector_norm(errors) / errors.numel() ** 0.5

    def forward(self, forecast: Forecast, future: Tensor, epoch: int) -> Terms:
        terms = {"error": self.error(forecast.values.float() - future)}
        terms |= {
            name: decay(epoch, self.floor) * term for name, term in self.guides(forecast, future).items()
        }
        if self.metric and self.metric_weight:
            weight = self.metric_weight * (future.numel() if self.form == "code" else 1)
            terms |= {name: weight * term for name, term in self.metric(forecast, future, epoch).items()}
        return terms
