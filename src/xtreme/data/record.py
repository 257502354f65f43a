"""What every source returns: one or more time series on a regular grid."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.model_forecasts import ModelForecasts
from xtreme.data.rain_forecast import RainForecast
from xtreme.data.weather_forecast import TemperatureForecast
from xtreme.hydrology.rating import RatingCurve
from xtreme.reading import Clock


@dataclass(frozen=True)
class Record:
    """Series laid end to end. The columns are the target, any rain, other covariates, and any temperature."""

    times: NDArray[np.datetime64]  # (rows,), without a zone; UTC where `zoned`
    values: NDArray[np.float64]  # (rows, columns); NaN is missing
    columns: tuple[str, ...]
    step: pd.Timedelta
    has_rain: bool = False
    series: tuple[str, ...] = ("",)  # the id of each series
    starts: tuple[int, ...] = (0,)  # the first row of each series
    unit: str = ""  # the target's
    credit: str = ""
    simulated: bool = False
    checksums: dict[str, str] = field(default_factory=dict)  # SHA-256 by file name
    forecasts: ModelForecasts | None = None  # by other models; the maxima task reads them
    official_forecast: ModelForecasts | None = None  # a reference to score against, never an input
    rain_forecast: RainForecast | None = None
    zoned: bool | None = None  # whether a user's times are in UTC; daily values keep their dates instead
    caveat: str = ""  # follows the data set's name wherever that is shown
    notes: tuple[str, ...] = ()  # what a source has to say of its data, for the report
    true_gev: NDArray[np.float64] | None = None  # (rows, 3), the law that a simulated target was drawn from
    clock: Clock = field(default_factory=Clock)  # of a user's target
    rain_is_summed: bool = False  # from amounts of less than a day, so a daily step ends at its time
    codes: pd.DataFrame | None = None  # numbers taken as missing unasked: `series`, `column`, `time`, `value`
    series_column: str = ""  # the name of the ids in a user's file
    title: str = ""  # what a user's file is shown as, unless data.name is set
    rain_unit: str = ""  # of the rain's amounts, if its file declares one: mm, in, ...
    given_rain_unit: str = ""  # the file's own, where the rain was converted to that of training
    has_temperature: bool = False  # the last column is the air temperature, in degrees Celsius
    temperature_forecast: TemperatureForecast | None = None
    is_stage: bool = False  # the target is a stage, and so has a datum, as the covariates may
    ratings: dict[str, RatingCurve] = field(default_factory=dict)  # by id, of the gauges that have one

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, step: pd.Timedelta, **details: Any) -> Self:
        """One series, from a frame that is already on its grid."""
        return cls(
            times=frame.index.to_numpy(dtype="datetime64[s]"),
            values=frame.to_numpy(dtype=np.float64),
            columns=tuple(str(name) for name in frame.columns),
            step=step,
            **details,
        )

    @classmethod
    def from_frames(cls, frames: dict[str, pd.DataFrame], step: pd.Timedelta, **details: Any) -> Self:
        """Many series, by id, each already on its grid."""
        starts = np.cumsum([0, *(len(frame) for frame in frames.values())])[:-1]
        joined = pd.concat(frames.values())
        return cls.from_frame(joined, step, series=tuple(frames), starts=tuple(starts.tolist()), **details)

    @property
    def target(self) -> NDArray[np.float64]:
        return self.values[:, 0]

    @property
    def zone(self) -> str:
        """The one that a user's target declared, or `data.read.zone` gave it; empty if there is none."""
        return self.clock.zone

    @property
    def stage_columns(self) -> tuple[int, ...]:
        """Beside a stage, every covariate may be one too."""
        others = range(1 + self.has_rain, len(self.columns) - self.has_temperature)
        return (0, *others) if self.is_stage else ()

    def spans(self) -> dict[str, slice]:
        """The rows of each series."""
        edges = pairwise([*self.starts, len(self.times)])
        return {name: slice(*ends) for name, ends in zip(self.series, edges, strict=True)}

    def rows_by_series(self, chosen: NDArray[np.bool_]) -> dict[str, NDArray[np.int64]]:
        """The chosen rows of each series that has any."""
        found = {name: rows.start + np.flatnonzero(chosen[rows]) for name, rows in self.spans().items()}
        return {name: rows for name, rows in found.items() if len(rows)}

    def apart(self) -> list[Self]:
        """Each series as a record of its own, without what only the maxima task reads."""
        bare = replace(self, starts=(0,), forecasts=None, official_forecast=None, true_gev=None)
        codes = {} if self.codes is None else dict(iter(self.codes.groupby("series")))
        return [
            replace(
                bare,
                times=self.times[rows],
                values=self.values[rows],
                series=(name,),
                codes=self.codes
                if "" in codes
                else codes.get(name),  # a file without ids serves every series
            )
            for name, rows in self.spans().items()
        ]

    def by_id(self) -> Self:
        """With a user's gauges in the order of their ids, so that a seed draws the same windows from any file."""
        spans = dict(sorted(self.spans().items()))
        if not self.series_column or self.forecasts or self.official_forecast or tuple(spans) == self.series:
            return self
        rows = np.r_[tuple(spans.values())]
        starts = np.cumsum([0, *(each.stop - each.start for each in spans.values())])[:-1].tolist()
        return replace(
            self, times=self.times[rows], values=self.values[rows], series=tuple(spans), starts=tuple(starts)
        )

    def until(self, last: np.datetime64) -> Self:
        """A lone series, without what came later."""
        return replace(self, times=self.times[self.times <= last], values=self.values[self.times <= last])

    def series_of(self, rows: NDArray[np.int64]) -> NDArray[np.int64]:
        """The index into `series` of each of these rows."""
        return np.searchsorted(self.starts, rows, side="right") - 1

    def series_of_rows(self) -> NDArray[np.int64]:
        """The index into `series` of each row."""
        return np.repeat(np.arange(len(self.starts)), np.diff([*self.starts, len(self.times)]))
