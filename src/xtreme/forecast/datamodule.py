"""The forecast task's windows, cut on demand from one scaled array."""

import numpy as np
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.windows import Origins, cut
from xtreme.forecast.rain_ahead import RainAhead
from xtreme.forecast.samplers.pool import Pool, Sampler
from xtreme.forecast.windows import Batch, Windows, calendar_features, clock_features
from xtreme.training.windows import WindowData


class WindowCutter:
    def __init__(self, dataset: Dataset, rain_ahead: RainAhead | None = None) -> None:
        self.rain_ahead = rain_ahead
        self.history, self.horizon = dataset.layout.history, dataset.layout.horizon
        self.series = dataset.layout.scaled(dataset.filled)
        self.calendar = calendar_features(dataset.record.times)
        self.clock = clock_features(dataset.record.times)

    def __call__(self, origins: Tensor) -> Batch:
        # The series moves to the device once, and stays.
        self.series, self.calendar, self.clock = (
            table.to(origins.device) for table in (self.series, self.calendar, self.clock)
        )
        past = cut(self.series, origins - self.history + 1, self.history)
        calendar = cut(self.calendar, origins + 1, self.horizon)
        rain_ahead = self.rain_ahead(origins) if self.rain_ahead else None
        windows = Windows(past[:, :, 0], past[:, :, 1:], calendar, self.clock[origins], rain_ahead)
        return Batch(windows, cut(self.series[:, 0], origins + 1, self.horizon))


class ForecastData(WindowData):
    def __init__(
        self, cutter: WindowCutter, pool: Pool, sampler: Sampler, validation: Origins, seed: int, redraw: bool
    ) -> None:
        super().__init__()
        self.cutter, self.pool, self.sampler, self.validation = cutter, pool, sampler, validation
        sampler.fit(pool)
        self.first_draw = sampler.draw(np.random.default_rng(seed))
        self.redraw = redraw

    def draw(self, random: np.random.Generator) -> Origins:
        return self.sampler.draw(random) if self.redraw else self.first_draw

    def validation_windows(self) -> Origins:
        return self.validation

    def gather(self, windows: Tensor) -> Batch:
        return self.cutter(windows)
