"""Every forecast as it was issued, in a folder of Parquet files that pandas reads as one table.

    DIR/_archive.json                        the format's version, the clock, and the period that a file covers
    DIR/_state.json                          what the last call reported (see `changes`)
    DIR/2024-03/2024-03-01T120000.parquet    the forecasts that were issued in the period from that time

A file is only ever replaced whole, by one that holds all its rows and more. So a reader needs no lock, a kill
leaves no forecast twice or in part, and a call touches nothing but its own period however long the archive is.
Readers of Parquet skip the names that begin with `_` or `.`.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from xtreme.atomic import atomic_path, write_text
from xtreme.errors import UserError
from xtreme.forecast.quantiles import LEVELS

FORMAT_VERSION = 1
BY_LEAD_TIME = ("predicted", *(f"q{level}" for level in LEVELS))
OF_PEAK = (*(f"peak_q{level}" for level in LEVELS), "peak_tail_shape")

_DESCRIPTION, _LOCK = "_archive.json", ".lock"
_PATIENCE = 600  # seconds, for another job to finish
# A file covers the longest of these that keeps it small: few files are quick to read, and small ones to rewrite.
_PERIODS = tuple(map(pd.Timedelta, ("1D", "12h", "6h", "3h", "1h", "15min")))
_MOST_ROWS = 100_000


def schema(zoned: bool) -> pa.Schema:
    time = pa.timestamp("ms", "UTC" if zoned else None)
    return pa.schema(
        [
            ("series", pa.string()),
            ("issued", time),
            ("time", time),
            *((name, pa.float32()) for name in BY_LEAD_TIME),
            # The rest is the same in all rows of a forecast.
            ("called", time),
            *((name, pa.float64()) for name in ("reading", *OF_PEAK, "level", "chance", "warning_chance")),
            ("warning_stands", pa.bool_()),
            *((name, pa.string()) for name in ("state", "levels", "unit", "model", "warnings")),
            ("format_version", pa.int8()),
        ]
    )


def is_archive(path: Path) -> bool:
    return (path / _DESCRIPTION).is_file()


def batches(path: Path, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
    """The archive in order of time, a file at once. A forecast's rows lie together, and in one table."""
    _description(path)
    for file in sorted(path.glob("[0-9]*/[0-9]*.parquet")):
        yield _read(file, columns)


@dataclass(frozen=True)
class Archive:
    """Open for writing."""

    path: Path
    zoned: bool
    period: pd.Timedelta

    @classmethod
    @contextmanager
    def locked(cls, path: Path, zoned: bool, rows_per_day: float) -> Iterator[Self]:
        """Other jobs wait meanwhile. A new archive is laid out for so many rows a day."""
        refuse_other_folder(path)
        lock = FileLock(path / _LOCK, timeout=_PATIENCE)
        try:
            path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout as error:
            raise UserError(
                f"another job has held archive={path} for {_PATIENCE // 60} minutes. Stop it."
            ) from error
        except OSError as error:
            raise UserError(f"could not write to archive={path}: {error.strerror or error}.") from error
        try:
            if not is_archive(path):
                fitting = (each for each in _PERIODS if rows_per_day * (each / _PERIODS[0]) <= _MOST_ROWS)
                seconds = int(next(fitting, _PERIODS[-1]).total_seconds())
                described = {"format_version": FORMAT_VERSION, "utc": zoned, "period_seconds": seconds}
                write_text(path / _DESCRIPTION, json.dumps(described))
            described = _description(path)
            if described["utc"] != zoned:
                have, lack = ("these readings", "the archive") if zoned else ("the archive", "these readings")
                raise UserError(
                    f"the times of {have} have a zone, and those of {lack} have none. "
                    f"Set data.read.zone as before, or use another folder than archive={path}."
                )
            yield cls(path, zoned, pd.Timedelta(seconds=described["period_seconds"]))
        finally:
            lock.release()

    def add(self, table: pa.Table) -> pd.DataFrame:
        """Keeps the forecasts that are new. Gives the `series`, `model` and `reading` of those that were there."""
        given, found = _keys(table), []
        for start, keys in given.groupby(given["issued"].dt.floor(self.period)):
            file = self.path / f"{start:%Y-%m}" / f"{start:%Y-%m-%dT%H%M%S}.parquet"
            kept = _read(file) if file.exists() else table.slice(0, 0)
            known = _keys(kept, "model", "reading").drop_duplicates(["series", "issued"])
            joined = keys.merge(known, how="left").set_axis(keys.index)
            is_new = joined["model"].isna()
            found.append(joined[~is_new])
            if is_new.any():
                _write(pa.concat_tables([kept, table.take(joined.index[is_new].to_numpy())]), file)
        return pd.concat(found).drop_duplicates("series")


def refuse_other_folder(path: Path) -> None:
    """Any other file in it would keep pandas from reading the archive."""
    # Listed before it is looked for, since another job may be creating it.
    is_used = path.is_file() or any(
        not each.name.startswith((".", "_", "lost+found")) for each in path.glob("*")
    )
    if is_used and not is_archive(path):
        raise UserError(
            f"archive={path} holds other files, and is no archive. Name a new or an empty folder."
        )


def _description(path: Path) -> dict[str, Any]:
    try:
        described = json.loads((path / _DESCRIPTION).read_text(encoding="utf-8"))
        if described["format_version"] > FORMAT_VERSION:
            raise UserError(
                f"the archive {path} has format {described['format_version']}, and this xtreme knows formats up "
                f"to {FORMAT_VERSION}. Upgrade xtreme."
            )
        return {key: described[key] for key in ("utc", "period_seconds")}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise UserError(f"{path / _DESCRIPTION} is missing or damaged ({error}). Restore it.") from error


def _keys(table: pa.Table, *further: str) -> pd.DataFrame:
    keys: pd.DataFrame = table.select(["series", "issued", *further]).to_pandas()
    return keys


def _read(file: Path, columns: Sequence[str] | None = None) -> pa.Table:
    try:
        with pq.ParquetFile(file) as opened:
            return opened.read(columns, use_threads=False)
    except (OSError, pa.ArrowException) as error:
        raise UserError(f"{file} is damaged ({error}). Restore it, or move it out of the archive.") from error


def _write(table: pa.Table, file: Path) -> None:
    for left_by_a_kill in file.parent.glob(".partial-*"):
        with suppress(OSError):
            left_by_a_kill.unlink()
    repeating = [name for name in table.column_names if name not in BY_LEAD_TIME]
    with atomic_path(file) as scratch:
        pq.write_table(
            table, scratch, compression="zstd", use_dictionary=repeating, write_statistics=["issued"]
        )
