"""Fine-tuning the pretrained Crest on 180 days of a river."""

from collections.abc import Iterator

from benchmarks.processes import XTREME, scratch_folder, time_python
from benchmarks.results import Result
from benchmarks.runs import configure, train
from benchmarks.sides import Stopwatch, alternate

_DAYS = "data=dornbirn data.training_start=2003-07-05 data.validation_start=2003-12-02"
_RUN = f"model=crest init=pretrained budget=quick {_DAYS}"


def measure(rounds: int) -> Iterator[Result]:
    (laps,) = alternate(_fine_tune, rounds=rounds)
    with scratch_folder() as folder:
        command = time_python([*XTREME, "train", *_RUN.split()], folder)
    detail = f"the whole command, with a new MLflow store, takes {command:.1f} s"
    yield Result("Fine-tuning the pretrained Crest on 180 days, seconds", laps.seconds, "at most", 30, detail)


def _fine_tune(watch: Stopwatch) -> None:
    config = configure(_RUN)
    from xtreme.runs.parts import Parts

    watch.repeat(lambda: train(Parts.from_config(config)))
