"""Which windows train, validate and test a model of maxima."""

import logging
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins, select_windows
from xtreme.errors import UserError
from xtreme.maxima.series import Series
from xtreme.maxima.windows import Blocks, TrainingSet
from xtreme.training.windows import WindowData

log = logging.getLogger(__name__)

PERIODS = (Period.TRAINING, Period.VALIDATION, Period.TEST)
BATCH = 512  # windows at a time where no gradient is kept

_MOST_FITTED = 40_000


def chronological_origins(dataset: Dataset, stride: int) -> dict[Period, Origins]:
    """Every training window, and every `stride`-th of the later periods."""
    return {
        period: select_windows(dataset, period, stride=1 if period is Period.TRAINING else stride).origins
        for period in PERIODS
    }


def random_origins(dataset: Dataset, shares: tuple[float, float, float], seed: int) -> dict[Period, Origins]:
    """The dissertation's split: windows that do not overlap, dealt out at random."""
    length = dataset.layout.history + dataset.layout.horizon
    apart: list[int] = []
    for origin in np.sort(np.concatenate(list(chronological_origins(dataset, 1).values()))).tolist():
        if not apart or origin - apart[-1] >= length:
            apart.append(origin)
    ends = np.rint(np.cumsum(shares)[:2] / sum(shares) * len(apart)).astype(int)
    parts = np.split(np.random.default_rng(seed).permutation(apart), ends)
    if min(map(len, parts)) == 0:
        raise UserError(
            f"task.random_split needs windows that do not overlap for all three parts, and there are "
            f"{len(apart)} in all. Supply a longer record, or shorten data.history or data.horizon."
        )
    return {period: np.sort(part) for period, part in zip(PERIODS, parts, strict=True)}


def with_forecasts(dataset: Dataset, origins: Origins, period: Period) -> Origins:
    """The windows that have a model's forecast and, where the record has such, a whole official one."""
    record, horizon = dataset.record, dataset.layout.horizon
    assert record.forecasts is not None
    origins, _ = record.forecasts.at(origins, horizon, record.series_of_rows())
    if record.official_forecast is not None:
        origins, official = record.official_forecast.at(origins, horizon, record.series_of_rows())
        origins = origins[np.isfinite(official).all(axis=(1, 2))]
    if len(origins) == 0:
        raise UserError(
            f"no {period.name.lower()} window has a model forecast. Move data.validation_start and "
            "data.test_start into the time that forecasts cover, or set task.score_without_forecasts=true."
        )
    log.info("%s: %s windows with model forecasts", period.name.capitalize(), f"{len(origins):,}")
    return origins


def thinned(origins: Origins, most: int) -> Origins:
    """At most `most` of the origins, evenly spread."""
    return origins[np.linspace(0, len(origins) - 1, min(most, len(origins))).astype(np.int64)]


class BlockData(WindowData):
    def __init__(
        self, series: Series, training: Origins, validation: Origins, samples: int, forecast_share: float
    ) -> None:
        super().__init__()
        self.series, self.training, self.validation = series, training, validation
        self.samples = min(samples, len(training))
        self.forecast_share = forecast_share

    def draw(self, random: np.random.Generator) -> Origins:
        covered = self.series.has_forecasts(self.training)
        if not 0 < covered.mean() < self.forecast_share:
            return random.choice(self.training, self.samples, replace=False)
        count = round(self.samples * self.forecast_share)
        # Repeats the windows with forecasts as evenly as it can.
        with_forecasts = np.resize(random.permutation(self.training[covered]), count)
        return np.concatenate(
            [with_forecasts, random.permutation(self.training[~covered])[: self.samples - count]]
        )

    def validation_windows(self) -> Origins:
        return thinned(self.validation, self.samples)

    def gather(self, windows: Tensor) -> Blocks:
        return self.series.blocks(windows)

    def training_set(self, device: torch.device, fine_tuning: bool = False) -> TrainingSet:
        return replace(
            self._set(self.training, device),
            validation=self._set(self.validation, device),
            fine_tuning=fine_tuning,
        )

    def _set(self, origins: Origins, device: torch.device) -> TrainingSet:
        rows = torch.from_numpy(thinned(origins, _MOST_FITTED)).to(device)
        return TrainingSet(self.series.maxima(rows), lambda: map(self.series.inputs, rows.split(BATCH)))
