"""What a user may change in the loop: Lightning's own arguments, and the classes that plug into it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

import torch
from pydantic import Field, NonNegativeInt, PositiveInt
from pytorch_lightning import Callback
from pytorch_lightning.loggers import Logger
from torch.optim import Optimizer

from xtreme.training.optimisation import Optimisation
from xtreme.training.phases import Phase, Update
from xtreme.training.schedulers import Decay

# As in Lightning, 1 is one batch and 1.0 is all of them.
Batches = PositiveInt | Annotated[float, Field(gt=0, le=1)]

_AS_THEY_ARE = (
    *("min_epochs", "min_steps", "max_steps", "check_val_every_n_epoch", "num_sanity_val_steps"),
    *("log_every_n_steps", "enable_model_summary", "detect_anomaly", "deterministic", "benchmark"),
    *("inference_mode", "sync_batchnorm"),
)


@dataclass(frozen=True)
class TrainerOptions:
    """The keys of `trainer` that are Lightning's; `configs/trainer/default.yaml` explains them."""

    fast_dev_run: bool | NonNegativeInt = False
    overfit_batches: Batches | Literal[0] = 0
    limit_train_batches: Batches | None = None
    limit_val_batches: Batches | Literal[0] | None = None
    accumulate_grad_batches: PositiveInt = 1
    gradient_clip_algorithm: Literal["norm", "value"] = "norm"
    max_time: Annotated[str, Field(pattern=r"^\d+:\d+:\d+:\d+$")] | dict[str, int] | None = None
    profiler: Literal["simple", "advanced", "pytorch"] | None = None
    min_epochs: NonNegativeInt = 0
    min_steps: NonNegativeInt | None = None
    max_steps: PositiveInt | Literal[-1] = -1
    check_val_every_n_epoch: PositiveInt = 1
    num_sanity_val_steps: Annotated[int, Field(ge=-1)] = 0
    log_every_n_steps: PositiveInt = 50
    enable_model_summary: bool = False
    detect_anomaly: bool = False
    deterministic: bool | Literal["warn"] | None = None
    benchmark: bool | None = None
    inference_mode: bool = True
    sync_batchnorm: bool = False

    def for_lightning(self) -> dict[str, Any]:
        """The arguments that Lightning carries out itself."""
        unscored = {"limit_val_batches": 0} if self.limit_val_batches == 0 else {}
        return {name: vars(self)[name] for name in _AS_THEY_ARE} | unscored

    def batch_limits(self) -> tuple[int | float | None, int | float | None]:
        """Of an epoch's training steps, and of its validation batches."""
        if both := self.overfit_batches or int(self.fast_dev_run):
            return both, both
        training = self.limit_train_batches
        if isinstance(training, int):
            training = -(-training // self.accumulate_grad_batches)
        return training, self.limit_val_batches


def _adamw(update: Update, settings: Optimisation, fused: bool) -> Optimizer:
    rate, decay = update.learning_rate or settings.learning_rate, settings.weight_decay
    return torch.optim.AdamW(update.parameters, rate, update.betas, weight_decay=decay, fused=fused or None)


def _decay(optimiser: Optimizer, settings: Optimisation, steps: int) -> Decay:
    return Decay(optimiser, settings.decay, settings.decay_after)


@dataclass(frozen=True)
class Loop:
    """Each phase of a model's training gets an optimiser, a scheduler and callbacks of its own."""

    options: TrainerOptions = field(default_factory=TrainerOptions)
    optimiser: Callable[[Update, Optimisation, bool], Optimizer] = _adamw  # also of whether it may be fused
    scheduler: Callable[[Optimizer, Optimisation, int], Any] | None = _decay  # also of its number of steps
    interval: Literal["epoch", "step"] = "epoch"  # of the scheduler
    callbacks: Callable[[], list[Callback]] = list
    loggers: Sequence[Logger] = ()
    folder: Path = Path()  # for a profiler's files
    same_epochs: bool = False  # whether a phase's own number of epochs gives way to the config's

    def epochs(self, phase: Phase, settings: Optimisation) -> int:
        if self.options.fast_dev_run:
            return 1
        return settings.epochs if self.same_epochs else phase.epochs or settings.epochs
