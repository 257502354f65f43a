"""`init=pretrained`: Crest's settings, with the pretrained networks in place of its own."""

from collections.abc import Mapping
from typing import Any

from xtreme.checkpoints.shipped import SIZES, TARGET, names_pretrained
from xtreme.errors import UserError
from xtreme.runs.settings import key_of

CREST = "xtreme.forecast.models.crest.model.Crest"
_OF_TRAINING = ("gap_share", "noise", "informed_noise", "informed_epochs")
_OF_ADAPTATION = (
    *("training.batch_size", "training.learning_rate", "training.decay", "training.weight_decay"),
    *("task.short_weight", "loss.short_weight", "model.noise", "model.informed_epochs"),
)


def with_pretrained_network(config: dict[str, Any]) -> dict[str, Any]:
    return _with_network(config, SIZES) if names_pretrained(config.get("init")) else config


def adapting_again(config: dict[str, Any], stored: Mapping[str, Any]) -> dict[str, Any]:
    """An adapted Crest goes on as it was adapted: the settings for training afresh would undo its pretraining."""
    config, given = _with_network(config, stored["model"]), set(map(key_of, config.get("overrides", ())))
    for group, key in (each.split(".") for each in _OF_ADAPTATION if each not in given):
        if key in (config.get(group) or {}) and key in (stored.get(group) or {}):
            config = config | {group: config[group] | {key: stored[group][key]}}
    return config


def _with_network(config: dict[str, Any], sizes: Mapping[str, Any]) -> dict[str, Any]:
    model, source = config["model"], f"init={config['init']}"
    if model.get("_target_") != CREST:
        raise UserError(f"{source} holds a pretrained Crest. Add model=crest.")
    for key in map(key_of, config.get("overrides", ())):
        if key.startswith("model.") and key.removeprefix("model.") not in _OF_TRAINING:
            raise UserError(f"{source} brings its own networks, so {key} cannot be set. Leave it out.")
    kept = {key: model[key] for key in _OF_TRAINING}
    return config | {"model": {"_target_": TARGET, **{key: sizes[key] for key in SIZES}, **kept}}
