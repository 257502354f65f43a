"""Which columns of anyone's file of forecasts hold what."""

import re
from dataclasses import dataclass

from xtreme.data.record import Record
from xtreme.data.sources.weather_columns import ensembles, key_columns
from xtreme.errors import UserError
from xtreme.reading import Table, is_number, is_stamp, without_unit

_ISSUED = re.compile(r"issue|issued (at|on)|origin|init|basis.?time|cutoff")
_VALID = re.compile(r"time|valid.?(time|date|at)?|target.?(time|date)")
_GAUGE = re.compile(
    r"series|id|(station|site|gau?ge|location|basin|catchment|feature).?(id|no|number|code|name)?"
)
_FORECAST = re.compile(r"(predict|forecast|fcst|simulat)\w*\b.*|(ensemble )?mean")
_OTHER = re.compile(r"obs\w*\b.*|measured.*|actual.*|lead.*|horizon|step|index|unnamed.*|")
_QUANTILE = re.compile(r"(?:q|p|quantile|percentile) ?(\d*[. ]?\d+)|(\d*\.?\d+) ?%|(0\.\d+)")
_MOST_QUANTILES = 200


@dataclass(frozen=True)
class ForecastColumns:
    issued: int
    time: int
    gauge: int | None
    member: int | None  # where the members, or the quantiles, lie in rows of their own
    quantile: int | None
    value: int | None
    quantiles: dict[float, int]  # by level, rising
    members: list[int]


def gauge_column(table: Table, named: str | None) -> int | None:
    names = [*map(without_unit, table.names)]
    found = [
        table.find(named) if named else None,
        *(c for c, name in enumerate(names) if _GAUGE.fullmatch(name)),
    ]
    return next((column for column in found if column is not None), None)


def forecast_columns(table: Table, wanted: str | None, readings: Record) -> ForecastColumns:
    """`wanted` names the one column that is to be verified."""
    names = dict(enumerate(map(without_unit, table.names)))
    _, issued, member = key_columns(table, readings)
    issued = _named(names, _ISSUED) if issued is None else issued
    others = {column: name for column, name in names.items() if column != issued}
    if (time := _named(others, _VALID)) is None:
        stamps = [c for c in others if (cells := table.sample(c)[:3]) and all(map(is_stamp, cells))]
        time = stamps[0] if len(stamps) == 1 else None
    if issued is None or time is None:
        raise UserError(
            f"{table.label} needs a column 'issued' for each forecast's issue time, and 'time' for the time that "
            f"a value is for. Its columns are: {table.listing(names)}."
        )
    keys = (
        issued,
        time,
        gauge_column(table, readings.series_column),
        member,
        _named(names, re.compile("quantile")),
    )
    numeric = {
        column: name
        for column, name in names.items()
        if column not in keys and (cells := table.sample(column)[:3]) and all(map(is_number, cells))
        if not _OTHER.fullmatch(name)
    }
    if wanted is not None:
        return ForecastColumns(*keys, table.require(wanted), {}, [])
    members = _members(numeric)
    levels = {quantile_level(name): c for c, name in numeric.items() if c not in members}
    quantiles = dict(sorted((level, c) for level, c in levels.items() if level))
    if len(quantiles) > _MOST_QUANTILES:
        raise UserError(f"{table.label} has {len(quantiles):,} quantiles. Keep at most {_MOST_QUANTILES}.")
    rest = {c: name for c, name in numeric.items() if c not in members and not quantile_level(name)}
    usual = {"value", "flow", "discharge", "stage", without_unit(readings.columns[0])}
    values = [c for c in rest if _FORECAST.fullmatch(rest[c])] or [c for c in rest if rest[c] in usual]
    if not (members or quantiles) and len(values := values or [*rest]) != 1:
        raise UserError(
            f"{table.label} has {'several columns' if values else 'no column'} of forecasts. Name one as "
            f"FILE:COLUMN, or call them q0.05, q0.95, ... or member_1, member_2, ... It has: {table.listing(names)}."
        )
    return ForecastColumns(*keys, next(iter(values), None), quantiles, members)


def quantile_level(name: str) -> float | None:
    """0.05 of `q0.05`, `q05`, `p5` or `5%`."""
    if name == "median":
        return 0.5
    if not (found := _QUANTILE.fullmatch(name)):
        return None
    number = float(next(filter(None, found.groups())).replace(" ", "."))
    level = number / 100 if number >= 1 or found[2] else number
    return round(level, 9) if 0 < level < 1 else None


def _members(numeric: dict[int, str]) -> list[int]:
    return max(
        ensembles({c: name for c, name in numeric.items() if "." not in name}).values(), key=len, default=[]
    )


def _named(names: dict[int, str], pattern: re.Pattern[str]) -> int | None:
    return next((column for column, name in names.items() if pattern.fullmatch(name)), None)
