"""How a run is named and described, so that it can be found and repeated."""

import shlex
import subprocess
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from xtreme import __version__
from xtreme.runs.settings import fingerprint, flatten, is_bookkeeping, key_of, recipe_of

# These say where and how a run was started, not what it is.
_NOT_IN_NAMES = ("model", "data", "budget", "recipe", "seed", "study", "variant", "trust", "rerun", "plots")
# Tags with a meaning of their own, which a setting's short name must not take.
_OWN_TAGS = (
    *("task", "model", "data", "loss", "sampler", "budget", "seed", "variant", "command", "fingerprint"),
    *("recipe", "folder", "host", "error", "inputs", "parameters", "hardware", "split"),
)


def run_name(config: Mapping[str, Any], data_label: str | None = None) -> str:
    """Such as `mseed on dornbirn, tuned, quick, seed 0, model.hidden=64`."""
    changed = [
        each for each in config["overrides"] if key_of(each) not in (*_NOT_IN_NAMES, "trainer.progress_bar")
    ]
    subject = (
        f"{config.get('variant') or config['choices']['model']} on {data_label or config['data']['name']}"
    )
    return ", ".join(
        [subject, recipe_of(config), config["budget"]["name"], f"seed {config['seed']}", *changed]
    )[:200]


def run_tags(config: Mapping[str, Any]) -> dict[str, str]:
    chosen = {group: str(choice) for group, choice in config["choices"].items() if choice}
    return {
        **_short_settings(config),
        **chosen,
        **({} if config.get("variant") is None else {"variant": str(config["variant"])}),
        "seed": str(config["seed"]),
        "fingerprint": fingerprint(config),
        "budget": config["budget"]["name"],
        "recipe": recipe_of(config),
        "evaluated_on": config["evaluate"],
        "command": command(config),
        "code_version": code_version(),
        "mlflow.source.name": "xtreme train",
    }


def parameters(config: Mapping[str, Any]) -> dict[str, Any]:
    return flatten({key: value for key, value in config.items() if key not in ("choices", "overrides")})


def _short_settings(config: Mapping[str, Any]) -> dict[str, str]:
    """`hidden` for `model.hidden=64`, so that MLflow's compare view shows what was varied."""
    given = {key_of(each): each.partition("=")[2] for each in config["overrides"]}
    given = {key: value for key, value in given.items() if not is_bookkeeping(key) and key not in _OWN_TAGS}
    endings = [key.rpartition(".")[2] for key in given]
    return {
        ending if endings.count(ending) == 1 and ending not in _OWN_TAGS else key: value
        for ending, (key, value) in zip(endings, given.items(), strict=True)
    }


def command(config: Mapping[str, Any]) -> str:
    return shlex.join(["xtreme", "train", *config["overrides"]])


@cache
def code_version() -> str:
    """The release, and in a checkout the commit too."""
    checkout = Path(__file__).parents[3]
    if not (checkout / ".git").exists():
        return __version__
    try:
        described = subprocess.run(
            ["git", "--no-optional-locks", "describe", "--always", "--dirty"],
            cwd=checkout,
            capture_output=True,
            text=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return __version__
    return f"{__version__}+{described.stdout.strip()}"
