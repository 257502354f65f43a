"""The temperature that a window is told will come: in training the one that came, and else what the run names."""

import torch
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.windows import Origins, cut
from xtreme.forecast.archived import ArchivedForecasts


class TemperatureAhead:
    def __init__(self, dataset: Dataset, scored: Origins) -> None:
        """`scored` are the origins of all validation and test windows."""
        self.horizon, self.is_told = dataset.layout.horizon, dataset.temperature_forecast is not None
        self.temperature = torch.tensor(dataset.record.values[:, -1], dtype=torch.float32)
        self.archived = ArchivedForecasts(dataset, scored, dataset.record.temperature_forecast)

    def __call__(self, origins: Tensor) -> Tensor:
        """(batch, horizon), in degrees Celsius; NaN is unknown."""
        self.temperature = self.temperature.to(origins.device)
        came = cut(self.temperature, origins + 1, self.horizon)
        if not self.is_told:
            return came.masked_fill(self.archived.is_scored(origins)[:, None], torch.nan)
        return self.archived.in_place_of(came, origins)
