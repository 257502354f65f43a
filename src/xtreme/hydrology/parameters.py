"""The parameters of the conceptual model, and what is known of them before any reading is seen.

Depths are in nominal millimetres, of which the mean precipitation is 3 a day. So the model needs neither
the catchment's area nor the units of its readings.
"""

from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from xtreme.hydrology.gr4 import Values

MEAN_PRECIPITATION = 3.0  # nominal mm a day
_LONGEST = 96  # steps of a unit hydrograph's base, and of its delay


def _prior(usual: float, deviation: float, *, positive: bool = True, snow: bool = False) -> Any:
    """A normal law, which for a positive parameter is that of its logarithm."""
    return field(metadata={"usual": usual, "deviation": deviation, "positive": positive, "snow": snow})


@dataclass(frozen=True)
class Parameters:
    """Each is (runs,)."""

    soil_capacity: Values = _prior(150, 1.0)  # X1
    exchange: Values = _prior(0, 0.1, positive=False)  # X2, in routing capacities a day
    routing_capacity: Values = _prior(40, 1.2)  # X3, for a step of a day
    base_hours: Values = _prior(8, 1.5)  # X4
    delay_hours: Values = _prior(1, 1.5)
    direct_odds: Values = _prior(1 / 9, 1.0)  # the published share that passes the routing store is a tenth
    gain: Values = _prior(1.4, 0.22)  # the flow, in mean flows, if the mean precipitation all ran off
    evaporation: Values = _prior(1.2, 0.3)  # potential, in mm a day
    evaporation_sine: Values = _prior(0, 0.4, positive=False)  # of its yearly cycle, in either hemisphere
    evaporation_cosine: Values = _prior(0, 0.7, positive=False)
    first_soil_odds: Values = _prior(1, 1.2)  # how full the production store is when calibration begins
    correction: Values = _prior(0.4, 0.4, positive=False)  # the share of the last step's error that recurs
    correction_steps: Values = _prior(3, 0.8)  # how long it takes to fade
    snow_below: Values = _prior(0.5, 2, positive=False, snow=True)  # °C
    melt_above: Values = _prior(0.5, 2, positive=False, snow=True)
    melt_rate: Values = _prior(3, 0.7, snow=True)  # mm a degree and day
    melt_sine: Values = _prior(0, 0.3, positive=False, snow=True)  # of its yearly cycle, with the sun
    melt_cosine: Values = _prior(0, 0.4, positive=False, snow=True)
    relief: Values = _prior(2.5, 0.7, snow=True)  # °C between the middle band and the outer ones

    @classmethod
    def from_scores(cls, scores: Values) -> Self:
        """`scores` is (parameters, runs), in deviations from what is usual."""
        shifts = _DEVIATIONS * scores
        return cls(*np.where(_POSITIVE, _USUAL * np.exp(shifts), _USUAL + shifts))

    def table(self) -> Values:
        """(parameters, runs)."""
        return np.stack([*vars(self).values()])

    @property
    def first_soil(self) -> Values:
        return self.soil_capacity / (1 + 1 / self.first_soil_odds)

    def in_steps(self, step_hours: float) -> tuple[Values, Values]:
        """The unit hydrograph's base and its delay."""
        base, delay = self.base_hours / step_hours, self.delay_hours / step_hours
        return base.clip(0.5, _LONGEST), delay.clip(max=_LONGEST)


NAMES = [each.name for each in fields(Parameters)]
_USUAL, _DEVIATIONS, _POSITIVE, OF_SNOW = (
    np.array([[each.metadata[key]] for each in fields(Parameters)])
    for key in ("usual", "deviation", "positive", "snow")
)
