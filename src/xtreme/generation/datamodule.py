"""A period's windows, and the datamodule that serves them."""

import math

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import cut, doublings, select_windows
from xtreme.training.windows import WindowData

# A window is named by its first row.
Rows = NDArray[np.int64]

# Neighbouring windows are nearly the same, so a spread of them says as much as all.
_VALIDATION_WINDOWS = 1024
_CALIBRATION_WINDOWS = 20_000


def first_rows(dataset: Dataset, period: Period) -> Rows:
    """Every window that has no gap and lies wholly in `period`."""
    return select_windows(dataset, period, history=0).origins + 1


def window_maxima(series: NDArray[np.float64], length: int) -> NDArray[np.float64]:
    """Of the window that begins at each row."""
    maxima = series
    for shift in doublings(length):
        maxima = np.maximum(maxima[:-shift], maxima[shift:])
    return maxima


def spread(rows: Rows, most: int) -> Rows:
    """At most `most` of `rows`, evenly spaced."""
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(np.int64)]


class GenerationData(WindowData):
    """A batch is scaled windows of the target: (batch, horizon)."""

    def __init__(self, dataset: Dataset, training: Rows, windows_per_epoch: int) -> None:
        super().__init__()
        self.series = dataset.layout.scaled(dataset.filled)[:, 0].contiguous()
        self.horizon = dataset.layout.horizon
        self.training, self.windows_per_epoch = training, windows_per_epoch
        self.validation = spread(first_rows(dataset, Period.VALIDATION), _VALIDATION_WINDOWS)

    def draw(self, random: np.random.Generator) -> Rows:
        passes = math.ceil(self.windows_per_epoch / len(self.training))
        return random.choice(np.tile(self.training, passes), self.windows_per_epoch, replace=False)

    def validation_windows(self) -> Rows:
        return self.validation

    def gather(self, windows: Tensor) -> Tensor:
        self.series = self.series.to(windows.device)
        return cut(self.series, windows, self.horizon)

    def calibration_windows(self, device: torch.device) -> Tensor:
        return self.gather(torch.from_numpy(spread(self.training, _CALIBRATION_WINDOWS)).to(device))
