"""The config's optimizer, scheduler, callbacks and loggers, built for the training loop."""

import inspect
import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

import torch
from pytorch_lightning import Callback, callbacks
from pytorch_lightning.loggers import Logger, TensorBoardLogger
from pytorch_lightning.utilities.exceptions import MisconfigurationException
from torch.optim import Adam, AdamW, Optimizer, lr_scheduler

from xtreme.checkpoints.building import Node, checked, construct, locate
from xtreme.errors import UserError, import_extra
from xtreme.runs.settings import key_of
from xtreme.runs.spec import RunSpec
from xtreme.training.contracts import blaming, is_users, name_of, require_method
from xtreme.training.optimisation import Optimisation
from xtreme.training.options import Loop
from xtreme.training.phases import Phase, Update

log = logging.getLogger(__name__)

_UNWORKABLE = {
    "the run keeps the weights of its best epoch. Use training.averaging": (
        callbacks.StochasticWeightAveraging,
        callbacks.WeightAveraging,
    ),
    "it needs Lightning's automatic optimisation. Use trainer.accumulate_grad_batches": (
        callbacks.GradientAccumulationScheduler,
    ),
    "a run does not change its own settings. Use `xtreme tune`": (
        callbacks.BatchSizeFinder,
        callbacks.LearningRateFinder,
    ),
}


def loop_of(spec: RunSpec, folder: Path) -> Loop:
    """Each part is built once on trial, so that a mistake stops the run before it trains."""
    update = Update([torch.nn.Parameter(torch.zeros(1, 1))], lambda batch, epoch: {})
    trial = _optimiser(spec.optimizer, update, spec.optimisation, fused=False)
    scheduler, interval, takes = None, "epoch", {}
    if spec.scheduler is not None:
        node = dict(spec.scheduler)
        kind = _class_of(node, "scheduler")
        is_cycle = kind in (lr_scheduler.OneCycleLR, lr_scheduler.CyclicLR)
        interval = node.pop("interval", "step" if is_cycle else "epoch")
        if kind is lr_scheduler.ReduceLROnPlateau and interval == "step":
            raise UserError(
                "scheduler.interval=step cannot work here: the validation score comes once an epoch."
            )
        scheduler, takes = partial(_scheduler, node), dict(inspect.signature(kind).parameters)
        scheduler(trial, spec.optimisation, 100)
    for key in ("decay", "decay_after"):
        if f"training.{key}" in map(key_of, spec.overrides) and key not in takes:
            log.warning("training.%s changes nothing: only scheduler=decay reads it.", key)
    if spec.optimisation.weight_decay and "weight_decay" not in trial.defaults:
        log.warning("training.weight_decay changes nothing: %s has no weight decay.", name_of(trial))
    for callback in filter(is_users, _callbacks(spec.callbacks, folder)):
        if idle := [name for name in _own_hooks(callback) if name.startswith(("on_test", "on_predict"))]:
            log.warning(
                "The test runs outside Lightning, so %s of %s is never called. Read predictions.parquet.",
                " or ".join(idle),
                name_of(callback),
            )
    return Loop(
        spec.trainer,
        partial(_optimiser, spec.optimizer),
        scheduler,
        checked(interval, Literal["epoch", "step"], "scheduler.interval"),
        partial(_callbacks, spec.callbacks, folder),
        folder=folder,
        same_epochs=spec.debug not in (None, "anomaly"),  # which must repeat the run that failed
    )


def warn_of_exempt_phases(spec: RunSpec, loop: Loop, phases: Sequence[Phase]) -> None:
    """Where the command line sets the epochs or the learning rate, and a phase keeps its own."""
    typed, settings = set(map(key_of, spec.overrides)), spec.optimisation
    for phase in phases:
        if "training.epochs" in typed and phase.epochs and loop.epochs(phase, settings) > settings.epochs:
            log.warning(
                "training.epochs does not limit the phase '%s', which takes its %d epochs from the model's settings.",
                phase.name,
                phase.epochs,
            )
        if "training.learning_rate" in typed and (rate := phase.updates[0].learning_rate):
            log.warning(
                "training.learning_rate does not reach the phase '%s', whose rate is %g.", phase.name, rate
            )


def warn_if_untrained(spec: RunSpec) -> None:
    """For a run that takes no gradient step."""
    typed = [key_of(each) for each in spec.overrides if each != "training.epochs=0"]
    sections = ("training", "optimizer", "scheduler", "callbacks")
    keys = [key for key in typed if key.partition(".")[0] in sections]
    keys += [
        f"trainer.{name}" for name in vars(spec.trainer) if name in spec.stored["trainer"] and not spec.debug
    ]
    if keys:
        log.warning("This run takes no gradient step, so nothing is changed by %s.", ", ".join(keys))


class Loggers:
    """Those of `logger=`. They get what MLflow gets: the settings, each epoch's figures and the test's."""

    def __init__(self, nodes: Mapping[str, Node | None], folder: Path, settings: dict[str, Any]) -> None:
        self.each: list[Logger] = []
        self._epochs = 0
        for name, node in nodes.items():
            if node is not None:
                if _class_of(node, f"logger.{name}") is TensorBoardLogger:
                    import_extra("tensorboard", "tensorboard")
                self.each.append(_built(node, f"logger.{name}", Logger, {"save_dir": str(folder)}))
                self.each[-1].log_hyperparams(settings)

    def log_curves(self, curves: Sequence[dict[str, float]]) -> None:
        """A resumed run begins a new log, and so sends its earlier epochs again."""
        for epoch in range(self._epochs + 1, len(curves) + 1):
            self._log({**curves[epoch - 1], "epoch": epoch}, epoch)
        self._epochs = len(curves)

    def close(self, period: str, figures: Mapping[str, float]) -> None:
        self._log({f"{period}/{name}": value for name, value in figures.items()}, self._epochs)
        for logger in self.each:
            logger.finalize("success")

    def _log(self, figures: dict[str, float], step: int) -> None:
        for logger in self.each:
            logger.log_metrics(figures, step)
            logger.save()


def _optimiser(node: Node, update: Update, settings: Optimisation, fused: bool) -> Optimizer:
    kind = _class_of(node, "optimizer")
    offered: dict[str, Any] = {"lr": update.learning_rate or settings.learning_rate}
    offered["weight_decay"] = settings.weight_decay
    if any(each.kind is each.VAR_KEYWORD for each in inspect.signature(kind).parameters.values()):
        node = {name: value for name, value in offered.items() if value} | node
    if update.betas != Update.betas:
        offered["betas"] = update.betas
    if fused and kind in (Adam, AdamW) and not node.get("foreach"):
        offered["fused"] = True
    optimiser: Optimizer = _built(node, "optimizer", Optimizer, offered, update.parameters)
    require_method("optimizer", optimiser, "step", "closure")
    return optimiser


def _scheduler(node: Node, optimiser: Optimizer, settings: Optimisation, steps: int) -> Any:
    offered = {
        "decay": settings.decay,
        "decay_after": settings.decay_after,
        "T_max": steps,
        "total_steps": steps,
    }
    offered["max_lr"] = optimiser.param_groups[0]["lr"]
    scheduler = _built(node, "scheduler", object, offered, optimiser)
    require_method("scheduler", scheduler, "state_dict")
    require_method("scheduler", scheduler, "load_state_dict", "state")
    if not isinstance(scheduler, lr_scheduler.ReduceLROnPlateau):
        require_method("scheduler", scheduler, "step")
    return scheduler


def _callbacks(nodes: Mapping[str, Node | None], folder: Path) -> list[Callback]:
    built = []
    for name, node in nodes.items():
        if node is not None:
            offered = {"dirpath": str(folder / "checkpoints")}
            built.append(callback := _built(node, f"callbacks.{name}", Callback, offered))
            _require_hooks(callback)
            for reason, kinds in _UNWORKABLE.items():
                if isinstance(callback, kinds):
                    raise UserError(f"the callback {name_of(callback)} cannot work here: {reason}.")
    return built


def _own_hooks(callback: Callback) -> list[str]:
    hooks = [name for name in vars(Callback) if name.startswith("on_")]
    return [name for name in hooks if getattr(type(callback), name) is not getattr(Callback, name)]


def _require_hooks(callback: Callback) -> None:
    """Each must take what Lightning passes, which is the arguments that have no default."""
    for name in _own_hooks(callback):
        _, *arguments = inspect.signature(getattr(Callback, name)).parameters.values()
        require_method("callback", callback, name, *(x.name for x in arguments if x.default is x.empty))


def _class_of(node: Node, name: str) -> Callable[..., Any]:
    if "_target_" not in node:
        group, _, choice = name.partition(".")
        raise UserError(
            f"{name} has no _target_ that says what to build. "
            f"Add {group}={choice or 'NAME'} if `xtreme list` shows it, or {name}._target_=MODULE.CLASS."
        )
    kind: Callable[..., Any] = locate(node["_target_"], name)
    if not callable(kind):
        raise UserError(f"{name}._target_={node['_target_']} is not a class.")
    return kind


def _built(node: Node, name: str, base: type, offered: Mapping[str, Any], *leading: Any) -> Any:
    kind = _class_of(node, name)
    wrong = UserError(f"{name}._target_={node['_target_']} is not a {base.__module__}.{base.__name__}.")
    if isinstance(kind, type) and not issubclass(kind, base):
        raise wrong
    settings = {key: value for key, value in node.items() if key not in ("_target_", "_partial_")}
    with blaming(name.partition(".")[0].removesuffix("s"), kind):
        try:
            part = construct(kind, settings, name, offered, leading)
        except (ValueError, MisconfigurationException) as error:
            raise UserError(f"{name} is not valid: {str(error).splitlines()[0]}") from error
    if not isinstance(part, base):
        raise wrong
    return part
