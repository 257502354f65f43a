"""An experiment's runs, read from MLflow as plain values."""

import json
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyarrow.parquet

from xtreme.errors import UserError, suggestion
from xtreme.runs.settings import DEBUGGING, default_recipe
from xtreme.runs.store import Store, all_runs


@dataclass(frozen=True, eq=False)
class TrackedRun:
    started: int
    finished: bool
    parameters: dict[str, str]
    tags: dict[str, str]
    metrics: dict[str, float]
    # Of the columns asked for, those that the predictions have; None where the file is gone.
    predictions: Callable[[Sequence[str]], pd.DataFrame | None] = lambda columns: None

    @property
    def data(self) -> str:
        return self.parameters["data.name"]

    @property
    def seed(self) -> str:
        return self.parameters["seed"]

    @property
    def recipe(self) -> str:
        return self.tags.get("recipe") or default_recipe(self.tags["budget"])

    @property
    def is_subset(self) -> bool:
        return "windows_available" in self.metrics

    @property
    def overrides(self) -> list[str]:
        return shlex.split(self.tags["command"])[2:]

    def setting(self, key: str) -> str | None:
        if key in ("data", "recipe"):
            return getattr(self, key)
        return self.tags.get(key, self.parameters.get(key))

    def has(self, key: str, value: str) -> bool:
        """`value` as on a command line, where Python's None is null and 0.0 is 0."""
        own = (self.setting(key) or "None").lower()
        try:
            return float(own) == float(value)
        except ValueError:
            return own == value.lower() or (own, value) == ("none", "null")

    def references(self) -> dict[str, dict[str, float]]:
        found: dict[str, dict[str, float]] = {}
        for key, value in self.metrics.items():
            if key.startswith("reference."):
                _, name, metric = key.split(".", 2)
                found.setdefault(name, {})[metric] = value
        return found


@dataclass(frozen=True)
class Experiment:
    name: str
    runs: list[TrackedRun]  # oldest first
    # What a study says of itself: about, metrics, intervals and the order of its variants.
    plan: dict[str, Any] = field(default_factory=dict)


def read_experiment(store: Store, name: str) -> Experiment:
    store.refuse_if_missing()
    client = store.client()
    experiment = client.get_experiment_by_name(name)
    if experiment is None or experiment.lifecycle_stage == "deleted":
        known = sorted(each.name for each in client.search_experiments() if each.name != "Default")
        raise UserError(
            f"{store} has no experiment '{name}'.{suggestion(name, known)} "
            f"It has: {', '.join(known) or 'none'}."
        )
    runs = sorted(_runs(client, experiment.experiment_id), key=lambda run: run.started)
    left_out = " Debugging runs stay out of tables." if any(DEBUGGING in run.tags for run in runs) else ""
    runs = [run for run in runs if DEBUGGING not in run.tags]
    if not any(run.finished for run in runs):
        raise UserError(f"the experiment '{name}' has no finished run yet.{left_out}")
    return Experiment(name, runs, json.loads(experiment.tags.get("plan", "{}")))


def select(runs: list[TrackedRun], wanted: Mapping[str, Sequence[str]]) -> list[TrackedRun]:
    """The runs in which each key, a tag or a parameter, has one of its values."""
    for key, values in wanted.items():
        kept = [run for run in runs if any(run.has(key, value) for value in values)]
        if not any(run.finished for run in kept):
            found = sorted({run.setting(key) or "None" for run in runs if run.finished})
            raise UserError(f"no finished run has {key}={','.join(values)}. They have: {', '.join(found)}.")
        runs = kept
    return runs


def _runs(client: Any, experiment_id: str) -> Iterator[TrackedRun]:
    for run in all_runs(client, [experiment_id]):
        if "command" in run.data.tags and "data.name" in run.data.params:  # else it is another program's
            yield TrackedRun(
                run.info.start_time,
                run.info.status == "FINISHED",
                run.data.params,
                run.data.tags,
                run.data.metrics,
                partial(_predictions, client, run.info.run_id),
            )


def _predictions(client: Any, run_id: str, columns: Sequence[str]) -> pd.DataFrame | None:
    from mlflow.exceptions import MlflowException

    with TemporaryDirectory() as folder:
        try:
            path = Path(client.download_artifacts(run_id, "predictions.parquet", folder))
            present = pyarrow.parquet.read_schema(path).names
            return pd.read_parquet(path, columns=[name for name in columns if name in present])
        except (MlflowException, OSError, ValueError):
            return None


Run = TrackedRun  # its name in release 0.2.0
