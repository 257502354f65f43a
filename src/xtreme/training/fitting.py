"""Run a model's phases, one `Trainer.fit` each, from wherever `Progress` stands."""

import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import torch
from pytorch_lightning import Trainer
from pytorch_lightning.callbacks import RichProgressBar
from pytorch_lightning.plugins.environments import LightningEnvironment
from rich.console import Console

from xtreme.kernels.layers import use_fast_layers
from xtreme.training.distributed import ddp_strategy, process_count
from xtreme.training.hardware import Hardware
from xtreme.training.memory import pieces_that_fit
from xtreme.training.module import TaskModule
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress
from xtreme.training.signals import KeepSigtermHandler
from xtreme.training.windows import WindowData

log = logging.getLogger(__name__)


def fit(
    module: TaskModule,
    data: WindowData,
    settings: Optimisation,
    hardware: Hardware,
    progress: Progress,
    *,
    seed: int,
    fine_tuning: bool = False,
    epoch_finished: Callable[[], None] = lambda: None,
) -> None:
    """Leave the best weights in `module.model`, in eval mode. `epoch_finished` may save `progress`."""
    if settings.epochs == 0:
        module.eval()
        return
    wall, cpu = time.perf_counter() - progress.seconds, time.process_time() - progress.cpu_seconds

    def note_time() -> None:
        progress.seconds, progress.cpu_seconds = time.perf_counter() - wall, time.process_time() - cpu

    def after_epoch() -> None:
        note_time()
        epoch_finished()
        figures = ", ".join(f"{name} {value:.4g}" for name, value in progress.curves[-1].items())
        log.info("Epoch %d: %s", progress.epoch, figures)

    data.batch_size, data.shuffle = settings.batch_size, settings.shuffle
    module.fused = hardware.kernels == "fast"
    if module.fused and hardware.device().type == "cpu":
        use_fast_layers(module.model)
    if progress.weights is None:
        module.prepare(data, fine_tuning)
    else:
        module.model.load_state_dict(progress.weights)

    for phase in module.phases()[progress.phase :]:
        module.enter(phase, data, settings, progress, seed, after_epoch)
        if phase.begin and progress.epoch == 0:
            torch.manual_seed(module.epoch_seed)
            phase.begin()
        remaining = (phase.epochs or settings.epochs) - progress.epoch
        if remaining > 0 and not settings.stops(progress.scores()):
            if settings.accumulate == "auto":
                own_share = -(-settings.batch_size // process_count())
                data.pieces = pieces_that_fit(module.train().model, phase.updates, data, hardware, own_share)
            else:
                data.pieces = settings.accumulate
            with _quiet_lightning(), hardware.in_use():
                _trainer(hardware, remaining, progress.epoch).fit(module.train(), datamodule=data)
        if progress.best_weights is not None:
            module.model.load_state_dict(progress.best_weights)
        progress.next_phase()
    module.eval().finish(data)
    note_time()


class _Bar(RichProgressBar):
    """Counts epochs from 1, and from where a resumed run left off."""

    def __init__(self, finished: int) -> None:
        super().__init__()
        self.finished = finished

    def _get_train_description(self, current_epoch: int) -> str:
        return f"Epoch {self.finished + current_epoch + 1}"

    def get_metrics(self, *_: Any) -> dict[str, Any]:
        return {}


def _trainer(hardware: Hardware, epochs: int, finished: int) -> Trainer:
    show_bar = hardware.progress_bar and (sys.stdout.isatty() or Console().is_jupyter)
    processes = process_count()
    return Trainer(
        accelerator=hardware.device().type,
        devices=processes,
        strategy=ddp_strategy() if processes > 1 else "auto",
        precision=hardware.chosen_precision(),
        max_epochs=epochs,
        callbacks=[KeepSigtermHandler(), *([_Bar(finished)] if show_bar else [])],
        enable_progress_bar=show_bar,
        # The run owns its checkpoints, its logging and its signals, on a cluster too.
        enable_checkpointing=False,
        logger=False,
        plugins=[] if processes > 1 else [LightningEnvironment()],
        enable_model_summary=False,
        num_sanity_val_steps=0,
        reload_dataloaders_every_n_epochs=1,
        use_distributed_sampler=False,
    )


@contextmanager
def _quiet_lightning() -> Iterator[None]:
    """Hide its advice, which does not apply: batches are cut from memory, and modes are the model's choice."""
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels = [logger.level for logger in loggers]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pytorch_lightning|lightning_fabric")
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        try:
            yield
        finally:
            for logger, level in zip(loggers, levels, strict=True):
                logger.setLevel(level)
