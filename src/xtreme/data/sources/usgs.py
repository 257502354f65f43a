"""Any gauge of the US Geological Survey, from its Water Data service."""

import hashlib
import logging
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.gridding import assemble
from xtreme.data.record import Record
from xtreme.data.sources.usgs_download import COLUMNS, Piece, Query, cached_pieces, covering_pieces
from xtreme.data.splits import Date, parse_date
from xtreme.durations import Duration
from xtreme.errors import UserError
from xtreme.reading import (
    DOUBTFUL_CODES,
    Clock,
    Readings,
    ReadOptions,
    choose_step,
    level_column,
    own_step,
    rain_column,
    readings_of,
)

log = logging.getLogger(__name__)

_PRECIPITATION = "00045"
_NAMES = {"00060": "discharge", "00065": "gauge height", _PRECIPITATION: "rain"}
_FINEST_STEP = pd.Timedelta(minutes=15)
# The service declares its one code, -999999, so a flow of 999 is a flow.
_OPTIONS = ReadOptions(rain="totals", repeated="last", keep=[*DOUBTFUL_CODES, -1])


def load(
    site: str | int,
    parameter: str | int = "00060",
    rain_site: str | int | None = None,
    start: str | int = "2016-01-01",
    end: Date = None,
    step: Duration | None = None,
    sensors: Sequence[str] = (),
    url: str | None = None,
) -> Record:
    if not re.fullmatch(r"\d{1,5}", str(parameter)):
        raise UserError(f"data.parameter={parameter} is not a USGS parameter code. Discharge is 00060.")
    queries = [Query(_site_number(site, "data.site"), str(parameter).zfill(5), url)]
    if rain_site is not None:
        queries.append(Query(_site_number(rain_site, "data.rain_site"), _PRECIPITATION, url))
    today = _today()
    first = parse_date(start, "data.start")
    last = today if end is None else parse_date(end, "data.end")
    if last > today:
        log.warning("data.end=%s is still to come, so the data will grow each day until then", end)
        last = today
    if first >= last:
        raise UserError(f"data.start={start} must come before data.end and before today.")

    pieces, tables = [], []
    for query in queries:
        until = _default_end(query, first, today) if end is None else last
        pieces.append(covering_pieces(query, first, until))
        tables.append(_table(query, pieces[-1], first, until))
    _refuse_unknown_sensors(sensors, queries, tables)
    tables = [_one_sensor(query, table, sensors) for query, table in zip(queries, tables, strict=True)]
    target, *rain = (_readings(query, table) for query, table in zip(queries, tables, strict=True))
    grid_step = max(own_step(target), _FINEST_STEP) if step is None else choose_step(target, step)
    columns = [
        level_column(target, grid_step, _OPTIONS),
        *(rain_column(each, grid_step, _OPTIONS) for each in rain),
    ]
    return replace(
        assemble(columns, grid_step, has_rain=bool(rain)),
        zoned=None,
        clock=Clock(),
        codes=None,
        rain_is_summed=False,
        unit=str(tables[0]["unit_of_measure"].iloc[-1]).replace("^3", "³"),
        credit=f"US Geological Survey, gauge {queries[0].site}",
        checksums={
            name: digest for each in map(_checksums, queries, pieces, tables) for name, digest in each.items()
        },
    )


def _site_number(site: str | int, setting: str) -> str:
    number = str(site).upper().removeprefix("USGS-")
    if not re.fullmatch(r"\d{8,15}", number):
        raise UserError(f"{setting}={site} is not a USGS site number: 8 to 15 digits, such as 01581752.")
    return number


def _today() -> pd.Timestamp:
    return pd.Timestamp.now("UTC").tz_localize(None).floor("D")


def _default_end(query: Query, first: pd.Timestamp, today: pd.Timestamp) -> pd.Timestamp:
    """As far as this year is cached, so that runs repeat; else today."""
    cached = max((piece.end for piece in cached_pieces(query)), default=first)
    if not max(first, today.replace(month=1, day=1)) < cached < today:
        return today
    log.info("USGS %s is cached until %s; set data.end for later readings", query.site, cached.date())
    return cached


def _table(query: Query, pieces: list[Piece], first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
    """The rows from `first` until `last`. Where pieces overlap, the later one counts."""
    parts = [part for part in map(Piece.read, pieces) if part["value"].count()]
    table = pd.concat(parts) if parts else pd.DataFrame(columns=COLUMNS)
    if parts:
        table = table[table["time"].dt.tz_convert(None).between(first, last, inclusive="left")]
    if table["value"].count() == 0:
        raise UserError(
            f"USGS site {query.site} has no continuous readings of parameter {query.parameter} from "
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}. Check the site's number, data.parameter and data.start."
        )
    key = ["time", "time_series_id"]
    return table.drop_duplicates(key, keep="last").sort_values(key)


def _refuse_unknown_sensors(sensors: Sequence[str], queries: list[Query], tables: list[pd.DataFrame]) -> None:
    known = {sensor for table in tables for sensor in table["time_series_id"].unique()}
    if unknown := [sensor for sensor in sensors if sensor not in known]:
        listed = " ".join(
            f"For parameter {query.parameter}, site {query.site} has: {_listed_sensors(table)}."
            for query, table in zip(queries, tables, strict=True)
        )
        raise UserError(
            f"data.sensors names {', '.join(unknown)}, of which these dates have no reading. {listed}"
        )


def _one_sensor(query: Query, table: pd.DataFrame, sensors: Sequence[str]) -> pd.DataFrame:
    """One at a time, that is: a sensor may follow another."""
    if (chosen := table["time_series_id"].isin(sensors)).any():
        table = table[chosen]
    if table["time"].duplicated().any():
        raise UserError(
            f"USGS site {query.site} has several sensors for parameter {query.parameter} that report at once: "
            f"{_listed_sensors(table)}. Choose one with 'data.sensors=[ID]'."
        )
    return table


def _listed_sensors(table: pd.DataFrame) -> str:
    counts = table["time_series_id"].value_counts()
    return ", ".join(f"{sensor} ({count:,} readings)" for sensor, count in counts.items())


def _checksums(query: Query, pieces: list[Piece], table: pd.DataFrame) -> dict[str, str]:
    """Of each year's readings, however they were cut into files and whatever else those hold."""
    if all(piece.is_named_by_year for piece in pieces):
        # The runs that filled such a cache stored the checksums of its files, and must still find them.
        return checksums(*(piece.path for piece in pieces))
    values = table.set_index("time")["value"].dropna()
    return {
        f"{query.name}-{year}": hashlib.sha256(
            np.column_stack([rows.index.as_unit("s").asi8, rows]).astype("<f8").tobytes()
        ).hexdigest()
        for year, rows in values.groupby(values.index.year)
    }


def _readings(query: Query, table: pd.DataFrame) -> Readings:
    # The library makes NaN of nulls and words, and leaves codes such as -999999 for us.
    values = table.set_index("time")["value"].rename(
        _NAMES.get(query.parameter, f"parameter {query.parameter}")
    )
    return readings_of(values, f"USGS {query.site}", options=_OPTIONS)
