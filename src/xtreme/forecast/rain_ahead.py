"""The rain that a window is told will fall.

Archives of forecasts are rare and short, so training always uses the rain that fell, spoiled as forecasts
are: in amount, in timing and in reach. The validation and test periods use what `data.rain_forecast` names.
"""

import numpy as np
import torch
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.record import Record
from xtreme.data.weather_forecast import OBSERVED
from xtreme.data.windows import Origins
from xtreme.durations import nearest_steps
from xtreme.forecast.archived import ArchivedForecasts
from xtreme.forecast.rain_errors import NORMALS, RainErrors

_DRAWS = 16_381  # sets of errors, which a longer record uses again; a prime, so in step with no calendar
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
        self.normals = torch.from_numpy(random.standard_normal((_DRAWS, NORMALS), dtype=np.float32))
        self.others = torch.from_numpy(unrelated_origins(record, self.horizon, random))
        self.reach = torch.from_numpy(random.random(_DRAWS, dtype=np.float32)) / _CUT_SHORT * self.horizon
        self.unspoiled = torch.from_numpy(random.random(len(self.rain)) < _UNSPOILED[dataset.rain_forecast])
        self.unspoiled[scored] = dataset.rain_forecast == OBSERVED
        self.step_hours = layout.step_seconds / 3600

        self.is_observed = dataset.rain_forecast == OBSERVED
        self.archived = ArchivedForecasts(dataset, scored, record.rain_forecast)

    def __call__(self, origins: Tensor) -> Tensor:
        """(batch, horizon), scaled as the rain is; NaN is unknown."""
        for name in ("rain", "normals", "others", "reach", "unspoiled"):
            setattr(self, name, getattr(self, name).to(origins.device))
        horizons, draws = self.rain.unfold(0, self.horizon, 1), origins % _DRAWS
        fallen, unrelated = horizons[origins + 1], horizons[self.others[origins] + 1]
        spoiled = RainErrors().simulate(fallen, unrelated, self.step_hours, self.normals[draws])
        is_beyond = torch.arange(self.horizon, device=origins.device) > self.reach[draws, None]
        spoiled = torch.where(
            self.unspoiled[origins, None], fallen, spoiled.masked_fill(is_beyond, torch.nan)
        )
        return self.scaling.apply(self.archived.in_place_of(spoiled, origins))

    def members(self, origins: Tensor) -> Tensor | None:
        """(batch, members, horizon), for validation and test windows whose forecasts are ensembles."""
        members = self.archived.members(origins)
        return None if members is None else self.scaling.apply(members)

    def is_certain(self, origins: Tensor) -> bool:
        return self.is_observed and bool(self.archived.is_scored(origins).all())


def unrelated_origins(record: Record, horizon: int, random: np.random.Generator) -> Origins:
    """For each row, one some weeks earlier in its series: the same season, other storms, and nothing held out."""
    rows = np.arange(len(record.times))
    nearest = horizon + nearest_steps("10d", record.step)
    earlier = rows - random.integers(nearest, nearest + nearest_steps("30d", record.step), len(rows))
    return np.maximum(earlier, np.array(record.starts)[record.series_of_rows()])
