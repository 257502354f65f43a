"""Which row of a table each run belongs to: its model, and the settings that tell it from the others."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from xtreme.runs.settings import deciding, is_bookkeeping, key_of, trainer_settings
from xtreme.studies.tables.comparable import SPLIT_SETTINGS
from xtreme.studies.tables.runs import TrackedRun

_NOT_IN_LABELS = ("model", "data", "data.name", "budget", "recipe", "seed", "evaluate", *SPLIT_SETTINGS)
# References that know what no model can.
_IDEALS = ("true_gev", "real training windows")


class RowKind(IntEnum):
    MODELS = 0
    REFERENCES = 1
    BOUNDS = 2


@dataclass(frozen=True)
class Row:
    name: str  # of the model, the study's variant or the reference
    settings: tuple[str, ...] = ()
    is_bound: bool = False

    @classmethod
    def of_reference(cls, name: str) -> "Row":
        return cls(name, is_bound=name in _IDEALS)


def assign_rows(runs: list[TrackedRun]) -> dict[TrackedRun, Row]:
    everywhere = _shared(runs, lambda run: "")[""]
    by_data, by_variant = _shared(runs, lambda run: run.data), _shared(runs, _name)
    rows, models = {}, defaultdict(set)
    for run in runs:
        models[_name(run)].add(run.tags["model"])
    recipes_differ = len({run.recipe for run in runs}) > 1
    for run in runs:
        silent = everywhere | {each for each in by_data[run.data] if key_of(each).startswith("data.")}
        if "variant" in run.tags:  # its name stands for what it sets
            silent |= by_variant[_name(run)]
        settings = {each for each in _settings(run) if each not in silent}
        if len(models[_name(run)]) > 1:
            settings.add(f"model={run.tags['model']}")
        if recipes_differ:
            settings.add(f"recipe={run.recipe}")
        if is_bound := run.has("data.rain_forecast", "observed"):
            settings.add("data.rain_forecast=observed")
        rows[run] = Row(_name(run), tuple(sorted(settings)), is_bound)
    return rows


def common_settings(runs: list[TrackedRun]) -> list[str]:
    return sorted(
        set.intersection(*({*_settings(run, ("model", "data", "budget", "recipe", "seed"))} for run in runs))
    )


def newest(runs: list[TrackedRun]) -> list[TrackedRun]:
    """Of one cell's runs, the last of each seed, but for those from before a change of the defaults."""
    latest = deciding(runs[-1].parameters | {"seed": ""})
    alike = [run for run in runs if deciding(run.parameters | {"seed": ""}) == latest]
    return list({run.seed: run for run in alike}.values())


def in_order(rows: Sequence[Row], names: Sequence[str]) -> list[Row]:
    """By `names`, then as they first appear; within a name by settings, numbers counting as numbers."""
    order = list(dict.fromkeys([*names, *(row.name for row in rows)]))

    def place(row: Row) -> tuple[int, list[str | float]]:
        parts = re.split(r"(\d+\.?\d*(?:e-?\d+)?)", " ".join(row.settings))
        return order.index(row.name), [float(part) if index % 2 else part for index, part in enumerate(parts)]

    return sorted(set(rows), key=place)


def labels(rows: Sequence[Row]) -> dict[Row, str]:
    """Keys are cut to their last word wherever that leaves no two alike."""
    keys = {key_of(setting) for row in rows for setting in row.settings}
    endings = [key.rpartition(".")[2] for key in keys]

    def short(setting: str) -> str:
        ending = key_of(setting).rpartition(".")[2]
        unique = endings.count(ending) == 1 and "=" in setting
        return f"{ending}={setting.partition('=')[2]}" if unique else setting

    return {row: ", ".join([row.name, *map(short, row.settings)]) for row in rows}


def shortened(label: str, most: int = 48) -> str:
    """For a plot. Its end is kept, since that is where two rows differ."""
    return label if len(label) <= most else f"{label[:20]}…{label[21 - most :]}"


def _name(run: TrackedRun) -> str:
    return run.tags.get("variant", run.tags["model"])


def _settings(run: TrackedRun, left_out: Sequence[str] = _NOT_IN_LABELS) -> list[str]:
    # In a sweep Hydra escapes the colon of FILE:COLUMN, and in a single run it does not.
    last = {key_of(each): each.lstrip("+").replace("\\:", ":") for each in run.overrides}
    typed = [
        key for key in last if key not in left_out and not (is_bookkeeping(key) or key.startswith("trainer."))
    ]
    return [*(last[key] for key in typed), *trainer_settings(run.parameters)]


def _shared(runs: list[TrackedRun], group: Callable[[TrackedRun], str]) -> dict[str, set[str]]:
    members = defaultdict(list)
    for run in runs:
        members[group(run)].append(set(_settings(run)))
    return {name: set.intersection(*settings) for name, settings in members.items()}


Section = RowKind  # its name in release 0.2.0
