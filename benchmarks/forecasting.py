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
    for name, size, count, warm_ups in (
        ("at quick", "budget=quick", rounds, 1),
        ("at hidden 64", "budget=paper model.hidden=64", 1, 0),
    ):
        sides = (partial(_test, f"{size} trainer={trainer}") for trainer in ("plain", "default"))
        plain, fast = alternate(*sides, rounds=count, warm_ups=warm_ups)
        yield Result.speed_up(
            f"Rolling test of 1,600 windows, MSEED {name}", plain.seconds, fast.seconds, 2.5
        )


def _test(overrides: str, watch: Stopwatch) -> None:
    parts = train(build(f"model=mseed data=demo {_ONE_STEP} {overrides}"))
    from xtreme.forecast.evaluation import evaluate_rolling

    task: Any = parts.task
    origins = task.rolling[parts.period][:_WINDOWS]
    watch.repeat(partial(evaluate_rolling, parts.model, task.cutter, task.pool, origins, task.short, False))
