"""`xtreme list`."""

import argparse
import re
from pathlib import Path

import yaml

from xtreme.runs.configs import config_folders

_GROUPS = (
    "data",
    "sampler",
    "loss",
    "representation",
    "budget",
    "trainer",
    "optimizer",
    "scheduler",
    "callbacks",
    "logger",
    "debug",
)


def main(arguments: list[str]) -> None:
    argparse.ArgumentParser("xtreme list", description="List the choices for xtreme train.").parse_args(
        arguments
    )
    models, by_task = _choices("model"), dict[str, list[str]]()
    for name in models:
        by_task.setdefault(_task(name, models), []).append(name)
    for task, names in sorted(by_task.items()):
        print(f"model ({task}): {', '.join(names)}")
    for group in _GROUPS:
        print(f"{group}: {', '.join(_choices(group))}")
    print(f"search spaces (xtreme tune --space NAME): {', '.join(_choices('search'))}")
    print("experiment:")
    studies = _choices("experiment")
    for name, path in studies.items():
        about = (yaml.safe_load(path.read_bytes()) or {}).get("experiment", {}).get("about", "")
        print(f"  {name:<{max(map(len, studies))}}  {about}")


def _task(name: str, models: dict[str, Path]) -> str:
    """A model that names none has that of the model it builds on, or else the default."""
    text = models[name].read_text(encoding="utf-8")
    if task := re.search(r"/task: (\w+)", text):
        return task[1]
    bases = [
        base for base in re.findall(r"^\s*- (\w+)$", text, re.MULTILINE) if base in models.keys() - {name}
    ]
    return _task(bases[0], models) if bases else "forecast"


def _choices(group: str) -> dict[str, Path]:
    found = {
        path.relative_to(folder / group).with_suffix("").as_posix(): path
        for folder in reversed(config_folders())
        for path in (folder / group).rglob("[!_]*.yaml")
    }
    return dict(sorted(found.items()))
