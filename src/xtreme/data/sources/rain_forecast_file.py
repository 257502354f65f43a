"""`data.rain_forecast` and `data.rain_scenario`, as amounts in the rain gauge's unit."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.caveats import notice, warn
from xtreme.data.rain_forecast import STAND_INS, RainForecast, UniformStorm
from xtreme.data.record import Record
from xtreme.data.sources.weather_columns import RAIN
from xtreme.data.sources.weather_table import Given, WeatherTable, names_archive, read_weather
from xtreme.data.weather_forecast import Values
from xtreme.errors import UserError
from xtreme.reading import ReadOptions, is_running_total, rain_unit

_ROUNDING = 0.05  # below zero, in the gauge's unit: what taking differences of rounded totals leaves
_CUMULATIVE = re.compile(r"(?<!ac)cumul|running", re.IGNORECASE)
_SERVICES_AMOUNTS = ("quantitativePrecipitation (mm)", "precipitation_amount (mm)")
_MOST_IN_A_STEP = {"m": 0.5, "in": 12.0}  # a gauge that reads more is in millimetres


def with_rain_forecast(record: Record, given: Given | None, options: ReadOptions) -> Record:
    """The record with the forecasts in a file or a frame; unchanged if `given` is neither."""
    if given is None or (isinstance(given, str) and given in STAND_INS):
        return record
    if names_archive(given, "rain", record.rain_forecast is not None):
        return record
    return _with_rain(record, read_weather(record, given, RAIN, options), options)


def with_rain_series(record: Record, amounts: pd.Series) -> Record:
    return with_rain_forecast(record, amounts, ReadOptions())


def with_rain_scenario(record: Record, given: Given, options: ReadOptions) -> Record:
    if isinstance(given, str) and (storm := UniformStorm.parse(given)):
        given_in, wanted = rain_unit(record.given_rain_unit), rain_unit(record.rain_unit)
        factor = given_in.millimetres / wanted.millimetres if given_in and wanted else 1
        return replace(record, rain_forecast=replace(storm, amount=storm.amount * factor))
    if isinstance(given, int | float) or (
        isinstance(given, str) and re.fullmatch(r"[-\d. ]+(mm|in)?(/.*)?", given) and not Path(given).exists()
    ):
        raise UserError(
            f"the rain scenario {given} is no file. Write an amount in the rain gauge's unit, and its duration: 50/10h."
        )
    table = read_weather(record, given, RAIN, options)
    if (
        len(table.issues) > len({issue.gauge for issue in table.issues})
        or table.issues[0].values.shape[1] > 1
    ):
        raise UserError(
            f"a scenario is one course of rain, and {table.first.label} has several members or issues. "
            "Name one column, or give it as data.rain_forecast."
        )
    name = f"the rain in {Path(table.first.label).name}" if table.checksums else "the rain that was given"
    return _with_rain(record, table, options, name)


def _with_rain(record: Record, table: WeatherTable, options: ReadOptions, scenario: str = "") -> Record:
    unit = rain_unit(table.first.unit)
    if table.first.unit and unit is None:
        raise UserError(f"{table.label} is in {table.first.unit}, which is no unit of precipitation.")
    rate_seconds = 0
    if unit and unit.seconds:
        rate_seconds, per_hour = 3600, 3600 / unit.seconds
        table = table.converted(lambda rates: rates * per_hour)
    else:
        table = _without_running_totals(table, options)
    if (factor := _to_gauges_unit(record, table)) != 1:
        table = table.converted(lambda amounts: amounts * factor)
    forecast = _without_rounding(table).as_forecast(
        RainForecast, record, scenario=scenario, rate_seconds=rate_seconds
    )
    return replace(record, rain_forecast=forecast, checksums=record.checksums | table.checksums)


def _to_gauges_unit(record: Record, table: WeatherTable) -> float:
    """A forecast that states no unit is in that of the gauge's file."""
    own, gauge = rain_unit(table.first.unit or record.given_rain_unit), rain_unit(record.rain_unit)
    if own is None or not record.has_rain or (gauge is None and own.depth == "mm"):
        return 1
    if gauge is None:
        if not np.nanmax(record.values[:, 1], initial=0) > _MOST_IN_A_STEP.get(own.depth, np.inf):
            warn(
                f"{table.label} has the unit {own.depth}. The past rain states no unit, and is taken to share it. "
                f"If it does not, state it in that column's name, as in '{record.columns[1]} (mm)'."
            )
            return 1
        gauge = rain_unit("mm")
    assert gauge
    if own.depth != gauge.depth:
        notice(f"{table.label} was converted from {own.depth} to {gauge.depth}, the unit of the past rain.")
    return own.millimetres / gauge.millimetres


def _without_running_totals(table: WeatherTable, options: ReadOptions) -> WeatherTable:
    first = table.first
    if first.is_running_total or _CUMULATIVE.search(first.name):
        return table.converted(_differences)
    if first.name in _SERVICES_AMOUNTS:
        return table
    evidence = [_signs_of_a_total(issue.values) for issue in table.issues]
    signs = 0 if min(evidence) < 0 else max(evidence)
    # Weather models write their totals since the start of the run in these units.
    is_expected = (
        re.match(r"m\b|kg", first.unit) or "accum" in first.name.lower() or options.rain == "cumulative"
    )
    if signs and is_expected:
        notice(f"{table.label} is a running total, so its differences are used.")
        # One that starts from 0 is stamped at moments, even if these are midnights.
        by_date = table.by_date and any(issue.values[0].any() for issue in table.issues)
        return replace(table.converted(_differences), by_date=by_date)
    remedy = "If it is one, put 'cumulative' in the column's name. If it is not, add a last row of 0."
    if signs == 2 or (min(evidence) < 0 and is_running_total(first.rows(first.series == first.series[0]))):
        raise UserError(f"{table.label} rises and then stays up, so it looks like a running total. {remedy}")
    if signs:
        warn(f"{table.label} never falls, and may be a running total. It is taken as amounts. {remedy}")
    return table


def _signs_of_a_total(values: Values) -> int:
    """2 if some member plainly is a running total, 1 if it may be, 0 if nothing tells, and -1 if one falls."""
    changes = np.diff(values, axis=0)
    noise = 0.002 * np.nanmax(values, axis=0, initial=0)
    if (changes < -noise).any():
        return -1
    rises, stays_up = (changes > noise).sum(axis=0), ((changes <= noise) & (values[1:] > 0)).sum(axis=0)
    bends = np.diff(changes, axis=0)
    is_uneven = (bends > noise).any(axis=0) & (bends < -noise).any(axis=0)  # unlike a storm that builds up
    # Long amounts that were spread over their hours also rise and stay, but never rise twice running.
    climbs = ((changes[1:] > noise) & (changes[:-1] > noise)).any(axis=0)
    if ((climbs & (stays_up >= max(3, len(values) / 4))) | (is_uneven & (rises >= 10))).any():
        return 2
    return int(
        (((rises >= 1) & (stays_up >= 6)) | (climbs & (stays_up >= 3)) | (is_uneven & (rises >= 4))).any()
    )


def _differences(totals: Values) -> Values:
    """A total counts from the start of its forecast, and starts again where it falls by more than half."""
    changes = np.diff(totals, axis=0, prepend=0)
    return np.where(changes < -totals, totals, changes).clip(min=0)


def _without_rounding(table: WeatherTable) -> WeatherTable:
    largest = max(np.nanmax(issue.values, initial=0) for issue in table.issues)
    least = -max(_ROUNDING, 0.01 * largest)
    if count := sum(((issue.values < 0) & (issue.values >= least)).sum() for issue in table.issues):
        notice(f"{table.label} is just below zero in {count:,} of its values, which are taken as 0.")
        return table.converted(lambda amounts: np.where(amounts >= least, amounts.clip(min=0), amounts))
    return table
