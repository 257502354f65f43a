"""Adapting the pretrained Crest to 180 days of a new river, which is the simulated catchment."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.processes import XTREME, scratch_folder, time_python
from benchmarks.results import Result
from benchmarks.runs import configure, train, write_demo
from benchmarks.sides import Stopwatch, alternate

_RUN = "model=crest init=pretrained budget=quick data=file data.target=new.csv:flow data.rain=new.csv:rain"


def measure(rounds: int) -> Iterator[Result]:
    with scratch_folder() as folder:
        write_demo(folder / "new.csv", days=180)
        (laps,) = alternate(partial(_adapt, folder), rounds=rounds)
        command = time_python([*XTREME, "train", *_RUN.split()], folder)
    detail = f"the whole command, with a new MLflow store, takes {command:.1f} s"
    yield Result("Adapting the pretrained Crest to 180 days, seconds", laps.seconds, "at most", 15, detail)


def _adapt(folder: Path, watch: Stopwatch) -> None:
    os.chdir(folder)
    config = configure(_RUN)
    from xtreme.runs.parts import Parts

    watch.repeat(lambda: train(Parts.from_config(config)))
