"""The papers' own figures. `published_figures/STUDY.yaml` holds those of the table that a study follows."""

from dataclasses import dataclass
from pathlib import Path

import yaml

from xtreme.studies.tables.rows import Row
from xtreme.studies.tables.runs import Run

FOLDER = Path(__file__).parent / "published_figures"


@dataclass(frozen=True)
class Published:
    source: str
    metrics: list[str]
    # By data set, then by a row's name and any `key=value` that it must have, separated by semicolons.
    figures: dict[str, dict[str, list[float | None]]]

    def figure(self, data: str, row: Row, run: Run | None, metric: str) -> float | None:
        if metric not in self.metrics or row.is_bound:
            return None
        for key, values in self.figures.get(data, {}).items():
            name, *conditions = key.split("; ")
            if name == row.name and all(run and run.has(*each.split("=")) for each in conditions):
                return values[self.metrics.index(metric)]
        return None


def published_for(study: str) -> Published | None:
    files = {path.relative_to(FOLDER).with_suffix("").as_posix(): path for path in FOLDER.rglob("*.yaml")}
    return Published(**yaml.safe_load(files[study].read_bytes())) if study in files else None
