"""The pretrained networks on one gauge's windows, to forecast as they are or to be fine-tuned."""

from copy import deepcopy
from dataclasses import replace
from typing import Annotated

import numpy as np
import pandas as pd
import torch
from pydantic import Field, NonNegativeFloat, PositiveInt
from torch import Tensor, nn

from xtreme.data.dataset import Dataset
from xtreme.data.scaling import Scaling
from xtreme.data.signatures import HAS_RAIN
from xtreme.forecast.models.crest.base import BaseCrest, CrestForecast
from xtreme.forecast.models.crest.ensemble import Decoder, Members
from xtreme.forecast.models.crest.networks import EnsembleLinear
from xtreme.forecast.models.crest.pretrained.features import LEADS, SPAN_ENDS, Features, Past
from xtreme.forecast.models.crest.pretrained.limits import refuse_beyond_pretraining, refuse_unless_flow
from xtreme.forecast.models.crest.pretrained.networks import (
    GatedBlind,
    GatedInformed,
    Horizon,
    RainyHorizon,
    Reading,
    Runoff,
)
from xtreme.forecast.models.crest.runoff.hybrid import Hybrid
from xtreme.forecast.models.crest.runoff.network import STORES, Steering
from xtreme.forecast.models.crest.summary import rain_in_means
from xtreme.forecast.models.spans import carried_forward, made_up_gaps, span_means, spans_ending_at
from xtreme.forecast.windows import Windows
from xtreme.training.phases import Phase

_LEAST_TRUST, _DAYS_NEEDED = 0.4, (450, 4500)
_WINDOWS_A_HORIZON = 24
_LOCAL_PACE = 10  # weights that start from 0 have further to go than the pretrained ones


class PretrainedCrest(BaseCrest):
    reads_signatures = True
    runoff_rate = 6e-4
    averaging: Tensor  # (history, spans)
    trust: Tensor  # (2 * LEADS, 1)

    def __init__(
        self,
        history: int,
        horizon: int,
        step: pd.Timedelta,
        scalings: tuple[Scaling, ...],
        has_rain: bool,
        members: PositiveInt,
        width: PositiveInt,
        depth: PositiveInt,
        response_width: PositiveInt,
        informed_epochs: PositiveInt = 1,
        gap_share: Annotated[float, Field(ge=0, le=1)] = 0.0,
        noise: NonNegativeFloat = 0.0,
        informed_noise: NonNegativeFloat = 0.0,
        rain_forecast: str | None = None,
        training_windows: int = 0,
        hybrid: bool = False,
        has_temperature: bool = False,
    ) -> None:
        refuse_beyond_pretraining(step, horizon)
        blind_horizon = Horizon(horizon, scalings[0].magnitude)
        told = Hybrid(horizon, step, scalings) if hybrid and has_rain else None
        super().__init__(scalings, blind_horizon.logarithm, informed_epochs, rain_forecast, told, True)
        self.step_hours, self.has_rain = step / pd.Timedelta(hours=1), has_rain
        self.gap_share, self.noise, self.informed_noise = gap_share, noise, informed_noise
        self.register_buffer("averaging", spans_ending_at(SPAN_ENDS, history), persistent=False)
        self.features, self.blind_horizon = Features(), blind_horizon
        self.blind = GatedBlind(members, width, depth)
        self.unadapted = deepcopy(self.blind).requires_grad_(False) if training_windows else None
        self.days = training_windows * self.step_hours / 24
        self.register_buffer("trust", _trust(self.days, self.step_hours))
        # The date, the time of day and further covariates mean something else at each gauge, so start at 0.
        local = 4 + (len(scalings) - 1 - has_rain) * len(SPAN_ENDS)
        self.local = EnsembleLinear(members, local, width, gain=0)
        self.informed = self.runoff = None
        if self.hybrid:
            self.runoff = Runoff(members, width, response_width)
            self.runoff_local = EnsembleLinear(members, local + STORES, response_width, gain=0)
        elif rain_forecast:
            self.informed = GatedInformed(members, width, response_width)
        if hybrid:
            self._route(range(1 + has_rain, len(scalings) - has_temperature), history, members, members)
        else:
            self.rainy_horizon = RainyHorizon(horizon, scalings[0].magnitude)

    @staticmethod
    def suit_dataset(dataset: Dataset) -> Dataset:
        """It reads each gauge's flow in multiples of its mean, so none may be centred."""
        refuse_unless_flow(dataset.record)
        layout = dataset.layout
        if not (layout.by_gauge and layout.centred[0]):
            return dataset
        scalings = (Scaling("asinh", floor=0.0), *layout.scalings[1:])
        return dataset.scaled_as(replace(layout, scalings=scalings, gauges={}))

    @staticmethod
    def most_samples(training_windows: int, horizon: int) -> int:
        """An epoch grows with the record's length, whatever its step: a short one is soon memorised."""
        return max(_WINDOWS_A_HORIZON * training_windows // horizon, 1)

    def start_from(self, weights: dict[str, Tensor]) -> None:
        """Take the weights that pretraining left."""
        own = self.state_dict()
        self.load_state_dict(own | {name: value for name, value in weights.items() if name in own})
        if self.unadapted:
            self.unadapted.load_state_dict(self.blind.state_dict())

    def phases(self, usual: Phase) -> list[Phase]:
        """A Crest that is fine-tuned again is trusted by the record that it trains on now."""
        first, *others = super().phases(usual)
        return [replace(first, begin=self._renew_trust), *others]

    def _renew_trust(self) -> None:
        self.trust.copy_(_trust(self.days, self.step_hours))

    def forward(self, windows: Windows) -> CrestForecast:
        """Rain is read in multiples of its mean, which a record without any does not give."""
        if self.has_rain:
            assert windows.signatures is not None
            is_dry = windows.signatures[:, HAS_RAIN, None] == 0
            rain, further = windows.covariates.tensor_split([1], dim=2)
            covariates = torch.cat([rain.masked_fill(is_dry.unsqueeze(2), torch.nan), further], dim=2)
            ahead = windows.rain_ahead
            windows = replace(
                windows,
                covariates=covariates,
                rain_ahead=ahead if ahead is None else ahead.masked_fill(is_dry, torch.nan),
            )
        return super().forward(windows)

    def _reading(self, windows: Windows, told: bool) -> tuple[Reading, Tensor]:
        """Also the local inputs. It is `told` where a network that reads the rain to come builds on it."""
        state, local = self.features(self._past(windows)), self._local_inputs(windows)
        if self.training:
            noise = self.informed_noise if told else self.noise
            blur = noise * self.features.age * torch.randn_like(state.features)
            state = replace(state, features=state.features + blur)
            local = local + noise * torch.randn_like(local)
        # These networks have had their turn by the time that the others train.
        with torch.set_grad_enabled(torch.is_grad_enabled() and not told):
            reading = self.blind(state, self.local(local))
            if self.unadapted and (told or not self.training):
                outputs = self.unadapted(state).outputs.lerp(reading.outputs, self.trust)
                reading = replace(reading, outputs=outputs)
        return reading, local

    def _steering(self, windows: Windows, stores: Tensor) -> Steering:
        assert self.runoff is not None
        reading, local = self._reading(windows, told=True)
        local = _LOCAL_PACE * self.runoff_local(torch.cat([local, stores], dim=1))
        return self.runoff.steer(reading, self.blind_horizon, local)

    def _members(self, windows: Windows) -> tuple[dict[str, Members], Tensor]:
        is_informed = windows.rain_ahead is not None and self.informed is not None
        reading, _ = self._reading(windows, is_informed)
        ensembles = {} if is_informed and self.training else {"blind": self.blind_horizon(reading)}
        if windows.rain_ahead is not None and self.informed:
            ahead = rain_in_means(windows.rain_ahead, self.scalings[1])
            ensembles["informed"] = self.rainy_horizon.informed(reading, self.informed, ahead)
        return ensembles, reading.state.ceiling

    def _past(self, windows: Windows) -> Past:
        assert windows.signatures is not None
        flow = self._means(self.scalings[0].invert(windows.target) / self.scalings[0].magnitude)
        rain = torch.full_like(flow, torch.nan)
        if self.has_rain:
            rain = self._means(rain_in_means(windows.covariates[:, :, 0], self.scalings[1]))
        return Past(flow, rain, windows.signatures, windows.clock, windows.calendar[:, 0], self.step_hours)

    def _local_inputs(self, windows: Windows) -> Tensor:
        further = windows.covariates.unbind(2)[self.has_rain :]
        means = [carried_forward(self._means(series)).nan_to_num() for series in further]
        return torch.cat([windows.calendar[:, 0], windows.clock, *means], dim=1)

    def _means(self, series: Tensor) -> Tensor:
        means = span_means(series, self.averaging)
        return means.masked_fill(made_up_gaps(means, self.gap_share), torch.nan) if self.training else means

    def _decoder(self, name: str) -> Decoder:
        return self.rainy_horizon if name == "informed" else self.blind_horizon

    def _weights(self) -> dict[str, list[nn.Parameter]]:
        weights = {"blind": [*self.blind.parameters(), *self.local.parameters()]}
        if self.informed:
            weights["informed"] = [*self.informed.parameters()]
        if self.runoff:
            weights["runoff"] = [*self.runoff.parameters(), *self.runoff_local.parameters()]
        return weights


def _trust(days: float, step_hours: float) -> Tensor:
    """The fine-tuned networks' share in the forecast at each lead, and in its peak; the pretrained have the rest.

    A few storms show how a river answers within hours. Days ahead the weather decides, which takes years to learn.
    """
    hours = np.array(LEADS * 2) * step_hours
    days_needed = np.interp(np.log(hours), np.log([4, 24]), _DAYS_NEEDED)
    return torch.tensor(1 - (1 - _LEAST_TRUST) * days_needed / (days_needed + days)).float()[:, None]
