"""A record with its split, its scaling and the lengths of its windows."""

import logging
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat

from xtreme.data.gauges import Gauge, Units
from xtreme.data.layout import Layout, centred_columns
from xtreme.data.rain_forecast import STAND_INS
from xtreme.data.record import Record
from xtreme.data.scaling import Scaling, Transform
from xtreme.data.sizing import common_transform, with_sizable_gauges
from xtreme.data.splits import Date, Period, Split, holding_out, split_record
from xtreme.data.weather_forecast import OBSERVED
from xtreme.durations import Duration, exact_steps, nearest_steps
from xtreme.errors import UserError, some_of
from xtreme.quality.stage import extrapolation_caveat

log = logging.getLogger(__name__)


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
    split_by: Literal["time", "series", "gauge"] = "time"
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = None
    transform: Transform = "auto"
    log_from: PositiveFloat = 1.0
    nonnegative: bool | None = None
    longest_fill: Duration = "3h"
    use_rain: bool = True
    rain_forecast: str | None = None
    scaling: Literal["auto", "gauge", "shared"] = "shared"
    test_gauges: list[str] | None = None
    temperature_forecast: str | None = None
    stage: bool = False
    rating: str | None = None

    def scales_by_gauge(self, record: Record) -> bool:
        """Series that lie whole in one period are events, such as storms, with no past to be scaled by."""
        if self.scaling == "gauge" and self.split_by == "series":
            raise UserError("data.scaling=gauge needs each gauge's past. Set data.split_by=gauge or time.")
        if record.is_stage:
            if self.split_by == "series" or (self.scaling == "shared" and len(record.series) > 1):
                raise UserError(
                    "each stage has its own datum, so data.stage needs data.scaling=gauge, "
                    "and data.split_by=time or gauge."
                )
            return True
        has_gauges = len(record.series) > 1 and self.split_by != "series"
        return has_gauges if self.scaling == "auto" else self.scaling == "gauge"


@dataclass(frozen=True)
class Dataset:
    name: str
    record: Record
    split: Split
    layout: Layout
    rain_forecast: str | None = None  # `file`, or one of `STAND_INS`
    temperature_forecast: str | None = None  # `file` or `observed`

    @cached_property
    def filled(self) -> NDArray[np.float64]:
        return self.layout.filled(self.record)

    @cached_property
    def common(self) -> "Dataset":
        """As models, losses and samplers see it: with each gauge at the common size, under one scaling."""
        if not self.layout.by_gauge:
            return self
        layout = replace(self.layout, by_gauge=False, gauges={})
        return replace(self, record=self.layout.common(self.record), layout=layout)

    @property
    def gauges(self) -> list[Gauge]:
        """One for each series."""
        unscaled = Gauge.unscaled(len(self.layout.columns))
        return [self.layout.gauges.get(name, unscaled) for name in self.record.series]

    def units(self, origins: NDArray[np.int64]) -> Units:
        """What takes these windows' forecasts from the common size to their gauges' own units."""
        return Units.of(self.gauges).take(self.record.series_of(origins))

    def describe_gauges(self) -> None:
        """Add their signatures to the layout's gauges, and so to the checkpoint. Few models need that work."""
        record, gauges = self.record, self.layout.gauges
        for name, rows in record.rows_by_series(self.split.reference).items():
            if name in gauges and not gauges[name].signatures:
                gauges[name] = gauges[name].described(
                    record.times[rows], record.values[rows], record.has_rain, record.step
                )

    def scaled_as(self, trained: Layout) -> "Dataset":
        """Under a checkpoint's scaling. A gauge that it knows keeps its scale, and any other is measured."""
        layout = replace(self.layout, scalings=trained.scalings, by_gauge=trained.by_gauge)
        record, split = self.record, self.split
        if record.is_stage and (trained.centred[0] or not trained.by_gauge):
            raise UserError("the checkpoint's scaling does not suit a stage. Set init_scaling=data.")
        if not trained.by_gauge:
            return replace(self, layout=replace(layout, gauges=_lone_gauge(record)))
        if not self.layout.by_gauge:
            record, split = with_sizable_gauges(record, split, layout.history + layout.horizon)
        gauges = _measure_gauges(record, split, layout.centred, None)
        # Without an id it may be another gauge.
        if (len(record.series) > 1 or record.series[0]) and trained.is_stage == record.is_stage:
            gauges = {name: trained.gauges.get(name, gauge) for name, gauge in gauges.items()}
        return replace(self, record=record, split=split, layout=replace(layout, gauges=gauges))

    @classmethod
    def prepare(cls, record: Record, settings: DataSettings) -> Self:
        record = record.by_id()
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
            by="series" if settings.split_by == "series" else "time",
            months=settings.months,
        )
        if settings.split_by == "gauge":
            split = holding_out(record, split, settings.test_gauges)
        elif settings.test_gauges:
            raise UserError("data.test_gauges needs data.split_by=gauge.")
        source = "file" if record.rain_forecast else settings.rain_forecast
        if source and not record.has_rain:
            raise UserError(
                f"data.rain_forecast needs observed rain to learn from, and {settings.name} has none."
            )
        temperatures = "file" if record.temperature_forecast else settings.temperature_forecast
        if temperatures and not record.has_temperature:
            raise UserError("data.temperature_forecast needs the past temperature too. Set data.temperature.")
        history = exact_steps(settings.history, record.step, "data.history")
        horizon = exact_steps(settings.horizon, record.step, "data.horizon")
        if by_gauge := settings.scales_by_gauge(record):
            record, split = with_sizable_gauges(record, split, history + horizon)
            gauges, scalings = _fit_by_gauge(record, split, settings)
            record = _with_notes_on_ratings(record)
        else:
            scalings = _fit_scalings(record.values[split.rows(Period.TRAINING)], record, settings)
            gauges = _lone_gauge(record)
        caveat = "simulated" if record.simulated else record.caveat
        name = record.title if settings.name == "file" and record.title else settings.name
        label = [name, caveat and f"({caveat})", STAND_INS.get(source or "")]
        if temperatures == OBSERVED and source != OBSERVED:
            label.append("with observed temperatures ahead (an upper bound)")
        layout = Layout(
            columns=record.columns,
            has_rain=record.has_rain,
            step_seconds=record.step.total_seconds(),
            history=history,
            horizon=horizon,
            longest_fill=nearest_steps(settings.longest_fill, record.step, at_least=0),
            scalings=scalings,
            unit=record.unit,
            rain_unit=record.rain_unit,
            label=" ".join(filter(None, label)),
            series_column=record.series_column,
            by_gauge=by_gauge,
            gauges=gauges,
            has_temperature=record.has_temperature,
            is_stage=record.is_stage,
        )
        return cls(settings.name, record, split, layout, source, temperatures)


def _lone_gauge(record: Record) -> dict[str, Gauge]:
    return {} if len(record.series) > 1 else {record.series[0]: Gauge.unscaled(len(record.columns))}


def _transforms(record: Record, settings: DataSettings) -> list[Transform]:
    transforms = [settings.transform] * len(record.columns)
    if settings.transform == "auto":
        for column in record.stage_columns:
            transforms[column] = "asinh"
    return [*transforms[:-1], "linear"] if record.has_temperature else transforms


def _with_notes_on_ratings(record: Record) -> Record:
    spans = record.spans()
    notes = [
        extrapolation_caveat(curve, record.target[spans[name]], f"'{name or record.columns[0]}'")
        for name, curve in record.ratings.items()
    ]
    notes = [*filter(None, notes)][:3]
    if record.ratings and (unrated := [name for name in spans if name not in record.ratings]):
        notes.append(f"data.rating has no curve for {some_of(unrated)}, whose stage is modelled as it is.")
    for note in notes:
        log.warning("%s", note)
    return replace(record, notes=(*record.notes, *notes))


def _fit_by_gauge(
    record: Record, split: Split, settings: DataSettings
) -> tuple[dict[str, Gauge], tuple[Scaling, ...]]:
    training = record.rows_by_series(split.rows(Period.TRAINING))
    transforms = [
        common_transform([record.values[rows, column] for rows in training.values()], transform)
        for column, transform in enumerate(_transforms(record, settings))
    ]
    centred = centred_columns(transforms, record.has_rain, record.is_stage)
    gauges = _measure_gauges(record, split, centred, settings.nonnegative)
    common = np.concatenate([gauges[name].common(record.values[rows]) for name, rows in training.items()])
    has_floor = record.is_stage or (not centred[0] and all(gauge.floor == 0 for gauge in gauges.values()))
    target = Scaling.fit(common[:, 0], transforms[0], 0.0 if has_floor else None, settings.log_from)
    return gauges, (target, *map(Scaling.fit, common.T[1:], transforms[1:]))


def _measure_gauges(
    record: Record, split: Split, centred: list[bool], nonnegative: bool | None
) -> dict[str, Gauge]:
    parts = record.rows_by_series(split.reference)
    gauges = {
        name: Gauge.of(replace(record, series=(name,)), record.values[rows], centred, nonnegative)
        for name, rows in parts.items()
    }
    typical = Gauge.typical([*gauges.values()])
    return {name: gauge.leaning_on(typical) for name, gauge in gauges.items()}


def _fit_scalings(
    training: NDArray[np.float64], record: Record, settings: DataSettings
) -> tuple[Scaling, ...]:
    columns, transforms = record.columns, _transforms(record, settings)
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
    target = Scaling.fit(training[:, 0], transforms[0], 0.0 if nonnegative else None, settings.log_from)
    return (target, *map(Scaling.fit, training.T[1:], transforms[1:]))
