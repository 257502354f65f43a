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
    # Of a forecasting table: the names or `key=value` of the rows whose models read the rain.
    with_rain: list[str] | None = None

    def had_rain(self, key: str) -> bool | None:
        if self.with_rain is None:
            return None
        return any(part in self.with_rain for part in key.split("; "))


def published_for(study: str) -> Published | None:
    files = {path.relative_to(FOLDER).with_suffix("").as_posix(): path for path in FOLDER.rglob("*.yaml")}
    return Published(**yaml.safe_load(files[study].read_bytes())) if study in files else None
