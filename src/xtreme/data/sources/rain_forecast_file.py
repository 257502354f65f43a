"""Reads `data.rain_forecast=FILE[:COLUMN]`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.checksum import checksums
from xtreme.data.ids import categories_of, matched
from xtreme.data.rain_forecast import ARCHIVE, STAND_INS, RainForecast, UniformStorm
from xtreme.data.recent import by_time
from xtreme.data.record import Record
from xtreme.data.zoning import times_on
from xtreme.durations import DAY
from xtreme.errors import UserError, some_of
from xtreme.reading import (
    Reader,
    Readings,
    ReadOptions,
    Seconds,
    Timeline,
    find_timeline,
    on_clock,
    read_table,
    split_name,
)

_ISSUED, _TIME = "issued", "time"


def with_rain_forecast(record: Record, name: str | pd.Series | None, options: ReadOptions) -> Record:
    """The record with the forecasts in the file `name`; unchanged if that names no file."""
    if not isinstance(name, str | None):
        return with_rain_series(record, name)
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
    ids = next((each for each in (record.series_column, "series") if each in table.names), None)
    if is_archive:  # a gauge's times repeat from issue to issue, which any rule lets the reader pass
        options = replace(options, time=_TIME, repeated="last" if ids else options.repeated)
    readings = Reader(options, ids or (_ISSUED if is_archive else None)).read(name, is_rain=True)
    by_date = not (readings.as_written().seconds % 86400).any()
    readings = _beside(record, readings, by_date)

    amounts = pd.Series(readings.values, pd.DatetimeIndex(readings.seconds.view("datetime64[s]")))
    issued = None
    if is_archive:
        issues = find_timeline(table, None, replace(options, time=_ISSUED))
        issued = pd.Series(_issue_times(record, issues), issues.table.lines)[readings.lines].to_numpy()

    def forecast_in(rows: NDArray[np.int64]) -> RainForecast:
        own = amounts.iloc[rows]
        forecast = RainForecast.single(own) if issued is None else _archive(own, issued[rows])
        return replace(forecast, by_date=by_date, into_summed_days=record.rain_is_summed)

    if ids is None:
        forecast = forecast_in(np.arange(len(amounts)))
    else:
        rows = amounts.groupby(readings.series).indices
        forecast = _by_gauge(record, {readings.ids[each]: forecast_in(rows[each]) for each in rows})
    return replace(record, rain_forecast=forecast, checksums=record.checksums | checksums(path))


def with_rain_scenario(record: Record, given: str | pd.Series, options: ReadOptions) -> Record:
    if isinstance(given, str) and (storm := UniformStorm.parse(given)):
        return replace(record, rain_forecast=storm)
    record = with_rain_forecast(record, given, options)
    assert record.rain_forecast
    return replace(record, rain_forecast=replace(record.rain_forecast, scenario="the rain that was given"))


def with_rain_series(record: Record, amounts: pd.Series) -> Record:
    """The same for one forecast in Python. With ids and times as its index, each gauge has its own."""
    if not isinstance(getattr(amounts, "index", None), pd.MultiIndex):
        return replace(record, rain_forecast=_in_python(record, amounts))
    frame = by_time(amounts)
    if frame.shape[1] != 2:
        raise UserError(
            "the rain forecast must be a Series of amounts, indexed by times or by ids and times."
        )
    groups = frame.iloc[:, 1].groupby(categories_of(frame.iloc[:, 0]), observed=True)
    forecast = _by_gauge(record, {name: _in_python(record, own) for name, own in groups})
    return replace(record, rain_forecast=forecast)


def _in_python(record: Record, amounts: pd.Series) -> RainForecast:
    by_date = RainForecast.single(amounts).by_date
    forecast = RainForecast.single(amounts.set_axis(times_on(record, amounts.index, "the rain forecast")))
    return replace(forecast, by_date=by_date, into_summed_days=record.rain_is_summed)


def _archive(amounts: pd.Series, issued: Seconds) -> RainForecast:
    by_issue = dict(iter(amounts.groupby(issued)))
    times = np.array(list(by_issue), dtype=np.int64).view("datetime64[s]")
    return RainForecast(times, [issue.sort_index() for issue in by_issue.values()])


def _by_gauge(record: Record, forecasts: dict[str, RainForecast]) -> RainForecast:
    if len(forecasts) == 1 and record.series == ("",):
        return next(iter(forecasts.values()))
    if not (found := matched(record.series, forecasts)):
        raise UserError(
            f"the rain forecast is for {some_of([*forecasts])}, and the readings have none of these ids."
        )
    return RainForecast.by_gauge({name: forecasts[given] for name, given in found.items()})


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
