"""Any gauge of the US Geological Survey, from its Water Data service, cached a year to a file."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import cache_entry, cache_folder
from xtreme.data.gridding import assemble, choose_step, level_column, own_step, rain_column
from xtreme.data.record import Record
from xtreme.data.splits import Date, parse_date
from xtreme.durations import Duration
from xtreme.errors import UserError, import_extra
from xtreme.reading import ReadOptions
from xtreme.reading.frames import readings_of
from xtreme.reading.readings import Readings

log = logging.getLogger(__name__)

_PRECIPITATION = "00045"
_NAMES = {"00060": "discharge", "00065": "gauge height", _PRECIPITATION: "rain"}
_COLUMNS = ["time", "value", "time_series_id", "unit_of_measure"]
_FINEST_STEP = pd.Timedelta(minutes=15)
_OPTIONS = ReadOptions(rain="totals", repeated="last")


@dataclass(frozen=True)
class _Query:
    site: str
    parameter: str
    url: str | None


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
    queries = [_Query(_site_number(site, "data.site"), str(parameter).zfill(5), url)]
    if rain_site is not None:
        queries.append(_Query(_site_number(rain_site, "data.rain_site"), _PRECIPITATION, url))
    today = pd.Timestamp.now("UTC").tz_localize(None).floor("D")
    first = parse_date(start, "data.start")
    last = today if end is None else min(parse_date(end, "data.end"), today)
    if first >= last:
        raise UserError(f"data.start={start} must come before data.end and before today.")

    paths = [_cached_years(query, first, last, any_end=end is None) for query in queries]
    tables = [_table(query, years, first, last, sensors) for query, years in zip(queries, paths, strict=True)]
    target, *rain = (_readings(query, table) for query, table in zip(queries, tables, strict=True))
    grid_step = max(own_step(target), _FINEST_STEP) if step is None else choose_step(target, step)
    columns = [
        level_column(target, grid_step, _OPTIONS),
        *(rain_column(r, grid_step, _OPTIONS) for r in rain),
    ]
    return replace(
        assemble(columns, grid_step, has_rain=bool(rain)),
        unit=str(tables[0]["unit_of_measure"].iloc[-1]).replace("^3", "³"),
        credit=f"US Geological Survey, gauge {queries[0].site}",
        checksums=checksums(*(path for years in paths for path in years)),
    )


def _site_number(site: str | int, setting: str) -> str:
    number = str(site).upper().removeprefix("USGS-")
    if not re.fullmatch(r"\d{8,15}", number):
        raise UserError(f"{setting}={site} is not a USGS site number: 8 to 15 digits, such as 01581752.")
    return number


def _cached_years(query: _Query, first: pd.Timestamp, last: pd.Timestamp, any_end: bool) -> list[Path]:
    """One request may span three years at most. A file for each lets a stopped download go on."""
    folder, paths = cache_folder("usgs"), []
    new_years = [pd.Timestamp(year, 1, 1) for year in range(first.year, last.year + 1)]
    for start, end in pairwise(sorted({*new_years, last.ceil("D")})):
        stem = f"{query.site}-{query.parameter}-{start.year}-until-"
        path = folder / f"{stem}{end:%Y-%m-%d}.parquet"
        latest = max(folder.glob(f"{stem}*.parquet"), default=None)
        if latest is not None and latest >= path:
            path = latest
        elif latest is not None and any_end and start.year == last.year:
            log.info("Using %s; set data.end for later readings", latest)
            path = latest
        else:
            table = _request(query, start, end)
            with cache_entry(path) as scratch:
                table.to_parquet(scratch)
        paths.append(path)
    return paths


def _request(query: _Query, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
    """The library follows the service's pages of 10,000 rows, and raises if one of them fails."""
    library = import_extra("dataretrieval", "usgs")
    service = import_extra("dataretrieval.waterdata", "usgs")
    log.info("Fetching parameter %s of USGS %s for %d", query.parameter, query.site, start.year)
    mirror = [] if query.url is None else [service.WaterdataConfiguration(base_url=query.url)]
    try:
        with library.configure(*mirror):
            table, _ = service.get_continuous(
                monitoring_location_id=f"USGS-{query.site}",
                parameter_code=query.parameter,
                # The service includes both ends of an interval.
                time=f"{start:%Y-%m-%dT%H:%M:%SZ}/{end - pd.Timedelta(seconds=1):%Y-%m-%dT%H:%M:%SZ}",
            )
    except library.DataRetrievalError as error:
        reason = str(error.__cause__ or error).partition("\n")[0][:200].rstrip(".")
        raise UserError(
            f"the USGS service did not give {start.year} for site {query.site} ({reason}). "
            "Try again later: finished years are kept. A key in API_USGS_PAT raises the hourly limit."
        ) from error
    table = pd.DataFrame(table).reindex(columns=_COLUMNS)
    return table.assign(time=pd.to_datetime(table["time"], utc=True)).astype({"value": np.float64})


def _table(
    query: _Query, paths: list[Path], first: pd.Timestamp, last: pd.Timestamp, sensors: Sequence[str]
) -> pd.DataFrame:
    """The rows of one sensor from `first` until `last`."""
    years = [year for year in map(_read_year, paths) if year["value"].count()]
    table = pd.concat(years) if years else pd.DataFrame(columns=_COLUMNS)
    if years:
        table = table[table["time"].dt.tz_convert(None).between(first, last, inclusive="left")]
    if table["value"].count() == 0:
        raise UserError(
            f"USGS site {query.site} has no continuous readings of parameter {query.parameter} from "
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}. Check the site's number, data.parameter and data.start."
        )
    if (chosen := table["time_series_id"].isin(sensors)).any():
        return table[chosen]
    if table.groupby("time")["time_series_id"].nunique().max() > 1:
        counts = table["time_series_id"].value_counts()
        listed = ", ".join(f"{sensor} ({count:,} readings)" for sensor, count in counts.items())
        raise UserError(
            f"USGS site {query.site} has several sensors for parameter {query.parameter}: {listed}. "
            "Choose with 'data.sensors=[ID]'."
        )
    return table


def _read_year(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path, columns=_COLUMNS)
    except (ValueError, OSError) as error:
        raise UserError(f"{path} is damaged. Delete it, and the next run fetches it again.") from error


def _readings(query: _Query, table: pd.DataFrame) -> Readings:
    # The library makes NaN of nulls and words, and leaves codes such as -999999 for us.
    values = table.set_index("time")["value"].rename(
        _NAMES.get(query.parameter, f"parameter {query.parameter}")
    )
    return readings_of(values, f"USGS {query.site}")
