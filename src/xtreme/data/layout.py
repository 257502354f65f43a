"""All that a trained model must remember about its data."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.gauges import Gauge
from xtreme.data.record import Record
from xtreme.data.scaling import Scaling, Transform


@dataclass(frozen=True)
class Layout:
    columns: tuple[str, ...]  # target, any rain, other covariates, any temperature
    has_rain: bool
    step_seconds: float
    history: int  # steps
    horizon: int  # steps
    longest_fill: int  # steps
    scalings: tuple[Scaling, ...]  # one for each column
    unit: str = ""
    label: str = ""  # the data set's name as it is shown, which says so if it is simulated
    series_column: str = ""  # the name of the ids in the file of training
    by_gauge: bool = False  # each gauge is brought to a common size, and the `scalings` are of that
    # By id. Under one scaling a lone gauge is here for its signatures, and many are not here at all.
    gauges: dict[str, Gauge] = field(default_factory=dict, hash=False, repr=False)
    has_temperature: bool = False  # the last column, which `scalings[-1].invert` gives in degrees Celsius
    is_stage: bool = False  # the `gauges` turn the target into a flow, or a height above a reference
    rain_unit: str | None = None  # "" if unknown; None from a release, which read a rate of rain as written

    @property
    def step(self) -> pd.Timedelta:
        return pd.Timedelta(seconds=self.step_seconds)

    @property
    def scaling(self) -> Scaling:
        """The target's."""
        return self.scalings[0]

    @property
    def centred(self) -> list[bool]:
        """For each column, whether it is a level with an arbitrary zero."""
        return centred_columns([scaling.transform for scaling in self.scalings], self.has_rain, self.is_stage)

    def derived(self) -> dict[str, Any]:
        """What a model, loss or sampler receives by naming it as a constructor argument."""
        return {
            "history": self.history,
            "horizon": self.horizon,
            "covariates": len(self.columns) - 1,
            "has_rain": self.has_rain,
            "has_temperature": self.has_temperature,
            "step": self.step,
            "scaling": self.scaling,
            "scalings": self.scalings,
            "gauges": max(len(self.gauges), 1),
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
        return self.scaled(self.filled(self.common(record)))

    def common(self, record: Record) -> Record:
        """With each gauge at the common size. One that has no scale here is all missing."""
        if not self.by_gauge:
            return record
        values = np.full_like(record.values, np.nan)
        for name, rows in record.spans().items():
            if name in self.gauges:
                values[rows] = self.gauges[name].common(record.values[rows])
        return replace(record, values=values)

    def scaled(self, values: NDArray[np.float64]) -> Tensor:
        """`values` are at the common size."""
        columns = torch.tensor(values).unbind(1)
        scaled = [scaling.apply(column) for scaling, column in zip(self.scalings, columns, strict=True)]
        return torch.stack(scaled, dim=1).float()

    def to_plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        scalings = tuple(Scaling(**scaling) for scaling in plain["scalings"])
        gauges = {name: Gauge.from_plain(gauge) for name, gauge in plain.get("gauges", {}).items()}
        return cls(**{**plain, "scalings": scalings, "gauges": gauges})


def centred_columns(transforms: Sequence[Transform], has_rain: bool, is_stage: bool = False) -> list[bool]:
    """A stage is not, since it is measured from its reference."""
    return [each == "linear" and not (is_stage or (has_rain and c == 1)) for c, each in enumerate(transforms)]
