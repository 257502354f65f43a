"""The first and the last of a trainer's callbacks. Between them stand a user's own."""

import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from pytorch_lightning import Callback, Trainer
from pytorch_lightning.callbacks import Checkpoint, RichProgressBar

from xtreme.training.progress import Progress
from xtreme.training.stored_state import restore, state_of


class Opening(Callback):
    """Puts the trainer and the later callbacks where the run stands, and gives them the epoch's figures."""

    def __init__(self, progress: Progress, later: Sequence[Callback], should_stop: bool) -> None:
        self.progress, self.later, self.should_stop = progress, later, should_stop

    def on_fit_start(self, trainer: Trainer, _: Any) -> None:
        progress, steps = self.progress, trainer.fit_loop.epoch_loop
        # Lightning restores its counters only from a checkpoint of its own.
        for count in (trainer.fit_loop.epoch_progress.current, trainer.fit_loop.epoch_progress.total):
            count.load_state_dict(dict.fromkeys(count.state_dict(), progress.epoch))
        steps.manual_optimization.optim_step_progress.total.completed = progress.steps
        steps._batches_that_stepped = progress.steps // len(trainer.optimizers)
        trainer.should_stop = self.should_stop

    def on_train_start(self, *_: Any) -> None:
        # This late, so that a callback that sets itself up in an earlier hook does not undo it.
        for callback, state in zip(self.later, self.progress.callbacks, strict=False):
            restore(callback, state)

    def on_train_epoch_start(self, _: Trainer, module: Any) -> None:
        if self.later:  # which must draw in a resumed run what they would in an unbroken one
            for seed in (random.seed, np.random.seed, torch.manual_seed):
                seed(module.epoch_seed)

    def on_validation_epoch_end(self, trainer: Trainer, module: Any) -> None:
        if not trainer.sanity_checking:
            module.note_epoch()


class Closing(Checkpoint):
    """Notes all that a stopped run needs. Lightning calls a `Checkpoint` after every other callback."""

    def __init__(self, progress: Progress, earlier: Sequence[Callback], then: Callable[[], None]) -> None:
        self.progress, self.earlier, self.then = progress, earlier, then

    def on_train_epoch_end(self, trainer: Trainer, module: Any) -> None:
        progress = self.progress
        module.note_state()
        progress.epoch += 1
        progress.steps, progress.stopping = trainer.global_step, bool(trainer.should_stop)
        progress.callbacks = [state_of(callback) for callback in self.earlier]
        if trainer.is_global_zero:
            self.then()


class Bar(RichProgressBar):
    """Counts epochs from 1."""

    def _get_train_description(self, current_epoch: int) -> str:
        return f"Epoch {current_epoch + 1}"

    def get_metrics(self, *_: Any) -> dict[str, Any]:
        return {}
