"""Fixtures for tests that run commands in a folder."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands import Command


def client_of(database):
    from mlflow import MlflowClient

    return MlflowClient(f"sqlite:///{database}")


class Workspace:
    """A user's folder, with a gauge's file in it."""

    data = ("data=file", "data.target=gauge.csv:flow", "data.rain=gauge.csv:rain")
    sizes = ("data.history=2d", "data.horizon=12", "budget=smoke")

    def __init__(self, path):
        self.path = path
        from tests.rivers import river

        river().to_csv(path / "gauge.csv")

    def train(self, *arguments, **options):
        return self.run("train", *self.data, *self.sizes, *arguments, **options)

    def train_outside_model(self, name, *arguments, **options):
        model = ["model=persistence", f"model._target_=tests.outside_models.{name}", "loss=mse"]
        return self.train(
            *model,
            "training.batch_size=32",
            "training.epochs=6",
            "evaluate=validation",
            *arguments,
            **options,
        )

    def run(self, *arguments, **options):
        return Command(self.path, *arguments, **options)

    @property
    def client(self):
        return client_of(self.path / "outputs/mlflow.db")

    def runs(self, study="xtreme"):
        return self.client.search_runs([self.client.get_experiment_by_name(study).experiment_id])


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("store") / "mlflow.db"
    client_of(path)
    return path


@pytest.fixture
def workspace(tmp_path, empty_store):
    """Its store has its tables already, which saves seconds."""
    (tmp_path / "outputs").mkdir()
    shutil.copy(empty_store, tmp_path / "outputs")
    return Workspace(tmp_path)


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """A workspace with a finished run of MSEED in `run`, and what it printed."""
    workspace = Workspace(tmp_path_factory.mktemp("trained"))
    workspace.output = workspace.train("hydra.run.dir=run").succeeds()
    return workspace


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The manual, as `scripts/docs` builds it."""
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(build, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder
