"""All that a trained model must remember about its data."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.record import Record
from xtreme.data.scaling import Scaling


@dataclass(frozen=True)
class Layout:
    columns: tuple[str, ...]  # target, rain if there is any, other covariates
    has_rain: bool
    step_seconds: float
    history: int  # steps
    horizon: int  # steps
    longest_fill: int  # steps
    scalings: tuple[Scaling, ...]  # one for each column
    unit: str = ""
    label: str = ""  # the data set's name as it is shown, which says so if it is simulated

    @property
    def step(self) -> pd.Timedelta:
        return pd.Timedelta(seconds=self.step_seconds)

    @property
    def scaling(self) -> Scaling:
        """The target's."""
        return self.scalings[0]

    def derived(self) -> dict[str, Any]:
        """What a model, loss or sampler receives by naming it as a constructor argument."""
        return {
            "history": self.history,
            "horizon": self.horizon,
            "covariates": len(self.columns) - 1,
            "has_rain": self.has_rain,
            "step": self.step,
            "scaling": self.scaling,
            "scalings": self.scalings,
        }

    def filled(self, record: Record) -> NDArray[np.float64]:
        """The record's values, with the start of each gap filled by the reading before it.

        The rule never asks how long a gap will last, since that lies in the future.
        """
        if self.longest_fill == 0 or not np.isnan(record.values).any():
            return record.values
        by_series = pd.DataFrame(record.values).groupby(record.series_of_rows())
        return by_series.ffill(limit=self.longest_fill).to_numpy()

    def inputs(self, record: Record) -> Tensor:
        """What a model reads: filled, scaled, fp32, (rows, columns). Longer gaps stay NaN."""
        return self.scaled(self.filled(record))

    def scaled(self, values: NDArray[np.float64]) -> Tensor:
        columns = torch.tensor(values).unbind(1)
        scaled = [scaling.apply(column) for scaling, column in zip(self.scalings, columns, strict=True)]
        return torch.stack(scaled, dim=1).float()

    def to_plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        return cls(**{**plain, "scalings": tuple(Scaling(**scaling) for scaling in plain["scalings"])})
