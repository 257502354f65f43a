"""Crest: ensembles of small networks on a summary of the history, decoded into forecasts in log flow."""

from collections.abc import Iterable
from typing import Annotated

import pandas as pd
import torch
from pydantic import Field, NonNegativeFloat, PositiveInt
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.forecast.models.crest.base import BaseCrest, CrestForecast
from xtreme.forecast.models.crest.ensemble import Decoder, Ensemble, Members
from xtreme.forecast.models.crest.networks import OUTPUTS, Blind, Informed
from xtreme.forecast.models.crest.runoff.hybrid import Hybrid
from xtreme.forecast.models.crest.runoff.network import STORES, RunoffNetwork, Steering
from xtreme.forecast.models.crest.summary import Summary, rain_in_means
from xtreme.forecast.models.spans import logarithmic
from xtreme.forecast.windows import Batch, Windows

__all__ = ["Crest", "CrestForecast"]

# `noise` is for a training period of this many horizons. A shorter one is easier to memorise, and gets more.
_USUAL_HORIZONS, _MOST_NOISE = 600, 2.5
_HOUR = pd.Timedelta(hours=1)


class Crest(BaseCrest):
    record: Tensor  # the highest log flow of the training and validation periods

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
        smooth: bool = False,
        gauges: int = 1,
        hybrid: bool = False,
        step: pd.Timedelta = _HOUR,
        has_temperature: bool = False,
    ) -> None:
        told = Hybrid(horizon, step, scalings) if hybrid and rain_forecast else None
        super().__init__(scalings, logarithmic(scalings[0]), informed_epochs, rain_forecast, told, gauges > 1)
        self.reads_signatures = gauges > 1
        shortness = min((_USUAL_HORIZONS * horizon / training_windows) ** 0.5, _MOST_NOISE)
        self.noise, self.informed_noise = shortness * noise, shortness * informed_noise
        self.summary = Summary(history, scalings, has_rain, spans, gap_share, self.reads_signatures)
        features = self.summary.features
        self.blind = Ensemble(Blind(features, horizon, members, width, leads), self.logarithm, smooth)
        self.informed = self.runoff = None
        if self.hybrid:
            dry = (len(self.blind.leads) + 1) * OUTPUTS
            self.runoff = RunoffNetwork(informed_members, features + STORES, response_width, dry)
        elif rain_forecast:
            informed = Informed(features, history, horizon, informed_members, width, response_width, spans)
            self.informed = Ensemble(informed, self.logarithm, smooth)
        if hybrid:
            self._route(
                range(1 + has_rain, len(scalings) - has_temperature), history, members, informed_members
            )
        self.register_buffer("record", torch.tensor(-torch.inf))

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        self.summary.fit(self._noting_record(batch).windows for batch in training)

    def calibrate(self, validation: Iterable[Batch]) -> None:
        super().calibrate(map(self._noting_record, validation))

    def _members(self, windows: Windows) -> tuple[dict[str, Members], Tensor]:
        """The ceiling is the record, or the newest flow where that has passed it."""
        features, newest = self.summary(
            windows, self.noise if windows.rain_ahead is None else self.informed_noise
        )
        ceiling, ensembles = newest.maximum(self.record), {}
        if windows.rain_ahead is None or not (self.training and self.informed):
            ensembles["blind"] = self.blind(newest, ceiling, features)
        if windows.rain_ahead is not None and self.informed:
            past, ahead = (
                rain_in_means(rain, self.scalings[1])
                for rain in (windows.covariates[:, :, 0], windows.rain_ahead)
            )
            ensembles["informed"] = self.informed(newest, ceiling, features, past, ahead)
        return ensembles, ceiling

    def _steering(self, windows: Windows, stores: Tensor) -> Steering:
        assert self.runoff is not None
        features, newest = self.summary(windows, self.informed_noise)
        ceiling, decoder = newest.maximum(self.record), self.blind
        with torch.no_grad():
            expected = decoder.network(features).mean(0)
        change, response, spread = self.runoff(torch.cat([features, stores], dim=1), decoder.leads[-1])
        dry = decoder.members(expected + change.unflatten(2, (-1, OUTPUTS)), decoder.reach, newest, ceiling)
        return Steering(dry, decoder, ceiling, response, spread)

    def _decoder(self, name: str) -> Decoder:
        return self.informed if self.informed and name == "informed" else self.blind

    def _weights(self) -> dict[str, list[nn.Parameter]]:
        ensembles = {"blind": self.blind, "informed": self.informed, "runoff": self.runoff}
        return {name: [*each.parameters()] for name, each in ensembles.items() if each}

    def _noting_record(self, batch: Batch) -> Batch:
        self.record.clamp_(min=self._logarithm(batch.future.nan_to_num(-torch.inf).max()))
        return batch
