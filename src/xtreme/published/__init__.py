"""The papers' own figures. `STUDY.yaml` in this folder holds those of the table that a study follows."""

from dataclasses import dataclass
from pathlib import Path

import yaml

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Published:
    source: str
    metrics: list[str]
    # By data set, then by a row's name and any `key=value` that it must have, separated by semicolons.
    figures: dict[str, dict[str, list[float | None]]]


def published_for(study: str) -> Published | None:
    files = {path.relative_to(FOLDER).with_suffix("").as_posix(): path for path in FOLDER.rglob("*.yaml")}
    return Published(**yaml.safe_load(files[study].read_bytes())) if study in files else None
