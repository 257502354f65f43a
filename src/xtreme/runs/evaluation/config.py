"""The config of an evaluation: the checkpoint's own, with what the command line says of the data."""

import json
import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from torch import nn

from xtreme.checkpoints.building import Node, checked, refuse_foreign_code
from xtreme.checkpoints.checkpoint import PREDICTORS, Checkpoint
from xtreme.checkpoints.shipped import PRETRAINED, names_pretrained
from xtreme.data.rain_forecast import STAND_INS
from xtreme.errors import UserError
from xtreme.runs.configs import compose, compose_run
from xtreme.runs.lightning_names import in_our_words
from xtreme.runs.parts import load_record
from xtreme.runs.settings import key_of, recipe_of
from xtreme.training.task import Task

log = logging.getLogger(__name__)

_AS_IN_TRAINING = ("data", "task", "budget", "trainer", "logger")
_OF_THIS_RUN = ("evaluate", "study", "variant", "tags", "plots")
# A model of each task that changes no setting of a data set.
_NEUTRAL = {"forecast": "persistence", "maxima": "last_value", "generation": "beta_vae"}
# The model relies on these, whatever the data.
_OF_THE_MODEL = ("history", "horizon", "transform", "log_from", "longest_fill", "scaling")
# A data set brings these, whatever the model.
_PROTOCOL = ("validation", "validation_windows", "test", "thresholds", "random_split")
_INPUTS = ("rain", "covariates", "temperature")


def evaluation_config(overrides: list[str]) -> dict[str, Any]:
    """What `start_run` takes, for the arguments of `xtreme evaluate`."""
    overrides = [each.lstrip("+") if _section(each) in _AS_IN_TRAINING else each for each in overrides]
    passed = [each for each in overrides if _section(each) in _AS_IN_TRAINING]
    own = compose("evaluate", [each for each in overrides if each not in passed or "." in key_of(each)])
    if not own["checkpoint"]:
        raise UserError("checkpoint is needed. Add checkpoint=RUN, or checkpoint=pretrained.")
    keys, source = set(map(key_of, passed)), str(own["checkpoint"])
    if "data.target" in keys and "data" not in keys:
        passed.insert(0, "data=file")
    config = _of_pretrained(own, passed) if names_pretrained(source) else _of_checkpoint(source, own, passed)
    recorded = [re.sub("^ckpt_path=", "checkpoint=", each) for each in overrides]
    return (
        config
        | {key: own[key] for key in _OF_THIS_RUN}
        | ({} if own["seed"] is None else {"seed": own["seed"]})
        | {"checkpoint": source, "overrides": [*map(in_our_words, recorded)]}
    )


def _of_pretrained(own: dict[str, Any], passed: list[str]) -> dict[str, Any]:
    if "data" not in map(key_of, passed):
        raise UserError("checkpoint=pretrained has no data of its own. Add data=NAME, or data.target=FILE.")
    if own["same_gauge"] is not None or own["init_scaling"]:
        log.warning(
            "same_gauge and init_scaling change nothing: every gauge is new to checkpoint=pretrained."
        )
    return compose_run(["model=crest", f"init={PRETRAINED}", "training.epochs=0", *passed])


def _of_checkpoint(source: str, own: dict[str, Any], passed: list[str]) -> dict[str, Any]:
    checkpoint = Checkpoint.load(Path(source))
    stored, typed = checkpoint.config, own.get("data", {})
    choices, budget = stored["choices"], stored["budget"]["name"]
    chosen = {key_of(each): each.partition("=")[2] for each in passed}
    if chosen.get("budget", budget) != budget:
        log.warning("budget=%s changes nothing: the checkpoint keeps its own, %s.", chosen["budget"], budget)
    choice = chosen.get("data", choices["data"])
    data = _found_from_here(stored["data"], Path(source))
    is_other = choice != choices["data"] or typed.get("target") not in (None, stored["data"].get("target"))
    if own["trust"] is not True:
        refuse_foreign_code(stored["model"], source, base=nn.Module)
        refuse_foreign_code(
            stored["task"], source, base=None if stored["task"]["_target_"] in PREDICTORS else Task
        )
        refuse_foreign_code({} if is_other else data, source)

    neutral = [f"model={_NEUTRAL.get(choices['task'], 'persistence')}", f"budget={budget}"]
    composed = ("data", "trainer", "logger") if is_other else ("trainer", "logger")
    fresh = compose_run(
        [*neutral, f"recipe={recipe_of(stored)}", *(x for x in passed if _section(x) in composed)]
    )
    task = dict(stored["task"])
    if choice != choices["data"]:
        task |= {key: fresh["task"][key] for key in _PROTOCOL if key in task and key in fresh["task"]}
    if fresh["task"].get("test_windows") or (stored.get("debug") and "test_windows" in task):
        task["test_windows"] = fresh["task"].get("test_windows")
    task |= own.get("task", {})
    data = _other_data(fresh["data"], checkpoint, typed) if is_other else _merged(data, typed)
    return (
        stored
        | {key: fresh[key] for key in ("trainer", "logger", "optimizer", "scheduler", "callbacks", "debug")}
        | {
            "data": data | {"validation": task.get("validation", "chronological")},
            "task": task,
            "training": stored["training"] | {"epochs": 0},
            "choices": choices | {"data": choice},
            "init": source,
            "init_scaling": own["init_scaling"],
            "same_gauge": checked(own["same_gauge"], bool | None, "same_gauge"),
        }
    )


def _other_data(data: Node, checkpoint: Checkpoint, typed: Node) -> Node:
    stored, layout = checkpoint.config["data"], checkpoint.layout
    # A key that an earlier release lacked keeps the value that it had then, which is its default in the code.
    data = {key: value for key, value in data.items() if key not in _OF_THE_MODEL}
    data |= {key: stored[key] for key in _OF_THE_MODEL if key in stored}
    data |= {"use_rain": layout.has_rain}
    if layout.has_rain and stored.get("rain_forecast") in STAND_INS:
        data["rain_forecast"] = stored["rain_forecast"]
    if "target" not in data:
        return _merged(data, typed)
    data = _merged(data | {"stage": layout.is_stage, "step": stored.get("step")}, typed)
    for attempt in (data | _same_columns(stored, data["target"], typed), data):
        with suppress(UserError):  # the run will say what is wrong with the file itself
            if load_record(attempt).step < layout.step and "step" not in typed:
                return attempt | {"step": f"{layout.step_seconds:.0f}s"}
            return attempt
    return data


def _same_columns(stored: Node, target: str, typed: Node) -> Node:
    """What training read from its target's file is looked for, under the same names, in the new one."""
    (new, column), old = _split(str(target), Path()), str(stored.get("target", "")).rpartition(":")
    if not (new and old[0]):
        return {}

    def moved(name: Any) -> Any:
        if isinstance(name, list):
            return [moved(each) for each in name] if all(map(moved, name)) else None
        return new + name.removeprefix(old[0]) if name and name.startswith(f"{old[0]}:") else None

    found = {key: moved(stored.get(key)) for key in _INPUTS} | {"series": stored.get("series")}
    found = {key: value for key, value in found.items() if value and key not in typed}
    return found | ({} if column else {"target": f"{new}:{old[2]}"})


def _found_from_here(data: Node, source: Path) -> Node:
    """A relative path means what it meant in the folder where the model was trained, if not here."""
    try:
        state = json.loads(((source if source.is_dir() else source.parent) / "run.json").read_bytes())
        there = Path(state["working_directory"])
    except (OSError, ValueError, KeyError, TypeError):
        return data

    def found(name: Any) -> Any:
        if isinstance(name, list):
            return [*map(found, name)]
        is_there = isinstance(name, str) and not _split(name, Path())[0] and _split(name, there)[0]
        return str(there / name) if is_there else name

    return {key: value if key in ("name", "series") else found(value) for key, value in data.items()}


def _split(name: str, folder: Path) -> tuple[str, str]:
    """FILE[:COLUMN] as the file and the rest; the file is empty if `folder` has no such one."""
    for end in reversed([found.start() for found in re.finditer(":|$", name)]):
        with suppress(OSError, RuntimeError):
            if (folder / Path(name[:end]).expanduser()).is_file():
                return name[:end], name[end:]
    return "", name


def _merged(node: Mapping[str, Any], typed: Mapping[str, Any]) -> Node:
    return dict(node) | {
        key: _merged(node[key], value)
        if isinstance(value, dict) and isinstance(node.get(key), dict)
        else value
        for key, value in typed.items()
    }


def _section(override: str) -> str:
    return key_of(override).partition(".")[0]
