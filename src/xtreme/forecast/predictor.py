"""A trained forecast model, put to use on the recent readings of one gauge or of many."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime, tzinfo
from numbers import Real
from os import PathLike
from typing import Any, TypeAlias, TypedDict, Unpack

import pandas as pd
import torch

from xtreme.caveats import Caveats, gathering
from xtreme.data.gauges import Units
from xtreme.data.recent import by_time, gauges_to_record
from xtreme.data.record import Record
from xtreme.data.sources.further_inputs import FurtherInputs
from xtreme.data.thresholds import checked_thresholds, read_thresholds
from xtreme.data.zoning import origin_on, with_zone
from xtreme.errors import UserError
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.inference.inputs import InputBuilder
from xtreme.forecast.inference.issued import IssuedForecasts, Threshold, warning_levels
from xtreme.forecast.inference.messages import in_values, in_words
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.inference.stage import report_on_stages
from xtreme.forecast.inference.warning import WarningRule
from xtreme.forecast.windows import as_forecast
from xtreme.quality.checks import Checks
from xtreme.training.predictor import Prediction, Predictor, finite_level, with_chart

Origin = str | datetime | None
Levels: TypeAlias = float | Mapping[Any, float] | pd.Series | str | PathLike[str] | None
Weather: TypeAlias = pd.Series | pd.DataFrame | str | PathLike[str] | None

_BATCH = 128  # gauges


@dataclass(frozen=True)
class Peak(PeakDistribution):
    attrs: dict[str, list[str]] = field(default_factory=dict, kw_only=True)  # as a forecast's
    series: tuple[str, ...] = field(default=("",), kw_only=True)  # the gauge of each value


class Options(TypedDict, total=False):
    """The keywords that `predict`, `warning` and `peak` share. `Forecaster._record` reads those that are data."""

    series: str | None
    rain_forecast: Weather
    rain_scenario: Weather
    temperature_forecast: Weather
    stage: bool
    rating: pd.DataFrame | str | PathLike[str] | None
    strict: bool
    check_names: bool
    check_units: bool


class Forecaster(Predictor):
    warning_chance: float | None = None  # for `answer`, in place of the checkpoint's

    def predict(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        *,
        threshold: Levels = None,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """The forecast from `origin`, by default the latest reading: `time`, `predicted` and any quantiles.

        `readings` has its times in the index or in a column. Its other columns have the names used in
        training, or else are the target, rain and covariates in that order. With `threshold`, the column
        `peak_chance` holds the chance of passing it at some time in the horizon.

        `rain_forecast` and `temperature_forecast` are the weather to come: a Series, a DataFrame of ensemble
        members, or a file. They have a zone if the readings have one, and so has `time`. `rain_scenario` is
        rain that is taken as certain, in the same forms or as "50/10h". `stage=True` says that the target is
        a stage in any datum, and `rating` is its rating curve: a file or a DataFrame of `stage` and `flow`.

        Many gauges are told apart by a column or level of ids, which `series` names if it cannot be found.
        The result then begins with `series`, and `threshold` may be a mapping or a file of levels by id.

        The inputs are held against those of training. What was found is in the result's `attrs["warnings"]`
        and `attrs["notices"]`, and `strict` makes a warning an error. `check_names=False` and
        `check_units=False` override the refusal of swapped columns, and of another unit.
        `attrs["warning_stands"]` says whether a flood warning stands at any gauge; `warning` has the details.

        >>> forecast = model.predict(frame, threshold=80)
        >>> forecast.plot()  # the fan chart; with arguments, it is pandas' own
        """
        levels = _checked(threshold)
        issued, caveats, zone = self._from_frame(readings, origin, levels, options)
        if levels is not None:
            _needed(issued.peak)
        table = _in_zone(issued.table(levels), issued, zone)
        table.attrs = {**asdict(caveats), "warning_stands": issued.stands}
        return with_chart(table, issued.figure)

    def warning(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        *,
        threshold: Levels = None,
        warning_chance: float | None = None,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """A row for each gauge: `warning_stands`, the `level`, its `chance`, the `peak`, and any `problem`.

        The level and the chance from which a warning stands are the checkpoint's, unless they are given.
        `warning_stands` is missing where no level is known, and where the gauge has no forecast.

        >>> model.warning(frame).query("warning_stands")
        """
        levels, rule = _checked(threshold), self._rule(warning_chance)
        issued, caveats, zone = self._from_frame(readings, origin, levels, options)
        status = _in_zone(replace(issued, rule=rule).status, issued, zone)
        status.attrs = asdict(caveats)
        return status

    def peak(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        **options: Unpack[Options],
    ) -> Peak:
        """The distribution of the highest value in the horizon, with `chance(level)` and `quantile(p)`.

        Each gives one value for each gauge in its `series`.

        >>> model.peak(frame).chance(80)
        """
        issued, caveats, _ = self._from_frame(readings, origin, None, options)
        names = tuple(given.name for given in issued.inputs)
        return Peak(**vars(_needed(issued.peak)), attrs=asdict(caveats), series=names)

    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: Threshold) -> Prediction:
        rule = self._rule(self.warning_chance)
        issued = replace(self.suited_to(record)._issue(record, origin, threshold, self.checks), rule=rule)
        return Prediction(issued.table(threshold), issued.figure(), in_words(issued), in_values(issued))

    @property
    def columns(self) -> tuple[str, ...] | None:
        """Those that a frame needs; None for a model that takes a target with or without rain."""
        return self.layout.columns

    def suited_to(self, record: Record) -> "Forecaster":
        """For a model that takes its step or its columns from the readings: the forecaster for these."""
        return self

    def _rule(self, chance: float | None) -> WarningRule:
        rule = WarningRule.of(self.facts)
        if chance is not None and not (isinstance(chance, Real) and 0 < chance <= 1):
            raise UserError(f"warning_chance={chance!r} must be above 0 and at most 1. Write 20% as 0.2.")
        return rule if chance is None else replace(rule, chance=float(chance))

    def _from_frame(
        self, readings: pd.DataFrame, origin: Origin, threshold: Threshold, options: Options
    ) -> tuple[IssuedForecasts, Caveats, tzinfo | None]:
        if unknown := sorted(set(options) - set(Options.__annotations__)):
            raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
        frame, checks = (
            by_time(readings),
            Checks(options.get("check_names", True), options.get("check_units", True)),
        )
        with gathering(options.get("strict", False)) as caveats:
            record = self._record(frame, options)
            issue_time = origin_on(record, origin, frame.index.tz)
            issued = self.suited_to(record)._issue(record, issue_time, threshold, checks)
        return issued, caveats, frame.index.tz

    def _record(self, frame: pd.DataFrame, options: Options) -> Record:
        record = gauges_to_record(frame, options.get("series"), self.layout, self.columns, self.step)
        return FurtherInputs.for_prediction(options).added_to(record)

    @torch.no_grad()
    def _issue(
        self, record: Record, origin: pd.Timestamp | None, threshold: Threshold, checks: Checks
    ) -> IssuedForecasts:
        builder, rule = (
            InputBuilder(self.model, self.layout, self.facts, self.profile, checks),
            WarningRule.of(self.facts),
        )
        inputs, refusals = builder.inputs(record, origin)
        levels = warning_levels(inputs, [*refusals], threshold, rule, self.layout)
        batches = (builder.windows(inputs[first : first + _BATCH]) for first in range(0, len(inputs), _BATCH))
        forecasts = (as_forecast(self.model(windows)) for windows in batches)
        hydrographs = Hydrographs.of(
            forecasts, self.layout.scaling, Units.of([given.gauge for given in inputs])
        )
        report_on_stages(inputs, hydrographs)
        return IssuedForecasts(self.layout, inputs, refusals, hydrographs, levels, rule)


def _checked(threshold: Levels) -> Threshold:
    if isinstance(threshold, Mapping | pd.Series):
        return checked_thresholds(threshold)
    return read_thresholds(threshold) if isinstance(threshold, str | PathLike) else finite_level(threshold)


def _in_zone(table: pd.DataFrame, issued: IssuedForecasts, zone: tzinfo | None) -> pd.DataFrame:
    times, record = table.select_dtypes("datetime"), issued.inputs[0].history
    return table.assign(**{name: with_zone(each.to_numpy(), record, zone) for name, each in times.items()})


def _needed(peak: PeakDistribution | None) -> PeakDistribution:
    if peak is None:
        raise UserError(
            "this model gives no distribution of the peak. Train model=crest for chances; "
            "warning() says whether this model's forecast passes a level."
        )
    return peak
