"""Which keys of a config decide a run's figures, and which only say where and how it was started."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

LEVELS_CHECKSUM = "flood_levels_checksum"  # a tag
_BOOKKEEPING = (
    "study",
    "variant",
    "experiment",
    "rerun",
    "plots",
    "trust",
    "resume",
    "trainer",
    "choices",
    "overrides",
)


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def is_bookkeeping(key: str) -> bool:
    return key.partition(".")[0] in _BOOKKEEPING


def deciding(parameters: Mapping[str, Any]) -> dict[str, str]:
    """Flat settings as MLflow holds them. Two runs of the same code and data that agree in these are one."""
    return {key: str(value) for key, value in parameters.items() if not is_bookkeeping(key)}


def fingerprint(config: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(deciding(flatten(config)), sort_keys=True).encode()).hexdigest()[:16]


def recipe_of(config: Mapping[str, Any]) -> str:
    """A run of release 0.1.0 names none: its budget chose it."""
    return str(config.get("recipe") or default_recipe(config["budget"]["name"]))


def default_recipe(budget: str) -> str:
    return "published" if budget == "paper" else "tuned"


def key_of(override: str) -> str:
    """`model.hidden` of `+model.hidden=64`."""
    return override.partition("=")[0].lstrip("+~")
