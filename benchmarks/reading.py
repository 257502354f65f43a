"""From a long CSV file to 30,000 windows, against `pandas.read_csv`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.processes import scratch_folder
from benchmarks.results import Result
from benchmarks.runs import configure
from benchmarks.sides import Stopwatch, alternate, peak_bytes

_ROWS, _WINDOWS = 1_200_000, 30_000
_SAMPLERS = ("uniform", "gmm", "importance", "kruskal_wallis")


def measure(rounds: int) -> Iterator[Result]:
    with scratch_folder() as folder:
        usual, long = folder / "usual.csv", folder / "long.csv"
        alternate(partial(_write, usual, _ROWS), partial(_write, long, 10 * _ROWS), rounds=0)
        for sampler in _SAMPLERS:
            peer, own = alternate(partial(_read_csv, usual), partial(_draw, usual, sampler), rounds=rounds)
            (longer,) = alternate(partial(_draw, long, sampler), rounds=1)
            # Of the first round: later ones start from the memory that it left.
            added, added_longer = own.of("added")[0], longer.of("added")[0]
            work = f"1.2 million rows to 30,000 windows, sampler={sampler}"
            yield Result.share(f"{work}, time over read_csv's", own.seconds, peer.seconds, 5)
            yield Result(f"{work}, MB above the imports", [added / 1e6], "at most", 300)
            yield Result.share(
                f"{work}, time at ten times the rows", longer.seconds, [median(own.seconds)], 12
            )
            yield Result(f"{work}, memory at ten times the rows", [added_longer / added], "at most", 12)


def _write(path: Path, rows: int, watch: Stopwatch) -> None:
    """The simulated catchment, repeated. Five minutes apart, so that the long file's dates stay ordinary."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    from xtreme.data.sources.demo import load

    flow = np.resize(load(years=8, seed=0).target, rows).round(3)
    times = np.datetime64("1900-01-01T00:00:00") + np.timedelta64(5, "m") * np.arange(rows)
    csv.write_csv(pa.table({"time": times, "flow": flow}), path)
    watch.lap(lambda: None)


def _read_csv(path: Path, watch: Stopwatch) -> None:
    import pandas as pd

    watch.repeat(lambda: pd.read_csv(path, parse_dates=["time"]))


def _draw(path: Path, sampler: str, watch: Stopwatch) -> None:
    sizes = f"data.history=1440 data.horizon=288 sampler={sampler} sampler.samples={_WINDOWS}"
    config = configure(f"model=persistence budget=quick data=file data.target=unset {sizes}")
    config["data"]["target"] = str(path)
    import torch

    from xtreme.runs.parts import Parts

    def draw() -> None:
        data: Any = Parts.from_config(config).data
        for batch in torch.from_numpy(data.first_draw).split(48):
            data.gather(batch)

    imported = peak_bytes()
    watch.repeat(draw, lambda _: {"added": peak_bytes() - imported})
