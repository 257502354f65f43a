"""A trained forecast model, put to use on the recent readings of one gauge or of many."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime, tzinfo
from functools import partial
from numbers import Real
from os import PathLike
from typing import TypeAlias, TypedDict, Unpack

import numpy as np
import pandas as pd
import torch

from xtreme.caveats import Caveats, about, gathering, warn
from xtreme.data.frames import gauges_to_records
from xtreme.data.gauges import Units
from xtreme.data.record import Record
from xtreme.data.sources.further_inputs import FurtherInputs
from xtreme.data.zoning import origin_on, with_zone
from xtreme.durations import seconds_in
from xtreme.errors import UserError
from xtreme.forecast.inference.catching_up import caught_up, higher_of, with_rain_that_fell
from xtreme.forecast.inference.chart import forecast_figure
from xtreme.forecast.inference.feed import IssueTime, report_late
from xtreme.forecast.inference.gauge_forecast import GaugeForecast
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.inference.inputs import GaugeInput, InputBuilder, Refusal
from xtreme.forecast.inference.issued import IssuedForecasts
from xtreme.forecast.inference.levels import LONE_NAME, AskedLevels, NamedLevels, Threshold, report_doubtful
from xtreme.forecast.inference.messages import in_values, in_words
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.inference.stage import report_on_stages
from xtreme.forecast.inference.warning import WarningRule
from xtreme.forecast.windows import as_forecast
from xtreme.quality.checks import Checks
from xtreme.reading import by_time
from xtreme.training.capabilities import capabilities_of
from xtreme.training.predictor import Prediction, Predictor, with_chart

Origin = str | datetime | None
Levels: TypeAlias = Threshold
Weather: TypeAlias = pd.Series | pd.DataFrame | str | PathLike[str] | None

_BATCH = 128  # gauges


@dataclass(frozen=True)
class Peak(PeakDistribution):
    """The distribution of the highest value in the horizon, for each gauge in its `series`."""

    attrs: dict[str, list[str]] = field(default_factory=dict, kw_only=True)  # as a forecast's
    series: tuple[str, ...] = field(default=("",), kw_only=True)  # the gauge of each value


class Options(TypedDict, total=False):
    """The keywords that `predict`, `warning` and `peak` share. `Forecaster._records` reads those that are data."""

    series: str | None
    rain_forecast: Weather
    rain_scenario: Weather
    temperature_forecast: Weather
    stage: bool
    rating: pd.DataFrame | str | PathLike[str] | None
    max_age: str | None
    strict: bool
    check_names: bool
    check_units: bool


class Forecaster(Predictor):
    """What `xtreme.load` returns for a forecast model."""

    warning_chance: float | None = None  # for `answer`, in place of the checkpoint's

    def predict(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        *,
        threshold: Levels = None,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """The forecast of one gauge or of many.

        Args:
            readings: Its times are in the index or in a column. Its other columns have the names used in
                training, or else are the target, rain and covariates in that order. Many gauges are told
                apart by a column or level of ids.
            origin: The issue time, or `"now"`; by default that of the newest reading. Each forecast starts
                from its gauge's last real reading up to that time.
            threshold: A number, a list of warning levels, a mapping of them by name (`alert`, `flood`,
                `severe`), a mapping or DataFrame of any of those by gauge, or a file of levels.
            **options: `series` names the column of ids if it cannot be found. `rain_forecast`,
                `rain_scenario`, `temperature_forecast`, `stage`, `rating`, `max_age`, `strict`,
                `check_names` and `check_units` are the settings of `xtreme predict`. A forecast of the
                weather has a zone if the readings have one.

        Returns:
            A row for each gauge and lead time: any `series`, `time`, `predicted` and any quantiles. With
            `threshold`, `peak_chance` is the exceedance probability of the lowest level within the horizon.
            `attrs["warnings"]` and `attrs["notices"]` hold what the checks of the inputs found, and
            `attrs["warning_stands"]` says whether a flood warning is in effect, or is None if that is
            unknown. A bare `plot()` draws the chart.

        >>> import xtreme
        >>> hours = pd.date_range("2024-03-01", periods=500, freq="h")
        >>> readings = pd.DataFrame({"flow": 20 + 10 * np.cos(np.arange(500) / 40)}, hours)
        >>> forecast = xtreme.load("pretrained").predict(readings, threshold=80)
        >>> len(forecast), str(forecast.time[0])
        (72, '2024-03-21 20:00:00')
        """
        issued, caveats, zone = self._from_frame(readings, origin, threshold, None, options)
        if issued.asked:
            _needed(issued.forecasts[0].peak)
        table = _in_zone(issued.table(), issued, zone)
        table.attrs = {**asdict(caveats), "warning_stands": issued.stands}
        return with_chart(table, partial(forecast_figure, issued))

    def warning(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        *,
        threshold: Levels = None,
        warning_chance: float | None = None,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """Whether a flood warning is in effect at each gauge.

        Args:
            readings: As for `predict`, and so are `origin`, `threshold` and the options.
            warning_chance: The exceedance probability at which a warning begins; by default the checkpoint's,
                as is the threshold.

        Returns:
            A row for each gauge, with the keys of `xtreme predict --json` as columns. `warning_stands` is
            missing where the gauge has no level, no forecast, or readings too old to judge it by.

        >>> import xtreme
        >>> hours = pd.date_range("2024-03-01", periods=500, freq="h")
        >>> readings = pd.DataFrame({"flow": 20 + 10 * np.cos(np.arange(500) / 40)}, hours)
        >>> xtreme.load("pretrained").warning(readings, threshold={"alert": 25, "flood": 200}).state[0]
        'alert'
        """
        issued, caveats, zone = self._from_frame(readings, origin, threshold, warning_chance, options)
        status = _in_zone(issued.status, issued, zone)
        status.attrs = asdict(caveats)
        return status

    def peak(self, readings: pd.DataFrame, origin: Origin = None, **options: Unpack[Options]) -> Peak:
        """The distribution of the highest value in the horizon.

        Args:
            readings: As for `predict`, and so are `origin` and the options.

        Returns:
            Its `chance(level)` and `quantile(p)` give one value for each gauge in its `series`.

        >>> import xtreme
        >>> hours = pd.date_range("2024-03-01", periods=500, freq="h")
        >>> readings = pd.DataFrame({"flow": 20 + 10 * np.cos(np.arange(500) / 40)}, hours)
        >>> peak = xtreme.load("pretrained").peak(readings)
        >>> peak.chance(peak.quantile(0.9)[0]).round(3).tolist()
        [0.1]
        """
        issued, caveats, _ = self._from_frame(readings, origin, None, None, options)
        peaks, names = (
            [_needed(each.peak) for each in issued.forecasts],
            tuple(each.name for each in issued.forecasts),
        )
        quantiles = np.concatenate([each.quantiles for each in peaks])
        return Peak(quantiles, peaks[0].tail_shape, attrs=asdict(caveats), series=names)

    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: Threshold) -> Prediction:
        issued = self.issue([record], origin, threshold, self.checks, self.warning_chance)
        issued.refuse_if_empty()
        return Prediction(issued.table(), forecast_figure(issued), in_words(issued), in_values(issued))

    def issue(
        self,
        records: Sequence[Record],
        origin: pd.Timestamp | None,
        threshold: Threshold | AskedLevels,
        checks: Checks,
        warning_chance: float | None = None,
        max_age: str | None = None,
    ) -> IssuedForecasts:
        """What the command, Python and the served model all call. There is one record for each step."""
        asked, rule = AskedLevels.of(threshold), self._rule(warning_chance)
        time = IssueTime.of([own for record in records for own in record.apart()], origin, _span(max_age))
        levels = asked.for_gauges([name for record in records for name in record.series])
        gauges = []
        for record in records:
            try:
                forecaster = self.suited_to(record)
            except UserError as error:
                if len(records) == 1:
                    raise
                gauges += [
                    self._refused(Refusal(time.feed(own), None, str(error)), levels, rule)
                    for own in record.apart()
                ]
            else:
                gauges += forecaster._forecasts(record, time, levels, rule, checks)
        issued = IssuedForecasts(sorted(gauges, key=lambda gauge: gauge.hydrograph is None), asked, time)
        report_late([gauge.feed for gauge in issued.forecasts], is_alone=len(gauges) == 1)
        for gauge in issued.gauges[len(issued.forecasts) :] if issued.forecasts else ():
            warn(f"'{gauge.name}' has no forecast: {gauge.problem}", of_feed=True)
        return issued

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
        self,
        readings: pd.DataFrame,
        origin: Origin,
        threshold: Threshold,
        chance: float | None,
        options: Options,
    ) -> tuple[IssuedForecasts, Caveats, tzinfo | None]:
        if unknown := sorted(set(options) - set(Options.__annotations__)):
            raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
        frame = by_time(readings)
        checks = Checks(options.get("check_names", True), options.get("check_units", True))
        with gathering(options.get("strict", False)) as caveats:
            records = self._records(frame, options)
            time = origin_on(records[0], origin, frame.index.tz)
            issued = self.issue(records, time, threshold, checks, chance, options.get("max_age"))
            issued.refuse_if_empty()
        return issued, caveats, frame.index.tz

    def _records(self, frame: pd.DataFrame, options: Options) -> list[Record]:
        records = gauges_to_records(frame, options.get("series"), self.layout, self.columns, self.step)
        return FurtherInputs.for_prediction(options).added_to_all(records)

    @torch.no_grad()
    def _forecasts(
        self,
        record: Record,
        time: IssueTime,
        asked: dict[str, NamedLevels],
        rule: WarningRule,
        checks: Checks,
    ) -> list[GaugeForecast]:
        builder = InputBuilder(self.model, self.layout, self.facts, self.profile, checks)
        inputs, refusals = builder.inputs(record, time)
        gauges = []
        for first in range(0, len(inputs), _BATCH):
            batch = inputs[first : first + _BATCH]
            hydrographs = self._hydrographs(builder, batch)
            report_on_stages(batch, hydrographs)
            for given, hydrograph in zip(batch, hydrographs, strict=True):
                levels = self._levels(given, asked, rule)
                if given.name in asked:
                    with about(given.name):
                        report_doubtful(levels, given.feed.readings.target, builder.limits(given.known_as))
                gauges.append(GaugeForecast(given.feed, self.layout, levels, rule.chance, given, hydrograph))
        return gauges + [self._refused(refusal, asked, rule) for refusal in refusals]

    def _hydrographs(self, builder: InputBuilder, batch: Sequence[GaugeInput]) -> list[Hydrographs]:
        def run(inputs: Sequence[GaugeInput], is_certain: bool = False) -> list[Hydrographs]:
            windows, units = builder.windows(inputs), Units.of([each.gauge for each in inputs])
            forecast = self.model(replace(windows, rain_is_certain=True) if is_certain else windows)
            together = Hydrographs.of([as_forecast(forecast)], self.layout.scaling, units)
            return [together.window(row) for row in range(len(inputs))]

        hydrographs = run(batch)
        if not (
            lags := {row: len(given.since) for row, given in enumerate(batch) if given.since is not None}
        ):
            return hydrographs
        late, simulated = [batch[row] for row in lags], [hydrographs[row] for row in lags]
        if self.layout.has_rain and (
            capabilities_of(self.model).reads_catchment or self.facts.get("rain_forecast")
        ):
            simulated = run(
                [with_rain_that_fell(given, self.layout.horizon) for given in late], is_certain=True
            )
        onward = run([*map(caught_up, late, simulated)])
        for (row, steps), first, second in zip(lags.items(), simulated, onward, strict=True):
            hydrographs[row] = higher_of(hydrographs[row], first, second, steps)
        return hydrographs

    def _refused(self, refusal: Refusal, asked: dict[str, NamedLevels], rule: WarningRule) -> GaugeForecast:
        levels = self._levels(refusal, asked, rule)
        return GaugeForecast(refusal.feed, self.layout, levels, rule.chance, problem=refusal.reason)

    def _levels(
        self, gauge: GaugeInput | Refusal, asked: dict[str, NamedLevels], rule: WarningRule
    ) -> NamedLevels:
        if gauge.feed.name in asked:
            return asked[gauge.feed.name]
        # A lone gauge's level says nothing of its neighbours.
        is_stranger = gauge.known_as is None and len(self.layout.gauges) == 1
        level = None if is_stranger else rule.level_of(gauge.known_as or gauge.feed.name)
        return {} if level is None else {LONE_NAME: level}


def _span(max_age: str | None) -> pd.Timedelta | None:
    if max_age is None:
        return None
    with suppress(ValueError, OverflowError):
        if seconds := seconds_in(str(max_age)):
            return pd.Timedelta(seconds=seconds)
    raise UserError(f"max_age={max_age} is not a length of time. Write it as 90min or 12h.")


def _in_zone(table: pd.DataFrame, issued: IssuedForecasts, zone: tzinfo | None) -> pd.DataFrame:
    times, record = table.select_dtypes("datetime"), issued.gauges[0].feed.readings
    return table.assign(**{name: with_zone(each.to_numpy(), record, zone) for name, each in times.items()})


def _needed(peak: PeakDistribution | None) -> PeakDistribution:
    if peak is None:
        raise UserError(
            "this model gives no distribution of the peak. Train model=crest for probabilities; "
            "warning() says whether this model's forecast exceeds a threshold."
        )
    return peak
