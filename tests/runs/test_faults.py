"""Runs that go wrong, with real signals and real processes."""

import json
import os
import resource
import shutil
import signal

import pytest

from tests.commands import free_port
from tests.rivers import river
from xtreme.runs.folder import RESULTS
from xtreme.runs.tracking import close_abandoned_runs

SETTINGS = [
    "training.averaging=0.9",
    "training.patience=2",
    "training.learning_rate=0.03",
    "training.epochs=30",
]


def hold(workspace, *arguments, **options):
    """A run that is waiting in the middle of its third epoch."""
    (workspace.path / "hold").touch()
    command = workspace.train_outside_model("Plain", *SETTINGS, "hydra.run.dir=run", *arguments, **options)
    command.wait_for(workspace.path / "holding")
    return command


@pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda number: number.name
)
def test_a_stopped_run_resumes_to_the_figures_of_an_unbroken_one(workspace, number):
    command = hold(workspace)
    close_abandoned_runs(workspace.client)
    assert workspace.runs()[0].info.status == "RUNNING"
    os.kill(command.process.pid, number)
    assert command.exit_code() == (-9 if number == signal.SIGKILL else 128 + number)
    if number == signal.SIGKILL:
        close_abandoned_runs(workspace.client)
    assert workspace.runs()[0].info.status == "KILLED"

    (workspace.path / "hold").unlink()
    assert "after 2 epochs" in workspace.run("train", "resume=run", "trust=true").succeeds()
    workspace.train_outside_model("Plain", *SETTINGS, "hydra.run.dir=unbroken").succeeds()

    resumed, unbroken = (
        json.loads((workspace.path / name / "metrics.json").read_text()) for name in ("run", "unbroken")
    )
    assert resumed == unbroken
    assert [run.info.status for run in workspace.runs()] == ["FINISHED", "FINISHED"]
    first, second = (
        [
            (point.step, point.value)
            for point in workspace.client.get_metric_history(run.info.run_id, "validation/rmse")
        ]
        for run in workspace.runs()
    )
    assert first == second
    assert 2 < len(first) < 30, "early stopping should have had a say"


def test_resuming_refuses_what_would_change_the_run(workspace):
    command = hold(workspace)
    assert "another run is using" in workspace.run("train", "resume=run", "trust=true").fails()
    command.process.terminate()
    command.exit_code()
    assert "trust=true" in workspace.run("train", "resume=run").fails()
    assert "seed=7 differs" in workspace.run("train", "resume=run", "trust=true", "seed=7").fails()
    assert "not a run's folder" in workspace.run("train", "resume=elsewhere").fails()
    river(seed=1).to_csv(workspace.path / "gauge.csv")
    assert "data has changed" in workspace.run("train", "resume=run", "trust=true").fails()


def test_a_loss_that_turns_nan_names_the_epoch_and_the_term(workspace):
    error = workspace.train_outside_model("Diverging").fails()
    assert "'mse' became NaN in epoch 2" in error
    (run,) = workspace.runs()
    assert (run.info.status, "error: " + run.data.tags["error"]) == ("FAILED", error)


def _refuse_large_files():
    """Writes past the limit fail as they do on a full disk."""
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))


def test_a_write_that_fails_leaves_no_broken_file(workspace):
    arguments = ["model=encoder_decoder", "model.hidden=128", "hydra.run.dir=run"]
    error = workspace.train(*arguments, before=_refuse_large_files).fails()
    assert "could not write" in error and "resume.ckpt" in error
    assert {path.name for path in (workspace.path / "run").iterdir()} <= {"config.yaml", "run.json", ".lock"}
    assert workspace.runs()[0].info.status == "FAILED"
    workspace.run("train", "resume=run").succeeds()


def test_eight_runs_started_at_once_on_a_fresh_store_all_appear(workspace):
    shutil.rmtree(workspace.path / "outputs")
    for command in [workspace.train("model=persistence", "evaluate=validation") for _ in range(8)]:
        command.succeeds()
    assert [run.info.status for run in workspace.runs()] == ["FINISHED"] * 8
    assert len(list(workspace.path.glob("outputs/runs/*/metrics.json"))) == 8


def test_an_unreachable_server_is_reported_without_its_password(workspace):
    error = workspace.train(MLFLOW_TRACKING_URI=f"http://me:secret@127.0.0.1:{free_port()}").fails()
    assert "is unreachable" in error
    assert "secret" not in error


def test_a_run_outlives_its_tracking_server(workspace, server):
    command = hold(workspace, MLFLOW_TRACKING_URI=server.address)
    assert workspace.runs()[0].data.metrics["epoch"] == 2
    server.kill()
    server.wait()
    (workspace.path / "hold").unlink()
    assert "Lost the MLflow tracking store" in command.succeeds()
    assert all((workspace.path / "run" / name).exists() for name in RESULTS)

    close_abandoned_runs(workspace.client)
    (run,) = workspace.runs()
    assert (run.info.status, run.data.tags["incomplete"]) == (
        "FINISHED",
        f"xtreme upload {workspace.path}/run",
    )
    assert run.data.metrics["rmse"] == json.loads((workspace.path / "run/metrics.json").read_text())["rmse"]


def test_a_run_whose_files_are_refused_is_finished_and_can_be_uploaded(workspace, server):
    remote = {"MLFLOW_TRACKING_URI": server.address}
    in_the_way = workspace.path / "mlartifacts"
    shutil.rmtree(in_the_way, ignore_errors=True)
    in_the_way.touch()  # the server cannot make its folder
    output = workspace.train_outside_model("Plain", "hydra.run.dir=run", **remote).succeeds()
    assert f"Send it later with: xtreme upload {workspace.path}/run" in output
    close_abandoned_runs(workspace.client)
    (run,) = workspace.runs()
    assert run.info.status == "FINISHED" and "rmse" in run.data.metrics and "incomplete" in run.data.tags
    assert "did not take all" in workspace.run("upload", "run", **remote).fails()

    in_the_way.unlink()
    assert run.info.run_id in workspace.run("upload", "run", **remote).succeeds()
    (run,) = workspace.runs()
    assert run.info.status == "FINISHED" and "incomplete" not in run.data.tags
    assert {path.name for path in in_the_way.rglob("*")} >= {*RESULTS, "MLmodel"}
    assert len(workspace.client.get_metric_history(run.info.run_id, "epoch")) == run.data.metrics["epoch"]


def test_a_folder_uploaded_to_another_store_gives_an_equal_run(trained, workspace):
    shutil.copytree(trained.path / "run", workspace.path / "run")
    for _ in range(2):
        workspace.run("upload", "run").succeeds()
    (original,), (copy,) = trained.runs(), workspace.runs()
    assert (copy.info.status, copy.info.run_name) == ("FINISHED", original.info.run_name)
    (read,) = copy.inputs.dataset_inputs
    assert read.dataset == original.inputs.dataset_inputs[0].dataset
    assert len(workspace.client.search_logged_models([copy.info.experiment_id])) == 1
    assert (copy.data.params, copy.data.metrics) == (original.data.params, original.data.metrics)
    assert (
        original.data.tags | {key: copy.data.tags[key] for key in ("folder", "continues")} == copy.data.tags
    )
    assert json.loads((workspace.path / "run/run.json").read_text())["run_id"] == copy.info.run_id
    assert "not a run's folder" in workspace.run("upload", "elsewhere").fails()


def test_a_deleted_run_is_resumed_as_a_new_one(workspace):
    command = hold(workspace)
    command.process.terminate()
    command.exit_code()
    assert "has not finished" in workspace.run("upload", "run").fails()
    deleted = workspace.runs()[0].info.run_id
    workspace.client.delete_run(deleted)

    (workspace.path / "hold").unlink()
    output = workspace.run("train", "resume=run", "trust=true").succeeds()
    assert "after 2 epochs" in output and f"{deleted} was deleted" in output
    (run,) = workspace.runs()
    assert (run.info.status, run.data.tags["continues"]) == ("FINISHED", deleted)
    assert json.loads((workspace.path / "run/run.json").read_text())["run_id"] == run.info.run_id
    epochs = [point.step for point in workspace.client.get_metric_history(run.info.run_id, "epoch")]
    assert epochs == list(range(1, len(epochs) + 1))
