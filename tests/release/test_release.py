"""What release 0.1.0 stored, and what its users imported, still works. `record.py` made the archive."""

import importlib
import json
import tarfile

import pandas as pd
import pytest

import xtreme
from tests.commands import Command
from tests.release.archives import assert_as_recorded, unpacked
from tests.release.record import ARCHIVE, COMMON, MADE_IN, STOPPED, answer
from tests.workspace import client_of
from xtreme.checkpoints.building import locate
from xtreme.runs.ui_server import runs_page

with tarfile.open(ARCHIVE) as archive:
    MODELS = [name[9:-5] for name in archive.getnames() if name.startswith("./models/") and ".ckpt" in name]


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpacked(ARCHIVE, MADE_IN, tmp_path_factory.mktemp("released"))


@pytest.mark.parametrize("name", MODELS)
def test_a_checkpoint_gives_the_answer_that_it_gave(released, name):
    now = answer(xtreme.load(released / f"models/{name}.ckpt"), released)
    assert_as_recorded(now, released / f"models/{name}.csv")


@pytest.mark.parametrize("task", STOPPED)
def test_a_stopped_run_resumes_to_the_figures_of_the_release(released, task):
    assert "after 1 epochs" in Command(released, "train", f"resume=stopped/{task}").succeeds()
    then, now, state = (
        json.loads((released / f"stopped/{task}{name}.json").read_text()) for name in ("", "/metrics", "/run")
    )
    assert {name: now.get(name) for name in then} == pytest.approx(then, rel=2e-3, abs=1e-4)
    client = client_of(released / "outputs/mlflow.db")
    assert client.get_run(state["run_id"]).info.status == "FINISHED"
    assert [point.step for point in client.get_metric_history(state["run_id"], "epoch")] == [1, 2, 3]


def test_fine_tuning_as_published_keeps_the_network_that_the_release_trained(released):
    run = [
        *COMMON.split(),
        "model=dan",
        "recipe=published",
        "budget=smoke",
        "plots=false",
        "hydra.run.dir=tuned",
    ]
    still = ["init=models/dan-paper.ckpt", "init_scaling=checkpoint", "training.learning_rate=1e-12"]
    Command(
        released, "train", *run, *still, "task.calendar=exact", "data.history=8d", "data.horizon=24"
    ).succeeds()
    then = pd.read_csv(released / "models/dan-paper.csv").predicted
    assert answer(xtreme.load(released / "tuned"), released).predicted.tolist() == pytest.approx(
        then, rel=1e-3
    )


def test_the_ui_opens_on_the_stores_runs(released):
    client = client_of(released / "outputs/mlflow.db")
    experiment, page = runs_page("http://here/", client).removeprefix("http://here/#/experiments/").split("/")
    assert client.search_runs([experiment]) and page == "runs?workflowType=machine_learning"


def test_the_store_gives_the_table_that_it_gave(released):
    Command(released, "table", "released", "--output", "again").succeeds()
    then, now = (pd.read_csv(released / name / "table.csv") for name in ("table", "again"))
    pd.testing.assert_frame_equal(now[then.columns], then)


def test_every_target_imports(released):
    targets = (released / "targets.txt").read_text().split()
    assert len(targets) > 80
    for target in targets:
        assert callable(locate(target, "release"))


@pytest.mark.parametrize(
    ("old", "present", "name"),
    [
        ("cli.configs", "runs.configs", "compose_run"),
        ("cli.mistakes", "runs.mistakes", "quoted"),
        ("data.durations", "durations", "describe"),
        ("data.grid", "reading.grid", "Grid"),
        ("data.reading", "reading", "ReadOptions"),
        ("data.reading.reader", "reading.reader", "Reader"),
        ("data.reading.gridding", "data.gridding", "assemble"),
        ("experiments.run", "runs.run", "start_run"),
        ("experiments.building", "checkpoints.building", "build"),
        ("experiments.checkpoint", "checkpoints.checkpoint", "load_predictor"),
        ("experiments.earlier", "studies.earlier", "EarlierRuns"),
        ("experiments.study", "studies.study", "Study"),
        ("experiments.tables.formats.latex", "studies.tables.formats.latex", "as_latex"),
        ("experiments.tuning.space", "studies.tuning.space", "Space"),
        ("forecast.forecaster", "forecast.predictor", "Forecaster"),
        ("generation.generator", "generation.windows", "Generator"),
        ("generation.scoring", "generation.evaluation", "Scorer"),
        ("maxima.contract", "maxima.windows", "Fitted"),
        ("training.task", "training.predictor", "Predictor"),
        ("training.task", "training.predictor", "Prediction"),
    ],
)
def test_an_old_path_gives_the_same_object(old, present, name):
    first, second = (getattr(importlib.import_module(f"xtreme.{path}"), name) for path in (old, present))
    assert first is second


def test_an_old_package_has_no_modules_that_never_existed():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("xtreme.experiments.nothing")
