"""A late flow beside rain or upstream gauges that are up to date.

The river is simulated up to their newest reading, with the rain that fell, and forecast anew from there.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from xtreme.data.gauges import Values
from xtreme.data.record import Record
from xtreme.durations import later
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.inference.peak import Uncertainty
from xtreme.forecast.quantiles import LEVELS

if TYPE_CHECKING:
    from xtreme.forecast.inference.inputs import GaugeInput

_MEDIAN = LEVELS.index(0.5)
_ROUNDING = 1e-4  # of the height of a forecast


def readings_since(own: Record, history: Record, issue_time: np.datetime64, horizon: int) -> Values | None:
    """(steps, columns) after the history, without a gap. None if neither rain nor an upstream gauge has news."""
    values = own.values[(own.times > history.times[-1]) & (own.times <= issue_time)][: horizon - 1].copy()
    others = values[:, 1 : values.shape[1] - own.has_temperature]
    rain, upstream = np.split(others, [int(own.has_rain)], axis=1)
    if not (np.nansum(rain) > 0 or np.isfinite(upstream).any()):
        return None
    steps = np.flatnonzero(np.isfinite(others).any(axis=1))[-1] + 1
    rain[np.isnan(rain)] = 0
    return pd.DataFrame(np.vstack([history.values[-1:], values[:steps]])).ffill().to_numpy()[1:]


def with_rain_that_fell(given: "GaugeInput", horizon: int) -> "GaugeInput":
    """And with none after it."""
    assert given.since is not None
    return replace(given, rain_ahead=np.pad(given.since[:, 1], (0, horizon - len(given.since))))


def caught_up(given: "GaugeInput", simulated: Hydrographs) -> "GaugeInput":
    """As if the simulated flows had been read."""
    assert given.since is not None
    history, steps = given.history, len(given.since)
    values = np.column_stack([simulated.predicted[0, :steps], given.since[:, 1:]])
    times = later(history.times[-1:], np.arange(1, steps + 1), history.step)

    def continued(record: Record, first: int) -> Record:
        all_times, all_values = np.append(record.times, times), np.vstack([record.values, values])
        return replace(record, times=all_times[first:], values=all_values[first:])

    def shifted(ahead: Values | None) -> Values | None:
        if ahead is None:
            return None
        return np.concatenate([ahead[..., steps:], np.full_like(ahead[..., :steps], np.nan)], axis=-1)

    return replace(
        given,
        feed=replace(given.feed, readings=continued(given.feed.readings, 0)),
        history=continued(history, steps),
        earlier=np.vstack([given.earlier, history.values, values])[steps : steps + len(given.earlier)],
        rain_ahead=shifted(given.rain_ahead),
        temperature_ahead=shifted(given.temperature_ahead),
    )


def higher_of(plain: Hydrographs, simulated: Hydrographs, onward: Hydrographs, steps: int) -> Hydrographs:
    """The simulation and the forecast from its end, joined; or the plain forecast, which lateness must not lower."""
    predicted = np.hstack([simulated.predicted[:, :steps], onward.predicted[:, :-steps]])
    joined = Hydrographs(predicted, None)
    if (first := simulated.uncertainty) and (second := onward.uncertainty):
        rest = _widened(second.quantiles[:, :-steps], first.quantiles[:, steps:])
        peak = second.peak
        if peak and first.peak:
            peaks = np.maximum(
                _widened(peak.quantiles, first.peak.quantiles), first.quantiles[:, :steps].max(1)
            )
            peak = replace(peak, quantiles=peaks)
        joined = Hydrographs(predicted, Uncertainty(np.hstack([first.quantiles[:, :steps], rest]), peak))
    return joined if _height(joined) > _height(plain) + _ROUNDING * np.ptp(predicted) else plain


def _widened(quantiles: Values, simulated: Values) -> Values:
    """By the errors of the simulation, which are taken as independent. They reach no lower than either does."""
    own, added = (each - each[..., _MEDIAN, None] for each in (quantiles, simulated))
    widened = quantiles - own + np.sign(np.array(LEVELS) - 0.5) * np.hypot(own, added)
    lowest: Values = np.maximum(widened, np.minimum(quantiles, simulated))
    return lowest


def _height(hydrograph: Hydrographs) -> float:
    peak = hydrograph.uncertainty.peak if hydrograph.uncertainty else None
    return float(peak.quantiles[0, _MEDIAN] if peak else hydrograph.predicted.max())
