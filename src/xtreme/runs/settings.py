"""Which keys of a config decide a run's figures, and which only say where and how it was started."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

LEVELS_CHECKSUM = "flood_levels_checksum"  # a tag
DEBUGGING = "debugging"  # the tag of a run that stays out of tables
_BOOKKEEPING = (
    "study",
    "variant",
    "experiment",
    "rerun",
    "plots",
    "trust",
    "resume",
    "choices",
    "overrides",
    "logger",
    "tags",
)
# The keys of `trainer` that say where a run trains, or what it prints. Its other keys change the figures.
_WHERE_AND_HOW = (
    *("accelerator", "threads", "progress_bar", "tune_process", "profiler", "detect_anomaly"),
    *("num_sanity_val_steps", "log_every_n_steps", "enable_model_summary", "inference_mode"),
)
# Releases up to 0.2.0 left these out of a run's fingerprint, whatever their values.
_ONCE_UNCOUNTED = ("trainer.precision", "trainer.devices", "trainer.kernels")
# Keys that the releases lacked, with the values that mean what the releases did. With such a value a key does not
# count, so that the releases' runs are still recognised.
_AS_RELEASED = {
    "optimizer._target_": ("torch.optim.AdamW",),
    "scheduler._target_": ("xtreme.training.schedulers.Decay",),
    "debug": ("None",),
    "trainer.devices": ("1",),
    "trainer.kernels": ("fast",),
    "data.by_month": ("False",),
    "data.chosen_temperature_forecast": ("None",),
    "data.rating": ("None",),
    "data.stage": ("False",),
    "data.temperature": ("None", "False"),
    "data.temperature_forecast": ("None",),
    "loss.form": ("text",),
    "model.repeat": ("3",),
}
# Tables that other keys look their values up in, added since the releases.
_LOOKED_UP = ("published.gev_weight.", "published.heads.", "published.layers.", "published.repeat.")


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def is_bookkeeping(key: str) -> bool:
    section, _, name = key.partition(".")
    return name in ("", *_WHERE_AND_HOW) if section == "trainer" else section in _BOOKKEEPING


def deciding(parameters: Mapping[str, Any]) -> dict[str, str]:
    """Flat settings as MLflow holds them. Two runs of the same code and data that agree in these are one."""
    settings = {key: str(value) for key, value in parameters.items() if not is_bookkeeping(key)}
    usual = _AS_RELEASED | {
        "trainer.precision": ("32-true" if settings.get("recipe") == "published" else "auto",)
    }
    if settings.get("model._target_", "").startswith(("xtreme.maxima.", "xtreme.generation.")):
        usual["model.form"] = ("text",)  # the forecasters had this key already
    return {
        key: value
        for key, value in settings.items()
        if value not in usual.get(key, ()) and not key.startswith(_LOOKED_UP)
    }


def trainer_settings(parameters: Mapping[str, Any]) -> list[str]:
    """Those that change the figures, as overrides. A file of the group `trainer` may have set them."""
    return [f"{key}={value}" for key, value in deciding(parameters).items() if key.startswith("trainer.")]


def fingerprint(config: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(deciding(flatten(config)), sort_keys=True).encode()).hexdigest()[:16]


def fingerprints(config: Mapping[str, Any]) -> list[str]:
    """Today's, and the one that a release gave the same settings, if that is another."""
    uncounted = {key: value for key, value in flatten(config).items() if key not in _ONCE_UNCOUNTED}
    return list(dict.fromkeys([fingerprint(config), fingerprint(uncounted)]))


def recipe_of(config: Mapping[str, Any]) -> str:
    """A run of release 0.1.0 names none: its budget chose it."""
    return str(config.get("recipe") or default_recipe(config["budget"]["name"]))


def default_recipe(budget: str) -> str:
    return "published" if budget == "paper" else "tuned"


def key_of(override: str) -> str:
    """`model.hidden` of `+model.hidden=64`."""
    return override.partition("=")[0].lstrip("+~")
