"""The weather forecasts that had been issued by the time of each validation and test window."""

import logging

import numpy as np
import pandas as pd
import torch
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.rain_forecast import RainForecast
from xtreme.data.splits import Period
from xtreme.data.weather_forecast import WeatherForecast
from xtreme.data.windows import Origins
from xtreme.errors import UserError

log = logging.getLogger(__name__)


class ArchivedForecasts:
    """Rain is at the gauges' common size, and not yet scaled. Without an `archive`, it only knows the windows."""

    def __init__(self, dataset: Dataset, scored: Origins, archive: WeatherForecast | None) -> None:
        self.record, self.archive, self.horizon = dataset.record, archive, dataset.layout.horizon
        is_rain = isinstance(archive, RainForecast)
        self.sizes = [gauge.sizes[1] if is_rain else 1.0 for gauge in dataset.gauges]
        self.ensemble_size = archive.members if archive else 1
        self.place = torch.full((len(self.record.times),), -1)
        self.place[scored] = torch.arange(len(scored))
        self.means = None
        if archive:
            means = np.empty((len(scored), self.horizon))
            for series, own in pd.Series(scored).groupby(self.record.series_of(scored)):
                forecast = archive.of(self.record.series[series])
                values = forecast.after(self.record.times[own], self.record.step, self.horizon)
                means[own.index] = values / self.sizes[series]
            _report_cover(dataset, scored, np.isfinite(means).sum(axis=1) > 0, archive.variable)
            self.means = torch.from_numpy(means).float()

    def is_scored(self, origins: Tensor) -> Tensor:
        """(batch,): whether each is a validation or test window."""
        self.place = self.place.to(origins.device)
        return self.place[origins] >= 0

    def in_place_of(self, values: Tensor, origins: Tensor) -> Tensor:
        """(batch, horizon): the archive's forecast for a validation or test window, and else `values`."""
        if self.means is None:
            return values
        self.means, is_scored = self.means.to(origins.device), self.is_scored(origins)
        return torch.where(is_scored[:, None], self.means[self.place[origins]], values)

    def members(self, origins: Tensor) -> Tensor | None:
        """(batch, members, horizon). They are cut on demand, since those of all windows may not fit in memory."""
        if self.archive is None or self.ensemble_size == 1 or not self.is_scored(origins).all():
            return None
        record, rows = self.record, origins.cpu().numpy()
        members = np.empty((len(rows), self.ensemble_size, self.horizon), dtype=np.float32)
        for series, own in pd.Series(rows).groupby(record.series_of(rows)):
            forecast = self.archive.of(record.series[series])
            values = forecast.members_after(record.times[own], record.step, self.horizon, self.ensemble_size)
            members[own.index] = values / self.sizes[series]
        return torch.from_numpy(members).to(origins.device)


def _report_cover(dataset: Dataset, scored: Origins, covered: np.ndarray, variable: str) -> None:
    for period in (Period.VALIDATION, Period.TEST):
        inside = dataset.split.rows(period)[scored + 1]
        log.info(
            "%s forecasts cover %d of %d %s windows.",
            variable.capitalize(),
            covered[inside].sum(),
            inside.sum(),
            period.name.lower(),
        )
    if not covered.any():
        key, stand_in = f"data.{variable}_forecast", "simulated" if variable == "rain" else "observed"
        raise UserError(
            f"{key} has no forecast for any window from {dataset.split.validation_start} on. "
            f"Supply an archive that reaches those dates, or train with {key}={stand_in}."
        )
