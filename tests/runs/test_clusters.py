"""Studies through Hydra's launchers, and one run over two processes."""

import importlib.util
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
import torch

from tests.commands import Command

STUDY = ["-m", "experiment=mseed/oversampling", "plots=false"]


@pytest.mark.slow
def test_joblibs_workers_log_to_one_server(workspace, server, tmp_path_factory):
    parallel = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "sampler.oversampled_share=0.1,7,0.3"]
    # Not forked: a forked process would wait minutes at its exit for joblib's idle workers.
    command = subprocess.run(
        [sys.executable, "-m", "xtreme", "train", *workspace.data, *workspace.sizes, *STUDY, *parallel],
        cwd=workspace.path,
        env=os.environ | {"MLFLOW_TRACKING_URI": server.address},
        capture_output=True,
        text=True,
    )
    assert command.returncode == 1
    assert command.stderr.splitlines()[-1].startswith("error: 1 of 3 jobs failed"), command.stderr
    assert "Epoch 1" in command.stderr
    statuses = sorted(run.info.status for run in workspace.runs("mseed/oversampling"))
    assert statuses == ["FAILED", "FINISHED", "FINISHED"]

    elsewhere = tmp_path_factory.mktemp("elsewhere")
    shown = Command(elsewhere, "table", "mseed/oversampling", MLFLOW_TRACKING_URI=server.address).succeeds()
    assert "from best [95%]" in shown


@pytest.mark.slow
@pytest.mark.skipif(not importlib.util.find_spec("ray"), reason="needs the extra `ray`")
def test_ray_runs_a_study_locally(workspace):
    # Even with its usage statistics off, Ray asks the clouds' metadata services where it runs, unless this
    # file exists. The last variable keeps it on the loopback address.
    (workspace.path / "ray_bootstrap_config.yaml").write_text("{}")
    offline = {
        "HOME": str(workspace.path),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    }
    small = [f"+hydra.launcher.ray.init.{each}" for each in ("num_cpus=1", "include_dashboard=false")]
    command = workspace.train(
        *STUDY, "hydra/launcher=ray", *small, "sampler.oversampled_share=0.1,7", **offline
    )
    assert command.exit_code() == 1
    assert "error: 1 of 2 jobs failed" in command.output
    assert sorted(run.info.status for run in workspace.runs("mseed/oversampling")) == ["FAILED", "FINISHED"]


def test_two_processes_share_each_batch_and_train_as_one_does(workspace):
    def train(folder, *more):
        workspace.train_outside_model(
            "Counting",
            "evaluate=test",
            "plots=false",
            "trainer.precision=32-true",
            f"hydra.run.dir={folder}",
            *more,
        ).succeeds()
        sizes = {path.name: path.read_text().split() for path in workspace.path.glob("batches-*")}
        for name in sizes:
            (workspace.path / name).unlink()
        return list(sizes.values()), torch.load(workspace.path / folder / "model.ckpt")["state_dict"]

    (alone,), expected = train("one")
    shared, weights = train("two", "trainer=ddp", "trainer.devices=2")
    assert set(alone) == {"32"}
    assert shared == [["16"] * len(alone)] * 2
    torch.testing.assert_close(weights, expected, atol=1e-5, rtol=1e-4)

    one, two = (pd.read_parquet(workspace.path / name / "predictions.parquet") for name in ("one", "two"))
    pd.testing.assert_frame_equal(two, one, rtol=1e-3)
    assert json.loads((workspace.path / "two/metrics.json").read_text())["windows"] == one.origin.nunique()
    assert len(workspace.runs()) == 2
