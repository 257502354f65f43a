"""The forecast task's windows, cut on demand from one scaled array."""

from functools import partial

import numpy as np
import torch
from torch import Tensor, nn

from xtreme.data.dataset import Dataset
from xtreme.data.signatures import SIGNATURES
from xtreme.data.windows import Origins, cut
from xtreme.errors import UserError
from xtreme.forecast.catchments import CatchmentsOfDataset
from xtreme.forecast.rain_ahead import RainAhead
from xtreme.forecast.samplers.pool import Pool, Sampler
from xtreme.forecast.temperature_ahead import TemperatureAhead
from xtreme.forecast.windows import Batch, Calendar, Windows, calendar_features, clock_features
from xtreme.training.capabilities import capabilities_of
from xtreme.training.windows import WindowData


class WindowCutter:
    def __init__(
        self,
        dataset: Dataset,
        rain_ahead: RainAhead | None = None,
        calendar: Calendar = "exact",
        temperature_ahead: TemperatureAhead | None = None,
    ) -> None:
        layout = dataset.layout
        self.rain_ahead, self.temperature_ahead = rain_ahead, temperature_ahead
        self.history, self.horizon = layout.history, layout.horizon
        self.earlier = 0  # steps of the covariates before the history
        self.reads_gaps = self.reads_catchment = False
        self.catchments = CatchmentsOfDataset(dataset)
        self.dataset = dataset
        self.signatures: Tensor | None = None  # (gauges, SIGNATURES)
        self.series = layout.scaled(dataset.common.filled)
        # A filled value is an input, and never a target.
        self.target = self.series[:, 0].masked_fill(
            torch.from_numpy(np.isnan(dataset.record.target)), torch.nan
        )
        self.calendar = calendar_features(dataset.record.times, calendar)
        self.clock = clock_features(dataset.record.times)
        self.starts = torch.tensor(dataset.record.starts)
        # What a covariate's gap is to a model that cannot read gaps: no rain, and else the mean.
        self.usual = torch.zeros(len(layout.columns) - 1)
        if layout.has_rain:
            self.usual[0] = layout.scalings[1].apply(torch.zeros(()))

    def suit(self, model: nn.Module) -> None:
        self.earlier = capabilities_of(model).reads_earlier
        self.reads_gaps = capabilities_of(model).reads_gaps
        self.reads_catchment = capabilities_of(model).reads_catchment
        self.signatures = None
        if capabilities_of(model).reads_signatures:
            if not self.dataset.layout.gauges:
                raise UserError(
                    f"{type(model).__name__} reads each gauge's signatures. Set data.scaling=gauge."
                )
            self.dataset.describe_gauges()
            none = (0.0,) * SIGNATURES  # of a gauge that is left out
            self.signatures = torch.tensor([gauge.signatures or none for gauge in self.dataset.gauges])

    def __call__(self, origins: Tensor) -> Batch:
        # The series moves to the device once, and stays.
        self.series, self.target, self.calendar, self.clock, self.starts, self.usual = (
            table.to(origins.device)
            for table in (self.series, self.target, self.calendar, self.clock, self.starts, self.usual)
        )
        if self.signatures is not None:
            self.signatures = self.signatures.to(origins.device)
        first = origins - self.history + 1
        past, future = cut(self.series, first, self.history), cut(self.series, origins + 1, self.horizon)
        covariates = past[:, :, 1:]
        windows = Windows(
            past[:, :, 0],
            covariates if self.reads_gaps else torch.where(covariates.isnan(), self.usual, covariates),
            cut(self.calendar, origins + 1, self.horizon),
            self.clock[origins],
            self.rain_ahead(origins) if self.rain_ahead else None,
            self._before(first) if self.earlier else None,
            None if self.signatures is None else self.signatures[self._series_of(origins)],
            rain_members=self.rain_ahead.members(origins) if self.rain_ahead else None,
            rain_is_certain=self.rain_ahead.is_certain(origins) if self.rain_ahead else False,
            temperature_ahead=self.temperature_ahead(origins) if self.temperature_ahead else None,
            catchments=partial(self.catchments.at, origins) if self.reads_catchment else None,
        )
        return Batch(windows, cut(self.target, origins + 1, self.horizon), future[:, :, 1:])

    def _series_of(self, rows: Tensor) -> Tensor:
        return torch.searchsorted(self.starts, rows, right=True) - 1

    def _before(self, first: Tensor) -> Tensor:
        """NaN where the series has not begun."""
        rows = first[:, None] + torch.arange(-self.earlier, 0, device=first.device)
        start = self.starts[self._series_of(first)]
        return self.series[rows.clamp(min=0), 1:].masked_fill((rows < start[:, None]).unsqueeze(2), torch.nan)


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
