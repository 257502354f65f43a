"""A scheduled call: its forecasts are held against the last call's, kept in the archive, and reported once."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from xtreme.caveats import InputWarning
from xtreme.durations import DAY
from xtreme.errors import some_of
from xtreme.forecast.inference.gauge_forecast import GaugeForecast
from xtreme.forecast.inference.issued import IssuedForecasts
from xtreme.operations.archive import BY_LEAD_TIME, FORMAT_VERSION, OF_PEAK, Archive, schema
from xtreme.operations.changes import Change, NetworkState


@dataclass(frozen=True)
class ArchivedCall:
    issued: IssuedForecasts  # with the warnings that are held from the call before
    changes: Sequence[Change]
    archive: Archive
    table: pa.Table

    def keep(self) -> str:
        """Adds the forecasts that the archive lacks. Gives a sentence if it had other ones in their place."""
        if not len(self.table):
            return ""
        model, readings = (
            self.table["model"][0].as_py(),
            {each.name: each.feed.reading for each in self.issued.gauges},
        )
        kept = self.archive.add(self.table)
        # Readings get revised, but without ids this is more likely another gauge, whose forecasts would be lost.
        differs = (kept["model"] != model) | ((kept["series"] == "") & (kept["reading"] != readings.get("")))
        if not differs.any():
            return ""
        names = [name for name in kept["series"][differs] if name]
        return (
            f"The archive keeps its earlier forecast{f' of {some_of(names)}' if names else ''} for this issue "
            "time, which is by another model or from other readings. Give each model, and each gauge without "
            "an id, an archive of its own."
        )


@contextmanager
def archived(
    path: Path, issued: IssuedForecasts, warnings: Sequence[InputWarning], model: str
) -> Iterator[ArchivedCall]:
    """The changes count as reported only if the block succeeds, so a failure repeats them and loses none."""
    rows_per_day = sum(gauge.layout.horizon * (DAY / gauge.layout.step) for gauge in issued.gauges)
    with Archive.locked(path, issued.zoned, rows_per_day) as archive:
        before = NetworkState.load(path)
        newest, now = before.newest_reading(issued), pd.Timestamp.now()
        if newest is None:
            issued.refuse_if_empty()  # a job that has never worked has a mistake, and no outage
        # A look back changes nothing of today. A reading from the future must not make every call one.
        looks_back = bool(issued.time.is_given and newest and issued.time.time < newest <= now + DAY)
        changes: list[Change] = []
        after = before
        if not looks_back:
            issued = before.applied_to(issued)
            after, changes = before.advance(issued, warnings)
        yield ArchivedCall(issued, changes, archive, as_table(issued, warnings, model))
        after.save(path)


def as_table(issued: IssuedForecasts, warnings: Sequence[InputWarning], model: str) -> pa.Table:
    """In the archive's columns."""
    columns, gauges = schema(issued.zoned), issued.forecasts
    if not gauges:
        return columns.empty_table()
    texts: dict[str, list[str]] = {}
    for warning in warnings:
        if warning.of_feed and not warning.series and len(issued.gauges) > 1:
            continue  # it names the late gauges, each of which gets a sentence of its own
        texts.setdefault(warning.series, []).append(warning.text)
    for gauge in gauges if len(issued.gauges) > 1 else ():
        if gauge.feed.overdue:
            texts.setdefault(gauge.name, []).append(gauge.feed.lateness)
    shared = {"unit": issued.layout.unit, "model": model, "format_version": FORMAT_VERSION}
    rows = [
        shared
        | _of_forecast(
            gauge, [text for name in dict.fromkeys([gauge.name, ""]) for text in texts.get(name, [])]
        )
        for gauge in gauges
    ]
    table = pa.Table.from_pylist(rows, columns).take(
        np.arange(len(gauges)).repeat([len(each.times) for each in gauges])
    )
    for name, values in issued.table().filter(["time", *BY_LEAD_TIME]).items():
        column = columns.field(name)
        table = table.set_column(
            columns.get_field_index(name), column, pa.array(values).cast(column.type, safe=False)
        )
    return table


def _of_forecast(gauge: GaugeForecast, warnings: Sequence[str]) -> dict[str, Any]:
    status, peak = gauge.status, gauge.peak
    return {
        **{
            key: status[key]
            for key in ("reading", "level", "chance", "warning_chance", "warning_stands", "state")
        },
        **(dict(zip(OF_PEAK, [*peak.quantiles[0], peak.tail_shape], strict=True)) if peak else {}),
        "series": gauge.name,
        "issued": gauge.feed.time,
        "called": gauge.feed.issue_time,
        "levels": json.dumps(status["levels"], ensure_ascii=False),
        "warnings": "\n".join(warnings),
    }
