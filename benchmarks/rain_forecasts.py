"""What a model gains on hoopla from each kind of rain forecast: `python -m benchmarks.rain_forecasts RUN`.

The run is of `data=hoopla` with its default windows and any `data.rain_forecast`. It is not calibrated again.
"""

import argparse

import numpy as np
import pandas as pd
import torch
from torch import nn

import xtreme
from benchmarks.paired import mean_interval
from xtreme.checkpoints.building import build
from xtreme.data.splits import Period
from xtreme.forecast.task import ForecastTask
from xtreme.forecast.verification.probabilistic import crps
from xtreme.forecast.windows import LEVELS
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

_TOLD = {
    "nothing": [],
    "archive": ["data.rain_forecast=archive"],
    "archive, no delay": ["data.rain_forecast=archive", "data.issue_delay=0"],
    "simulated": ["data.rain_forecast=simulated"],
    "observed": ["data.rain_forecast=observed"],
}
_WET = 20  # mm in the horizon, by the archive


def task_of(overrides: list[str]) -> ForecastTask:
    config = compose("train", ["model=crest", "budget=quick", "data=hoopla", *overrides])
    return build(config["task"], "task", {"dataset": load_dataset(config["data"]), "seed": 0})


def compare(model: nn.Module, period: Period) -> pd.DataFrame:
    tasks = {name: task_of(overrides) for name, overrides in _TOLD.items()}
    record, layout = tasks["archive"].dataset.record, tasks["archive"].dataset.layout
    assert record.rain_forecast is not None
    origins = record.times[tasks["archive"].rolling[period]]
    is_wet = record.rain_forecast.after(origins, record.step, layout.horizon).sum(axis=1) > _WET
    print(f"{period.name.title()}: {len(origins):,} windows, {is_wet.sum()} of them after a wet forecast")

    rows, errors, horizon = {}, {}, layout.horizon * record.step
    for name, task in tasks.items():
        evaluation = task.evaluate(model, period)
        table, shape = evaluation.predictions, (len(origins), layout.horizon)
        observed, predicted = (
            table[column].to_numpy().reshape(shape) for column in ("observed", "predicted")
        )
        quantiles = table[[f"q{level}" for level in LEVELS]].to_numpy().reshape(*shape, -1)
        rmse = np.sqrt(np.mean((predicted - observed) ** 2, axis=1))
        errors[name] = pd.DataFrame({"rmse": rmse, "crps": [*map(crps, quantiles, observed)]}, origins)
        changes = errors[name] - errors["nothing"]
        rows[name] = {
            **{key: evaluation.metrics[key] for key in ("rmse", "rmse_short", "crps", "coverage_90")},
            "wet: below": np.mean((observed < quantiles[..., LEVELS.index(0.05)])[is_wet]),
            "wet: above": np.mean((observed > quantiles[..., LEVELS.index(0.95)])[is_wet]),
            **{f"change of {key}": _paired(changes[key], horizon) for key in changes},
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _paired(differences: pd.Series, horizon: pd.Timedelta) -> str:
    low, high = mean_interval(differences, horizon)
    return f"{differences.mean():+.4f} [{low:+.4f}, {high:+.4f}]"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", help="a run's folder, or its model.ckpt")
    parser.add_argument("--period", choices=["validation", "test"], default="test")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    table = compare(xtreme.load(arguments.run).model, Period[arguments.period.upper()])
    print(table.to_string(float_format="{:.4f}".format))


if __name__ == "__main__":
    main()
