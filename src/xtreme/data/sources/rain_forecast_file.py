"""Reads `data.rain_forecast=FILE[:COLUMN]`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.rain_forecast import ARCHIVE, STAND_INS, RainForecast
from xtreme.data.record import Record
from xtreme.data.zoning import times_on
from xtreme.durations import DAY
from xtreme.errors import UserError
from xtreme.reading import ReadOptions
from xtreme.reading.clocks import on_clock
from xtreme.reading.formats import read_table
from xtreme.reading.grid import Seconds
from xtreme.reading.reader import Reader, split_name
from xtreme.reading.readings import Readings
from xtreme.reading.timeline import Timeline, find_timeline

_ISSUED, _TIME = "issued", "time"


def with_rain_forecast(record: Record, name: str | None, options: ReadOptions) -> Record:
    """The record with the forecasts in the file `name`; unchanged if that names no file."""
    if name is None or name in STAND_INS or (name == ARCHIVE and record.rain_forecast):
        return record
    if name == ARCHIVE and not Path(name).is_file():
        raise UserError(
            f"data.rain_forecast={ARCHIVE} needs a data set that comes with forecasts, such as data=hoopla. "
            "For other data, name a file of forecasts."
        )
    path = split_name(name)[0]
    table = read_table(path, options)
    is_archive = _ISSUED in (column.strip().lower() for column in table.names)
    reader = Reader(replace(options, time=_TIME), _ISSUED) if is_archive else Reader(options)
    readings = reader.read(name, is_rain=True)
    by_date = not (readings.as_written().seconds % 86400).any()
    readings = _beside(record, readings, by_date)

    if is_archive:
        issues = find_timeline(table, None, replace(options, time=_ISSUED))
        seconds = pd.Series(_issue_times(record, issues), issues.table.lines)[readings.lines].to_numpy()
        amounts = pd.Series(readings.values, pd.DatetimeIndex(readings.seconds.view("datetime64[s]")))
        by_issue = dict(iter(amounts.groupby(seconds)))
        issued = np.array(list(by_issue), dtype=np.int64).view("datetime64[s]")
        forecast = RainForecast(issued, [issue.sort_index() for issue in by_issue.values()])
    else:
        forecast = RainForecast.single(readings.by_series()[""])
    forecast = replace(forecast, by_date=by_date, into_summed_days=record.rain_is_summed)
    return replace(record, rain_forecast=forecast, checksums=record.checksums | checksums(path))


def with_rain_series(record: Record, amounts: pd.Series) -> Record:
    """The same for one forecast in Python."""
    by_date = RainForecast.single(amounts).by_date
    forecast = RainForecast.single(amounts.set_axis(times_on(record, amounts.index, "the rain forecast")))
    return replace(
        record, rain_forecast=replace(forecast, by_date=by_date, into_summed_days=record.rain_is_summed)
    )


def _beside(record: Record, readings: Readings, by_date: bool) -> Readings:
    if record.zoned is None:  # a built-in data set, whose times are UTC if they have a zone at all
        return readings if record.step >= DAY else readings.as_utc()
    if by_date and not readings.zone:  # the days of the gauge's own zone
        return replace(readings, seconds=record.clock.from_local(readings.seconds))
    return on_clock(readings, replace(record.clock, is_daily=record.step >= DAY), "the target")


def _issue_times(record: Record, issues: Timeline) -> Seconds:
    """An issue is a moment, even if there is one a day."""
    if issues.zone and record.zone:
        return record.clock.from_utc(issues.seconds)
    if issues.offsets is not None:
        return issues.seconds + issues.offsets * (issues.zone_is_declared and record.zoned is not None)
    return record.clock.from_local(issues.seconds)
