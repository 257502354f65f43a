"""How much of a whole quick run of MSEED is spent outside the model and its report's plots."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial, wraps
from pathlib import Path
from typing import Any

from benchmarks.processes import scratch_folder
from benchmarks.results import Result
from benchmarks.runs import configure
from benchmarks.sides import Stopwatch, alternate, now


def measure(rounds: int) -> Iterator[Result]:
    with scratch_folder() as folder:
        (run,) = alternate(partial(_run, folder), rounds=1)
    total, spent = run.seconds[0], run.figures[0]
    working = sum(spent[name] for name in ("training", "validation", "test", "report")) - spent["cutting"]
    parts = ", ".join(f"{name} {seconds:.1f}" for name, seconds in spent.items() if name != "peak_bytes")
    work = "Loading, sampling, logging and the loop, share of a quick MSEED run"
    yield Result(work, [1 - working / total], "at most", 0.1, f"{total:.0f} s in all; {parts}")
    yield Result("Saving and logging its MLflow model, seconds", [spent["model"]], "at most", 1)


def _run(folder: Path, watch: Stopwatch) -> None:
    os.chdir(folder)
    os.environ.pop("MLFLOW_TRACKING_URI", None)  # a benchmark's run does not belong in the user's store
    config = configure("model=mseed data=dornbirn budget=quick")
    from mlflow import MlflowClient

    from xtreme.forecast.datamodule import WindowCutter
    from xtreme.forecast.task import ForecastTask
    from xtreme.runs import run
    from xtreme.training.module import TaskModule

    spent: dict[str, float] = defaultdict(float)

    def timed(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            start = now()
            result = function(*arguments, **keywords)
            spent[name] += now() - start
            return result

        return call

    for name, owner, method in (
        ("training", TaskModule, "training_step"),
        ("validation", TaskModule, "validation_step"),
        ("test", ForecastTask, "evaluate"),
        ("cutting", WindowCutter, "__call__"),
        ("report", run, "render_report"),
        ("model", run, "_mlflow_model"),
        ("model", MlflowClient, "log_artifacts"),
    ):
        setattr(owner, method, timed(name, getattr(owner, method)))
    watch.repeat(partial(run.start_run, config, folder / "run"), lambda _: dict(spent))
