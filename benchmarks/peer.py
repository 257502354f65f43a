"""Crest against neuralforecast's own `fit` of NHITS with rain, on the same training period and test windows."""

import logging
import os
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.results import Result
from benchmarks.runs import build, train
from benchmarks.sides import Figures, Stopwatch, alternate


def measure(rounds: int) -> Iterator[Result]:
    """One round, whatever is asked: NHITS takes minutes."""
    for river in ("dornbirn", "paute"):
        nhits, crest = alternate(partial(_nhits, river), partial(_crest, river), rounds=1)
        work = f"Crest against NHITS on {river}"
        yield Result.share(f"{work}, time to fit", crest.seconds, nhits.seconds, 0.2)
        (own,), (other,) = crest.of("rmse"), nhits.of("rmse")
        yield Result(f"{work}, test rmse", [own / other], "at most", 1, f"{own:.4g} against {other:.4g}")


def _crest(river: str, watch: Stopwatch) -> None:
    parts = build(f"model=crest budget=quick data={river}")
    watch.repeat(partial(train, parts), lambda _: parts.task.evaluate(parts.model, parts.period).metrics)


def _nhits(river: str, watch: Stopwatch) -> None:
    """Only what has no default is set: the horizon, the history and the rain. Its output is switched off."""
    os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
    parts = build(f"model=persistence budget=quick data={river} trainer=plain")
    import numpy as np
    import pandas as pd
    from neuralforecast import NeuralForecast
    from neuralforecast.models import NHITS

    from xtreme.data.splits import Period

    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    task: Any = parts.task
    dataset, layout = task.dataset, task.dataset.layout
    flow, rain = np.nan_to_num(dataset.filled).T
    known = np.isfinite(dataset.filled).all(axis=1).astype(float)
    table = pd.DataFrame(
        {"unique_id": 0, "ds": range(len(flow)), "y": flow, "rain": rain, "available_mask": known}
    )
    quiet = {"logger": False, "enable_progress_bar": False, "enable_model_summary": False}
    forecaster = NeuralForecast(
        [NHITS(layout.horizon, layout.history, hist_exog_list=["rain"], **quiet)], freq=1
    )

    def score(_: None) -> Figures:
        """Each test window is handed over as a series of its own."""
        origins = task.rolling[Period.TEST]
        histories = table.iloc[(origins[:, None] + np.arange(1 - layout.history, 1)).ravel()]
        histories = histories.assign(unique_id=np.arange(len(origins)).repeat(layout.history))
        predicted = forecaster.predict(histories)["NHITS"].to_numpy().reshape(len(origins), -1).clip(min=0)
        errors = predicted - dataset.record.target[origins[:, None] + np.arange(1, layout.horizon + 1)]
        return {"rmse": float(np.sqrt(np.square(errors).mean(axis=1)).mean())}

    watch.repeat(partial(forecaster.fit, table[dataset.split.rows(Period.TRAINING)]), score)
