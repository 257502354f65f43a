"""The archive as a source of forecasts to verify."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from xtreme.data.record import Record
from xtreme.durations import DAY
from xtreme.forecast.verification.stored.source import (
    QUANTILES,
    ForecastRows,
    Source,
    first_rows,
    refuse_other_clock,
)
from xtreme.operations import archive
from xtreme.reading import Seconds

_OF_WARNING = ("level", "warning_chance", "warning_stands")


def archive_source(name: str, path: Path, readings: Record) -> Source:
    def batches() -> Iterator[ForecastRows]:
        columns = ["series", "issued", "time", *archive.BY_LEAD_TIME, *archive.OF_PEAK, *_OF_WARNING]
        yield from (_rows(table, name, readings) for table in archive.batches(path, columns) if len(table))
        pa.default_memory_pool().release_unused()

    return Source(name, batches)


def _rows(table: pa.Table, name: str, readings: Record) -> ForecastRows:
    issued, times = (_seconds(table[column], name, readings) for column in ("issued", "time"))
    ids = pc.dictionary_encode(table["series"].combine_chunks())
    firsts = first_rows(ids.indices.to_numpy(), issued)
    warnings = table.select([*archive.OF_PEAK, *_OF_WARNING]).take(firsts)
    # Level by level, which is how they are scored.
    quantiles = np.array([table[column].to_numpy() for column in QUANTILES]).T
    return ForecastRows(
        np.array(ids.take(firsts).to_pylist(), dtype=object),
        issued[firsts],
        firsts,
        times,
        table["predicted"].to_numpy(),
        quantiles if np.isfinite(quantiles[:, 0]).any() else None,
        warnings=warnings.to_pandas().astype(float).rename(columns=lambda each: each.removeprefix("peak_")),
    )


def _seconds(column: pa.ChunkedArray, name: str, readings: Record) -> Seconds:
    seconds: Seconds = column.to_numpy().astype("datetime64[s]").view(np.int64)
    if readings.step < DAY:
        refuse_other_clock(name, bool(column.type.tz), readings)
    return readings.clock.from_utc(seconds) if column.type.tz else seconds
