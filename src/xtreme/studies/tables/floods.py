"""The largest floods of a test period, each with every row's forecast from one issue time.

The floods and the issue times follow from the observations alone, so that the choice favours no model.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from xtreme.studies.tables.comparison import Comparison
from xtreme.studies.tables.rows import Row
from xtreme.studies.tables.runs import TrackedRun

MOST_FLOODS = 6
_FEWEST_PANELS = 2  # the highest water stands in where there are fewer floods
MOST_ROWS = 8  # more lines cannot be told apart
_WINDOW = ["series", "origin"]


@dataclass(frozen=True)
class ForecastFlood:
    series: str
    peak_time: pd.Timestamp
    issue_time: pd.Timestamp
    observed: pd.Series  # by time, from before the issue time to the end of the horizon
    forecasts: dict[Row, pd.Series]


@dataclass(frozen=True)
class SharedFloods:
    floods: list[ForecastFlood]  # largest first
    quantity: str  # with its unit
    threshold: float | None
    rows_left_out: int


def shared_floods(comparison: Comparison, ranks: Mapping[Row, int | None]) -> SharedFloods | None:
    """Of each row its lowest seed, and of many rows the best. None unless there are forecasts."""
    lowest = {row: min(seeds, key=lambda run: int(run.seed)) for row, seeds in comparison.cells.items()}
    usable = [row for row, run in lowest.items() if run in comparison.scores]
    if comparison.example.tags["task"] != "forecast" or not usable:
        return None
    runs = {row: lowest[row] for row in sorted(usable, key=lambda row: ranks.get(row) or np.inf)[:MOST_ROWS]}
    windows = reduce(pd.Index.intersection, (comparison.scores[run].terms.index for run in runs.values()))
    thresholds = {run.metrics.get("flood_level") for run in runs.values()}
    threshold = thresholds.pop() if len(thresholds) == 1 else None

    example = next(iter(runs.values()))
    readings = _predictions(example, "observed", windows)
    floods = list(_largest(readings, threshold))
    chosen = pd.MultiIndex.from_tuples([(flood.series, flood.issue_time) for flood in floods])
    for row, run in runs.items():
        by_window = _predictions(run, "predicted", chosen).set_index("time").groupby(_WINDOW).predicted
        for flood in floods:
            flood.forecasts[row] = by_window.get_group((flood.series, flood.issue_time))
    return SharedFloods(floods, _quantity(example), threshold, len(usable) - len(runs))


def _predictions(run: TrackedRun, column: str, windows: pd.Index) -> pd.DataFrame:
    table = run.predictions([*_WINDOW, "time", column])
    assert table is not None  # the run has been scored from them
    table = table.assign(series=table.get("series", ""))
    return table[pd.MultiIndex.from_frame(table[_WINDOW]).isin(windows)]


def _largest(table: pd.DataFrame, threshold: float | None) -> Iterator[ForecastFlood]:
    """More than a horizon apart, and as yet without forecasts."""
    horizon, step = (table.time - table.origin).agg(["max", "min"])
    readings = table.drop_duplicates(["series", "time"]).sort_values("time")
    by_gauge = readings.groupby("series")["observed"]
    # In each gauge's own deviations, so that a brook's flood counts as much as a river's.
    sizes = ((readings.observed - by_gauge.transform("mean")) / by_gauge.transform("std")).fillna(0)
    for found in range(MOST_FLOODS):
        if sizes.empty:
            return
        peak = readings.loc[sizes.idxmax()]
        if found >= _FEWEST_PANELS and threshold is not None and peak.observed <= threshold:
            return
        own = readings[readings.series == peak.series]
        sizes = sizes.drop(own.index[(own.time - peak.time).abs() <= horizon], errors="ignore")
        observed = own.set_index("time").observed
        origins = table.origin[(table.series == peak.series) & (table.time == peak.time)].sort_values()
        halfway = (observed[origins.iloc[0] : peak.time].min() + peak.observed) / 2
        level = halfway if threshold is None else min(threshold, halfway)
        calm = origins[observed.reindex(origins).to_numpy() <= level]
        issue_time = calm.iloc[-1] if len(calm) else origins.iloc[0]
        shown = observed[issue_time - max(horizon / 3, step) : issue_time + horizon].asfreq(step)
        yield ForecastFlood(str(peak.series), peak.time, issue_time, shown, {})


def _quantity(run: TrackedRun) -> str:
    name, unit = run.tags["inputs"].partition(", ")[0], run.setting("unit") or run.setting("data.unit")
    return (
        name
        if unit in (None, "", "None") or name.endswith((f"({unit})", f"[{unit}]"))
        else f"{name} ({unit})"
    )
