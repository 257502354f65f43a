"""Calibrates the conceptual model as a forecaster: on the errors of its updated forecasts, told the weather."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from xtreme.hydrology.gr4 import Values
from xtreme.hydrology.parameters import NAMES, OF_SNOW, Parameters
from xtreme.hydrology.simulation import Weather, unit_outflows, updated_flow, water_balance
from xtreme.hydrology.snow import BANDS

_EVIDENCE = 0.5  # independent errors a day, by which the readings are weighed against the prior
_MOST_LEADS = 18
_TOLERANCE = 0.3  # of the cost, which is twice a negative log-probability
_NUDGE, _FARTHEST = 0.01, 7.0  # in prior deviations
_DAMPINGS = np.array([0.0003, 0.003, 0.03, 0.3])
_STARTS = {"base_hours": (-1.2, -0.4, 0.4, 1.2), "routing_capacity": (-1, 0.8), "soil_capacity": (-1, 0.5)}


@dataclass(frozen=True)
class CalibratedParameters:
    parameters: Parameters
    skill: float  # the share of persistence's squared error that the model removes, on these same readings


def calibrate(
    weather: Weather,
    flow: Values,
    step_hours: float,
    horizon: int,
    *,
    conserving: bool,
) -> CalibratedParameters:
    """The most probable parameters, by the method of Levenberg and Marquardt. `flow` is (steps,).

    A `conserving` model has no groundwater exchange, and so neither gains water nor loses any.
    """
    scores = np.zeros((len(NAMES), 1))
    hindcast = _Hindcast.of(weather, flow, step_hours, horizon)
    if hindcast is None:
        return CalibratedParameters(Parameters.from_scores(scores), 0.0)
    is_free = ~OF_SNOW[:, 0] | (weather.temperature is not None)
    is_free[NAMES.index("exchange")] = not conserving
    directions = np.eye(len(NAMES))[:, is_free]

    def best(candidates: Values) -> tuple[Values, float, float]:
        squares = np.square(hindcast.errors(candidates)).sum(axis=0) + 1e-12
        costs = hindcast.evidence * np.log(squares) + np.square(candidates).sum(axis=0)
        chosen = np.nanargmin(costs)
        return candidates[:, [chosen]], costs[chosen], squares[chosen]

    starts = scores.repeat(np.prod([len(each) for each in _STARTS.values()]), axis=1)
    starts[[NAMES.index(name) for name in _STARTS]] = np.transpose([*product(*_STARTS.values())])
    scores, cost, squares = best(starts)
    for _ in range(40):
        errors = hindcast.errors(np.hstack([scores, scores + _NUDGE * directions]))
        slopes, weight = (errors[:, 1:] - errors[:, :1]) / _NUDGE, hindcast.evidence / squares
        curvature = weight * slopes.T @ slopes + np.eye(slopes.shape[1])
        gradient = weight * slopes.T @ errors[:, :1] + scores[is_free]
        damped = curvature + (_DAMPINGS * curvature.diagonal().mean())[:, None, None] * np.eye(len(curvature))
        moves = directions @ np.linalg.solve(damped, gradient)[:, :, 0].T
        found = best((scores - moves).clip(-_FARTHEST, _FARTHEST))
        gained = cost - found[1]
        if gained > 0:
            scores, cost, squares = found
        if gained < _TOLERANCE:
            break
    return CalibratedParameters(Parameters.from_scores(scores), max(1 - squares / hindcast.persistence, 0.0))


@dataclass(frozen=True)
class _Hindcast:
    weather: Weather
    step_hours: float
    rows: NDArray[np.int64]  # (2 + horizon, forecasts), from the step before each issue time
    readings: Values  # (2, forecasts)
    leads: slice
    observed: Values  # (leads, forecasts)
    evidence: float
    persistence: float  # its sum of squared errors

    @classmethod
    def of(cls, weather: Weather, flow: Values, step_hours: float, horizon: int) -> "_Hindcast | None":
        """None where no forecast can be checked."""
        stride = max(horizon // 2, 1)
        rows = np.arange(0, len(flow) - horizon - 1, stride) + np.arange(horizon + 2)[:, None]
        leads = slice(0, None, max(horizon // _MOST_LEADS, 1))
        is_whole = np.isfinite(flow[rows[:2]]).all(axis=0) & np.isfinite(flow[rows[2:][leads]]).all(axis=0)
        rows = rows[:, is_whole & np.isfinite(weather.precipitation[rows, 0]).all(axis=0)]
        readings, observed = flow[rows[:2]], flow[rows[2:][leads]]
        if not (persistence := float(np.square(observed - readings[1]).sum())):
            return None
        evidence = _EVIDENCE * rows.shape[1] * stride * step_hours / 24
        return cls(weather, step_hours, rows, readings, leads, observed, evidence, persistence)

    def errors(self, scores: Values) -> Values:
        """(leads x forecasts, sets of parameters)."""
        parameters, sets = Parameters.from_scores(scores), scores.shape[1]
        soil = parameters.first_soil
        steps = len(self.weather.precipitation)
        balance = water_balance(
            self.weather, parameters, soil, np.zeros((BANDS, sets)), self.step_hours, steps
        )
        routed, direct = (
            each[self.rows].reshape(len(self.rows), -1)
            for each in unit_outflows(balance.effective, parameters, self.step_hours)
        )
        each_forecast = Parameters(*np.tile(parameters.table(), self.rows.shape[1]))
        flow = updated_flow(
            routed, direct, self.readings.repeat(sets, axis=1), each_forecast, self.step_hours
        )
        return flow[self.leads].reshape(-1, sets) - self.observed.reshape(-1, 1)
