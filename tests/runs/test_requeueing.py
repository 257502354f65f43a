"""Jobs that a scheduler stops and starts again, with submitit's own handlers and signals."""

import json
import os
import signal
import sys

from submitit.core.job_environment import SignalHandler

LONG = ["training.epochs=8", "training.patience=null", "plots=false"]


def held_job(workspace, command):
    """The id of the process that is waiting in the third epoch since it started."""
    command.wait_for(workspace.path / "holding")
    return int((workspace.path / "holding").read_text())


def curve(workspace, run):
    history = workspace.client.get_metric_history(run.info.run_id, "validation/rmse")
    return [(point.step, point.value) for point in history]


def test_a_job_goes_on_after_a_requeue_and_after_its_last_time_out(workspace):
    (workspace.path / "configs/experiment").mkdir(parents=True)
    (workspace.path / "configs/experiment/one.yaml").write_text(
        "# @package _global_\nexperiment:\n  about: One run.\n"
    )
    paths = {"XTREME_CONFIG_DIR": "configs", "PYTHONPATH": os.pathsep.join(sys.path)}
    study = ["Plain", *LONG, "experiment=one"]
    # With a limit of 10 minutes, submitit takes its signal for a time-out whenever it comes.
    launcher = [
        "hydra/launcher=submitit_local",
        "hydra.launcher.timeout_min=10",
        "+hydra.launcher.max_num_timeout=1",
    ]

    (workspace.path / "hold").touch()
    command = workspace.train_outside_model(*study, *launcher, **paths)
    first = held_job(workspace, command)
    os.kill(first, signal.SIGTERM)
    os.kill(first, signal.SIGUSR2)
    while (second := held_job(workspace, command)) == first:
        (workspace.path / "holding").unlink()
    os.kill(second, signal.SIGUSR2)
    assert "ran out of time" in command.fails()
    (run,) = workspace.runs("one")
    assert (run.info.status, run.data.metrics["epoch"]) == ("KILLED", 4)

    (workspace.path / "hold").unlink()
    assert "after 4 epochs" in workspace.train_outside_model(*study, **paths).succeeds()
    workspace.train_outside_model("Plain", *LONG).succeeds()
    (resumed,), (unbroken,) = workspace.runs("one"), workspace.runs()
    assert (resumed.info.run_id, resumed.info.status) == (run.info.run_id, "FINISHED")
    assert curve(workspace, resumed) == curve(workspace, unbroken)
    assert resumed.data.metrics["rmse"] == unbroken.data.metrics["rmse"]


def _with_submitits_sigterm():
    signal.signal(signal.SIGTERM, SignalHandler(None, None, None).bypass)


def test_sigterm_is_left_to_submitit(workspace):
    (workspace.path / "hold").touch()
    command = workspace.train_outside_model("Plain", *LONG, before=_with_submitits_sigterm)
    os.kill(held_job(workspace, command), signal.SIGTERM)
    (workspace.path / "hold").unlink()
    assert "Epoch 8" in command.succeeds()


def test_a_requeued_command_takes_up_only_its_own_run(workspace):
    def train(*more):
        arguments = ["model=persistence", "plots=false", "hydra.run.dir=run", *more]
        return workspace.train(*arguments, SLURM_RESTART_COUNT="1")

    train().succeeds()
    assert "has already finished" in train().succeeds()
    assert "already holds a run" in train("seed=1").fails()
    with (workspace.path / "gauge.csv").open("a") as file:
        file.write("2020-03-03 12:00:00,1,0\n")
    assert "already holds a run" in train().fails()
    (run,) = workspace.runs()
    assert run.info.run_id == json.loads((workspace.path / "run/run.json").read_text())["run_id"]
