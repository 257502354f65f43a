"""Adapting the pretrained Crest to 180 days of a river."""

from collections.abc import Iterator

from benchmarks.processes import XTREME, scratch_folder, time_python
from benchmarks.results import Result
from benchmarks.runs import configure, train
from benchmarks.sides import Stopwatch, alternate

_DAYS = "data=dornbirn data.training_start=2003-07-05 data.validation_start=2003-12-02"
_RUN = f"model=crest init=pretrained budget=quick {_DAYS}"


def measure(rounds: int) -> Iterator[Result]:
    (laps,) = alternate(_adapt, rounds=rounds)
    with scratch_folder() as folder:
        command = time_python([*XTREME, "train", *_RUN.split()], folder)
    detail = f"the whole command, with a new MLflow store, takes {command:.1f} s"
    yield Result("Adapting the pretrained Crest to 180 days, seconds", laps.seconds, "at most", 15, detail)


def _adapt(watch: Stopwatch) -> None:
    config = configure(_RUN)
    from xtreme.runs.parts import Parts

    watch.repeat(lambda: train(Parts.from_config(config)))
