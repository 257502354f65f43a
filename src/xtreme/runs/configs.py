"""Hydra's side of a run: where the configs are, and how arguments become one."""

import os
import sys
import uuid
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import hydra
import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from hydra.version import VersionBase
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from xtreme.checkpoints.shipped import names_pretrained
from xtreme.errors import UserError
from xtreme.forecast.models.crest.starting import with_pretrained_network
from xtreme.runs.lightning_names import for_hydra, in_our_words, join_names, settle_trainer
from xtreme.runs.mistakes import explain, quote_values, quoted
from xtreme.runs.settings import flatten, key_of
from xtreme.runs.unread import refuse_lookalikes, unread_keys, warn_of_unread

_PACKAGE = Path(__file__).parents[1]
# Inside the package in a wheel, and at the top of a checkout.
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parents[1] / "configs"
BUDGETS = ("smoke", "quick", "paper")
RECIPES = ("published", "tuned")
_GROUPS = ("task", "model", "data", "loss", "sampler")
_OF_TRAINING = (
    "model",
    "loss",
    "sampler",
    "recipe",
    "training",
    "optimizer",
    "scheduler",
    "callbacks",
    "init",
)
# A constructor is given the keys of these sections.
_CONSTRUCTED = (*_GROUPS, "optimizer", "scheduler", "callbacks", "logger")


def config_folders() -> list[Path]:
    """The package's, then the user's own."""
    own = os.environ.get("XTREME_CONFIG_DIR")
    if own and not Path(own).is_dir():
        raise UserError(f"XTREME_CONFIG_DIR={own} is not a folder.")
    return [CONFIGS, *([Path(own).resolve()] if own else [])]


def run_with_config(name: str, arguments: list[str], job: Callable[[DictConfig], None]) -> None:
    """Call `job` with the composed config, once or for each point of a sweep."""
    register_resolvers()
    # Hydra wants the overrides in one piece, with no flag between them.
    arguments = sorted(_accepted(name, arguments), key=lambda each: "=" in each and not each.startswith("-"))
    arguments += _search_path()
    # Hydra reads sys.argv, and prints errors itself unless it is told to raise them.
    command_line, sys.argv = sys.argv, [f"xtreme {name}", *arguments]
    os.environ["HYDRA_FULL_ERROR"] = "1"
    try:
        hydra.main(str(CONFIGS), name, version_base="1.3")(job)()
    except (HydraException, OmegaConfBaseException) as error:
        raise UserError(explain(error, CONFIGS, arguments, partial(_load, name))) from error
    finally:
        sys.argv = command_line


def compose(name: str, overrides: list[str]) -> dict[str, Any]:
    """The resolved config for one command line, with no sweep and no run folder."""
    config = unresolved(name, overrides)
    return _settled(config, _accepted(name, overrides), name)


def compose_run(overrides: list[str]) -> dict[str, Any]:
    return run_config(unresolved("train", overrides, with_hydra=True))


def run_config(config: DictConfig, *, quiet: bool = False) -> dict[str, Any]:
    """What a run is given: the resolved settings, and how the command line chose them."""
    command = config.hydra if "hydra" in config else HydraConfig.get()
    choices, overrides = command.runtime.choices, list(command.overrides.task)
    settings = _settled(_settings(config), overrides, "train", quiet)
    if settings["variant"] is None:  # a file of plain settings gives the run's row its name
        settings["variant"] = choices.get("experiment")
    chosen = {group: choices.get(group) or None for group in _GROUPS}
    settings |= {"choices": chosen, "overrides": [*map(in_our_words, overrides)]}
    if names_pretrained(settings.get("init")):
        return with_pretrained_network(settings, set(map(key_of, settings["overrides"])))
    return settings


def _settled(config: DictConfig, overrides: list[str], name: str, quiet: bool = False) -> dict[str, Any]:
    """Resolved, with one name for each setting, and with no key that is ignored in silence."""
    raw: Any = OmegaConf.to_container(config)
    if name == "train":
        join_names(raw, overrides)
    settings, standard = _resolved_copy(raw), _standard_keys(name)
    if name == "train":
        settle_trainer(settings)
        lightnings = [key for key, value in standard["trainer"].items() if value is None and key != "threads"]
        settings["trainer"] = {
            key: value
            for key, value in settings["trainer"].items()
            if value is not None or key not in lightnings
        }
    remaining = flatten(settings)
    unread = unread_keys(raw, overrides, standard, _resolved_copy)
    unread = [key for key in unread if key in remaining or not key.startswith("trainer.")]
    refuse_lookalikes(unread, settings, standard)
    if not quiet:
        warn_of_unread(unread)
    return settings


def _resolved_copy(raw: dict[str, Any]) -> dict[str, Any]:
    return resolved(OmegaConf.create(raw))


@cache
def _standard_keys(name: str) -> dict[str, Any]:
    """The keys that a command reads. A section is None where a constructor checks its keys."""

    def read(path: str) -> dict[str, Any]:
        return dict(yaml.safe_load((CONFIGS / f"{path}.yaml").read_bytes()))

    keys = {key: value for key, value in read(name).items() if key != "defaults"}
    if name == "evaluate":
        return keys | dict.fromkeys(("data", "task", "trainer", "logger"))
    if name != "train":
        return keys | ({"data": keys["data"] | read("data/_reading")} if keys.get("data") else {})
    return (
        keys
        | dict.fromkeys(_CONSTRUCTED)
        | {"trainer": read("trainer/default"), "budget": read("budget/quick")}
    )


def _accepted(name: str, arguments: list[str]) -> list[str]:
    arguments = quote_values(arguments)
    if name != "evaluate":
        return for_hydra(arguments) if name == "train" else arguments
    for key in map(key_of, arguments):
        if key.partition(".")[0] in _OF_TRAINING:
            raise UserError(
                f"'{key}' is not a setting of evaluate: the checkpoint brings its model, and nothing is trained."
            )
    return for_hydra(arguments, ("data", "task"))


def unresolved(name: str, overrides: list[str], *, with_hydra: bool = False) -> DictConfig:
    overrides = [*_accepted(name, overrides), *_search_path()]
    try:
        config = _load(name, overrides)
    except (HydraException, OmegaConfBaseException) as error:
        raise UserError(explain(error, CONFIGS, overrides, partial(_load, name))) from error
    return config if with_hydra else _settings(config)


def _load(name: str, overrides: list[str]) -> DictConfig:
    """With a loader of its own: `hydra.compose` needs the global one, which a user's application may hold."""
    register_resolvers()
    version = VersionBase.instance()
    callers = version.version_base
    hydra.version.setbase("1.3")
    try:
        loader = ConfigLoaderImpl(create_config_search_path(str(CONFIGS)))
        return loader.load_configuration(name, overrides, RunMode.RUN, from_shell=False)
    finally:
        version.version_base = callers


def _settings(config: DictConfig) -> DictConfig:
    return OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])


def _search_path() -> list[str]:
    return [f"hydra.searchpath=[{quoted(f'file://{folder}')}]" for folder in config_folders()[1:]]


def resolved(config: DictConfig) -> dict[str, Any]:
    try:
        plain: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        raise UserError(explain(error, CONFIGS, [], partial(_load, "train"))) from error
    return plain


def register_resolvers() -> None:
    setup_globals()
    OmegaConf.register_new_resolver("by_budget", _by_budget, replace=True)
    OmegaConf.register_new_resolver("by_recipe", _by_recipe, replace=True)
    OmegaConf.register_new_resolver("by_start", _by_start, replace=True)
    OmegaConf.register_new_resolver("if_forecasting", _if_forecasting, replace=True)
    OmegaConf.register_new_resolver("budget_for_hardware", _budget_for_hardware, replace=True)
    OmegaConf.register_new_resolver("unique", lambda: uuid.uuid4().hex[:6], replace=True, use_cache=True)


def _by_budget(smoke: Any, quick: Any, paper: Any, *, _root_: DictConfig) -> Any:
    budget = _root_.budget.name
    if budget not in BUDGETS:
        raise ValueError(f"budget.name={budget} is not one of {', '.join(BUDGETS)}")
    return _storable((smoke, quick, paper)[BUDGETS.index(budget)])


def _by_recipe(published: Any, tuned: Any, *, _root_: DictConfig) -> Any:
    if _root_.recipe not in RECIPES:
        raise ValueError(f"recipe={_root_.recipe} is not one of {', '.join(RECIPES)}")
    return _storable(published if _root_.recipe == "published" else tuned)


def _storable(value: Any) -> Any:
    """`--cfg job --resolve` writes each value back into the config, which takes no plain list."""
    return OmegaConf.create(value) if isinstance(value, list) else value


def _by_start(afresh: Any, pretrained: Any, *, _root_: DictConfig) -> Any:
    return pretrained if names_pretrained(_root_.init) else afresh


def _if_forecasting(then: Any, otherwise: Any, *, _root_: DictConfig) -> Any:
    return (
        then if str(OmegaConf.select(_root_, "task._target_")).startswith("xtreme.forecast.") else otherwise
    )


def _budget_for_hardware(*, _root_: DictConfig) -> str:
    from xtreme.training.hardware import device_kind

    return "paper" if device_kind(_root_.trainer.accelerator) in ("cuda", "gpu") else "quick"
