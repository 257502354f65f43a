"""The config of a Crest that starts from weights: the pretrained ones, or a checkpoint's. It imports nothing heavy.

`given` holds the keys that the user set.
"""

from collections.abc import Mapping, Set
from typing import Any

from xtreme.errors import UserError

Config = dict[str, Any]

CREST = "xtreme.forecast.models.crest.model.Crest"
TARGET = "xtreme.forecast.models.crest.pretrained.model.PretrainedCrest"
SIZES: Config = {"members": 3, "width": 128, "depth": 3, "response_width": 96, "hybrid": True}
_OF_TRAINING = ("gap_share", "noise", "informed_noise", "informed_epochs")
_OF_FINE_TUNING = (
    *("training.batch_size", "training.learning_rate", "training.decay", "training.weight_decay"),
    *("task.short_weight", "loss.short_weight", "model.noise", "model.informed_epochs"),
)


def with_pretrained_network(config: Config, given: Set[str], sizes: Mapping[str, Any] = SIZES) -> Config:
    model, source = config["model"], f"init={config['init']}"
    if model.get("_target_") != CREST:
        raise UserError(f"{source} holds a pretrained Crest. Add model=crest.")
    for key in sorted(given):
        if key.startswith("model.") and key.removeprefix("model.") not in _OF_TRAINING:
            raise UserError(f"{source} brings its own networks, so {key} cannot be set. Leave it out.")
    kept = {key: model[key] for key in _OF_TRAINING}
    return config | {
        "model": {"_target_": TARGET, **{key: sizes[key] for key in SIZES if key in sizes}, **kept}
    }


def continued(config: Config, given: Set[str], stored: Mapping[str, Any], gauges: int) -> Config:
    """With the networks of the checkpoint whose config is `stored`, and which knows so many gauges."""
    model, trained = config["model"], stored["model"]
    if model.get("_target_") == TARGET:
        return config
    if not (trained["_target_"] == TARGET and trained.get("hybrid")):
        _refuse_other_networks(
            config["init"], *(each["data"].get("rain_forecast") for each in (stored, config))
        )
    if trained["_target_"] == TARGET:
        # It goes on as it was fine-tuned: the settings for training from scratch would undo its pretraining.
        config = with_pretrained_network(config, given, trained)
        for group, key in (each.split(".") for each in _OF_FINE_TUNING if each not in given):
            if key in (config.get(group) or {}) and key in (stored.get(group) or {}):
                config = config | {group: config[group] | {key: stored[group][key]}}
        return config
    if model.get("_target_") != CREST:
        return config
    # Whether it reads signatures was settled by the gauges that it was first trained on.
    kept = {"gauges": trained.get("gauges", gauges), "hybrid": trained.get("hybrid", False)}
    if not kept["hybrid"]:
        kept["response_width"] = trained["response_width"]
    return config | {"model": model | kept}


def _refuse_other_networks(source: str, trained_with: str | None, given: str | None) -> None:
    if trained_with and not given:
        raise UserError(
            f"{source} reads a precipitation forecast. Add data.rain_forecast=simulated, or your archive."
        )
    if given and not trained_with:
        raise UserError(
            f"{source} was trained without a precipitation forecast. Leave data.rain_forecast out."
        )
