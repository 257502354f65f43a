"""`xtreme inspect FILE[:COLUMN]`: how a file is read."""

import argparse
import sys
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from omegaconf import OmegaConf
from pydantic import TypeAdapter, ValidationError

from xtreme.data.gridding import Column, assemble, choose_step, level_column, rain_column
from xtreme.data.record import Record
from xtreme.data.writing import as_plain_text
from xtreme.durations import Duration, describe
from xtreme.errors import UserError, suggestion
from xtreme.reading import ReadOptions
from xtreme.reading.cadence import find_cadence
from xtreme.reading.grid import parse_step
from xtreme.reading.rain import is_tip_log, looks_like_tips
from xtreme.reading.reader import Reader, split_name
from xtreme.reading.readings import Readings
from xtreme.reading.timeline import Timeline

_STEP_FOR_TIPS = "15min"


@dataclass(frozen=True)
class _Settings:
    read: ReadOptions = ReadOptions()  # noqa: RUF009 (frozen)
    step: Duration | None = None
    series: str | None = None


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
    request = parser.parse_intermixed_args(arguments)
    settings = _parse_settings(request.settings)

    reader = Reader(settings.read, settings.series)
    timeline = reader.timeline(split_name(request.name)[0])
    if settings.series is not None:
        timeline.table.require(settings.series)
    readings = reader.read(request.name)
    tips = _holds_tips(readings, settings.read, request.rain)
    step = parse_step(settings.step or _STEP_FOR_TIPS) if tips else choose_step(readings, settings.step)
    column = (rain_column if tips or request.rain else level_column)(readings, step, settings.read)
    record = assemble([column], step, has_rain=False)
    if request.csv:
        _print_csv(record, with_ids=settings.series is not None)
    else:
        for heading, finding in _findings(timeline, column, record, len(readings.values), tips).items():
            print(f"{heading:<13}{''.join(letter for letter in finding if letter.isprintable())}")


def _parse_settings(assignments: list[str]) -> _Settings:
    known = ["data.step", "data.series", *(f"data.read.{field.name}" for field in fields(ReadOptions))]
    for key, _, value in (assignment.partition("=") for assignment in assignments):
        if key not in known or not value:
            raise UserError(f"'{key}' is not a setting of the reader with a value.{suggestion(key, known)}")
    try:
        given = OmegaConf.to_container(
            OmegaConf.from_dotlist([text.removeprefix("data.") for text in assignments])
        )
        return TypeAdapter(_Settings).validate_python(given)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"][: 2 if first["loc"][0] == "read" else 1]))
        raise UserError(f"data.{key}={first['input']}: {first['msg']}.") from error
    except Exception as error:  # OmegaConf passes on the errors of YAML and of its own grammar
        raise UserError(
            f"could not parse {' '.join(assignments)}. Write KEY=VALUE or 'KEY=[A,B]'."
        ) from error


def _holds_tips(readings: Readings, options: ReadOptions, is_rain: bool) -> bool:
    if is_rain or options.rain is not None:
        return is_tip_log(readings, options.rain)
    cadence = find_cadence(readings)
    return cadence is not None and cadence.share < 0.95 and looks_like_tips(readings, cadence)


def _print_csv(record: Record, with_ids: bool) -> None:
    frame = pd.DataFrame({"time": record.times, "value": record.target})
    if with_ids:
        frame.insert(0, "series", np.array(record.series, dtype=object)[record.series_of_rows()])
    as_plain_text(frame).to_csv(
        sys.stdout, index=False, lineterminator="\n", date_format="%Y-%m-%d %H:%M:%S", float_format="%.15g"
    )


def _findings(
    timeline: Timeline, column: Column, record: Record, rows_read: int, tips: bool
) -> dict[str, str]:
    table, readings, values = timeline.table, column.readings, record.target
    time = " + ".join(table.names[position] for position in timeline.time_columns.all)
    present = values[np.isfinite(values)]
    rows = f"{rows_read:,}"
    if merged := rows_read - len(readings.values):
        rows += f", of which {merged:,} repeat a time"
    if timeline.skipped_rows:
        rows += f"; skipped {timeline.skipped_rows:,} more without a time"
    if off_grid := int((~np.isin(readings.seconds, record.times.view(np.int64))).sum()):
        rows += f"; {off_grid:,} lie between grid times, and count for the next"
    return {
        "file": table.label,
        "format": table.format,
        "column": table.listing([table.names.index(readings.name)]),
        "time column": f"{time} ({timeline.date_order.replace('_', ' ')})" if timeline.date_order else time,
        "zone": f"{timeline.zone}; times are shown in UTC"
        if timeline.zone
        else "none; times stay as written",
        "rows": rows,
        **({"series": f"{len(record.series):,}"} if timeline.id_column is not None else {}),
        "step": describe(record.step) + (", summed from bucket tips" if tips else ""),
        "span": f"{pd.Timestamp(record.times.min())} to {pd.Timestamp(record.times.max())}",
        "values": f"{len(present):,} in {len(values):,} steps",
        "gaps": _gaps(record),
        "missing": readings.describe_codes() or "no codes",
        "range": f"{present.min():.10g} to {present.max():.10g}, sum {present.sum():.10g}"
        if len(present)
        else "none",
    }


def _gaps(record: Record) -> str:
    edges = np.flatnonzero(np.diff(np.isnan(record.target), prepend=False, append=False))
    starts, lengths = edges[::2], edges[1::2] - edges[::2]
    if len(starts) == 0:
        return "none"
    longest = pd.Timestamp(record.times[starts[lengths.argmax()]])
    return f"{len(starts):,}, of {lengths.sum():,} steps in all; longest {lengths.max():,}, from {longest}"
