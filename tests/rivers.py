"""Small simulated records for tests."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.record import Record


def river(steps=1500, step="1h", seed=0):
    """Showers through two linear stores."""
    random = np.random.default_rng(seed)
    rain = random.exponential(2, steps) * (random.random(steps) < 0.06)
    flow = 0.3 + lfilter([0, 1], [1, -0.8], rain**1.5) + lfilter([0.05], [1, -0.98], rain)
    index = pd.date_range("2020-01-01", periods=steps, freq=step, name="time")
    return pd.DataFrame({"flow": flow, "rain": rain}, index=index)


def gauges(sizes=(1, 1000, 0.01), steps=1500):
    """Rivers of their own weather and size, by id."""
    return {f"g{seed}": river(steps, seed=seed) * [size, 1] for seed, size in enumerate(sizes)}


def dataset_of_gauges(frames, history=48, horizon=12, scaling="auto", **settings):
    record = Record.from_frames(frames, pd.Timedelta("1h"), has_rain=True)
    return Dataset.prepare(record, DataSettings("test", history, horizon, scaling=scaling, **settings))


def dataset_of(frame, history=48, horizon=12, **settings):
    record = Record.from_frame(frame, frame.index[1] - frame.index[0], has_rain="rain" in frame)
    return Dataset.prepare(record, DataSettings("test", history, horizon, **settings))
