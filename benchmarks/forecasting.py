"""The rolling test: cutting, forecasting and scoring 1,600 windows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.results import Result
from benchmarks.runs import build, train
from benchmarks.sides import Stopwatch, alternate

_WINDOWS = 1600
_ONE_STEP = "training.epochs=1 sampler.samples=4 task.validation_windows=4"


def measure(rounds: int) -> Iterator[Result]:
    """It has no target, since it is a second of a run."""
    plain, fast = alternate(partial(_test, "plain"), partial(_test, "default"), rounds=rounds, warm_ups=1)
    yield Result.speed_up("Rolling test of 1,600 windows, MSEED at quick", plain.seconds, fast.seconds, None)


def _test(trainer: str, watch: Stopwatch) -> None:
    parts = train(build(f"model=mseed data=demo budget=quick {_ONE_STEP} trainer={trainer}"))
    from xtreme.forecast.verification.evaluation import evaluate_rolling

    task: Any = parts.task
    origins = task.rolling[parts.period][:_WINDOWS]
    watch.repeat(partial(evaluate_rolling, parts.model, task.cutter, task.pool, origins, task.short, False))
