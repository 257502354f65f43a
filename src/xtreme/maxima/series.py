"""A record as tensors, from which batches of windows are cut."""

import numpy as np
import torch
from torch import Tensor

from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.windows import Origins, cut, doublings
from xtreme.errors import UserError, suggestion
from xtreme.maxima.units import ExtremeScale
from xtreme.maxima.windows import Blocks, Inputs


class Series:
    """Serves the windows at `origins`, with the forecasts of `forecast_models` in that order."""

    def __init__(
        self,
        record: Record,
        layout: Layout,
        units: ExtremeScale,
        forecast_models: list[str],
        origins: Origins,
    ) -> None:
        self.layout, self.units = layout, units
        filled = layout.filled(record)
        self.scaled = layout.scaled(filled)
        self.scaled[:, 0] *= units.sign
        self.levels = torch.tensor(units.apply(filled[:, 0]), dtype=torch.float32)
        self.highest = self.levels  # of the horizon that begins at each row
        for shift in doublings(layout.horizon):
            self.highest = torch.maximum(self.highest[:-shift], self.highest[shift:])
        covered, forecasts = _forecasts(record, forecast_models, np.unique(origins), layout.horizon)
        # Windows without forecasts share the first entry, which is empty.
        empty = torch.full((1, layout.horizon, len(forecast_models)), torch.nan)
        self.forecasts = torch.cat([empty, units.apply(forecasts)])
        self.entry_of_rows = torch.zeros(len(record.times), dtype=torch.int64)
        self.entry_of_rows[covered] = torch.arange(1, len(covered) + 1)

    def has_forecasts(self, origins: Origins) -> np.ndarray:
        return self.entry_of_rows.cpu().numpy()[origins] > 0

    def inputs(self, origins: Tensor) -> Inputs:
        self._move(origins.device)
        first_rows, length = origins - self.layout.history + 1, self.layout.history
        return Inputs(
            history=cut(self.scaled, first_rows, length),
            levels=cut(self.levels, first_rows, length),
            forecasts=self.forecasts[self.entry_of_rows[origins]],
        )

    def maxima(self, origins: Tensor) -> Tensor:
        self._move(origins.device)
        return self.highest[origins + 1]

    def blocks(self, origins: Tensor) -> Blocks:
        return Blocks(self.inputs(origins), self.maxima(origins))

    def _move(self, device: torch.device) -> None:
        self.scaled, self.levels, self.highest = (
            table.to(device) for table in (self.scaled, self.levels, self.highest)
        )
        self.forecasts, self.entry_of_rows = self.forecasts.to(device), self.entry_of_rows.to(device)


def _forecasts(record: Record, models: list[str], origins: Origins, horizon: int) -> tuple[Origins, Tensor]:
    """The origins that have forecasts, and those. A model that the record lacks is missing throughout."""
    if record.forecasts is None:
        return origins[:0], torch.empty(0, horizon, len(models))
    for name in record.forecasts.models:
        if name not in models:
            raise UserError(
                f"the model was not trained on forecasts by '{name}'.{suggestion(name, models)} "
                + (f"It knows: {', '.join(models)}." if models else "Leave data.forecasts out.")
            )
    covered, given = record.forecasts.at(origins, horizon, record.series_of_rows())
    forecasts = torch.full((len(covered), horizon, len(models)), torch.nan)
    forecasts[:, :, [models.index(name) for name in record.forecasts.models]] = torch.from_numpy(given)
    return covered, forecasts
