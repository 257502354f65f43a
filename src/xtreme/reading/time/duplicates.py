"""One value for each time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.reading.readings import Readings


def merge_repeats(readings: Readings, rule: str | None) -> Readings:
    """Equal values count once and a missing one gives way; different ones need `rule`."""
    is_new = np.concatenate([[True], (np.diff(readings.seconds) != 0) | (np.diff(readings.series) != 0)])
    if is_new.all():
        return readings
    moments = np.cumsum(is_new) - 1
    groups = pd.Series(readings.values).groupby(moments)
    if rule is None:
        first = groups.first().to_numpy()[moments]
        conflicts = np.flatnonzero(np.isfinite(readings.values) & (readings.values != first))
        if len(conflicts):
            raise UserError(_conflict(readings, conflicts, first[conflicts[0]]))
    merged = groups.sum(min_count=1) if rule == "sum" else groups.agg(rule or "first")
    return replace(readings.rows(is_new), values=merged.to_numpy())


def _conflict(readings: Readings, rows: np.ndarray, first: float) -> str:
    row = rows[0]
    remedy = "Set data.read.repeated to first, last, mean or sum"
    if len(rows) >= len(readings.values) / 10:
        remedy += "; or, if the file holds several series, name their column of ids with data.series"
    if not readings.zone and readings.time(row).day_of_week == 6 and readings.time(row).hour < 4:
        remedy += "; or, if the clocks went back that night, set data.read.zone (Europe/Berlin, say)"
    return (
        f"{readings.place(row)}: the time {readings.time(row)} is repeated with two values, "
        f"{first:g} and {readings.values[row]:g}. {remedy}."
    )
