"""`xtreme inspect FILE[:COLUMN]`: how a file is read."""

import argparse
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.cli.reader_settings import parse_reader_settings
from xtreme.data.gridding import assemble
from xtreme.data.record import Record
from xtreme.data.writing import as_plain_text
from xtreme.durations import MONTH, describe
from xtreme.errors import UserError
from xtreme.quality.flags import Flag, FlagLimits, find_flags
from xtreme.reading import (
    Column,
    Reader,
    Timeline,
    is_called_rain,
    listed,
    lone_column,
    split_name,
    vocabulary,
)

_LISTED_FLAGS = 20


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="xtreme inspect", description="Say how a file is read.")
    parser.add_argument("name", metavar="FILE[:COLUMN]")
    parser.add_argument(
        "settings", nargs="*", default=[], metavar="KEY=VALUE", help="data.read.*, data.step or data.series"
    )
    parser.add_argument("--csv", action="store_true", help="print the series on its grid, as time,value")
    parser.add_argument(
        "--rain", action="store_true", help="read it as data.rain is: amounts, summed in each step"
    )
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw it with its gaps and flags, as .png, .svg or .pdf"
    )
    request = parser.parse_intermixed_args(arguments)
    settings = parse_reader_settings(request.settings)

    reader = Reader(settings.read, settings.series)
    timeline = reader.timeline(split_name(request.name)[0])
    if settings.series is not None:
        timeline.table.require(settings.series)
    readings = reader.read(request.name, request.rain or settings.read.rain is not None)
    column, step = lone_column(readings, settings.step, settings.read, request.rain)
    record = assemble([column], step, has_rain=False)
    is_rain = request.rain or column.are_tips or is_called_rain(readings, settings.read.rain)
    is_judged = not (
        is_rain or vocabulary.RAIN.search(readings.name)
    )  # rain comes in spikes and still spells
    flags = _flags(record) if is_judged else [None] * len(record.series)
    if request.plot:
        from xtreme.cli.series_plot import save_plot  # matplotlib is slow to import

        if request.plot.resolve() == Path(readings.label).resolve():
            raise UserError(f"--plot {request.plot} is the file of readings. Choose another.")
        save_plot(record, [each or [] for each in flags], Path(readings.label).name, request.plot)
    if request.csv:
        _print_csv(record, with_ids=settings.series is not None)
        return
    findings = [*_findings(timeline, column, record, len(readings.values)).items()]
    findings += _flag_findings(record, flags) if is_judged else []
    for heading, finding in [*findings, *[("plot", str(request.plot))] * bool(request.plot)]:
        print(f"{heading:<13}{''.join(letter for letter in finding if letter.isprintable())}")


def _flags(record: Record) -> Sequence[list[Flag] | None]:
    """Each series is held against its own habits; None where it is too short to show any."""
    found = []
    for first, end in pairwise([*record.starts, len(record.times)]):
        values = record.target[first:end]
        limits = FlagLimits.learn(values, record.step)
        found.append(None if limits is None else find_flags(values, limits))
    return found


def _flag_findings(record: Record, flags: Sequence[list[Flag] | None]) -> list[tuple[str, str]]:
    if all(each is None for each in flags):
        return [("flagged", "not judged: too few readings, or none that differ")]
    lines = [
        (f"{name}, " if name else "") + flag.describe(record.times[start:])
        for name, start, found in zip(record.series, record.starts, flags, strict=True)
        for flag in found or []
    ]
    count = f"{len(lines):,}" + (f"; the last {_LISTED_FLAGS}:" if len(lines) > _LISTED_FLAGS else "")
    return [("flagged", count if lines else "none"), *(("", line) for line in lines[-_LISTED_FLAGS:])]


def _print_csv(record: Record, with_ids: bool) -> None:
    frame = pd.DataFrame({"time": record.times, "value": record.target})
    if with_ids:
        frame.insert(0, "series", np.array(record.series, dtype=object)[record.series_of_rows()])
    as_plain_text(frame).to_csv(
        sys.stdout, index=False, lineterminator="\n", date_format="%Y-%m-%d %H:%M:%S", float_format="%.15g"
    )


def _findings(timeline: Timeline, column: Column, record: Record, rows_read: int) -> dict[str, str]:
    table, readings, values = timeline.table, column.prepared, record.target
    seconds = np.concatenate([own.seconds for own in column.gauges.values()])
    used = timeline.time_columns.all if (timeline.seconds % 86400).any() else timeline.time_columns.date
    time = " + ".join(table.names[position] for position in used)
    present = values[np.isfinite(values)]
    rows = f"{rows_read:,}"
    if merged := len(column.readings.values) - len(seconds):
        rows += f", of which {merged:,} repeat a time"
    if timeline.skipped_rows:
        rows += f"; skipped {timeline.skipped_rows:,} more without a time"
    if record.step != MONTH and (off_grid := int((~np.isin(seconds, record.times.view(np.int64))).sum())):
        rows += f"; {off_grid:,} lie between grid times, and count for the next"
    return {
        "file": table.label,
        "format": table.format,
        "column": listed([(readings.name, table.descriptions.get(readings.name, ""))]),
        **({"unit": readings.unit} if readings.unit else {}),
        "time column": f"{time} ({timeline.date_order.replace('_', ' ')})" if timeline.date_order else time,
        "zone": _zone(record),
        "rows": rows,
        **({"series": f"{len(record.series):,}"} if timeline.id_column is not None else {}),
        "step": describe(record.step) + (", summed from bucket tips" if column.are_tips else ""),
        "span": f"{pd.Timestamp(record.times.min())} to {pd.Timestamp(record.times.max())}",
        "values": f"{len(present):,} in {len(values):,} steps",
        "gaps": _gaps(record),
        "missing": readings.describe_codes() or "no codes",
        **(
            {"traces": f"{readings.traces.total():,}, as 0: {', '.join(readings.traces)}"}
            if readings.traces
            else {}
        ),
        "range": f"{present.min():.10g} to {present.max():.10g}, sum {present.sum():.10g}"
        if len(present)
        else "none",
    }


def _zone(record: Record) -> str:
    if not record.zone:
        return "none; times stay as written"
    return f"{record.zone}; {'times are shown in UTC' if record.zoned else 'daily values keep their dates'}"


def _gaps(record: Record) -> str:
    edges = np.flatnonzero(np.diff(np.isnan(record.target), prepend=False, append=False))
    starts, lengths = edges[::2], edges[1::2] - edges[::2]
    if len(starts) == 0:
        return "none"
    longest = pd.Timestamp(record.times[starts[lengths.argmax()]])
    return f"{len(starts):,}, of {lengths.sum():,} steps in all; longest {lengths.max():,}, from {longest}"
