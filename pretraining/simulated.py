"""Simulated rivers. The gauged ones are few below a day, and lack whole kinds, such as city streams."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import lfilter, oaconvolve
from scipy.special import ndtri

Values = NDArray[np.float64]

_DAY, _YEAR = 24, 8766  # hours, as are all times here


def simulated_river(step: pd.Timedelta, rows: int, random: Generator) -> pd.DataFrame:
    """Long steps are simulated in parts, so that a stream can answer within one."""
    parts = int(np.clip(step / pd.Timedelta(hours=2), 1, 6))
    hours = step / pd.Timedelta(hours=1) / parts
    start = pd.Timestamp("2000-01-01") + step * int(
        random.integers(100_000) % (pd.Timedelta(days=365) / step)
    )
    clock = _Clock(hours, rows * parts, random)
    fallen, gauged = _rain(clock)
    flow = _flow(clock, fallen).reshape(rows, parts)
    is_mean = step >= pd.Timedelta(days=1) or random.random() < 0.3
    columns = {
        "flow": _as_measured(flow.mean(1) if is_mean else flow[:, -1], random),
        "rain": gauged.reshape(rows, parts).sum(1),
    }
    return pd.DataFrame(columns, index=pd.date_range(start, periods=rows, freq=step))


class _Clock:
    """Draws and filters series of one length and step."""

    def __init__(self, hours: float, rows: int, random: Generator) -> None:
        self.hours, self.rows, self.random = hours, rows, random

    def between(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def store(self, inflow: Values, delay: float) -> Values:
        """The outflow of a linear store that starts at its mean."""
        kept = np.exp(-self.hours / delay)
        outflow: Values = lfilter([1 - kept], [1, -kept], inflow, zi=[kept * inflow.mean()])[0]
        return outflow

    def drift(self, delay: float) -> Values:
        """Noise of deviation 1 that forgets in `delay`."""
        kept = np.exp(-self.hours / delay)
        return self.store(self.random.standard_normal(self.rows), delay) * ((1 + kept) / (1 - kept)) ** 0.5

    def cycle(self, period: float) -> Values:
        return np.sin(2 * np.pi * (np.arange(self.rows) * self.hours / period + self.random.random()))


def _rain(clock: _Clock) -> tuple[Values, Values]:
    """On the catchment and in its gauge, in multiples of the mean: where a hidden wetness passes a level."""
    random = clock.random
    showers, fronts, spells = random.dirichlet([2.5, 4, 1]) ** 0.5
    weather = (
        fronts * clock.drift(clock.between(4, 24))
        + spells * clock.drift(clock.between(48, 300))
        + random.exponential(0.2) * clock.cycle(_YEAR)
        + random.exponential(0.15) * clock.cycle(_DAY)
    )
    shower, alike = clock.between(0.5, 3), 1 - clock.between(0.02, 0.5)
    everywhere = clock.drift(shower)
    local = alike * everywhere + (1 - alike**2) ** 0.5 * clock.drift(shower)
    level, power = -ndtri(clock.between(0.03, 0.3)), random.uniform(1.3, 2.5)
    fallen, gauged = ((weather + showers * each - level).clip(min=0) ** power for each in (everywhere, local))
    gauged /= max(gauged.mean(), 1e-9)
    if random.random() < 0.5:
        tip = clock.between(0.05, 0.4) / (clock.between(0.06, 0.3) * clock.hours)
        gauged = np.diff(np.floor(gauged.cumsum() / tip), prepend=0) * tip
    return fallen / max(fallen.mean(), 1e-9), gauged


def _flow(clock: _Clock, rain: Values) -> Values:
    """Rain runs off by how wet the soil is, through a quick, a slow and a deep store."""
    random = clock.random
    drying = np.exp(random.uniform(0, 0.8) * clock.cycle(_YEAR))
    wetness = (
        clock.store(rain, clock.between(20, 200)) + clock.store(rain, clock.between(200, 1500))
    ) / drying
    paved, steepness = clock.between(0.01, 0.6), random.uniform(1, 3.5)
    soaked = (wetness / clock.between(1.5, 6)) ** steepness
    runoff = rain * (paved + soaked / (1 + soaked)) * np.exp(random.uniform(0.1, 0.5) * clock.drift(12))
    quick = clock.between(0.5, 100)
    stores = (
        clock.store(runoff * (1 + rain / rain.std()) ** random.uniform(0, 0.5), quick),
        clock.store(runoff, quick * clock.between(3, 12) + 5),
        clock.store(runoff, clock.between(300, 4000)),
    )
    flow = sum(
        share * each / each.mean() for share, each in zip(random.dirichlet([2, 2, 1.5]), stores, strict=True)
    )
    if random.random() < 0.25:
        flow = flow + _melt(clock)
    flow = _routed(clock, np.asarray(flow), quick * clock.between(0.1, 1.2)) ** random.uniform(0.9, 1.4)
    evaporation = random.exponential(0.015) * clock.cycle(_DAY) / (1 + flow)
    return flow * np.exp(evaporation + random.exponential(0.03) * clock.drift(clock.between(20, 300)))


def _melt(clock: _Clock) -> Values:
    season = (clock.cycle(_YEAR) - clock.random.uniform(0, 0.7)).clip(min=0)
    warmth = 0.7 + 0.6 * clock.drift(100) + clock.random.uniform(0.3, 1) * clock.cycle(_DAY)
    return clock.between(1, 12) * clock.store(season * warmth.clip(min=0), clock.between(8, 80))


def _routed(clock: _Clock, flow: Values, lag: float) -> Values:
    """Through a unit hydrograph of the gamma law's form, whose mean is `lag`."""
    shape = clock.random.uniform(1.5, 6)
    ages = (np.arange(int(5 * lag / clock.hours) + 1) + 0.5) * clock.hours / lag
    weights = ages ** (shape - 1) * np.exp(-shape * (ages - ages[0]))
    padded = np.pad(flow, (len(ages) - 1, 0), mode="edge")
    routed: Values = oaconvolve(padded, weights / weights.sum(), mode="valid").clip(min=0)
    return routed


def _as_measured(flow: Values, random: Generator) -> Values:
    """With a gauge's jitter and the rounding of its stage; some streams run dry."""
    flow = flow / flow.mean()
    if random.random() < 0.08:
        flow = (flow - np.quantile(flow, random.uniform(0.05, 0.5))).clip(min=0)
    jitter, resolution = np.exp(random.uniform(np.log(2e-4), np.log(0.015), 2))
    stage = flow**0.5 * (1 + jitter * random.standard_normal(len(flow)))
    return (np.round(stage / resolution) * resolution) ** 2
