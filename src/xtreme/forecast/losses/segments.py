"""SEED's and MSEED's losses: each coarse level should have the shape of the future's segments."""

from typing import Annotated

import pandas as pd
import torch
from pydantic import Field, NonNegativeFloat
from torch import Tensor
from torch.nn.functional import kl_div

from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.losses.plain import WindowRmse
from xtreme.forecast.losses.regularised import Floor, RegularisedLoss
from xtreme.forecast.models.expanding import SegmentForecast
from xtreme.forecast.windows import Form
from xtreme.training.phases import Terms


def split_into_segments(series: Tensor, segments: int) -> Tensor:
    """(batch, steps) -> (batch, segments, longest). Where they cannot be equal, NaN pads the shorter."""
    steps = series.shape[1]
    edges = torch.arange(segments + 1, device=series.device) * steps // segments
    places = edges[:-1, None] + torch.arange(-(-steps // segments), device=series.device)
    return series[:, places.clamp(max=steps - 1)].masked_fill(places >= edges[1:, None], torch.nan)


def shape_divergence(predicted: Tensor, observed: Tensor, form: Form) -> Tensor:
    """KL(softmax(observed) || softmax(predicted)), summed over the batch in the code's form."""
    reduction = "sum" if form == "code" else "batchmean"
    return kl_div(
        predicted.float().log_softmax(1), observed.log_softmax(1), reduction=reduction, log_target=True
    )


class SeedLoss(RegularisedLoss):
    works_on = SegmentForecast

    def __init__(
        self,
        kl_weight: NonNegativeFloat = 100.0,
        floor: Floor = 0.0,
        form: Form = "code",
        metric: WindowRmse | None = None,
        metric_weight: NonNegativeFloat = 0.0,
    ) -> None:
        super().__init__(floor, form, metric, metric_weight)
        self.kl_weight = kl_weight

    def summarise(self, segments: Tensor) -> Tensor:
        return segments.nanmean(dim=2)

    def guides(self, forecast: SegmentForecast, future: Tensor) -> Terms:
        divergence = future.new_zeros(())
        for level in forecast.coarse:
            observed = self.summarise(split_into_segments(future, level.shape[1]))
            divergence = divergence + shape_divergence(level, observed, self.form)
        return {"kl": self.kl_weight * divergence}


class MseedLoss(SeedLoss):
    """SEED's, with segment quantiles for means, and a term for the subnet's first steps."""

    def __init__(
        self,
        step: pd.Timedelta,
        quantile: Annotated[float, Field(ge=0, le=1)] = 0.85,
        short: Duration = "4h",
        kl_weight: NonNegativeFloat = 200.0,
        floor: Floor = 0.1,
        form: Form = "code",
        metric: WindowRmse | None = None,
        metric_weight: NonNegativeFloat = 0.0,
    ) -> None:
        super().__init__(kl_weight, floor, form, metric, metric_weight)
        self.quantile, self.short = quantile, nearest_steps(short, step)

    def summarise(self, segments: Tensor) -> Tensor:
        return segments.nanquantile(self.quantile, dim=2)

    def guides(self, forecast: SegmentForecast, future: Tensor) -> Terms:
        terms = super().guides(forecast, future)
        if forecast.subnet is not None:
            weight = self.kl_weight if self.form == "text" else 1.0
            terms["subnet"] = weight * self.error((forecast.subnet.float() - future)[:, : self.short])
        return terms
