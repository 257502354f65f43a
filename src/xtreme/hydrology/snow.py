"""A degree-day snow store in elevation bands of equal area. Shapes are those of `gr4.py`."""

import numpy as np

from xtreme.hydrology.compiling import compiled
from xtreme.hydrology.gr4 import Values

BANDS = 5
_MIXED = 2.0  # °C, the range over which snow turns to rain


@compiled
def melting(
    precipitation: Values,
    temperature: Values,
    melt_rate: Values,
    snow_below: Values,
    melt_above: Values,
    relief: Values,
    pack: Values,
    every: int,
) -> tuple[Values, Values]:
    """Rain and melt together, and the pack after every `every`th step, (steps, BANDS, runs).

    The outer bands are `relief` degrees warmer and colder than `temperature`. `melt_rate` is a series in mm
    a degree and step, and `pack` is (BANDS, runs).
    """
    steps, runs = precipitation.shape
    water, pack = np.zeros((steps, runs)), pack.copy()
    packs = np.empty((steps // every, BANDS, runs))
    for step in range(steps):
        for band in range(BANDS):
            height = 2 * band / (BANDS - 1) - 1
            for run in range(runs):
                local = temperature[step, run] - height * relief[run]
                frozen = precipitation[step, run] * min(
                    max(0.5 - (local - snow_below[run]) / _MIXED, 0.0), 1.0
                )
                lying = pack[band, run] + frozen
                melt = min(max(local - melt_above[run], 0.0) * melt_rate[step, run], lying)
                pack[band, run] = lying - melt
                water[step, run] += (precipitation[step, run] - frozen + melt) / BANDS
                if step % every == every - 1:
                    packs[step // every, band, run] = pack[band, run]
    return water, packs
