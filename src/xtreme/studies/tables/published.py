"""Which of a paper's figures belongs beside a row."""

from xtreme.published import Published
from xtreme.studies.tables.rows import Row
from xtreme.studies.tables.runs import TrackedRun


def figure_for(
    published: Published, data: str, row: Row, run: TrackedRun | None, metric: str
) -> float | None:
    key = _key(published, data, row, run)
    if key is None or metric not in published.metrics:
        return None
    return published.figures[data][key][published.metrics.index(metric)]


def had_rain(published: Published, data: str, row: Row, run: TrackedRun | None) -> bool | None:
    """Whether the published model read the rain; None where the table has no such row, or no rain."""
    key = _key(published, data, row, run)
    return None if key is None else published.had_rain(key)


def _key(published: Published, data: str, row: Row, run: TrackedRun | None) -> str | None:
    for key in () if row.is_bound else published.figures.get(data, {}):
        name, *conditions = key.split("; ")
        if name == row.name and all(run and run.has(*each.split("=")) for each in conditions):
            return key
    return None
