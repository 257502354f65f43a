"""The equations of GR4J (Perrin, Michel and Andréassian 2003) and of its hourly form, GR4H (Mathevet 2005).

Series are (steps, runs), in mm a step, and parameters are (runs,). The runs are independent, and are
computed side by side: they may be sets of parameters, issue times or ensemble members.
"""

import numpy as np
from numpy.typing import NDArray

from xtreme.hydrology.compiling import compiled

Values = NDArray[np.float64]

# A routing store's content and the outflow that left it so, as logarithms of shares of its capacity.
_SHARES = 1 / (1 + np.exp(-np.linspace(-6, 12, 4000)))
_LOG_CONTENTS = np.log(_SHARES)
_LOG_OUTFLOWS = np.log(_SHARES * np.expm1(-np.log1p(-(_SHARES**4)) / 4))


def percolation_ratio(step_hours: float) -> float:
    """21/4 for an hour and 9/4 for a day, as published, and a power law through both for other steps."""
    return float(21 / 4 * step_hours ** (np.log(9 / 21) / np.log(24)))


@compiled
def production(
    water: Values, evaporation: Values, capacity: Values, content: Values, ratio: float
) -> tuple[Values, Values]:
    """The effective rainfall, and the production store's content after each step. `capacity` is X1."""
    effective, contents = np.empty(water.shape), np.empty(water.shape)
    filled = content / capacity
    for step in range(water.shape[0]):
        for run in range(water.shape[1]):
            share, net = filled[run], (water[step, run] - evaporation[step, run]) / capacity[run]
            # tanh as a continued fraction, which the compiler can vectorise; it errs by 1e-7 below 1.
            square = net * net
            tanh = net * (945 + square * (105 + square)) / (945 + square * (420 + 15 * square))
            tanh = min(max(tanh, -1.0), 1.0)
            change = tanh * (1 - share * share if net > 0 else share * (2 - share))
            change /= 1 + tanh * (share if net > 0 else share - 1)
            share += change
            kept = share / np.sqrt(np.sqrt(1 + (share / ratio) ** 4))
            effective[step, run] = capacity[run] * (share - kept + (net - change if net > 0 else 0.0))
            filled[run], contents[step, run] = kept, kept * capacity[run]
    return effective, contents


def unit_hydrographs(base: Values, delay: Values, step_hours: float) -> tuple[Values, Values]:
    """The ordinates of UH1 and UH2, (ages, runs). `base` is X4; it and `delay` are in steps."""
    exponent = 2.5 if step_hours >= 24 else 1.25
    ages = np.arange(np.ceil((2 * base + delay).max()) + 1)[:, None]
    progress = ((ages - delay) / base).clip(0, 2)
    first = np.minimum(progress, 1) ** exponent
    second = np.where(progress < 1, first / 2, 1 - (2 - progress) ** exponent / 2)
    return np.diff(first, axis=0)[: int(np.ceil((base + delay).max()))], np.diff(second, axis=0)


@compiled
def convolved(effective: Values, ordinates: Values, first: int) -> Values:
    """A unit hydrograph's outflow from the step `first` on."""
    outflow = np.zeros((effective.shape[0] - first, effective.shape[1]))
    for step in range(first, effective.shape[0]):
        for age in range(min(len(ordinates), step + 1)):
            for run in range(effective.shape[1]):
                outflow[step - first, run] += ordinates[age, run] * effective[step - age, run]
    return outflow


@compiled
def routing(routed: Values, direct: Values, exchange: Values, capacity: Values, content: Values) -> Values:
    """The flow. `routed` enters the routing store and `direct` passes it; `exchange` is X2, `capacity` X3."""
    flow, stored = np.empty(routed.shape), content.copy()
    for step in range(routed.shape[0]):
        for run in range(routed.shape[1]):
            share = stored[run] / capacity[run]
            gained = exchange[run] * share**3 * np.sqrt(share)
            filled = max(stored[run] + routed[step, run] + gained, 0.0)
            stored[run] = filled / np.sqrt(np.sqrt(1 + (filled / capacity[run]) ** 4))
            flow[step, run] = filled - stored[run] + max(direct[step, run] + gained, 0.0)
    return flow


def content_after(outflow: Values, capacity: Values) -> Values:
    """What the routing store holds after a step with this outflow: the state update from a reading."""
    logarithm = np.log(np.maximum(outflow / capacity, 1e-300))
    content: Values = capacity * np.exp(np.interp(logarithm, _LOG_OUTFLOWS, _LOG_CONTENTS))
    return content
