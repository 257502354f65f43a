"""What a forecast model reads and returns. All values are scaled."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from torch import Tensor

from xtreme.forecast.quantiles import LEVELS  # noqa: F401 (models import it from here)

if TYPE_CHECKING:
    from xtreme.hydrology.catchment import Conditions

_DAY = 86_400  # seconds

# How the day of the year is counted. The authors' code gives every month 30.5 days.
Calendar = Literal["exact", "even_months"]
# Where a paper and its authors' code differ.
Form = Literal["code", "text"]


@dataclass(frozen=True)
class Windows:
    """A batch of histories. It holds nothing from after their origins but the calendar and the weather to come."""

    target: Tensor  # (batch, history)
    covariates: Tensor  # (batch, history, series); any rain comes first, and any temperature last
    calendar: Tensor  # (batch, horizon, 2)
    clock: Tensor  # (batch, 2), the time of day at the origin
    rain_ahead: Tensor | None = None  # (batch, horizon), a precipitation forecast or scenario; NaN is unknown
    # (batch, steps, series), the covariates before the history, if the model has `reads_earlier = steps`
    earlier: Tensor | None = None
    # (batch, SIGNATURES), the habits of each window's gauge, if the model has `reads_signatures = True`
    signatures: Tensor | None = None
    # (batch, members, horizon), of an ensemble forecast, whose mean is `rain_ahead`. An absent member is all NaN.
    rain_members: Tensor | None = None
    rain_is_certain: bool = False  # `rain_ahead` is a scenario, or in a hindcast the rain that fell
    temperature_ahead: Tensor | None = None  # (batch, horizon), in °C, not scaled; NaN is unknown
    # For a model that `reads_catchment`. Its argument says whether the calibration must conserve water.
    catchments: "Callable[[bool], Conditions] | None" = None

    @property
    def stacked(self) -> Tensor:
        """Target and covariates together: (batch, history, 1 + series)."""
        return torch.cat([self.target.unsqueeze(2), self.covariates], dim=2)

    @property
    def last(self) -> Tensor:
        """The target at the origin: (batch, 1)."""
        return self.target[:, -1:]

    def without_forecast(self) -> Self:
        """With the weather to come unknown."""
        rain, temperature = (
            None if each is None else torch.full_like(each, torch.nan)
            for each in (self.rain_ahead, self.temperature_ahead)
        )
        return replace(
            self, rain_ahead=rain, rain_members=None, rain_is_certain=False, temperature_ahead=temperature
        )


@dataclass(frozen=True)
class Batch:
    windows: Windows
    future: Tensor  # (batch, horizon); NaN is unobserved, which only a loss with `reads_gaps` is given
    future_covariates: Tensor | None = None  # (batch, horizon, series), for a loss alone; NaN is unknown


@dataclass(frozen=True)
class Quantiles:
    """At `LEVELS`, in rising order."""

    by_lead: Tensor  # (batch, horizon, levels)
    peak: Tensor | None = None  # (batch, levels), of the horizon's highest value
    tail_shape: Tensor | float = 0.0  # of the generalised Pareto tail that continues the peak's quantiles


@dataclass(frozen=True)
class Forecast:
    """A model returns this, a subclass with more for its loss to work on, or the bare tensor."""

    values: Tensor  # (batch, horizon)
    quantiles: Quantiles | None = field(default=None, kw_only=True)


def as_forecast(output: Forecast | Tensor) -> Forecast:
    return output if isinstance(output, Forecast) else Forecast(output)


def calendar_features(times: NDArray[np.datetime64], calendar: Calendar = "exact") -> Tensor:
    """Sine and cosine of the day of the year: (rows,) -> (rows, 2)."""
    places, days = pd.factorize(times.astype("datetime64[D]").view(np.int64))
    dates = days.view("datetime64[D]")
    months, years = dates.astype("datetime64[M]"), dates.astype("datetime64[Y]")
    if calendar == "exact":
        past = (dates - years).astype(np.float64)
    else:
        past = 30.5 * (months - years).astype(np.float64) + (dates - months).astype(np.float64)
    return _on_circle((past + 1) / 365)[places]


def clock_features(times: NDArray[np.datetime64]) -> Tensor:
    """Sine and cosine of the time of day: (rows,) -> (rows, 2)."""
    places, seconds = pd.factorize(times.astype("datetime64[s]").view(np.int64) % _DAY)
    return _on_circle(seconds / _DAY)[places]


def _on_circle(turns: NDArray[np.float64]) -> Tensor:
    angle = 2 * np.pi * turns
    return torch.from_numpy(np.stack([np.sin(angle), np.cos(angle)], axis=1)).float()
