"""Reads `data.rain_forecast=FILE[:COLUMN]`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.rain_forecast import STAND_INS, RainForecast
from xtreme.data.record import Record
from xtreme.errors import UserError
from xtreme.reading import ReadOptions
from xtreme.reading.formats import read_table
from xtreme.reading.reader import Reader, split_name
from xtreme.reading.timeline import find_timeline

_ISSUED, _TIME = "issued", "time"


def with_rain_forecast(record: Record, name: str | None, options: ReadOptions) -> Record:
    """The record with the forecasts in the file `name`; unchanged if that names no file."""
    if name is None or name in STAND_INS:
        return record
    path = split_name(name)[0]
    table = read_table(path, options)
    is_archive = _ISSUED in (column.strip().lower() for column in table.names)
    reader = Reader(replace(options, time=_TIME), _ISSUED) if is_archive else Reader(options)
    readings = reader.read(name)
    if record.zoned not in (None, bool(readings.zone)) and record.step < pd.Timedelta(days=1):
        raise UserError(
            f"only one of {path} and the target gives a time zone. Set data.read.zone for the other."
        )

    if is_archive:
        issues = find_timeline(table, None, replace(options, time=_ISSUED))
        seconds = pd.Series(issues.seconds, issues.table.lines)[readings.lines].to_numpy()
        amounts = pd.Series(readings.values, pd.DatetimeIndex(readings.seconds.view("datetime64[s]")))
        by_issue = dict(iter(amounts.groupby(seconds)))
        issued = np.array(list(by_issue), dtype=np.int64).view("datetime64[s]")
        forecast = RainForecast(issued, [issue.sort_index() for issue in by_issue.values()])
    else:
        forecast = RainForecast.single(readings.by_series()[""])
    return replace(record, rain_forecast=forecast, checksums=record.checksums | checksums(path))
