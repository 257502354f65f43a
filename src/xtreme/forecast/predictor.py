"""A trained forecast model, put to use on recent readings."""

import logging
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd
import torch
from torch import Tensor

from xtreme.data.rain_forecast import RainForecast
from xtreme.data.recent import frame_to_record, recent_history, recent_history_with_gaps
from xtreme.data.record import Record
from xtreme.data.splits import parse_date
from xtreme.durations import later
from xtreme.errors import UserError
from xtreme.forecast.outlook import Outlook
from xtreme.forecast.peak import PeakDistribution
from xtreme.forecast.plots import forecast_figure
from xtreme.forecast.windows import Windows, as_forecast, calendar_features, clock_features
from xtreme.training.predictor import Prediction, Predictor, finite_level, with_chart

log = logging.getLogger(__name__)

Origin = str | datetime | None


@dataclass(frozen=True)
class _Issued:
    history: Record
    table: pd.DataFrame
    peak: PeakDistribution | None


class Forecaster(Predictor):
    def predict(
        self,
        readings: pd.DataFrame,
        origin: Origin = None,
        *,
        rain_forecast: pd.Series | None = None,
        threshold: float | None = None,
    ) -> pd.DataFrame:
        """The forecast from `origin`, by default the latest reading: `time`, `predicted` and any quantiles.

        `readings` has its times in the index or in a column. Its other columns have the names used in
        training, or else are the target, rain and covariates in that order. With `threshold`, the column
        `peak_chance` holds the chance of passing it at some time in the horizon. `rain_forecast` is the
        rain to come, for a model that was trained with `data.rain_forecast`.

        >>> forecast = model.predict(frame, threshold=80)
        >>> forecast.plot()  # the fan chart; with arguments, it is pandas' own
        """
        issued = self._issue(*self._parse(readings, origin, rain_forecast))
        table, threshold = issued.table, finite_level(threshold)
        if threshold is not None:
            table = table.assign(peak_chance=_needed(issued.peak).chance(threshold)[0])
        return with_chart(table, partial(forecast_figure, issued.history, table, self.layout, threshold))

    def peak(
        self, readings: pd.DataFrame, origin: Origin = None, *, rain_forecast: pd.Series | None = None
    ) -> PeakDistribution:
        """The distribution of the highest value in the horizon, with `chance(level)` and `quantile(p)`.

        >>> model.peak(frame).chance(80)
        """
        return _needed(self._issue(*self._parse(readings, origin, rain_forecast)).peak)

    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: float | None) -> Prediction:
        issued = self._issue(record, origin)
        table, highest = issued.table, issued.table.loc[issued.table["predicted"].idxmax()]
        lines = [
            f"Forecast from {pd.Timestamp(issued.history.times[-1])} by a model trained on {self.layout.label}.",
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
            record = replace(record, rain_forecast=RainForecast.single(rain_forecast))
        return record, None if origin is None else parse_date(str(origin), "origin")

    @torch.no_grad()
    def _issue(self, record: Record, origin: pd.Timestamp | None) -> _Issued:
        if len(record.series) > 1:
            raise UserError(f"the readings hold {len(record.series)} series. Forecast one at a time.")
        take = recent_history_with_gaps if getattr(self.model, "reads_gaps", False) else recent_history
        history = take(record, self.layout, origin)
        times = later(history.times[-1:], np.arange(1, self.layout.horizon + 1), self.layout.step)
        past = replace(self.layout, longest_fill=0).inputs(history).unsqueeze(0)
        calendar = calendar_features(times, self.facts.get("calendar", "exact")).unsqueeze(0)
        others = clock_features(history.times[-1:]), self._rain_ahead(history), self._earlier(record, history)
        windows = Windows(past[:, :, 0], past[:, :, 1:], calendar, *others)
        outlook = Outlook.of([as_forecast(self.model(windows))], self.layout.scaling)
        peak = outlook.uncertainty.peak if outlook.uncertainty else None
        return _Issued(history, pd.DataFrame({"time": times, **outlook.columns()}), peak)

    def _earlier(self, record: Record, history: Record) -> Tensor | None:
        """The covariates before the history, for a model that reads them; NaN where the readings have none."""
        if not (steps := getattr(self.model, "reads_earlier", 0)):
            return None
        before = self.layout.filled(record)[record.times < history.times[0]][-steps:]
        padded = np.pad(before, ((steps - len(before), 0), (0, 0)), constant_values=np.nan)
        return self.layout.scaled(padded)[None, :, 1:]

    def _rain_ahead(self, history: Record) -> Tensor | None:
        trained_with = self.facts.get("rain_forecast")
        if history.rain_forecast is None:
            if trained_with:
                log.warning("No rain forecast was given: forecasting without one.")
            return None
        if not trained_with:
            raise UserError(
                "this model was not trained to read a rain forecast. "
                "Train model=crest with data.rain_forecast=simulated, or with an archive of forecasts."
            )
        rain = history.rain_forecast.after(history.times[-1:], self.layout.step, self.layout.horizon)
        if (covered := int(np.isfinite(rain).sum())) < self.layout.horizon:
            log.warning("The rain forecast covers %d of the %d steps ahead.", covered, self.layout.horizon)
        if trained_with == "observed":
            log.warning("This model was calibrated on observed rain: with a real forecast it is too sure.")
        return self.layout.scalings[1].apply(torch.from_numpy(rain)).float()


def _needed(peak: PeakDistribution | None) -> PeakDistribution:
    if peak is None:
        raise UserError("this model gives no distribution of the peak. Train model=crest for chances.")
    return peak
