"""Readings from the USGS Water Data service, which limits requests by the hour, and their cache.

The cache holds pieces of time, a file each. A piece is sized to fill one page of the service, is written as
it arrives, and is never fetched again. So a stopped download loses nothing, and a span keeps its readings.
"""

import logging
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xtreme.data.download import cache_entry, cache_folder, cache_lock
from xtreme.errors import UserError, import_extra

log = logging.getLogger(__name__)

COLUMNS = ["time", "value", "time_series_id", "unit_of_measure"]

_PAGE_ROWS = 50_000  # the most that the service allows
_PAGE_SHARE = 0.99  # gauges add a few readings in floods
_USUAL_MOST_ROWS_A_DAY = 288  # every 5 minutes
_LATE_READINGS = pd.Timedelta(days=7)
_LONGEST_PIECE_DAYS = 3 * 365 - _LATE_READINGS.days  # a request may span three years
# The release named its files by a year alone, which stands for its first day.
_SPAN = re.compile(r"(\d{4}(?:-\d\d-\d\d)?)-until-(\d{4}-\d\d-\d\d)\.parquet")


@dataclass(frozen=True)
class Query:
    site: str
    parameter: str
    url: str | None

    @property
    def name(self) -> str:
        return f"{self.site}-{self.parameter}"


@dataclass(frozen=True, order=True)
class Piece:
    end: pd.Timestamp  # not included
    start: pd.Timestamp
    path: Path

    @property
    def is_named_by_year(self) -> bool:
        return f"-{self.start.year}-until-" in self.path.name

    def read(self) -> pd.DataFrame:
        try:
            return pd.read_parquet(self.path, columns=COLUMNS)
        except (ValueError, OSError) as error:
            raise UserError(
                f"{self.path} is damaged. Delete it, and the next run fetches it again."
            ) from error


def cached_pieces(query: Query) -> list[Piece]:
    """In the order of their ends."""
    return sorted(
        Piece(pd.Timestamp(span[2]), pd.Timestamp(span[1]), path)
        for path in cache_folder("usgs").glob(f"{query.name}-*.parquet")
        if (span := _SPAN.fullmatch(path.name.removeprefix(f"{query.name}-")))
    )


def covering_pieces(query: Query, first: pd.Timestamp, last: pd.Timestamp) -> list[Piece]:
    """The pieces that hold `first` until `last`, oldest first, fetched where the cache lacks them.

    The newest comes first, so that a stopped download has fixed where it ends.
    """
    pieces: list[Piece] = []
    cached, end = cached_pieces(query), last.ceil("D")
    while end > first:
        if (piece := _piece_reaching(end, cached)) is None:
            # The jobs of a sweep share one download.
            with cache_lock(cache_folder("usgs") / query.name):
                cached = cached_pieces(query)
                piece = _piece_reaching(end, cached) or _fetch(
                    query, first.floor("D"), end, _days_in_a_page(pieces[0] if pieces else None), cached
                )
        pieces.insert(0, piece)
        end = piece.start
    return pieces


def _piece_reaching(end: pd.Timestamp, cached: list[Piece]) -> Piece | None:
    return next((piece for piece in cached if piece.start < end <= piece.end), None)


def _days_in_a_page(neighbour: Piece | None) -> int:
    """A wrong guess costs requests, never readings: the library follows further pages."""
    if neighbour is None:
        rows_a_day: float = _USUAL_MOST_ROWS_A_DAY
    elif (times := neighbour.read()["time"]).empty:
        return _LONGEST_PIECE_DAYS
    else:
        rows_a_day = len(times) / times.dt.floor("D").nunique()
    return int(np.clip(_PAGE_SHARE * _PAGE_ROWS / rows_a_day, 1, _LONGEST_PIECE_DAYS))


def _fetch(query: Query, first: pd.Timestamp, end: pd.Timestamp, days: int, cached: list[Piece]) -> Piece:
    """The piece before `end`, which reaches back `days`, or only to `first` or to a cached piece."""
    cached_ends = [piece.end for piece in cached if piece.end < end]
    start = max(first, end - pd.Timedelta(days=days), *cached_ends)
    # A piece that was fetched on the day of its end lacks what the gauge had not yet sent.
    table = _request(query, start - _LATE_READINGS if start in cached_ends else start, end)
    path = cache_folder("usgs") / f"{query.name}-{start:%Y-%m-%d}-until-{end:%Y-%m-%d}.parquet"
    with cache_entry(path) as scratch:
        table.to_parquet(scratch)
    return Piece(end, start, path)


def _request(query: Query, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
    """The library tries again after a failure, and waits out a `Retry-After` of up to a minute."""
    library = import_extra("dataretrieval", "usgs")
    service = import_extra("dataretrieval.waterdata", "usgs")
    span = f"{start:%Y-%m-%d} to {end:%Y-%m-%d}"
    log.info("Fetching parameter %s of USGS %s, %s", query.parameter, query.site, span)
    try:
        mirror = [] if query.url is None else [service.WaterdataConfiguration(base_url=query.url)]
        with library.configure(*mirror):
            table, _ = service.get_continuous(
                monitoring_location_id=f"USGS-{query.site}",
                parameter_code=query.parameter,
                # The service includes both ends of an interval.
                time=f"{start:%Y-%m-%dT%H:%M:%SZ}/{end - pd.Timedelta(seconds=1):%Y-%m-%dT%H:%M:%SZ}",
                # Without this list, an empty answer costs a second request, for its columns.
                properties=COLUMNS,
                skip_geometry=True,
                limit=_PAGE_ROWS,
            )
    except library.ConfigurationError as error:
        raise UserError(f"data.url or a setting of dataretrieval is wrong: {error}") from error
    except library.DataRetrievalError as error:
        raise UserError(
            f"the USGS service did not give {span} for site {query.site}{_advice(error)}"
        ) from error
    table = pd.DataFrame(table).reindex(columns=COLUMNS)
    return table.assign(time=pd.to_datetime(table["time"], utc=True)).astype({"value": np.float64})


def _advice(error: Any) -> str:
    when = "later" if error.retry_after is None else f"in {math.ceil(error.retry_after / 60)} min"
    again = f"What has arrived is kept: repeat the command {when} to go on."
    if error.status_code == 429:
        return f": its limit of requests is reached. {again} A free key in API_USGS_PAT raises the limit."
    reason = str(error.__cause__ or error).partition("\n")[0].partition(" (URL: ")[0][:200].rstrip(".")
    return f" ({reason or 'no answer'}). {again}"
