"""How often generated windows exceed the 2-, 10- and 100-year return levels, over how often they should."""

from collections.abc import Callable

import numpy as np
import torch

from xtreme.data.layout import Layout
from xtreme.evt.extraction import YEAR
from xtreme.evt.sample import Values
from xtreme.generation.peaks import PeakLaws

YEARS = (2, 10, 100)
TOLERATED = 1.5
MEANINGS = {
    f"rate_{years}y_ratio": f"How often the {years}-year return level is exceeded in {years} years of windows: "
    "1 is right."
    for years in YEARS
}

_FEWEST_EXPECTED = 5  # passes, for counting them to mean anything
_RAREST_YEARS = 5000


def counted_rates(maxima: Values, peaks: PeakLaws, layout: Layout) -> dict[int, float]:
    """For the levels that so many windows can speak of."""
    span = len(maxima) * layout.horizon * layout.step_seconds / YEAR
    rates = _rates(maxima, np.full(len(maxima), 1 / len(maxima)), peaks, layout)
    return {years: rate for years, rate in rates.items() if span / years >= _FEWEST_EXPECTED}


def requested_rates(
    reached: Callable[[Values], Values], count: int, peaks: PeakLaws, layout: Layout
) -> dict[int, float]:
    """For a conditional model, whose windows have `reached(requests)` as their maxima.

    Rare peaks are requested far more often than they are drawn, and weighed by their probability.
    """
    rarest = min(layout.horizon * layout.step_seconds / YEAR / _RAREST_YEARS, 0.01)
    edges = np.geomspace(1, rarest, count + 1)
    requests = layout.scaling.restore(
        peaks.quantiles(torch.from_numpy(1 - np.sqrt(edges[1:] * edges[:-1])), layout)
    )
    return _rates(reached(requests), -np.diff(np.append(edges[:-1], 0)), peaks, layout)


def _rates(maxima: Values, probabilities: Values, peaks: PeakLaws, layout: Layout) -> dict[int, float]:
    window = layout.horizon * layout.step_seconds
    return {
        years: float(probabilities[maxima > peaks.return_level(years * YEAR)].sum() * years * YEAR / window)
        for years in YEARS
        if years * YEAR > window
    }


def off_rates(rates: dict[int, float]) -> str:
    """A clause on the levels that are passed too often or too seldom; empty if there are none."""
    off = {years: rate for years, rate in rates.items() if not 1 / TOLERATED <= rate <= TOLERATED}
    return ", ".join(
        f"the {years}-year return level {rate:.1f} times in {years} years" for years, rate in off.items()
    )
