"""DAN's and LSPM's losses: one forecast answers for values far from the mean, another for those near it."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd
from pydantic import NonNegativeFloat
from torch import Tensor

from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.losses.plain import WindowRmse
from xtreme.forecast.losses.regularised import Floor, RegularisedLoss
from xtreme.forecast.models.dan import DanForecast
from xtreme.forecast.models.lspm import LspmForecast
from xtreme.forecast.windows import Form
from xtreme.training.phases import Terms

DanTerm = Literal["far", "near", "gated", "indicator"]


class PolarLoss(RegularisedLoss):
    def polar_terms(self, far: Tensor, near: Tensor, future: Tensor) -> Terms:
        distance = future.tanh().abs()
        return {
            "far": self.error(distance.square() * (far - future)),
            "near": self.error((1 - distance).square() * (near - future)),
        }


class DanLoss(PolarLoss):
    works_on = DanForecast

    def __init__(
        self,
        terms: Sequence[DanTerm] = ("far", "near", "gated", "indicator"),
        floor: Floor = 0.2,
        form: Form = "code",
        metric: WindowRmse | None = None,
        metric_weight: NonNegativeFloat = 0.0,
        indicator_target: Literal["series", "change"] = "change",
    ) -> None:
        super().__init__(floor, form, metric, metric_weight)
        self.terms, self.indicator_target = terms, indicator_target

    def guides(self, forecast: DanForecast, future: Tensor) -> Terms:
        distance = future.tanh().abs()
        terms = self.polar_terms(forecast.far, forecast.near, future) | {
            "gated": self.error(distance * (forecast.gated - future)),
            "indicator": self.error(distance * self._indicator_errors(forecast, future)),
        }
        return {name: terms[name] for name in self.terms}

    def _indicator_errors(self, forecast: DanForecast, future: Tensor) -> Tensor:
        if self.indicator_target == "change":
            return forecast.indicator - future.diff(prepend=forecast.last)
        assert forecast.indicator_series is not None
        return (forecast.indicator - forecast.indicator_series).nan_to_num()  # missing rain teaches nothing


class LspmLoss(PolarLoss):
    works_on = LspmForecast

    def __init__(
        self,
        step: pd.Timedelta,
        short: Duration = "90min",
        floor: Floor = 0.2,
        form: Form = "code",
        metric: WindowRmse | None = None,
        metric_weight: NonNegativeFloat = 0.0,
    ) -> None:
        super().__init__(floor, form, metric, metric_weight)
        self.short = nearest_steps(short, step)

    def guides(self, forecast: LspmForecast, future: Tensor) -> Terms:
        auxiliary = self.error((forecast.auxiliary - future)[:, : self.short])
        return self.polar_terms(forecast.far, forecast.near, future) | {"auxiliary": auxiliary}
