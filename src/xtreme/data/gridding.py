"""A target, its rain and its covariates on one grid, as a record."""

import logging
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.data.record import Record
from xtreme.reading import (
    Clock,
    Column,
    Readings,
    choose_step,
    is_daily,
    level_column,
    lone_column,
    on_grids,
    own_step,
    rain_column,
)

__all__ = [
    "Column",
    "assemble",
    "choose_step",
    "level_column",
    "lone_column",
    "own_step",
    "rain_column",
]  # as released

log = logging.getLogger(__name__)


def assemble(
    columns: Sequence[Column], step: pd.Timedelta, has_rain: bool, in_service: bool = False
) -> Record:
    target, prepared = columns[0], [column.prepared for column in columns]
    for readings in prepared:
        _log(readings)
    grids, values = on_grids(columns, step, in_service)
    clock = Clock.of(target.readings)
    return Record(
        times=np.concatenate([grid.times.to_numpy() for grid in grids.values()]),
        values=values,
        columns=_distinct_names(prepared),
        step=step,
        has_rain=has_rain,
        series=tuple(grids),
        starts=(0, *accumulate(grid.length for grid in grids.values()))[:-1],
        zoned=clock.in_utc,
        clock=clock,
        rain_is_summed=has_rain and not is_daily(columns[1].readings),
        rain_unit=prepared[1].unit if has_rain else "",
        codes=_codes(columns),
    )


def _log(readings: Readings) -> None:
    if readings.traces:
        traces = ", ".join(f"{code} ({count:,})" for code, count in readings.traces.items())
        log.info("%s, '%s': a trace, taken as 0: %s", readings.label, readings.name, traces)
    if set(readings.codes) - {""}:
        log.info("%s, '%s': taken as missing: %s", readings.label, readings.name, readings.describe_codes())


def _codes(columns: Sequence[Column]) -> pd.DataFrame | None:
    parts = []
    for position, column in enumerate(columns):
        for name, own in column.gauges.items():
            if own.masked is not None and (rows := np.isnan(own.values) & ~np.isnan(own.masked)).any():
                found = {"series": name, "column": position, "time": own.seconds[rows].view("datetime64[s]")}
                parts.append(pd.DataFrame({**found, "value": own.masked[rows]}))
    return pd.concat(parts) if parts else None


def _distinct_names(columns: Sequence[Readings]) -> tuple[str, ...]:
    """Many files call their column `value`, or nothing; the file's name then tells them apart."""
    names = [column.name for column in columns]
    return tuple(
        f"{Path(column.label).name}:{column.name}"
        if names.count(column.name) > 1 or column.name.isdigit()
        else column.name
        for column in columns
    )
