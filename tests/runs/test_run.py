import hashlib
import json
import os

import numpy as np
import pandas as pd
import pytest

import xtreme
from tests.rivers import river
from xtreme.runs.folder import RESULTS


def metrics(folder):
    return json.loads((folder / "metrics.json").read_text())


def test_the_figures_are_those_of_the_saved_predictions(trained):
    table = pd.read_parquet(trained.path / "run/predictions.parquet")
    by_window = ((table.predicted - table.observed) ** 2).groupby(table.origin).mean() ** 0.5
    figures = metrics(trained.path / "run")
    assert list(table.columns) == ["origin", "time", "observed", "predicted"]
    assert table.observed.to_numpy() == pytest.approx(river().flow[table.time].to_numpy())
    assert (figures["windows"], figures["rmse"]) == (len(by_window), pytest.approx(by_window.mean()))
    assert "persistence" in trained.output


def test_mlflow_holds_the_run(trained):
    (run,) = trained.runs()
    assert run.info.status == "FINISHED"
    assert run.info.run_name.startswith("mseed on gauge.csv, tuned, smoke, seed 0")
    assert run.data.params["model.hidden"] == "8"
    assert run.data.metrics["rmse"] == metrics(trained.path / "run")["rmse"]
    assert (
        hashlib.sha256((trained.path / "gauge.csv").read_bytes()).hexdigest()
        in run.data.tags["data_checksums"]
    )
    assert len(trained.client.get_metric_history(run.info.run_id, "validation/rmse")) == 2
    assert {file.path for file in trained.client.list_artifacts(run.info.run_id)} >= set(RESULTS)


def test_mlflow_lists_the_runs_data_set_and_its_model_with_its_figures(trained):
    (run,) = trained.runs()
    (read,), (output,) = (
        run.inputs.dataset_inputs,
        trained.client.get_run(run.info.run_id).outputs.model_outputs,
    )
    assert read.dataset.name == "gauge.csv"
    assert hashlib.sha256((trained.path / "gauge.csv").read_bytes()).hexdigest() in read.dataset.profile
    model = trained.client.get_logged_model(output.model_id)
    assert (model.name, str(model.status), model.params["model.hidden"]) == ("mseed", "READY", "8")
    (rmse,) = [each for each in model.metrics if each.key == "rmse"]
    assert (rmse.value, rmse.dataset_digest) == (metrics(trained.path / "run")["rmse"], read.dataset.digest)


def test_a_seed_fixes_the_figures(trained, workspace):
    workspace.train("-m", "seed=0,1", "hydra.sweep.dir=sweep").succeeds()
    assert metrics(workspace.path / "sweep/0") == metrics(trained.path / "run")
    assert metrics(workspace.path / "sweep/1") != metrics(trained.path / "run")
    assert sorted(run.info.run_name[:13] for run in workspace.runs()) == ["seed=0: mseed", "seed=1: mseed"]


def test_predict_gives_the_forecast_that_the_test_gave(trained, workspace):
    table = pd.read_parquet(trained.path / "run/predictions.parquet")
    tested = table[table.origin == table.origin.iloc[100]]
    recent = river()[: tested.origin.iloc[0]].tail(48)
    recent.to_csv(workspace.path / "today.csv")
    checkpoint = trained.path / "run/model.ckpt"
    workspace.run(
        "predict", f"checkpoint={checkpoint}", "data.target=today.csv:flow", "data.rain=today.csv:rain"
    ).succeeds()

    written = pd.read_csv(workspace.path / "forecast.csv", parse_dates=["time"])
    for forecast in (written, xtreme.load(checkpoint).predict(recent)):
        assert list(forecast.columns) == ["time", "predicted"]
        assert list(forecast.time) == list(tested.time)
        # The test ran on our LSTM kernel, and a loaded model runs on torch's.
        np.testing.assert_allclose(forecast.predicted, tested.predicted, rtol=1e-4, atol=1e-5)
    assert (workspace.path / "forecast.png").read_bytes().startswith(b"\x89PNG")


def test_predict_does_not_overwrite_its_input(trained):
    command = trained.run(
        "predict", "checkpoint=run/model.ckpt", "data.target=gauge.csv:flow", "output=gauge.csv"
    )
    assert "would be overwritten" in command.fails()


def test_no_run_overwrites_another(trained):
    before = (trained.path / "run/model.ckpt").read_bytes()
    assert "already holds a run" in trained.train("hydra.run.dir=run", "seed=1").fails()
    assert (trained.path / "run/model.ckpt").read_bytes() == before


def test_fine_tuning_starts_from_the_checkpoint_and_names_its_scaling(trained, workspace):
    (10 * river()).to_csv(workspace.path / "gauge.csv")
    still = [f"init={trained.path}/run/model.ckpt", "training.learning_rate=1e-12", "seed=5"]
    assert "scaling of the new data" in workspace.train(*still, "hydra.run.dir=new").succeeds()
    assert metrics(workspace.path / "new")["rmse"] == pytest.approx(
        10 * metrics(trained.path / "run")["rmse"], rel=1e-4
    )

    assert (
        "checkpoint's scaling"
        in workspace.train(*still, "init_scaling=checkpoint", "hydra.run.dir=old").succeeds()
    )
    scalings = [
        xtreme.load(folder).layout.scalings for folder in (workspace.path / "old", trained.path / "run")
    ]
    assert scalings[0] == scalings[1]
    assert "do not fit this model" in workspace.train(*still, "model.hidden=5").fails()


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file name")
def test_names_stay_text_in_the_report(workspace):
    column, file = r"<script>alert(1) $\frac$", "<img src=x> ü.csv"
    river().rename(columns={"flow": column}).to_csv(workspace.path / file)
    arguments = [f"data.target={file}:{column}", "data.unit=<b>", "model=persistence", "hydra.run.dir=run"]
    workspace.train(*arguments).succeeds()
    page = (workspace.path / "run/report.html").read_text()
    assert "&lt;script&gt;" in page
    assert not any(markup in page for markup in ("<script>alert", "<img src=x", "<b>"))


def test_the_default_data_is_named_as_simulated(workspace):
    output = workspace.run(
        "train", "model=zero", "budget=smoke", "data.years=1", "hydra.run.dir=run"
    ).succeeds()
    assert "demo (simulated)" in output
    assert "demo (simulated)" in (workspace.path / "run/report.html").read_text()
    assert "demo (simulated)" in workspace.runs()[0].info.run_name


def test_a_failed_job_does_not_stop_a_sweep(workspace):
    assert "model.hidden=0" in workspace.train("-m", "model.hidden=0,4").fails()
    assert sorted(run.info.status for run in workspace.runs()) == ["FAILED", "FINISHED"]
