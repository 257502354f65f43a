"""What users of Lightning and Hydra type, put into our own settings, so that one thing is one setting."""

import re
from typing import Any

from xtreme.errors import UserError
from xtreme.runs.settings import key_of

Config = dict[str, Any]

SAME_AS = {
    "trainer.max_epochs": "training.epochs",
    "trainer.gradient_clip_val": "training.clip_norm",
    "trainer.enable_progress_bar": "trainer.progress_bar",
    "optimizer.lr": "training.learning_rate",
    "optimizer.weight_decay": "training.weight_decay",
    "ckpt_path": "resume",
}
# For each group, the file that `null` stands for.
_GROUPS = {
    "optimizer": "adamw",
    "scheduler": "none",
    "callbacks": "none",
    "logger": "mlflow",
    "trainer": "default",
}
_OPTIONAL = ("loss", "sampler", "representation", "debug")
_SPELLINGS: dict[str, dict[str, Any]] = {
    "accelerator": {"gpu": "cuda"},
    "precision": {"16": "16-mixed", "bf16": "bf16-mixed", "32": "32-true"},
    "devices": {"-1": "all", "auto": "all", "[0]": 1},
}
_ONE_MACHINE = "a run stays on one machine, where trainer=ddp shares it among the GPUs"
# Each argument of Trainer that cannot work here: the values that say what is done anyway, and the reason.
_REFUSED: dict[str, tuple[tuple[Any, ...], str]] = {
    "val_check_interval": (
        ("1.0",),
        "a run validates, stops early and saves its state once in an epoch. Shorten the epochs with "
        "trainer.limit_train_batches",
    ),
    "strategy": (("auto", "ddp", "ddp_find_unused_parameters_true"), _ONE_MACHINE),
    "num_nodes": (("1",), _ONE_MACHINE),
    "logger": ((), "MLflow tracks every run. Add others with logger=csv or logger=tensorboard"),
    "callbacks": ((), "they have a group of their own. Use callbacks=NAME or +callbacks.NAME._target_=CLASS"),
    "enable_checkpointing": (("True",), "every run saves its state after each epoch, and its best weights"),
    "default_root_dir": ((), "a run's folder is chosen with hydra.run.dir"),
    "plugins": ((), "the run sets up precision and processes itself. Use trainer.precision or trainer=ddp"),
    "barebones": (("False",), "it would switch off the callback that saves the run's state"),
    "limit_predict_batches": ((), "a run has no predict loop. Use trainer.limit_test_batches"),
    "use_distributed_sampler": (("False",), "the run shares each batch among the processes itself"),
    "reload_dataloaders_every_n_epochs": (("1",), "task.redraw says whether each epoch draws new windows"),
    "enable_autolog_hparams": (("True",), "every logger gets the run's settings"),
    "model_registry": ((), "each run logs an MLflow model, which can be registered in `xtreme ui`"),
    "_target_": (("lightning.pytorch.trainer.Trainer", "pytorch_lightning.Trainer"), "the run builds it"),
}
_FEWEST_SAMPLES = 64  # that a generator's figures can be computed from


def for_hydra(arguments: list[str], open_sections: tuple[str, ...] = ()) -> list[str]:
    """With or without `+`, a group is chosen, and a key is set in a section whose class checks its own keys."""

    def accepted(argument: str) -> str:
        key, equals, value = argument.lstrip("+").partition("=")
        section, dot, _ = key.partition(".")
        if not equals:
            return argument
        if key in _GROUPS:
            return f"{key}={','.join(_GROUPS[key] if each == 'null' else each for each in value.split(','))}"
        if key in _OPTIONAL and value == "null":
            return f"{key}=[]"  # Hydra's way to choose none of a group
        if key in ("debug", "ckpt_path"):
            return f"{key}={value}"
        return f"++{key}={value}" if dot and section in (*_GROUPS, *open_sections) else argument

    return [*map(accepted, arguments)]


def in_our_words(override: str) -> str:
    """As a run records it: `training.epochs=3` for `+trainer.max_epochs=3`."""
    key, (_, equals, value) = key_of(override), override.partition("=")
    if (key in _OPTIONAL and value == "[]") or (key == "trainer.gradient_clip_val" and value in ("0", "0.0")):
        return f"{SAME_AS.get(key, key)}=null"
    if equals and (key in SAME_AS or key.partition(".")[0] in _GROUPS):
        return f"{SAME_AS.get(key, key)}={value}"
    return override


def join_names(raw: Config, overrides: list[str]) -> None:
    """Before interpolations are resolved: give each of our settings the value set under its other name."""
    typed = set(map(key_of, overrides))
    for other, own in SAME_AS.items():
        (node, name), (own_node, own_name), link = _place(raw, other), _place(raw, own), f"${{{own}}}"
        if node.get(name, link) == link:
            continue
        if {other, own} <= typed and node[name] != own_node[own_name]:
            raise UserError(f"{other} and {own} are one setting, and were given different values. Give one.")
        if own not in typed:
            is_off = own_name == "clip_norm" and node[name] == 0
            own_node[own_name] = None if is_off else node[name]
        node[name] = link


def settle_trainer(config: Config) -> None:
    """Afterwards `trainer` holds our own keys, and those of Lightning's that are set and can work."""
    for other in SAME_AS:
        node, name = _place(config, other)
        node.pop(name, None)
    trainer = config["trainer"]
    for name, (harmless, reason) in _REFUSED.items():
        if (value := trainer.pop(name, None)) is not None and str(value) not in harmless:
            raise UserError(f"trainer.{name}={value} cannot work here: {reason}.")
    for name, spellings in _SPELLINGS.items():
        if name in trainer:
            trainer[name] = spellings.get(str(trainer[name]), trainer[name])
    if isinstance(cards := trainer.get("devices"), list):
        if cards != list(range(len(cards))):
            listed = re.sub(r"[][ ]", "", str(cards))
            raise UserError(
                f"trainer.devices is a count. To choose GPUs, set the variable CUDA_VISIBLE_DEVICES={listed}."
            )
        trainer["devices"] = len(cards)
    _limit_test(config, trainer.pop("limit_test_batches", None) or trainer.get("fast_dev_run"))
    for name in ("fast_dev_run", "overfit_batches"):
        config["debug"] = config.get("debug") or (name if trainer.get(name) else None)


def _limit_test(config: Config, limit: Any) -> None:
    """`limit` is a count of batches or a share. The tasks' own settings count windows."""
    task, batch = config["task"], config["training"]["batch_size"]
    if not limit or str(limit) == "1.0":
        return
    if not (
        isinstance(batch, int) and (isinstance(limit, int) or (isinstance(limit, float) and 0 < limit < 1))
    ):
        raise UserError(f"{limit} is not a number of batches, nor a share between 0 and 1.")
    if "test_windows" in task:
        task["test_windows"] = task["test_windows"] or (limit * batch if isinstance(limit, int) else limit)
    elif isinstance(samples := task.get("samples"), int):
        wanted = limit * batch if isinstance(limit, int) else round(limit * samples)
        task["samples"] = min(max(wanted, _FEWEST_SAMPLES), samples)


def _place(config: Config, key: str) -> tuple[Config, str]:
    section, _, name = key.rpartition(".")
    node = config.get(section) if section else config
    return (node if isinstance(node, dict) else {}), name
