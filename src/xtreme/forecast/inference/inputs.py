"""From recent readings to what a model reads of each gauge. Of many, one that is refused stops no other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from xtreme.caveats import about, notice, warn
from xtreme.data.gauges import Gauge, Values
from xtreme.data.ids import matched
from xtreme.data.layout import Layout
from xtreme.data.recent import recent_history, recent_history_with_gaps
from xtreme.data.record import Record
from xtreme.durations import describe, later
from xtreme.errors import UserError, some_of
from xtreme.forecast.inference.new_gauges import NewGauges
from xtreme.forecast.windows import Windows, calendar_features, clock_features
from xtreme.quality.checks import Checks, report_codes
from xtreme.quality.profile import Profile
from xtreme.training.capabilities import capabilities_of

# A gauge is silent if it lags behind this share of the others, lest one wrong clock silence them all.
_UP_TO_DATE = 0.1


@dataclass(frozen=True)
class GaugeInput:
    """One gauge at its origin, in its own units."""

    history: Record
    gauge: Gauge
    known_as: str | None  # its id in training
    earlier: Values  # (steps, columns), for a model that reads before the history; NaN where there is nothing
    rain_ahead: Values | None  # (horizon,)

    @property
    def name(self) -> str:
        return self.history.series[0]


@dataclass(frozen=True)
class InputBuilder:
    model: nn.Module
    layout: Layout
    facts: Mapping[str, Any]
    profile: Profile | None
    checks: Checks

    def inputs(self, record: Record, origin: pd.Timestamp | None) -> tuple[list[GaugeInput], dict[str, str]]:
        """Also why each of the other gauges has no forecast."""
        self.checks.of_names(record, self.layout)
        self._report_on_rain_forecast(record)
        gauges, known = record.apart(), self._known(record)
        new_gauges = NewGauges(self.layout)
        newest = _newest_reading(gauges) if origin is None and len(gauges) > 1 else None
        inputs, refusals = [], {}
        for own in gauges:
            name = own.series[0]
            try:
                with about(name):
                    self._refuse_if_silent(own, newest)
                    inputs.append(self._input(own, origin, known.get(name), new_gauges))
            except UserError as error:
                if len(gauges) == 1:
                    raise
                refusals[name] = str(error)
        if not inputs:
            name, reason = next(iter(refusals.items()))
            raise UserError(
                f"none of the {len(gauges):,} gauges can be forecast. The first, '{name}': {reason}"
            )
        for name, reason in refusals.items():
            warn(f"'{name}' has no forecast: {reason}")
        new_gauges.report()
        if len(gauges) > 1:
            self._report_on_gauges(inputs, known)
        elif self.layout.gauges and not (known or self.layout.by_gauge):
            warn(
                f"The readings are of '{record.series[0]}', and the model knows only {some_of([*self.layout.gauges])}. "
                "It keeps that gauge's scaling, but not its flood level."
            )
        return inputs, refusals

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
        return Windows(
            past[:, :, 0],
            past[:, :, 1:],
            calendar.unflatten(0, times.shape),
            clock_features(origins),
            self._scaled_rain_ahead(inputs),
            earlier,
            signatures,
        )

    def _scaled(self, parts: Sequence[Values]) -> Tensor:
        return self.layout.scaled(np.concatenate(parts)).unflatten(0, (len(parts), -1))

    def _scaled_rain_ahead(self, inputs: Sequence[GaugeInput]) -> Tensor | None:
        rain = np.full((len(inputs), self.layout.horizon), np.nan)
        told = [(row, given) for row, given in enumerate(inputs) if given.rain_ahead is not None]
        for row, given in told:
            rain[row] = given.rain_ahead
            rain[row] /= given.gauge.sizes[1]
        return self.layout.scalings[1].apply(torch.from_numpy(rain)).float() if told else None

    def _known(self, record: Record) -> dict[str, str]:
        """Each gauge's id in training, if it has one."""
        layout = self.layout
        if len(layout.gauges) == len(record.series) == 1:
            (given,), (trained,) = record.series, layout.gauges
            if not (given and trained):
                return {given: trained}
        return matched(record.series, layout.gauges or (self.profile.gauges if self.profile else {}))

    def _input(
        self, own: Record, origin: pd.Timestamp | None, known_as: str | None, new_gauges: NewGauges
    ) -> GaugeInput:
        layout, profile = self.layout, self.profile
        take = recent_history_with_gaps if capabilities_of(self.model).reads_gaps else recent_history
        report_codes(own, layout, origin)
        history = take(own, layout, origin)
        gauge = Gauge.unscaled(len(layout.columns))
        if known_as in layout.gauges:
            gauge = layout.gauges[known_as]
        elif layout.by_gauge:
            gauge, profile = new_gauges.meet(own.until(history.times[-1]))
        if capabilities_of(self.model).reads_signatures and not gauge.signatures:
            past = own.until(history.times[-1])
            gauge = gauge.described(past.times, past.values, past.has_rain, past.step)
        if profile and known_as in profile.gauges:
            profile = Profile(profile.gauges[known_as], {})
        self.checks.of_readings(own, history, profile)
        return GaugeInput(
            history, gauge, known_as, self._earlier(own, history), self._rain_ahead(history, profile)
        )

    def _refuse_if_silent(self, own: Record, newest: np.datetime64 | None) -> None:
        """A forecast from long ago would pass for today's, beside the other gauges'."""
        observed = own.times[np.isfinite(own.target)]
        if newest is None or len(observed) == 0:
            return
        if (lag := pd.Timedelta(newest - observed[-1])) >= self.layout.horizon * self.layout.step:
            raise UserError(
                f"'{own.columns[0]}' ends on {pd.Timestamp(observed[-1])}, "
                f"{describe(lag)} before the newest readings of other gauges."
            )

    def _earlier(self, own: Record, history: Record) -> Values:
        if not (steps := capabilities_of(self.model).reads_earlier):
            return own.values[:0]
        before = self.layout.filled(own)[own.times < history.times[0]][-steps:]
        return np.pad(before, ((steps - len(before), 0), (0, 0)), constant_values=np.nan)

    def _rain_ahead(self, history: Record, profile: Profile | None) -> Values | None:
        if history.rain_forecast is None:
            return None
        forecast = history.rain_forecast.of(history.series[0])
        rain = forecast.after(history.times[-1:], self.layout.step, self.layout.horizon)[0]
        if (covered := int(np.isfinite(rain).sum())) < self.layout.horizon:
            say = notice if covered else warn
            say(f"The rain forecast covers {covered} of the {self.layout.horizon} steps ahead.")
        self.checks.of_rain_ahead(history, rain, profile)
        return rain

    def _report_on_rain_forecast(self, record: Record) -> None:
        trained_with = self.facts.get("rain_forecast")
        if record.rain_forecast is None:
            if trained_with:
                notice("No rain forecast was given: forecasting without one.")
        elif not trained_with:
            raise UserError(
                "this model was not trained to read a rain forecast. "
                "Train model=crest with data.rain_forecast=simulated, or with an archive of forecasts."
            )
        elif trained_with == "observed":
            warn("This model was calibrated on observed rain: with a real forecast it is too sure.")
        if record.rain_forecast and not record.rain_forecast.gauges and len(record.series) > 1:
            notice("The rain forecast has no ids, and so serves every gauge.")

    def _report_on_gauges(self, inputs: Sequence[GaugeInput], known: dict[str, str]) -> None:
        newest = max(given.history.times[-1] for given in inputs)
        if late := [given.name for given in inputs if newest - given.history.times[-1] >= self.layout.step]:
            warn(
                f"These gauges end before {pd.Timestamp(newest)}, "
                f"and are forecast from their own last reading: {some_of(late)}."
            )
        if not self.layout.by_gauge:
            notice(
                "This model has one scaling for all gauges, which suits those of the size that it was trained on."
            )
        elif absent := sorted(set(self.layout.gauges) - set(known.values()) - {""}):
            notice(f"The readings lack these gauges of training: {some_of(absent)}.")


def _newest_reading(gauges: Sequence[Record]) -> np.datetime64 | None:
    ends = np.sort(np.concatenate([own.times[np.isfinite(own.target)][-1:] for own in gauges]))
    return ends[-1 - int(_UP_TO_DATE * len(ends))] if len(ends) else None
