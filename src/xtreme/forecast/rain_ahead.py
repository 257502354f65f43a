"""The rain that a window is told will fall.

Archives of forecasts are rare and short, so training always uses the rain that fell, spoiled as forecasts
are: in amount, in timing and in reach. The validation and test periods use what `data.rain_forecast` names.
"""

import logging

import numpy as np
import torch
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins
from xtreme.errors import UserError
from xtreme.layers.sums import running_sums

log = logging.getLogger(__name__)

_AMOUNT_ERROR = 0.5  # the deviation of the log of the factor, at a usual severity
_TIMING_ERROR = 1 / 16  # the deviation of the shift at the last lead, as a share of the horizon
_WIDEST_BLUR = 1 / 12  # as a share of the horizon
_CUT_SHORT = 0.15  # the share of spoiled forecasts that end before the horizon does
_UNSPOILED = {"observed": 0.8, "simulated": 0.1, "file": 0.1}  # the share of training windows


class RainAhead:
    def __init__(self, dataset: Dataset, scored: Origins) -> None:
        """`scored` are the origins of all validation and test windows."""
        record, layout = dataset.record, dataset.layout
        assert dataset.rain_forecast is not None
        self.horizon, self.scaling = layout.horizon, layout.scalings[1]
        self.rain = torch.tensor(dataset.common.record.values[:, 1], dtype=torch.float32)
        # Each origin keeps its errors, so that neither a batch's other windows nor a restart changes them.
        random = np.random.default_rng(0)
        self.normals = torch.from_numpy(random.standard_normal((len(self.rain), 5), dtype=np.float32))
        self.uniforms = torch.from_numpy(random.random((len(self.rain), 4), dtype=np.float32))
        unspoiled = self.uniforms[:, 0] < _UNSPOILED[dataset.rain_forecast]
        unspoiled[scored] = dataset.rain_forecast == "observed"
        self.uniforms[:, 0] = ~unspoiled * self.uniforms[:, 1] * 2  # the severity

        self.place = torch.full((len(self.rain),), -1)
        self.archived = torch.full((1, self.horizon), torch.nan)
        if record.rain_forecast:
            archived = record.rain_forecast.after(record.times[scored], layout.step, self.horizon)
            _report_cover(dataset, scored, archived)
            archived /= np.array([gauge.sizes[1] for gauge in dataset.gauges])[
                record.series_of_rows()[scored], None
            ]
            self.place[scored], self.archived = torch.arange(len(scored)), torch.from_numpy(archived).float()

    def __call__(self, origins: Tensor) -> Tensor:
        """(batch, horizon), scaled as the rain is; NaN is unknown."""
        for name in ("rain", "normals", "uniforms", "place", "archived"):
            setattr(self, name, getattr(self, name).to(origins.device))
        fallen = self.rain.unfold(0, self.horizon, 1)[origins + 1]
        severity, _, blur, reach = self.uniforms[origins].unsqueeze(2).unbind(1)
        spoiled = spoil(fallen, severity, self.normals[origins], blur)
        leads = torch.arange(self.horizon, device=origins.device) / self.horizon
        spoiled = spoiled.masked_fill((severity > 0) & (leads * _CUT_SHORT > reach), torch.nan)
        place = self.place[origins, None]
        return self.scaling.apply(torch.where(place >= 0, self.archived[place[:, 0]], spoiled))


def spoil(rain: Tensor, severity: Tensor, normals: Tensor, blur: Tensor) -> Tensor:
    """Shift, blur and rescale (batch, horizon) rain, by errors that grow with the lead and with `severity`."""
    horizon = rain.shape[1]
    steps = torch.arange(horizon, device=rain.device)
    lead = (steps + 1) / horizon
    total = running_sums(rain)
    shift = (severity * normals[:, :1] * _TIMING_ERROR * horizon * lead.sqrt()).round().long()
    spread = (severity * blur * _WIDEST_BLUR * horizon / 2).round().long()
    first, last = (
        (steps + shift - spread).clamp(0, horizon - 1),
        (steps + shift + spread).clamp(0, horizon - 1),
    )
    moved = (total.gather(1, last + 1) - total.gather(1, first)).float().clamp_min(0) / (last + 1 - first)
    drift = torch.nn.functional.interpolate(normals[:, None, 1:], horizon, mode="linear", align_corners=True)
    factor = torch.exp(severity * _AMOUNT_ERROR * drift[:, 0] * (0.5 + 0.5 * lead))
    return (moved * factor).masked_fill(rain.isnan(), torch.nan)


def _report_cover(dataset: Dataset, scored: Origins, archived: np.ndarray) -> None:
    covered = np.isfinite(archived).sum(axis=1) > 0
    for period in (Period.VALIDATION, Period.TEST):
        inside = dataset.split.rows(period)[scored + 1]
        log.info(
            "Rain forecasts cover %d of %d %s windows.",
            covered[inside].sum(),
            inside.sum(),
            period.name.lower(),
        )
    if not covered.any():
        raise UserError(
            f"data.rain_forecast has no forecast for any window from {dataset.split.validation_start} on. "
            "Supply an archive that reaches those dates, or train with data.rain_forecast=simulated."
        )
