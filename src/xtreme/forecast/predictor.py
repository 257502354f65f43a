"""A trained forecast model, put to use on recent readings."""

from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd
import torch
from torch import Tensor

from xtreme.data.checks import Checks, report_codes
from xtreme.data.gauges import Units
from xtreme.data.recent import by_time, frame_to_record, recent_history, recent_history_with_gaps
from xtreme.data.record import Record
from xtreme.data.sources.rain_forecast_file import with_rain_series
from xtreme.data.zoning import origin_on, with_zone
from xtreme.durations import later
from xtreme.errors import UserError
from xtreme.forecast.outlook import Outlook
from xtreme.forecast.peak import PeakDistribution
from xtreme.forecast.plots import forecast_figure
from xtreme.forecast.windows import Windows, as_forecast, calendar_features, clock_features
from xtreme.reading.remarks import gathering, notice, warn
from xtreme.training.predictor import Prediction, Predictor, finite_level, with_chart

Origin = str | datetime | None


@dataclass(frozen=True)
class _Issued:
    history: Record
    table: pd.DataFrame
    peak: PeakDistribution | None


@dataclass(frozen=True)
class Peak(PeakDistribution):
    attrs: dict[str, list[str]] = field(default_factory=dict, kw_only=True)  # as a forecast's


class Forecaster(Predictor):
    def predict(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        *,
        rain_forecast: pd.Series | None = None,
        threshold: float | None = None,
        strict: bool = False,
        check_names: bool = True,
        check_units: bool = True,
    ) -> pd.DataFrame:
        """The forecast from `origin`, by default the latest reading: `time`, `predicted` and any quantiles.

        `readings` has its times in the index or in a column. Its other columns have the names used in
        training, or else are the target, rain and covariates in that order. With `threshold`, the column
        `peak_chance` holds the chance of passing it at some time in the horizon. `rain_forecast` is the
        rain to come, for a model that was trained with `data.rain_forecast`. It has a zone if the readings
        have one, and so has `time`.

        The inputs are held against those of training. What was found is in the result's `attrs["warnings"]`
        and `attrs["notices"]`, and `strict` makes a warning an error. `check_names=False` and
        `check_units=False` override the refusal of swapped columns, and of another unit.

        >>> forecast = model.predict(frame, threshold=80)
        >>> forecast.plot()  # the fan chart; with arguments, it is pandas' own
        """
        frame, threshold = by_time(readings), finite_level(threshold)
        with gathering(strict) as remarks:
            issued = self._issue(*self._parse(frame, origin, rain_forecast), Checks(check_names, check_units))
        table = issued.table.assign(
            time=with_zone(issued.table["time"].to_numpy(), issued.history, frame.index.tz)
        )
        if threshold is not None:
            table = table.assign(peak_chance=_needed(issued.peak).chance(threshold)[0])
        table.attrs = asdict(remarks)
        return with_chart(
            table, partial(forecast_figure, issued.history, issued.table, self.layout, threshold)
        )

    def peak(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        *,
        rain_forecast: pd.Series | None = None,
        strict: bool = False,
        check_names: bool = True,
        check_units: bool = True,
    ) -> Peak:
        """The distribution of the highest value in the horizon, with `chance(level)` and `quantile(p)`.

        >>> model.peak(frame).chance(80)
        """
        with gathering(strict) as remarks:
            inputs = self._parse(by_time(readings), origin, rain_forecast)
            peak = _needed(self._issue(*inputs, Checks(check_names, check_units)).peak)
        return Peak(**vars(peak), attrs=asdict(remarks))

    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: float | None) -> Prediction:
        issued = self._issue(record, origin, self.checks)
        table, highest = issued.table, issued.table.loc[issued.table["predicted"].idxmax()]
        start = f"{pd.Timestamp(issued.history.times[-1])}{' UTC' if record.zoned else ''}"
        lines = [
            f"Forecast from {start} by a model trained on {self.layout.label}.",
            f"It is highest at {highest['time']}, with {self._amount(highest['predicted'])}.",
        ]
        if issued.peak:
            low, high = (self._amount(issued.peak.quantile(level)[0]) for level in (0.05, 0.95))
            lines.append(f"With 90% chance the peak lies between {low} and {high}.")
        if threshold is not None and issued.peak:
            chance = issued.peak.chance(threshold)[0]
            table = table.assign(peak_chance=chance)
            lines.append(f"The chance of passing {self._amount(threshold)} is {100 * chance:.3g}%.")
        elif threshold is not None:
            above = table["time"][table["predicted"] > threshold]
            outcome = (
                f"passes {threshold:g} at {above.iloc[0]}" if len(above) else f"stays under {threshold:g}"
            )
            lines.append(f"It {outcome}. This model gives no chances; model=crest does.")
        return Prediction(
            table, forecast_figure(issued.history, table, self.layout, threshold), "\n".join(lines)
        )

    def _amount(self, value: float) -> str:
        return f"{value:.4g} {self.layout.unit}".strip()

    def _parse(
        self, readings: pd.DataFrame, origin: Origin, rain_forecast: pd.Series | None
    ) -> tuple[Record, pd.Timestamp | None]:
        record = frame_to_record(readings, self.layout)
        if rain_forecast is not None:
            record = with_rain_series(record, rain_forecast)
        return record, origin_on(record, origin, readings.index.tz)

    @torch.no_grad()
    def _issue(self, record: Record, origin: pd.Timestamp | None, checks: Checks) -> _Issued:
        if len(record.series) > 1:
            raise UserError(f"the readings hold {len(record.series)} series. Forecast one at a time.")
        take = recent_history_with_gaps if getattr(self.model, "reads_gaps", False) else recent_history
        checks.of_names(record, self.layout)
        report_codes(record, self.layout, origin)
        history = take(record, self.layout, origin)
        checks.of_readings(record, history, self.profile)
        times = later(history.times[-1:], np.arange(1, self.layout.horizon + 1), self.layout.step)
        past = replace(self.layout, longest_fill=0).inputs(history).unsqueeze(0)
        calendar = calendar_features(times, self.facts.get("calendar", "exact")).unsqueeze(0)
        others = (
            clock_features(history.times[-1:]),
            self._rain_ahead(history, checks),
            self._earlier(record, history),
        )
        gauges = self.layout.gauges
        if self.layout.by_gauge and record.series[0] not in gauges:
            raise UserError(f"the model does not know the gauge '{record.series[0]}'.")
        gauge = gauges[record.series[0]] if self.layout.by_gauge else next(iter(gauges.values()), None)
        signatures = torch.tensor([gauge.signatures]) if gauge else None
        windows = Windows(past[:, :, 0], past[:, :, 1:], calendar, *others, signatures)
        units = Units.of([gauge]) if gauge else None
        outlook = Outlook.of([as_forecast(self.model(windows))], self.layout.scaling, units)
        peak = outlook.uncertainty.peak if outlook.uncertainty else None
        return _Issued(history, pd.DataFrame({"time": times, **outlook.columns()}), peak)

    def _earlier(self, record: Record, history: Record) -> Tensor | None:
        """The covariates before the history, for a model that reads them; NaN where the readings have none."""
        if not (steps := getattr(self.model, "reads_earlier", 0)):
            return None
        before = self.layout.filled(record)[record.times < history.times[0]][-steps:]
        padded = np.pad(before, ((steps - len(before), 0), (0, 0)), constant_values=np.nan)
        return self.layout.scaled(padded)[None, :, 1:]

    def _rain_ahead(self, history: Record, checks: Checks) -> Tensor | None:
        trained_with = self.facts.get("rain_forecast")
        if history.rain_forecast is None:
            if trained_with:
                notice("No rain forecast was given: forecasting without one.")
            return None
        if not trained_with:
            raise UserError(
                "this model was not trained to read a rain forecast. "
                "Train model=crest with data.rain_forecast=simulated, or with an archive of forecasts."
            )
        rain = history.rain_forecast.after(history.times[-1:], self.layout.step, self.layout.horizon)
        if (covered := int(np.isfinite(rain).sum())) < self.layout.horizon:
            say = notice if covered else warn
            say(f"The rain forecast covers {covered} of the {self.layout.horizon} steps ahead.")
        checks.of_rain_ahead(history, rain[0], self.profile)
        if trained_with == "observed":
            warn("This model was calibrated on observed rain: with a real forecast it is too sure.")
        return self.layout.scalings[1].apply(torch.from_numpy(rain)).float()


def _needed(peak: PeakDistribution | None) -> PeakDistribution:
    if peak is None:
        raise UserError("this model gives no distribution of the peak. Train model=crest for chances.")
    return peak
