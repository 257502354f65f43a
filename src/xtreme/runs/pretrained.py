"""`init=pretrained`: Crest's settings, with the pretrained networks in place of its own."""

from collections.abc import Mapping
from typing import Any

from xtreme.checkpoints.shipped import SIZES, TARGET, names_pretrained
from xtreme.errors import UserError
from xtreme.runs.settings import key_of

CREST = "xtreme.forecast.models.crest.model.Crest"
_OF_TRAINING = ("gap_share", "noise", "informed_noise", "informed_epochs")


def with_pretrained_network(config: dict[str, Any]) -> dict[str, Any]:
    return with_network(config, SIZES) if names_pretrained(config.get("init")) else config


def with_network(config: dict[str, Any], sizes: Mapping[str, Any]) -> dict[str, Any]:
    model, source = config["model"], f"init={config['init']}"
    if model.get("_target_") != CREST:
        raise UserError(f"{source} holds a pretrained Crest. Add model=crest.")
    for key in map(key_of, config.get("overrides", ())):
        if key.startswith("model.") and key.removeprefix("model.") not in _OF_TRAINING:
            raise UserError(f"{source} brings its own networks, so {key} cannot be set. Leave it out.")
    kept = {key: model[key] for key in _OF_TRAINING}
    return config | {"model": {"_target_": TARGET, **{key: sizes[key] for key in SIZES}, **kept}}
