"""`xtreme predict` for 1,000 simulated gauges, each with a year of hourly readings and 50 ensemble members."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.gauges import cost
from benchmarks.results import Result

_GAUGES, _HOURS, _MEMBERS, _HORIZON = 1000, 8760, 50, 72
_COMMAND = (
    "predict checkpoint=pretrained data.target=readings.parquet:flow data.rain=readings.parquet:rain "
    "data.series=site data.rain_forecast=members.parquet threshold=20"
)


def measure(rounds: int) -> Iterator[Result]:
    """One round. The pretrained Crest is the dearest case, since it calibrates each gauge in the call."""
    with tempfile.TemporaryDirectory() as name:
        cost(Path(name), "benchmarks.ensembles")
        seconds, peak = cost(Path(name), "xtreme", *_COMMAND.split())
    yield Result("Forecasting 1,000 gauges with 50 members, CPU seconds", [seconds], "at most", 120)
    yield Result("Forecasting 1,000 gauges with 50 members, GB", [peak / 1e9], "at most", 2)


def write_files() -> None:
    import numpy as np
    import pandas as pd
    from scipy.signal import lfilter

    random, times = np.random.default_rng(0), pd.date_range("2020-01-01", periods=_HOURS + _HORIZON, freq="h")
    readings, members = {}, {}
    for number in range(_GAUGES):
        rain = (random.exponential(1.5, len(times)) * (random.random(len(times) // 6) < 0.1).repeat(6)).round(
            1
        )
        wetness = lfilter([0.01], [1, -0.99], rain)
        flow = 0.2 + lfilter([0, 2], [1, -random.uniform(0.7, 0.95)], rain * wetness) + 3 * wetness
        readings[f"{number:08}"] = pd.DataFrame({"flow": flow.round(3), "rain": rain}, times)[:_HOURS]
        spread = rain[_HOURS:, None] * random.lognormal(0, 0.5, (_HORIZON, _MEMBERS))
        members[f"{number:08}"] = pd.DataFrame(spread.round(2), times[_HOURS:]).add_prefix("member_")
    for name, frames in (("readings", readings), ("members", members)):
        pd.concat(frames, names=["site", "time"]).reset_index().to_parquet(f"{name}.parquet")


if __name__ == "__main__":
    write_files()
