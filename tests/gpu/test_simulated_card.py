"""The CUDA path, on the simulated card in ../shared/pretend-gpu."""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import torch

from tests.forecast.tiny_chronos import fill_hub_cache

ROOT = Path(__file__).parents[2]


@pytest.fixture
def card(shared, tmp_path):
    """Runs one of the card's scripts."""
    fits_torch = torch.__version__.startswith("2.13.") and not torch.version.cuda
    if not fits_torch or not shutil.which("c++") or sys.platform != "linux":
        pytest.skip("the simulated card needs Linux, a CPU build of torch 2.13 and a C++ compiler")

    def run(script, *arguments):
        command = [sys.executable, shared / "pretend-gpu" / script, *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
        return done.stdout + done.stderr

    return run


@pytest.mark.parametrize(
    "models",
    [
        pytest.param(["mseed", "crest", "gr4", "deepextrema", "fide"], id="some of each task"),
        pytest.param([], id="all", marks=pytest.mark.slow),
    ],
)
def test_a_model_trains_and_its_checkpoint_works_on_card_and_cpu(card, models, tmp_path, monkeypatch):
    fill_hub_cache(tmp_path / "hub")
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path / "hub"))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    assert "FAILED" not in card("every_model.py", *models)


def test_the_checks_that_need_a_card(card):
    assert " passed" in card("on_pretend_gpu.py", "-m", "pytest", "-q", ROOT / "tests/gpu/on_a_card.py")


def test_summed_losses_do_not_overflow_at_a_real_size(card, tmp_path):
    short = "budget=quick sampler.samples=640 training.epochs=1 task.validation_windows=32 task.every=3d plots=false"
    output = card(
        "on_pretend_gpu.py", "--rnn-gradients", ROOT / "train.py", *short.split(), "hydra.run.dir=run"
    )
    assert "on cuda" in output and "NaN" not in output
    assert math.isfinite(json.loads((tmp_path / "run/metrics.json").read_text())["rmse"])
