"""From recent readings to what a model reads of each gauge. Of many, one that is refused stops no other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from xtreme.caveats import about, notice, warn
from xtreme.data.gauges import Gauge, Values
from xtreme.data.ids import matched
from xtreme.data.layout import Layout
from xtreme.data.recent import recent_history, recent_history_with_gaps
from xtreme.data.record import Record
from xtreme.data.weather_forecast import mean_of_members
from xtreme.durations import later
from xtreme.errors import UserError, some_of
from xtreme.forecast.catchments import at_issue_times
from xtreme.forecast.inference.catching_up import readings_since
from xtreme.forecast.inference.feed import Feed, IssueTime, report_late_covariates
from xtreme.forecast.inference.new_gauges import NewGauges
from xtreme.forecast.inference.stage import as_trained, with_current_rating
from xtreme.forecast.inference.weather import (
    mean_temperature,
    report_on_weather,
    report_unused_rain,
    scaled_rain,
    values_ahead,
)
from xtreme.forecast.windows import Windows, calendar_features, clock_features
from xtreme.quality.checks import Checks, report_codes
from xtreme.quality.flags import FlagLimits
from xtreme.quality.profile import Profile
from xtreme.training.capabilities import capabilities_of


@dataclass(frozen=True)
class GaugeInput:
    """One gauge at its latest reading, in its own units."""

    feed: Feed
    history: Record
    gauge: Gauge
    known_as: str | None  # its id in training
    earlier: Values  # (steps, columns), for a model that reads before the history; NaN where there is nothing
    rain_ahead: Values | None  # (horizon,), or (members, horizon) of an ensemble
    temperature_ahead: Values | None = None  # the same
    since: Values | None = None  # (steps, columns), what the other series have read after a late target

    @property
    def name(self) -> str:
        return self.history.series[0]


@dataclass(frozen=True)
class Refusal:
    """A gauge that gets no forecast."""

    feed: Feed
    known_as: str | None
    reason: str


@dataclass(frozen=True)
class InputBuilder:
    model: nn.Module
    layout: Layout
    facts: Mapping[str, Any]
    profile: Profile | None
    checks: Checks

    def inputs(self, record: Record, time: IssueTime) -> tuple[list[GaugeInput], list[Refusal]]:
        self.checks.of_names(record, self.layout)
        report_on_weather(record, self.facts, capabilities_of(self.model))
        record = as_trained(record, self.layout)
        gauges, known = record.apart(), self._known(record)
        new_gauges = NewGauges(self.layout)
        inputs, refusals = [], []
        for own in gauges:
            known_as = known.get(own.series[0])
            with about(own.series[0]):
                report_codes(own, self.layout, time.time if time.is_given else None)
                feed = time.feed(own, self.limits(known_as))
                try:
                    time.refuse_if_too_old(feed, own, self.layout.horizon)
                    feed = feed.without_spikes(self.limits(known_as) or new_gauges.limits(feed.readings))
                    inputs.append(self._input(own, feed, known_as, new_gauges))
                except UserError as error:
                    refusals.append(Refusal(feed, known_as, str(error)))
        new_gauges.report()
        if len(gauges) > 1:
            self._report_on_gauges(known)
        elif self.layout.gauges and not (known or self.layout.by_gauge):
            warn(
                f"The readings are of '{record.series[0]}', and the model knows only {some_of([*self.layout.gauges])}. "
                "It keeps that gauge's scaling, but not its threshold."
            )
        return inputs, refusals

    def limits(self, known_as: str | None) -> FlagLimits | None:
        """What the target of a gauge did in training."""
        if self.profile is None or (known_as is None and self.layout.gauges):
            return None
        columns = self.profile.of(known_as or "")
        return columns[0].limits if columns else None

    def windows(self, inputs: Sequence[GaugeInput]) -> Windows:
        layout = self.layout
        past = self._scaled([given.gauge.common(given.history.values) for given in inputs])
        origins = np.array([given.history.times[-1] for given in inputs])
        times = later(origins[:, None], np.arange(1, layout.horizon + 1), layout.step)
        calendar = calendar_features(times.ravel(), self.facts.get("calendar", "exact"))
        earlier = signatures = None
        if capabilities_of(self.model).reads_earlier:
            earlier = self._scaled([given.gauge.common(given.earlier) for given in inputs])[:, :, 1:]
        if capabilities_of(self.model).reads_signatures:
            signatures = torch.tensor([given.gauge.signatures for given in inputs])
        sizes = [given.gauge.sizes[layout.has_rain] for given in inputs]
        rain, members = scaled_rain([given.rain_ahead for given in inputs], sizes, layout)
        forecast = inputs[0].history.rain_forecast
        catchments = partial(at_issue_times, [(given.feed.readings, given.gauge) for given in inputs], layout)
        return Windows(
            past[:, :, 0],
            past[:, :, 1:],
            calendar.unflatten(0, times.shape),
            clock_features(origins),
            rain,
            earlier,
            signatures,
            rain_members=members,
            rain_is_certain=bool(forecast and forecast.scenario),
            temperature_ahead=mean_temperature([given.temperature_ahead for given in inputs], layout.horizon),
            catchments=catchments if capabilities_of(self.model).reads_catchment else None,
        )

    def _scaled(self, parts: Sequence[Values]) -> Tensor:
        return self.layout.scaled(np.concatenate(parts)).unflatten(0, (len(parts), -1))

    def _known(self, record: Record) -> dict[str, str]:
        """Each gauge's id in training, if it has one."""
        layout = self.layout
        if len(layout.gauges) == len(record.series) == 1:
            (given,), (trained,) = record.series, layout.gauges
            if not (given and trained):
                return {given: trained}
        return matched(record.series, layout.gauges or (self.profile.gauges if self.profile else {}))

    def _input(self, own: Record, feed: Feed, known_as: str | None, new_gauges: NewGauges) -> GaugeInput:
        layout, profile, past = self.layout, self.profile, feed.readings
        take = recent_history_with_gaps if capabilities_of(self.model).reads_gaps else recent_history
        history = take(past, layout)
        report_late_covariates(past, layout.longest_fill)
        gauge = Gauge.unscaled(len(layout.columns))
        if known_as in layout.gauges:
            gauge = with_current_rating(layout.gauges[known_as], history)
        elif layout.by_gauge:
            gauge, profile = new_gauges.meet(past)
        if capabilities_of(self.model).reads_signatures and not gauge.signatures:
            gauge = gauge.described(past.times, past.values, past.has_rain, past.step)
        if profile and known_as in profile.gauges:
            profile = Profile(profile.gauges[known_as], {})
        self.checks.of_readings(past, history, profile)
        issue_time = np.datetime64(feed.issue_time, "s")
        report_unused_rain(own, issue_time, layout.horizon)
        rain = self._rain_ahead(own, history, issue_time, profile)
        temperature = values_ahead(history.temperature_forecast, history, layout.horizon, issue_time)
        earlier, since = self._earlier(past, history), self._since(own, history, issue_time)
        if since is not None and own.has_rain and rain is None:
            self.checks.of_rain_ahead(history, since[:, 1], profile, own.columns[1])
        return GaugeInput(feed, history, gauge, known_as, earlier, rain, temperature, since)

    def _since(self, own: Record, history: Record, issue_time: np.datetime64) -> Values | None:
        since = readings_since(own, history, issue_time, self.layout.horizon)
        if since is None or (own.rain_forecast and own.rain_forecast.scenario):
            return None
        fallen = since[:, 1].sum() if own.has_rain else 0
        found = f"{fallen:.4g} of rain has fallen" if fallen else "Other gauges have reported"
        found += f" since the last sound reading of '{own.columns[0]}'"
        if capabilities_of(self.model).univariate:
            notice(f"{found}, which this model cannot use.")
            return None
        notice(f"{found}. The forecast takes that into account.")
        return since

    def _earlier(self, own: Record, history: Record) -> Values:
        if not (steps := capabilities_of(self.model).reads_earlier):
            return own.values[:0]
        before = self.layout.filled(own)[own.times < history.times[0]][-steps:]
        return np.pad(before, ((steps - len(before), 0), (0, 0)), constant_values=np.nan)

    def _rain_ahead(
        self, own: Record, history: Record, issue_time: np.datetime64, profile: Profile | None
    ) -> Values | None:
        rain = values_ahead(history.rain_forecast, history, self.layout.horizon, issue_time)
        if rain is not None and history.rain_forecast:
            # Where only the flow is late, the rain gauge knows what has fallen since.
            fallen = own.values[(own.times > history.times[-1]) & (own.times <= issue_time), 1][
                : rain.shape[-1]
            ]
            steps = np.flatnonzero(np.isfinite(fallen))
            rain[..., steps] = fallen[steps]
            # A scenario may well go beyond any storm, without being a mistake.
            checks = replace(self.checks, units=False) if history.rain_forecast.scenario else self.checks
            checks.of_rain_ahead(history, mean_of_members(np.atleast_2d(rain)[None])[0], profile)
        return rain

    def _report_on_gauges(self, known: dict[str, str]) -> None:
        if not self.layout.by_gauge:
            notice(
                "This model has one scaling for all gauges, which suits those of the size that it was trained on."
            )
        elif absent := sorted(set(self.layout.gauges) - set(known.values()) - {""}):
            notice(f"The readings lack these gauges of training: {some_of(absent)}.")
