"""Many rivers from few: each gauged one again at other steps, stretched in time and bent in height."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from pretraining.simulated import simulated_river

_MOST_STRETCH = 4
_MOST_ROWS, _FEWEST_ROWS = 30_000, 900
_THINNINGS = (1, 2, 3, 4, 6, 8, 12, 24, 48)


def gauged_views(
    rivers: Sequence[pd.DataFrame], step: pd.Timedelta, random: Generator
) -> Iterator[pd.DataFrame]:
    """Without end, if any river can stand for one at `step`. A long record is taken oftener, but not in proportion.

    Readings are only ever thinned, since a value between two would tell of the later one.
    """
    options, weights = [], []
    for river in rivers:
        own = river.index[1] - river.index[0]
        stretches = {every: step / (every * own) for every in _THINNINGS if len(river) > every * _FEWEST_ROWS}
        near = {every: 1 / max(each, 1 / each) for every, each in stretches.items()}
        near = {every: each for every, each in near.items() if each * _MOST_STRETCH >= 1}
        options += [(river, every) for every in near]
        years = river["flow"].count() * own / pd.Timedelta(days=365)
        weights += [each * years**0.4 for each in near.values()]
    while options:
        river, every = options[random.choice(len(options), p=np.divide(weights, sum(weights)))]
        yield _bent(_thinned(river, every, step, random), random)


def simulated_views(step: pd.Timedelta, random: Generator) -> Iterator[pd.DataFrame]:
    rows = min(_MOST_ROWS, int(pd.Timedelta(days=12 * 365) / step))
    while True:
        yield _bent(simulated_river(step, rows, random), random)


def _thinned(river: pd.DataFrame, every: int, step: pd.Timedelta, random: Generator) -> pd.DataFrame:
    rows = min(len(river) // every - 1, _MOST_ROWS)
    first = random.integers(len(river) - rows * every)
    # Rain gauges lie near or far, and their clocks are often off.
    lag = round(random.normal(0, 1.5)) if random.random() < 0.4 and step < pd.Timedelta(hours=6) else 0
    river = river.assign(rain=river["rain"].shift(lag))
    flow, rain = river.to_numpy()[first : first + rows * every].T.reshape(2, rows, every)
    is_mean = step >= pd.Timedelta(days=1) or random.random() < 0.3
    columns = {"flow": flow.mean(1) if is_mean else flow[:, -1], "rain": rain.sum(1)}
    return pd.DataFrame(columns, index=pd.date_range(river.index[first + every - 1], periods=rows, freq=step))


def _bent(river: pd.DataFrame, random: Generator) -> pd.DataFrame:
    """Peakier or flatter, at times on a base of its own, and now and then as a stage above any datum."""
    flow = river["flow"].clip(lower=0) / river["flow"].mean()
    if random.random() < 0.06:
        return river.assign(flow=flow ** random.uniform(0.35, 0.7) + np.exp(random.uniform(-2, 4)))
    base = random.exponential(0.2) * (random.random() < 0.25)
    return river.assign(flow=flow ** np.exp(random.normal(0, 0.15)) + base)
