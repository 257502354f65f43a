"""Run a model's phases, one `Trainer.fit` each, from wherever `Progress` stands."""

import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import torch
from pytorch_lightning import Callback, Trainer, profilers
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint, ProgressBar, Timer
from pytorch_lightning.loggers.logger import DummyLogger
from pytorch_lightning.plugins.environments import LightningEnvironment
from pytorch_lightning.utilities.exceptions import MisconfigurationException
from rich.console import Console

from xtreme.errors import UserError
from xtreme.kernels.layers import use_fast_layers
from xtreme.training.callbacks import Bar, Closing, Opening
from xtreme.training.contracts import blaming_whichever
from xtreme.training.distributed import ddp_strategy, process_count
from xtreme.training.hardware import Hardware
from xtreme.training.memory import pieces_that_fit
from xtreme.training.module import TaskModule
from xtreme.training.optimisation import Optimisation
from xtreme.training.options import Loop
from xtreme.training.phases import Phase
from xtreme.training.progress import Progress
from xtreme.training.signals import KeepSigtermHandler
from xtreme.training.windows import WindowData

log = logging.getLogger(__name__)

_PROFILERS = {
    "simple": profilers.SimpleProfiler,
    "advanced": profilers.AdvancedProfiler,
    "pytorch": profilers.PyTorchProfiler,
}
_ROLES: dict[str, type] = {
    "callback": Callback,
    "optimizer": torch.optim.Optimizer,
    "scheduler": torch.optim.lr_scheduler.LRScheduler,
}
# What a user has asked for is shown, and Lightning's advice is not.
_LOG_LEVELS = {
    "pytorch_lightning": logging.ERROR,
    "lightning_fabric": logging.ERROR,
    "pytorch_lightning.callbacks": logging.INFO,
}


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
    loop: Loop | None = None,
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

    loop = loop or Loop()
    options = loop.options
    data.batch_size, data.shuffle = settings.batch_size * options.accumulate_grad_batches, settings.shuffle
    data.training_limit, data.validation_limit = options.batch_limits()
    data.repeats_windows = bool(options.overfit_batches)
    module.fused = hardware.kernels == "fast"
    if module.fused and hardware.device().type == "cpu":
        use_fast_layers(module.model)
    if progress.weights is None:
        module.prepare(data, fine_tuning)
    else:
        module.model.load_state_dict(progress.weights)

    phases = module.phases()
    for phase in phases[progress.phase :]:
        module.enter(phase, data, settings, progress, seed, loop)
        if phase.begin and progress.epoch == 0:
            torch.manual_seed(module.epoch_seed)
            phase.begin()
        epochs = loop.epochs(phase, settings)
        if progress.epoch < epochs:
            if settings.accumulate == "auto":
                own_share = -(-settings.batch_size // process_count())
                data.pieces = pieces_that_fit(module.train().model, phase.updates, data, hardware, own_share)
            else:
                data.pieces = settings.accumulate
            data.pieces *= options.accumulate_grad_batches
            own = _callbacks(loop, phase, phase is phases[-1], progress)
            opening = Opening(progress, own, progress.stopping or settings.stops(progress.scores()))
            with _tamed_lightning(), hardware.in_use(), blaming_whichever(_ROLES):
                callbacks = [opening, *own, Closing(progress, own, after_epoch)]
                _trainer(hardware, loop, phase, epochs, callbacks).fit(module.train(), datamodule=data)
        if progress.best_weights is not None:
            module.model.load_state_dict(progress.best_weights)
        progress.next_phase()
    module.eval().finish(data)
    note_time()


def _callbacks(loop: Loop, phase: Phase, is_last: bool, progress: Progress) -> list[Callback]:
    """A figure that a callback monitors is the last phase's. Only `val/loss` is in every phase with a score."""
    monitorable = (None, "val/loss") if phase.score else (None,)
    callbacks = [
        each
        for each in loop.callbacks()
        if is_last or not isinstance(each, EarlyStopping | ModelCheckpoint) or each.monitor in monitorable
    ]
    if loop.options.max_time:
        callbacks.append(timer := Timer(loop.options.max_time))
        timer.load_state_dict({"time_elapsed": {"train": progress.seconds}})  # the limit is for all phases
    return callbacks


def _trainer(hardware: Hardware, loop: Loop, phase: Phase, epochs: int, callbacks: list[Callback]) -> Trainer:
    has_bar = any(isinstance(each, ProgressBar) for each in callbacks)
    adds_bar = not has_bar and hardware.progress_bar and (sys.stdout.isatty() or Console().is_jupyter)
    processes, profiler = process_count(), None
    if kind := loop.options.profiler:
        name = "-".join(filter(None, ["profile", phase.name]))
        profiler = _PROFILERS[kind](dirpath=loop.folder, filename=name)
        log.info("The profile goes to %s", loop.folder / f"fit-{name}.txt")
    return Trainer(
        accelerator=hardware.device().type,
        devices=processes,
        strategy=ddp_strategy() if processes > 1 else "auto",
        precision=hardware.chosen_precision(),
        max_epochs=epochs,
        callbacks=[KeepSigtermHandler(), *callbacks, *([Bar()] if adds_bar else [])],
        enable_progress_bar=has_bar or adds_bar,
        # The run owns its tracking and its signals, on a cluster too. Some callbacks insist on a logger.
        logger=list(loop.loggers) or DummyLogger(),
        plugins=[] if processes > 1 else [LightningEnvironment()],
        profiler=profiler,
        default_root_dir=loop.folder,
        reload_dataloaders_every_n_epochs=1,
        use_distributed_sampler=False,
        **loop.options.for_lightning(),
    )


@contextmanager
def _tamed_lightning() -> Iterator[None]:
    """Hide its advice, which does not apply here, shorten its refusals, and undo what it sets in torch."""
    with warnings.catch_warnings(), ExitStack() as afterwards:
        warnings.filterwarnings("ignore", module="pytorch_lightning|lightning_fabric")
        warnings.filterwarnings("ignore", message=".*lr_scheduler.step")
        for name, level in _LOG_LEVELS.items():
            afterwards.callback(logging.getLogger(name).setLevel, logging.getLogger(name).level)
            logging.getLogger(name).setLevel(level)
        afterwards.callback(setattr, torch.backends.cudnn, "benchmark", torch.backends.cudnn.benchmark)
        before = torch.get_deterministic_debug_mode()
        try:
            yield
        except (MisconfigurationException, RuntimeError) as error:
            if isinstance(error, RuntimeError) and not str(error).startswith("Early stopping conditioned"):
                raise
            raise UserError(" ".join(str(error).partition("HINT")[0].split())) from error
        finally:
            if torch.get_deterministic_debug_mode() != before:
                torch.set_deterministic_debug_mode(before)
