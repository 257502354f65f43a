import copy
import random
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import torch
from pytorch_lightning import Callback, Trainer
from pytorch_lightning.plugins import MixedPrecision
from torch import nn

from xtreme import UserError
from xtreme.runs import loop
from xtreme.runs.configs import compose, compose_run
from xtreme.runs.folder import RunFolder
from xtreme.runs.spec import RunSpec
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


def train(module, progress=None, epoch_finished=lambda: None, loop=None, **settings):
    settings = Optimisation(**{"learning_rate": 1.0, "decay": 1.0, "batch_size": 8, **settings})
    hardware = Hardware("cpu", "32-true")
    fit(
        module,
        Numbers(),
        settings,
        hardware,
        progress or Progress(),
        seed=0,
        epoch_finished=epoch_finished,
        loop=loop,
    )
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


def loop_of(*overrides, folder=Path()):
    return loop.loop_of(RunSpec.of(compose("train", ["budget=smoke", *overrides])), folder)


class Jolting(Callback):
    """Its state holds a NumPy number, and it draws from each of the global generators."""

    def __init__(self):
        self.total = np.float64(0)

    def on_train_epoch_start(self, trainer, module):
        self.total += trainer.current_epoch + trainer.global_step + np.random.rand() + random.random()  # noqa: NPY002
        module.model.level.data += 0.01 * float(self.total) * torch.rand(())

    def state_dict(self):
        return {"total": self.total}

    def load_state_dict(self, state):
        self.total = state["total"]


def levels_after_each_epoch(*overrides, **settings):
    module, levels = Climbing(Level(), None), []
    settings = {"epochs": 4, "patience": None, "loop": loop_of(*overrides)} | settings
    train(module, None, lambda: levels.append(module.model.level.item()), **settings)
    return levels


@pytest.mark.parametrize(
    ("overrides", "steps"),
    [
        ("scheduler=none", [1, 1, 1, 1]),
        ("scheduler=cosine", [1, 0.8536, 0.5, 0.1464]),  # (1 + cos(pi * epoch / 4)) / 2
        ("optimizer=sgd", [1, 1.9 / 2, 2.71 / 4, 3.439 / 8]),  # momentum 0.9, and the decay
        ("scheduler._target_=torch.optim.lr_scheduler.StepLR scheduler.step_size=2", [1, 1, 0.1, 0.1]),
    ],
)
def test_the_optimiser_and_the_scheduler_set_each_step(overrides, steps):
    levels = levels_after_each_epoch(*overrides.split(), decay=0.5)
    assert np.diff([0, *levels]) == pytest.approx(steps, abs=1e-4)


def test_a_plateau_halves_the_rate_after_two_epochs_without_improvement():
    assert levels_after_each_epoch("scheduler=plateau", epochs=6) == pytest.approx([1, 2, 3, 4, 5, 5.5])


@pytest.mark.parametrize(
    ("overrides", "levels"),
    [
        ("trainer.limit_train_batches=3", [3, 6, 9, 12]),
        ("trainer.limit_train_batches=0.01", [1, 2, 3, 4]),
        ("trainer.accumulate_grad_batches=2", [2, 4, 6, 8]),
        ("trainer.max_steps=6", [4, 6]),
        ("trainer.fast_dev_run=true", [1]),
        ("trainer.max_time='00:00:00:00'", []),
        ("callbacks=early_stopping callbacks.early_stopping.patience=1", [4, 8]),
        ("callbacks=early_stopping callbacks.early_stopping.patience=1 trainer.min_epochs=3", [4, 8, 12]),
    ],
)
def test_lightnings_arguments_limit_the_four_steps_of_an_epoch(overrides, levels):
    assert levels_after_each_epoch(*overrides.split(), batch_size=2) == pytest.approx(levels, abs=1e-4)


@pytest.mark.parametrize(
    ("override", "level"),
    [("check_val_every_n_epoch=4", 4), ("limit_val_batches=0", 5), ("num_sanity_val_steps=1", 3)],
)
def test_only_a_validated_epoch_can_be_the_best(override, level):
    assert train(Climbing(Level(), None), epochs=5, loop=loop_of(f"trainer.{override}")) == pytest.approx(
        level
    )


def test_overfitting_repeats_the_same_windows():
    class Noting(Climbing):
        def objective(self, batch, epoch):
            seen.append(batch.tolist())
            return super().objective(batch, epoch)

    seen = []
    train(Noting(Level(), None), epochs=3, batch_size=4, loop=loop_of("trainer.overfit_batches=1"))
    assert seen == [seen[0]] * 3


@pytest.mark.parametrize(("debug", "epochs"), [("default", 2), ("anomaly", 3)])
def test_a_debugging_run_sets_the_epochs_of_every_phase(debug, epochs):
    progress = Progress()
    train(Climbing(TwoPhases(), None), progress, epochs=1, loop=loop_of(f"debug={debug}"))
    assert len(progress.curves) == epochs


def test_a_phase_that_keeps_its_own_epochs_or_rate_is_named(caplog):
    spec = RunSpec.of(compose_run(["budget=smoke", "trainer.max_epochs=1", "optimizer.lr=0.1"]))
    phases = [Phase("usual", [Update([], None)]), Phase("late", [Update([], None, 0.003)], epochs=5)]
    loop.warn_of_exempt_phases(spec, loop_of(), phases)
    epochs, rate = caplog.messages
    assert "'late', which takes its 5 epochs" in epochs and "'late', whose rate is 0.003" in rate


class Descent(torch.optim.Optimizer):
    """It never calls its closure."""

    def __init__(self, params, lr):
        super().__init__(params, {"lr": lr})

    def step(self, closure=None):
        for weight in self.param_groups[0]["params"]:
            weight.data -= weight.grad


class WithoutClosure(Descent):
    def step(self):
        pass


class Failing(Descent):
    def step(self, closure=None):
        raise KeyError("moment")


class Dividing(torch.optim.lr_scheduler.LRScheduler):
    def get_lr(self):
        return [1 / (1 - self.last_epoch)]


class Peeking(Callback):
    def on_train_epoch_end(self, trainer, module):
        trainer.callback_metrics["val/acc"]


class Outdated(Callback):
    def on_train_batch_end(self, trainer):
        pass


class Reporting(Callback):
    def on_test_end(self, trainer, module):
        pass


def test_a_hook_that_is_never_called_draws_a_warning(caplog):
    loop_of(f"+callbacks.mine._target_={__name__}.Reporting")
    assert "on_test_end of Reporting is never called" in caplog.text


def test_gradients_are_clipped_for_an_optimiser_that_ignores_its_closure():
    levels = levels_after_each_epoch(f"optimizer._target_={__name__}.Descent", epochs=1, clip_norm=0.25)
    assert levels == pytest.approx([0.25], abs=1e-5)


@pytest.mark.parametrize(
    ("key", "name", "message"),
    [
        ("optimizer", "WithoutClosure", r"is called as step\(self, closure\)"),
        ("optimizer", "Failing", r"failed in line \d+ of test_fitting.py \(KeyError"),
        ("scheduler", "Dividing", r"failed in line \d+ of test_fitting.py \(ZeroDivisionError"),
        ("+callbacks.mine", "Peeking", r"failed in line \d+ of test_fitting.py \(KeyError"),
        (
            "+callbacks.mine",
            "Outdated",
            r"is called as on_train_batch_end\(self, trainer, pl_module, outputs",
        ),
    ],
)
def test_a_broken_part_of_the_loop_gets_one_line(key, name, message):
    with pytest.raises(UserError, match=f"{name} .*{message}"):
        levels_after_each_epoch(f"{key}._target_={__name__}.{name}")


def test_a_figure_that_no_epoch_has_is_refused_by_name():
    with pytest.raises(UserError, match=r"val/acc.*validation/distance"):
        levels_after_each_epoch("callbacks=early_stopping", "callbacks.early_stopping.monitor=val/acc")


@pytest.mark.parametrize(
    "overrides",
    [
        "optimizer=sgd scheduler=plateau scheduler.patience=0",
        "optimizer._target_=torch.optim.LBFGS optimizer.max_iter=2 scheduler=cosine",
        "scheduler._target_=torch.optim.lr_scheduler.OneCycleLR trainer.max_steps=7",
        f"callbacks=early_stopping callbacks.early_stopping.patience=2 +callbacks.j._target_={__name__}.Jolting",
    ],
)
def test_any_optimiser_scheduler_or_callback_resumes_from_its_file(overrides, tmp_path):
    settings = {"epochs": 5, "patience": None, "batch_size": 4, "learning_rate": 0.3}
    settings["loop"] = loop_of(*overrides.split())
    progress, folder, saved = Progress(), RunFolder(tmp_path), []

    def save():
        folder.write_progress(progress)
        saved.append(folder.read_progress())

    unbroken = train(Noisy(TwoPhases(), None), progress, save, **settings)
    assert len(saved) > 4
    for stopped in saved:
        assert train(Noisy(TwoPhases(), None), stopped, **settings) == unbroken
        assert stopped.curves == progress.curves
