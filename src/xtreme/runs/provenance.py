"""How a run is named and described, so that it can be found and repeated."""

import shlex
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from xtreme import __version__
from xtreme.data.checksum import sha256_of
from xtreme.runs.settings import DEBUGGING, LEVELS_CHECKSUM, fingerprint, flatten, is_bookkeeping, key_of
from xtreme.runs.spec import RunSpec

# These say where and how a run was started, not what it is.
_NOT_IN_NAMES = ("model", "data", "budget", "recipe", "seed", "study", "variant", "trust", "rerun", "plots")
# Tags with a meaning of their own, which a setting's short name must not take.
_OWN_TAGS = (
    *("task", "model", "data", "loss", "sampler", "budget", "seed", "variant", "command", "fingerprint"),
    *("recipe", "folder", "host", "error", "inputs", "parameters", "hardware", "split"),
)


def run_name(spec: RunSpec, data_label: str | None = None, label: str = "") -> str:
    """Such as `mseed on dornbirn, tuned, quick, seed 0, model.hidden=64`, after its label in a sweep."""
    changed = [
        each for each in spec.overrides if key_of(each) not in (*_NOT_IN_NAMES, "trainer.progress_bar")
    ]
    subject = f"{spec.variant or spec.model_name} on {data_label or spec.data['name']}"
    name = ", ".join([subject, spec.recipe, spec.budget, f"seed {spec.seed}", *changed])
    return (f"{label}: {name}" if label else name)[:200]


def run_tags(spec: RunSpec) -> dict[str, str]:
    return {
        **_short_settings(spec.overrides),
        **{group: choice for group, choice in spec.choices.items() if choice},
        **({} if spec.variant is None else {"variant": spec.variant}),
        **({DEBUGGING: spec.debug} if spec.debug else {}),
        "seed": str(spec.seed),
        "fingerprint": fingerprint(spec.stored),
        **({LEVELS_CHECKSUM: checksum} if (checksum := levels_checksum(spec)) else {}),
        "budget": spec.budget,
        "recipe": spec.recipe,
        "evaluated_on": spec.evaluate,
        "command": command(spec.overrides),
        "code_version": code_version(),
        "mlflow.source.name": "xtreme evaluate" if spec.checkpoint else "xtreme train",
    }


def levels_checksum(spec: RunSpec) -> str | None:
    """Of the file that `task.flood_level` names, if any: levels are revised under the same name."""
    if isinstance(name := spec.task.get("flood_level"), str):
        with suppress(OSError, RuntimeError):  # the task will say what is wrong with it
            return sha256_of(Path(name).expanduser())[:16]
    return None


def parameters(spec: RunSpec) -> dict[str, Any]:
    return flatten({key: value for key, value in spec.stored.items() if key not in ("choices", "overrides")})


def _short_settings(overrides: Sequence[str]) -> dict[str, str]:
    """`hidden` for `model.hidden=64`, so that MLflow's compare view shows what was varied."""
    given = {key_of(each): each.partition("=")[2] for each in overrides}
    given = {key: value for key, value in given.items() if not is_bookkeeping(key) and key not in _OWN_TAGS}
    endings = [key.rpartition(".")[2] for key in given]
    return {
        ending if endings.count(ending) == 1 and ending not in _OWN_TAGS else key: value
        for ending, (key, value) in zip(endings, given.items(), strict=True)
    }


def command(overrides: Sequence[str]) -> str:
    return shlex.join(
        ["xtreme", "evaluate" if "checkpoint" in map(key_of, overrides) else "train", *overrides]
    )


@cache
def code_version() -> str:
    """The release, and in a checkout the commit too."""
    checkout, describe = Path(__file__).parents[3], "git --no-optional-locks describe --always --dirty"
    with suppress(OSError, subprocess.CalledProcessError):
        if (checkout / ".git").exists():
            commit = subprocess.check_output(describe.split(), cwd=checkout, stderr=subprocess.DEVNULL)
            return f"{__version__}+{commit.decode().strip()}"
    return __version__
