"""What sets each run of a sweep apart, in the few characters of a name that MLflow's tables and legends show."""

import re
from collections.abc import Sequence

from xtreme.runs.settings import key_of

SHOWN = 20
LABEL_VARIABLE = "XTREME_RUN_LABEL"  # by which Hydra hands a job its label, under any launcher
_ORDER = {"variant": -3, "model": -2, "data": -1, "seed": 1}  # any other key counts as 0


def sweep_labels(jobs: Sequence[Sequence[str]]) -> list[str]:
    """One for each job's overrides. No two begin with the same `SHOWN` characters.

    >>> sweep_labels([["model=dan", "optimizer=sgd", "seed=0"], ["model=dan", "optimizer=adam", "seed=1"]])
    ['sgd', 'adam']
    >>> sweep_labels([["model.hidden=8"], ["model.hidden=16"]])
    ['hidden=8', 'hidden=16']
    """
    settings = [{key_of(each): each.partition("=")[2].strip("'\"") for each in job} for job in jobs]
    keys = _telling_keys(settings)
    for with_keys in (True, False):
        labels = [" ".join(_word(key, job[key], with_keys) for key in keys if key in job) for job in settings]
        if len({label[:SHOWN] for label in labels}) == len(labels):
            return labels
    return [f"#{number} {label}".strip() for number, label in enumerate(labels)]


def _telling_keys(settings: list[dict[str, str]]) -> list[str]:
    """A key that follows from earlier ones, as a variant's settings do from its name, is left out."""
    keys: list[str] = []
    kinds = 1
    for key in sorted(
        dict.fromkeys(key for job in settings for key in job), key=lambda key: _ORDER.get(key, 0)
    ):
        if (more := len({tuple(map(job.get, [*keys, key])) for job in settings})) > kinds:
            keys, kinds = [*keys, key], more
    return keys


def _word(key: str, value: str, with_key: bool) -> str:
    """A name such as `sgd` speaks for itself, and a number does not."""
    if key != "variant":
        value = re.split(r"[/\\]", value)[-1] or value  # of a path, the file's name
    is_name = value[:1].isalpha() and value.lower() not in ("true", "false", "null", "none", "auto")
    return f"{key.rpartition('.')[2]}={value}" if with_key and not is_name else value
