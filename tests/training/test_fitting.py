import copy
from functools import partial

import numpy as np
import pytest
import torch
from pytorch_lightning import Trainer
from pytorch_lightning.plugins import MixedPrecision
from torch import nn

from xtreme.training import fitting
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.module import TaskModule
from xtreme.training.optimisation import Optimisation
from xtreme.training.phases import Phase, Update
from xtreme.training.progress import Progress
from xtreme.training.windows import WindowData


class Numbers(WindowData):
    def draw(self, random):
        return random.integers(1, 9, 8)

    def validation_windows(self):
        return np.arange(4)

    def gather(self, windows):
        return windows.float()


class Level(nn.Module):
    def __init__(self):
        super().__init__()
        self.level = nn.Parameter(torch.zeros(()))


class Climbing(TaskModule):
    """Adam raises the level by the learning rate at each step, and validation likes it best at 3."""

    def objective(self, batch, epoch):
        return {"depth": -self.model.level}

    def score(self, batch):
        return {"distance": (self.model.level - 3).abs()}


class Noisy(Climbing):
    def objective(self, batch, epoch):
        return {"error": (self.model.level - batch - torch.randn(())).square().mean()}


class TwoPhases(Level):
    def phases(self, usual):
        lower = Update([self.level], lambda batch, epoch: {"height": self.level * batch.mean()})
        return [
            Phase("warm-up", [lower], epochs=2, begin=lambda: self.level.data.add_(torch.rand(()))),
            usual,
        ]


def train(module, progress=None, epoch_finished=lambda: None, **settings):
    settings = Optimisation(**{"learning_rate": 1.0, "decay": 1.0, "batch_size": 8, **settings})
    hardware = Hardware("cpu", "32-true")
    fit(module, Numbers(), settings, hardware, progress or Progress(), seed=0, epoch_finished=epoch_finished)
    return module.model.level.item()


def test_training_stops_early_and_keeps_the_best_weights():
    progress = Progress()
    assert train(Climbing(Level(), None), progress, patience=2) == pytest.approx(3)
    assert [epoch["validation/distance"] for epoch in progress.curves] == pytest.approx(
        [2, 1, 0, 1, 2], abs=1e-5
    )


def test_the_learning_rate_decays_after_each_epoch():
    assert train(Climbing(Level(), None), epochs=3, decay=0.5) == pytest.approx(1 + 0.5 + 0.25)


def test_the_average_is_what_is_kept():
    # Momentum 0.1 over the levels 0, 1 and 2.
    assert train(Climbing(Level(), None), epochs=2, averaging=0.1) == pytest.approx(0.1 * 0.9 + 0.9 * 2)


def test_a_batch_in_pieces_makes_one_step():
    assert train(Climbing(Level(), None), epochs=2, accumulate=4) == pytest.approx(2)


def test_resuming_after_any_epoch_of_any_phase_ends_as_the_unbroken_run_did():
    progress, saved = Progress(), []
    settings = {"epochs": 6, "patience": 1, "batch_size": 4, "averaging": 0.5, "decay": 0.9}
    unbroken = train(
        Noisy(TwoPhases(), None), progress, lambda: saved.append(copy.deepcopy(progress)), **settings
    )
    assert len(saved) > 3
    for stopped in saved:
        assert train(Noisy(TwoPhases(), None), stopped, **settings) == unbroken
        assert stopped.curves == progress.curves


@pytest.mark.parametrize("kernels", ["fast", "torch"])
def test_in_fp16_the_true_gradient_is_clipped_and_not_the_scaled_one(kernels, monkeypatch):
    scaling = MixedPrecision("16-mixed", "cpu", torch.amp.GradScaler("cpu", init_scale=1024))
    trainer = partial(Trainer, plugins=[scaling], precision=None)
    monkeypatch.setattr(fitting, "Trainer", lambda plugins, precision, **others: trainer(**others))
    progress, settings = Progress(), Optimisation(epochs=1, batch_size=8, clip_norm=0.5)
    moments = []

    def note():
        moments.append(progress.optimisation[0]["state"][0]["exp_avg"].item())

    hardware = Hardware("cpu", "32-true", kernels=kernels)
    fit(Climbing(Level(), None), Numbers(), settings, hardware, progress, seed=0, epoch_finished=note)
    # The gradient is -1, and Adam's first moment starts at a tenth of it.
    assert moments == pytest.approx([-0.05], rel=1e-4)
