"""The weather to come at a gauge, as a prediction is told it: a forecast, its members, or a scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from xtreme.caveats import notice, warn
from xtreme.data.gauges import Values
from xtreme.data.layout import Layout
from xtreme.data.rain_forecast import RainForecast
from xtreme.data.record import Record
from xtreme.data.weather_forecast import OBSERVED, WeatherForecast, mean_of_members
from xtreme.errors import UserError
from xtreme.training.capabilities import Capabilities


def report_on_weather(record: Record, facts: Mapping[str, Any], model: Capabilities) -> None:
    """Refuse what the model cannot read, and say what it would have read."""
    trained_with, rain = facts.get("rain_forecast"), record.rain_forecast
    if rain is None:
        if trained_with:
            notice("No precipitation forecast was given: forecasting without one.")
    elif not (trained_with or model.reads_catchment):
        raise UserError(
            "this model was not trained to read a precipitation forecast. Fine-tune model=crest with "
            "init=pretrained, or train it with data.rain_forecast=simulated."
        )
    elif rain.scenario:
        notice(f"This is a scenario, not a forecast. It supposes that exactly this falls: {rain.scenario}.")
    elif trained_with == OBSERVED and not model.reads_catchment:
        warn("This model was calibrated on observed rain: with a real forecast it is too sure.")
    if record.temperature_forecast and not record.has_temperature:
        raise UserError("data.temperature_forecast needs the past temperature too. Set data.temperature.")
    if record.temperature_forecast and not model.reads_rain_forecast:
        raise UserError("this model cannot read data.temperature_forecast. Leave it out, or use model=crest.")
    if rain and record.has_temperature and not record.temperature_forecast:
        notice("No temperature forecast was given, so it is less certain what falls as snow and what melts.")
    for forecast in (rain, record.temperature_forecast):
        if forecast and forecast.issues and len(record.series) > 1:
            notice(f"The {forecast.variable} forecast has no ids, and so serves every gauge.")


def values_ahead(
    forecast: WeatherForecast | None, history: Record, horizon: int, issue_time: np.datetime64 | None = None
) -> Values | None:
    """(horizon,) from the end of the history on, or (members, horizon) of an ensemble. NaN is unknown."""
    if forecast is None:
        return None
    forecast, start = forecast.of(history.series[0]), history.times[-1:]
    known_at = start if issue_time is None else np.maximum(start, issue_time)
    if len(forecast.issued) == 1 and forecast.issued > known_at:
        notice(f"The {forecast.variable} forecast is from after the issue time, and is used all the same.")
        known_at = np.maximum(known_at, forecast.issued)
    members = forecast.members_after(start, history.step, horizon, forecast.members, known_at)[0]
    if (covered := int(np.isfinite(members).any(axis=0).sum())) < horizon:
        say = notice if covered else warn
        say(f"The {forecast.variable} forecast covers {covered} of the {horizon} steps ahead.")
    elif isinstance(forecast, RainForecast) and forecast.scenario and members.sum() < 0.99 * forecast.total:
        say = notice if members.any() else warn
        say(
            f"Only {members.sum():.4g} of the scenario's {forecast.total:.4g} falls in the {horizon} steps ahead."
        )
    return members if len(members) > 1 else members[0]


def report_unused_rain(own: Record, issue_time: np.datetime64, horizon: int) -> None:
    """Rain in rows after the last reading may have been meant as a forecast."""
    if own.rain_forecast or not own.has_rain:
        return
    is_later = own.times > max(issue_time, own.times[np.isfinite(own.target)][-1])
    if (total := np.nansum(own.values[is_later, 1][:horizon])) > 0:
        notice(
            f"'{own.columns[1]}' has {total:.4g} of rain after the issue time, which is not used. "
            "If that is a forecast, name it as data.rain_forecast (in Python, rain_forecast=). "
            "If it has fallen, set origin to the present time."
        )


def scaled_rain(
    rain: Sequence[Values | None], sizes: Sequence[float], layout: Layout
) -> tuple[Tensor | None, Tensor | None]:
    """`Windows.rain_ahead` and `Windows.rain_members`, from each gauge's `values_ahead` and the size of its rain."""
    if (members := _stacked(rain, layout.horizon)) is None:
        return None, None
    members /= np.reshape(sizes, (-1, 1, 1))
    mean, each = (
        layout.scalings[1].apply(torch.from_numpy(v)).float() for v in (mean_of_members(members), members)
    )
    return mean, each if members.shape[1] > 1 else None


def mean_temperature(temperatures: Sequence[Values | None], horizon: int) -> Tensor | None:
    """`Windows.temperature_ahead`."""
    members = _stacked(temperatures, horizon)
    return None if members is None else torch.from_numpy(mean_of_members(members)).float()


def _stacked(gauges: Sequence[Values | None], horizon: int) -> Values | None:
    given = {row: np.atleast_2d(values) for row, values in enumerate(gauges) if values is not None}
    if not given:
        return None
    members = np.full((len(gauges), max(map(len, given.values())), horizon), np.nan)
    for row, values in given.items():
        members[row, : len(values)] = values
    return members
