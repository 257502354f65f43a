"""GR4 with a snow store as a forecasting service runs it: updated from the last reading, and corrected.

Series are (steps, runs) in nominal mm a step, as in `gr4.py` and `parameters.py`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xtreme.hydrology import gr4
from xtreme.hydrology.compiling import compiled
from xtreme.hydrology.gr4 import Values
from xtreme.hydrology.parameters import Parameters
from xtreme.hydrology.snow import melting

_YEAR = 31_556_952  # seconds


@dataclass(frozen=True)
class Weather:
    """Each is (steps, runs), or (steps, 1) where all runs share it."""

    precipitation: Values  # NaN is unknown, and leaves the stores as they are
    temperature: Values | None  # °C
    sine: Values  # of the time of year
    cosine: Values


def time_of_year(times: NDArray[np.datetime64]) -> tuple[Values, Values]:
    angle = times.astype("datetime64[s]").view(np.int64) % _YEAR * (2 * np.pi / _YEAR)
    return np.sin(angle), np.cos(angle)


@dataclass(frozen=True)
class Balance:
    """What became of the weather at each step."""

    water: Values  # rain and melt
    effective: Values  # what the soil passed on
    soil: Values
    snow: Values | None  # (steps, BANDS, runs)


def water_balance(
    weather: Weather, parameters: Parameters, soil: Values, snow: Values, step_hours: float, every: int = 1
) -> Balance:
    """From the stores' contents before the first step. The snow is kept for every `every`th step."""
    shape, days = (len(weather.precipitation), len(soil)), step_hours / 24

    def whole(series: Values) -> Values:
        return np.require(np.broadcast_to(series, shape), np.float64, ["C", "W"])

    def seasonal(mean: Values, sine: Values, cosine: Values) -> Values:
        if weather.sine.shape[1] > 1:
            return np.maximum(days * mean * (1 + weather.sine * sine + weather.cosine * cosine), 0)
        cycle = np.hstack([np.ones_like(weather.sine), weather.sine, weather.cosine])
        return np.maximum(cycle @ (days * mean * np.stack([np.ones_like(mean), sine, cosine])), 0)

    is_unknown = np.isnan(weather.precipitation)
    water, packs = whole(np.where(is_unknown, 0, weather.precipitation)), None
    if weather.temperature is not None:
        rate = seasonal(parameters.melt_rate, parameters.melt_sine, parameters.melt_cosine)
        limits = parameters.snow_below, parameters.melt_above
        water, packs = melting(
            water, whole(weather.temperature), rate, *limits, parameters.relief, snow, every
        )
    evaporation = seasonal(parameters.evaporation, parameters.evaporation_sine, parameters.evaporation_cosine)
    if is_unknown.any():
        evaporation *= ~is_unknown
    ratio = gr4.percolation_ratio(step_hours)
    return Balance(water, *gr4.production(water, evaporation, parameters.soil_capacity, soil, ratio), packs)


def unit_outflows(
    effective: Values, parameters: Parameters, step_hours: float, first: int = 0
) -> tuple[Values, Values]:
    """What enters the routing store and what passes it, from the step `first` on."""
    routed, direct = gr4.unit_hydrographs(*parameters.in_steps(step_hours), step_hours)
    share = 1 / (1 + parameters.direct_odds)
    return gr4.convolved(effective, share * routed, first), gr4.convolved(
        effective, (1 - share) * direct, first
    )


def updated_flow(
    routed: Values, direct: Values, readings: Values, parameters: Parameters, step_hours: float
) -> Values:
    """The flow after an issue time, (horizon, runs). Flows are scaled to the mean of the precipitation.

    `readings` is (2, runs): the flow one step before the issue time, and at it. `routed` and `direct` begin
    with those two steps.
    """
    # A store that empties with the fifth power of its content needs this capacity to behave alike at any step.
    capacity = parameters.routing_capacity * (24 / step_hours) ** 0.25
    exchange = parameters.exchange * capacity * step_hours / 24
    outflows = readings / parameters.gain - direct[:2]
    before, now = gr4.content_after(outflows, capacity)
    error = (
        readings[1] / parameters.gain - gr4.routing(routed[1:2], direct[1:2], exchange, capacity, before)[0]
    )
    flow = gr4.routing(routed[2:], direct[2:], exchange, capacity, now)
    fading = np.exp(-1 / parameters.correction_steps)
    _correct(flow, np.minimum(outflows[1], 0), parameters.correction * error, fading, parameters.gain)
    return flow


@compiled
def _correct(flow: Values, excess: Values, trend: Values, fading: Values, gain: Values) -> None:
    """`excess` is what even an empty routing store leaves too much at the issue time."""
    left = np.ones(flow.shape[1])
    for lead in range(flow.shape[0]):
        for run in range(flow.shape[1]):
            correction = left[run] * (excess[run] * fading[run] + trend[run] * (lead + 1))
            flow[lead, run] = max(flow[lead, run] + correction, 0.0) * gain[run]
            left[run] *= fading[run]
