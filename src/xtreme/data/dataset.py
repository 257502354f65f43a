"""A record with its split, its scaling and the lengths of its windows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat

from xtreme.data.layout import Layout
from xtreme.data.rain_forecast import STAND_INS
from xtreme.data.record import Record
from xtreme.data.scaling import Scaling, Transform
from xtreme.data.splits import Date, Period, Split, split_record
from xtreme.durations import Duration, exact_steps, nearest_steps
from xtreme.errors import UserError


@dataclass(frozen=True)
class DataSettings:
    """The keys that every `data` config has; `configs/data/_shared.yaml` explains them."""

    name: str
    history: Duration = "15d"
    horizon: Duration = "3d"
    training_start: Date = None
    training_end: Date = None
    validation: Literal["chronological", "random"] = "chronological"
    validation_start: Date = None
    test_start: Date = None
    test_end: Date = None
    split_by: Literal["time", "series"] = "time"
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = None
    transform: Transform = "auto"
    log_from: PositiveFloat = 1.0
    nonnegative: bool | None = None
    longest_fill: Duration = "3h"
    use_rain: bool = True
    rain_forecast: str | None = None


@dataclass(frozen=True)
class Dataset:
    name: str
    record: Record
    split: Split
    layout: Layout
    rain_forecast: str | None = None  # `file`, or one of `STAND_INS`

    @cached_property
    def filled(self) -> NDArray[np.float64]:
        return self.layout.filled(self.record)

    @classmethod
    def prepare(cls, record: Record, settings: DataSettings) -> Self:
        if record.has_rain and not settings.use_rain:
            columns = record.columns[:1] + record.columns[2:]
            record = replace(record, values=np.delete(record.values, 1, 1), columns=columns, has_rain=False)
        split = split_record(
            record,
            training_start=settings.training_start,
            training_end=settings.training_end,
            has_validation=settings.validation == "chronological",
            validation_start=settings.validation_start,
            test_start=settings.test_start,
            test_end=settings.test_end,
            by=settings.split_by,
            months=settings.months,
        )
        source = "file" if record.rain_forecast else settings.rain_forecast
        if source and not record.has_rain:
            raise UserError(
                f"data.rain_forecast needs observed rain to learn from, and {settings.name} has none."
            )
        caveat = "simulated" if record.simulated else record.caveat
        label = (settings.name, caveat and f"({caveat})", STAND_INS.get(source or ""))
        layout = Layout(
            columns=record.columns,
            has_rain=record.has_rain,
            step_seconds=record.step.total_seconds(),
            history=exact_steps(settings.history, record.step, "data.history"),
            horizon=exact_steps(settings.horizon, record.step, "data.horizon"),
            longest_fill=nearest_steps(settings.longest_fill, record.step, at_least=0),
            scalings=_fit_scalings(record.values[split.rows(Period.TRAINING)], record.columns, settings),
            unit=record.unit,
            label=" ".join(filter(None, label)),
        )
        return cls(settings.name, record, split, layout, source)


def _fit_scalings(
    training: NDArray[np.float64], columns: tuple[str, ...], settings: DataSettings
) -> tuple[Scaling, ...]:
    for name, column in zip(columns, training.T, strict=True):
        if np.isnan(column).all():
            raise UserError(
                f"'{name}' has no value in the training period. "
                "Supply readings that cover it, or set a later data.validation_start."
            )
    lowest = np.nanmin(training[:, 0])
    if lowest == np.nanmax(training[:, 0]):
        raise UserError(
            f"'{columns[0]}' is constant ({lowest:g}) over the training period. "
            "Training needs a target that varies: check the column and the dates."
        )
    nonnegative = lowest >= 0 if settings.nonnegative is None else settings.nonnegative
    target = Scaling.fit(training[:, 0], settings.transform, 0.0 if nonnegative else None, settings.log_from)
    return (target, *(Scaling.fit(column, settings.transform) for column in training.T[1:]))
