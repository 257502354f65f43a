"""The errors of a weather service's precipitation forecasts: from what fell to a forecast of it, and back."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor

from xtreme.layers.sums import running_sums

_KNOTS = 16  # of each drifting error, a day apart; a longer horizon goes round them again
NORMALS = 3 * _KNOTS + 1  # the random numbers of one forecast
OUTCOME_NORMALS = 3 * _KNOTS + 2  # and of one outcome
_DAILY_VARIATION = 2.0  # the usual deviation of a day's rain, over its mean
_SHOWERS = 0.25  # the deviation of the log of a factor that changes every three hours


@dataclass(frozen=True)
class RainErrors:
    """The sizes of the errors. The defaults are fitted to ECMWF's forecasts by `benchmarks/rain_errors.py`."""

    amount: float = 0.47  # the deviation of the log of a factor on the rain
    timing_hours: float = 2.55  # the deviation of a shift at lead 0; its variance grows by as much each day
    blur_hours: float = 17.11  # the mean width of a running mean
    skill_days: float = 6.11  # the lead at which 1 in e forecasts still concerns the weather that came

    def times(self, factor: float) -> "RainErrors":
        """Those of a service that errs so much more, or less."""
        root = factor**0.5
        return RainErrors(
            self.amount * root, self.timing_hours * root, self.blur_hours, self.skill_days / factor
        )

    def simulate(
        self, fallen: Tensor, unrelated: Tensor, step_hours: float | Tensor, normals: Tensor
    ) -> Tensor:
        """A forecast of `fallen`, (batch, horizon), in the same unit; NaN stays NaN.

        `unrelated` is the same gauge's rain at another time, the source of false alarms and misses. `step_hours`
        is a number or (batch, 1), and `normals` is (batch, NORMALS), from the standard normal distribution.
        """
        places = torch.arange(fallen.shape[1], device=fallen.device) + 0.5
        days = (places * step_hours / 24).expand_as(fallen)
        mistake, shift, factor = (_drifting(knots, days) for knots in normals[:, 1:].chunk(3, dim=1))
        is_mistaken = torch.special.ndtr(mistake) > torch.exp(-days / self.skill_days)
        rain = torch.where(is_mistaken & unrelated.isfinite(), unrelated, fallen)
        centres = places + shift * self.timing_hours * (1 + days).sqrt() / step_hours
        # The blur says nothing of the other errors, or a model would learn to trust any sharp forecast.
        widths = 2 * torch.special.ndtr(normals[:, :1]) * self.blur_hours / step_hours
        forecast = _means_around(rain, centres, widths) * torch.exp(self.amount * factor)
        return forecast.masked_fill(fallen.isnan(), torch.nan)

    def outcomes(self, forecast: Tensor, step_hours: float, normals: Tensor) -> Tensor:
        """What may fall, (batch, members, horizon), given a `forecast` in multiples of the mean; NaN is unknown.

        `normals` is (members, OUTCOME_NORMALS). No outcome falls as the forecast rises.
        """
        batch, members = len(forecast), len(normals)
        places = torch.arange(forecast.shape[1], device=forecast.device) + 0.5
        days = (places * step_hours / 24).expand(members, -1)
        mistake, wetness = normals[:, :2].split(1, dim=1)
        shift, factor, showers = (
            _drifting(knots, days * pace)
            for knots, pace in zip(normals[:, 2:].chunk(3, dim=1), (1, 1, 8), strict=True)
        )
        # Once a member has left the forecast, it rains steadily, as much as in some ordinary spell of this length.
        # A few members with storms of their own would put the same false wave into every forecast.
        variance = math.log1p(_DAILY_VARIATION**2 / max(forecast.shape[1] * step_hours / 24, 1))
        ordinary = torch.exp(variance**0.5 * wetness - variance / 2).expand_as(days)
        burst = _SHOWERS * min(3 / step_hours, 1) ** 0.5
        factor = torch.exp(self.amount * factor + burst * showers - (self.amount**2 + burst**2) / 2)
        centres = (places + shift * self.timing_hours * (1 + days).sqrt() / step_hours).repeat(batch, 1)
        told = torch.where(forecast.isnan().unsqueeze(1), ordinary, forecast.unsqueeze(1)).flatten(0, 1)
        shifted = _means_around(told, centres, torch.ones_like(centres)).unflatten(0, (batch, members))
        is_mistaken = torch.special.ndtr(mistake) > torch.exp(-days / self.skill_days)
        return torch.where(is_mistaken, ordinary, shifted * factor)


def _drifting(knots: Tensor, days: Tensor) -> Tensor:
    """Standard normal noise that passes smoothly through a knot each day."""
    before, angle = days.long(), days.frac() * math.pi / 2
    return (
        knots.gather(1, before % _KNOTS) * angle.cos() + knots.gather(1, (before + 1) % _KNOTS) * angle.sin()
    )


def _means_around(rain: Tensor, centres: Tensor, widths: Tensor) -> Tensor:
    """Means over spans that are kept inside the horizon. Both are in steps, and may hold parts of one."""
    horizon, totals = rain.shape[1], running_sums(rain)
    widths = widths.clamp(1, horizon)
    starts = (centres - widths / 2).minimum(horizon - widths).clamp_min(0)

    def total_until(places: Tensor) -> Tensor:
        whole = places.long().clamp_max(horizon - 1)
        return totals.gather(1, whole).lerp(totals.gather(1, whole + 1), (places - whole).to(totals.dtype))

    return (total_until(starts + widths) - total_until(starts)).to(rain.dtype).clamp_min(0) / widths
