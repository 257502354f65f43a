"""Crest: ensembles of small networks on a summary of the history, decoded into forecasts in log flow."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated

import torch
from pydantic import Field, NonNegativeFloat, PositiveInt
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.forecast.models.crest.calibration import seasons_covered
from xtreme.forecast.models.crest.ensemble import Ensemble, Members
from xtreme.forecast.models.crest.networks import Blind, Informed
from xtreme.forecast.models.crest.summary import Summary, rain_in_means
from xtreme.forecast.peak import fit_tail_shape
from xtreme.forecast.windows import Batch, Forecast, Quantiles, Windows
from xtreme.training.phases import Phase, Update

# `noise` is for a training period of this many horizons. A shorter one is easier to memorise, and gets more.
_USUAL_HORIZONS, _MOST_NOISE = 600, 2.5


@dataclass(frozen=True)
class CrestForecast(Forecast):
    ensembles: dict[str, Members]
    last: Tensor  # (batch, 1), the target at the origin, or its newest reading


class Crest(nn.Module):
    reads_gaps = True
    reads_rain_forecast = True
    record: Tensor  # the highest log flow of the training and validation periods
    tail_shape: Tensor

    def __init__(
        self,
        history: int,
        horizon: int,
        scalings: tuple[Scaling, ...],
        has_rain: bool,
        training_windows: int,
        members: PositiveInt,
        width: PositiveInt,
        spans: PositiveInt,
        leads: PositiveInt,
        informed_members: PositiveInt,
        informed_epochs: PositiveInt,
        response_width: PositiveInt,
        gap_share: Annotated[float, Field(ge=0, le=1)],
        noise: NonNegativeFloat,
        informed_noise: NonNegativeFloat,
        rain_forecast: str | None = None,
    ) -> None:
        super().__init__()
        self.scalings, self.informed_epochs = scalings, informed_epochs
        shortness = min((_USUAL_HORIZONS * horizon / training_windows) ** 0.5, _MOST_NOISE)
        self.noise, self.informed_noise = shortness * noise, shortness * informed_noise
        self.summary = Summary(history, scalings, has_rain, spans, gap_share)
        features, logarithm = self.summary.features, self.summary.logarithm
        self.blind = Ensemble(Blind(features, horizon, members, width, leads), logarithm)
        self.informed = None
        if rain_forecast:
            informed = Informed(features, history, horizon, informed_members, width, response_width, spans)
            self.informed = Ensemble(informed, logarithm)
        self.register_buffer("record", torch.tensor(-torch.inf))
        self.register_buffer("tail_shape", torch.tensor(0.2))

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        self.summary.fit(map(self._noting_record, training))

    def phases(self, usual: Phase) -> list[Phase]:
        """The ensembles train in turn: the informed one has far more to learn before it starts to memorise."""
        if self.informed is None:
            return [usual]
        objective, score = usual.updates[0].objective, usual.score
        assert score is not None
        blind = Update([*self.blind.parameters()], lambda batch, epoch: objective(_blindly(batch), epoch))
        return [
            Phase("blind", [blind], lambda batch: score(_blindly(batch))),
            Phase(
                "informed", [Update([*self.informed.parameters()], objective)], score, self.informed_epochs
            ),
        ]

    def forward(self, windows: Windows) -> CrestForecast:
        # The networks are too small to gain from bf16, and the first hours need the digits.
        with torch.autocast(windows.target.device.type, enabled=False):
            ensembles, ceiling = self._members(windows)
            last = _newest(windows.target)
            points = {name: members.point.mean(0) for name, members in ensembles.items()}
            values = self.scalings[0].apply(_where_informed(windows, points))
            if self.training:
                return CrestForecast(values, ensembles, last)
            pooled = {
                name: getattr(self, name).pooled(members, ceiling) for name, members in ensembles.items()
            }
            flows = self.summary.logarithm.invert(_where_informed(windows, pooled))
            scaled = self.scalings[0].apply(flows).sort(dim=2).values
            quantiles = Quantiles(scaled[:, :-1], scaled[:, -1], self.tail_shape)
            return CrestForecast(values, ensembles, last, quantiles=quantiles)

    @torch.no_grad()
    def calibrate(self, validation: Iterable[Batch]) -> None:
        batches = list(validation)
        futures = torch.cat([batch.future for batch in batches])
        outputs = [self._members(self._noting_record(batch))[0] for batch in batches]
        seasons = seasons_covered(torch.cat([batch.windows.calendar[:, 0] for batch in batches]))
        for name in outputs[0]:
            getattr(self, name).calibration.fit(
                torch.cat([output[name].quantiles.mean(0) for output in outputs]),
                torch.cat([output[name].height for output in outputs]),
                outputs[0][name].observed(self._logarithm(futures)),
                seasons,
            )
        peaks = torch.cat([self(batch.windows).quantiles.peak for batch in batches])
        restore = self.scalings[0].restore
        self.tail_shape.fill_(fit_tail_shape(restore(peaks), restore(futures.amax(1))))

    def _members(self, windows: Windows) -> tuple[dict[str, Members], Tensor]:
        """Also the ceiling, (batch, 1): the record, or the newest flow where that has passed it."""
        features, newest = self.summary(
            windows, self.noise if windows.rain_ahead is None else self.informed_noise
        )
        ceiling, ensembles = newest.maximum(self.record), {}
        if windows.rain_ahead is None or not self.training:
            ensembles["blind"] = self.blind(newest, ceiling, features)
        if windows.rain_ahead is not None and self.informed:
            past, ahead = (
                rain_in_means(rain, self.scalings[1])
                for rain in (windows.covariates[:, :, 0], windows.rain_ahead)
            )
            ensembles["informed"] = self.informed(newest, ceiling, features, past, ahead)
        return ensembles, ceiling

    def _noting_record(self, batch: Batch) -> Windows:
        self.record.clamp_(min=self._logarithm(batch.future.nan_to_num(-torch.inf).max()))
        return batch.windows

    def _logarithm(self, scaled: Tensor) -> Tensor:
        return self.summary.logarithm.apply(self.scalings[0].invert(scaled))


def _newest(series: Tensor) -> Tensor:
    places = torch.arange(series.shape[1], device=series.device)
    return series.gather(1, (places * series.isfinite()).amax(dim=1, keepdim=True))


def _blindly(batch: Batch) -> Batch:
    return replace(batch, windows=replace(batch.windows, rain_ahead=None))


def _where_informed(windows: Windows, outputs: dict[str, Tensor]) -> Tensor:
    """The informed ensemble's output for windows that have a rain forecast, and the blind one's elsewhere."""
    if windows.rain_ahead is None or len(outputs) == 1:
        return next(iter(outputs.values()))
    informed = windows.rain_ahead.isfinite().any(dim=1).view(-1, *[1] * (outputs["blind"].dim() - 1))
    return torch.where(informed, outputs["informed"], outputs["blind"])
