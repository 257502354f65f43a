"""Which of a paper's figures belongs beside a row."""

from xtreme.published import Published
from xtreme.studies.tables.rows import Row
from xtreme.studies.tables.runs import Run


def figure_for(published: Published, data: str, row: Row, run: Run | None, metric: str) -> float | None:
    if metric not in published.metrics or row.is_bound:
        return None
    for key, values in published.figures.get(data, {}).items():
        name, *conditions = key.split("; ")
        if name == row.name and all(run and run.has(*each.split("=")) for each in conditions):
            return values[published.metrics.index(metric)]
    return None
