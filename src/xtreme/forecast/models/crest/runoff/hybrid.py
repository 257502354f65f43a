"""The forecast told the precipitation: the steered runoff and the gauge's own conceptual model, blended.

Both learn the river from the rain that fell. What is not known of the weather comes in as members.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.forecast.models.crest.ensemble import restrained
from xtreme.forecast.models.crest.runoff.network import Steering
from xtreme.forecast.models.crest.runoff.spread import RunoffSpread, mixed
from xtreme.forecast.models.crest.runoff.weather import precipitation_members
from xtreme.forecast.models.crest.summary import rain_in_means
from xtreme.forecast.quantiles import LEVELS
from xtreme.forecast.windows import Batch, Windows

if TYPE_CHECKING:
    from xtreme.hydrology.catchment import Conditions

# Until a validation period says otherwise. `Hybrid` explains each.
USUAL = {"shares": (0.3, 0.55), "widening": (1.05, 1.1), "service": (1.0, 1.0, 1.0)}
_DAYS_TO_HALF = 45  # of readings, which earn the conceptual model half its share
_FIRST_HOURS = 12  # in which the recession is mostly the network's
_USUAL_MISFIT = 0.15  # the conceptual model's squared error over that of persistence
_FROZEN = -99.0  # °C, at which no snow melts
_MEDIAN = len(LEVELS) // 2


@dataclass(frozen=True)
class Flows:
    """In multiples of the mean flow. Where there are two, the network's comes before the conceptual model's."""

    dry: Tensor  # (batch, 2, horizon), if no more water reaches the soil
    added: Tensor  # (batch, 2, members, horizon)
    dry_quantiles: Tensor  # (batch, horizon + 1, levels), the network's; the last place is the peak's
    spread: Tensor  # (batch, PARAMETERS)
    experience: Tensor  # (batch, 1), from 0 to 1 with the length of the conceptual model's calibration
    narrowing: Tensor  # (batch, 1, 1), a factor on the widening


class Hybrid(nn.Module):
    shares: Tensor  # the conceptual model's, in the recession and in the runoff
    widening: Tensor  # of the quantiles of the recession, and of the runoff
    service: (
        Tensor  # for a weather service's forecasts: factors on its amounts, its usual errors and the shares
    )
    is_calibrated: Tensor
    ramp: Tensor  # (horizon,)

    def __init__(self, horizon: int, step: pd.Timedelta, scalings: tuple[Scaling, ...]) -> None:
        super().__init__()
        self.scalings, self.unit = scalings, scalings[0].typical_size
        self.step_hours = step / pd.Timedelta(hours=1)
        for name, usual in USUAL.items():
            self.register_buffer(name, torch.tensor(usual))
        self.register_buffer("is_calibrated", torch.tensor(False))
        hours = torch.arange(1, horizon + 1) * self.step_hours
        self.register_buffer("ramp", 1 - torch.exp(-hours / _FIRST_HOURS), persistent=False)

    def forward(
        self, steering: Steering, conditions: "Conditions", windows: Windows
    ) -> tuple[Tensor, Tensor]:
        """The point forecast, (batch, horizon), and the quantiles with the peak's last, in the data's units."""
        assert windows.rain_ahead is not None
        rain, (amount, error, share) = (
            rain_in_means(windows.rain_ahead, self.scalings[1]),
            self.service.tolist(),
        )
        if windows.rain_is_certain:
            share = 1.0
            cases = [(rain.new_ones(len(rain)).bool(), rain.nan_to_num().unsqueeze(1))]
        else:
            ensemble = windows.rain_members
            ensemble = ensemble if ensemble is None else amount * rain_in_means(ensemble, self.scalings[1])
            cases = precipitation_members(amount * rain, ensemble, self.step_hours, error)
        point, quantiles = torch.zeros_like(rain), rain.new_zeros(len(rain), rain.shape[1] + 1, len(LEVELS))
        for chosen, members in cases:
            flows = self.flows(steering, conditions, members, windows.temperature_ahead)
            dry, added = self.blended(flows, share)
            # Of the middle half, since a few wet members would lift the mean far above most outcomes.
            quarter = added.shape[1] // 4
            typical = added.sort(1).values[:, quarter : added.shape[1] - quarter].mean(1)
            point = torch.where(chosen[:, None], dry + typical, point)
            quantiles = torch.where(chosen[:, None, None], self.quantiles(flows, dry, added), quantiles)
        return self.unit * point, self.unit * quantiles

    def flows(
        self, steering: Steering, conditions: "Conditions", members: Tensor, temperature: Tensor | None
    ) -> Flows:
        conceptual, water = self._conceptual(conditions, members, temperature)
        days, decoder = members.new_tensor(conditions.days), steering.decoder
        gain, known = (
            members.new_tensor(each * self.scalings[1].magnitude / self.unit)
            for each in (conditions.gain, conditions.known_gain)
        )
        # The catchment's size is an estimate, so the limit keeps a margin. A few weeks say too little to hold it to.
        limit = (gain * 0.88 * torch.exp(12 / days.clamp_min(10))).minimum(known)
        added = steering.response.flow(water, limit).mean(0)
        its_own = (conceptual[:, 1:] - conceptual[:, :1]).clamp_min(0) * (known / gain).clamp(max=1)[
            :, None, None
        ]
        dry = restrained(decoder.mean_quantiles(steering.dry), steering.ceiling.unsqueeze(2))
        # Until a validation period has spoken, a river that the conceptual model fits closely gets narrower intervals.
        skill = members.new_tensor(conditions.skill)
        narrowing = ((1 - skill) / _USUAL_MISFIT).clamp(0.3, 1.1) ** (
            0.5 * days / (days + 365) * ~self.is_calibrated
        )
        return Flows(
            torch.stack([steering.dry.point.mean(0) / self.unit, conceptual[:, 0]], dim=1),
            torch.stack([added, its_own], dim=1),
            decoder.logarithm.invert(decoder.at_every_lead(dry)) / self.unit,
            steering.spread.outputs.mean(0),
            (days / (days + _DAYS_TO_HALF) * (skill > 0)).unsqueeze(1),
            narrowing[:, None, None],
        )

    def blended(self, flows: Flows, share: float = 1.0) -> tuple[Tensor, Tensor]:
        """The recession, (batch, horizon), and what each member adds to it."""
        of_dry, of_added = share * self.shares[:, None, None] * flows.experience
        dry = torch.lerp(flows.dry[:, 0], flows.dry[:, 1], of_dry * self.ramp)
        return dry, torch.lerp(flows.added[:, 0], flows.added[:, 1], of_added.unsqueeze(2))

    def quantiles(self, flows: Flows, dry: Tensor, added: Tensor) -> Tensor:
        median = flows.dry_quantiles[:, :, _MEDIAN, None]
        # Where the two recessions differ, the interval reaches from the one to the other.
        shift = nn.functional.pad(dry - flows.dry[:, 0], (0, 1)).unsqueeze(2)
        shift = (shift + shift.abs() * torch.linspace(-2, 2, len(LEVELS), device=dry.device).clamp(-1, 1)) / 2
        base = (
            median + shift + self.widening[0] * flows.narrowing.sqrt() * (flows.dry_quantiles - median)
        ).unsqueeze(1)
        spread = RunoffSpread(flows.spread, self.widening[1] * flows.narrowing[..., None, None])
        lift = (dry.unsqueeze(1) + added).amax(2) - dry.amax(1, keepdim=True)
        quantiles = mixed(base + torch.cat([spread.by_lead(added), spread.of_peak(lift).unsqueeze(2)], dim=2))
        # No value can be likelier to pass a threshold than the peak is.
        return torch.cat([quantiles[:, :-1], quantiles.amax(1, keepdim=True)], dim=1)

    def weather_that_came(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """The rain in multiples of its mean, and the last covariate, which is read only if it is a temperature."""
        assert batch.future_covariates is not None
        series = batch.future_covariates
        return rain_in_means(series[:, :, 0], self.scalings[1]), self.scalings[-1].invert(series[:, :, -1])

    def water_that_came(self, batch: Batch, conditions: "Conditions") -> Tensor:
        """The rain and melt of the horizon, (batch, horizon), in multiples of the mean; NaN is unknown."""
        rain, temperature = self.weather_that_came(batch)
        if conditions.water is None:
            return rain
        _, water = self._conceptual(conditions, rain.nan_to_num().unsqueeze(1), temperature)
        return torch.where(rain.isnan(), rain, water[:, 0])

    def _conceptual(
        self, conditions: "Conditions", members: Tensor, temperature: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """The conceptual model's flow, first without any water and then for each member; and the rain and melt."""
        unit = self.scalings[1].magnitude
        rain = np.pad(members.cpu().double().numpy(), ((0, 0), (1, 0), (0, 0))) * unit
        warmth = np.full_like(rain, np.nan)
        if temperature is not None:
            warmth[:] = temperature.cpu().numpy()[:, None]
        warmth[:, 0] = _FROZEN
        flow, water = conditions.forecast(rain, warmth)
        return members.new_tensor(flow / self.unit), members.new_tensor(water[:, 1:] / unit)
