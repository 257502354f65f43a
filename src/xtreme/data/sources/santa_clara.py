"""The papers' four streams in Santa Clara County, California: flow and rain at 15 minutes, from 1988."""

import hashlib
import io
import logging
import zipfile
from pathlib import Path, PurePosixPath
from typing import Literal

import pandas as pd

from xtreme.data.download import RemoteFile, cache_folder, fetch
from xtreme.data.record import Record
from xtreme.data.sources.santa_clara_statistics import compare_with_published
from xtreme.errors import UserError
from xtreme.reading import DAMAGED_ARCHIVE, Grid, check_size

log = logging.getLogger(__name__)

_FOLDER = "santa_clara"
_STEP = pd.Timedelta(minutes=15)


def load(stream: Literal["Ross", "Saratoga", "UpperPen", "SFC"], archive: RemoteFile) -> Record:
    names = [f"{stream}_S_fixed.csv", f"{stream}_R_fixed.csv"]
    files = _contents(names, archive, [cache_folder(_FOLDER), cache_folder(stream.lower())])
    flow, rain = (_parse(name, files[name]) for name in names)
    agrees, verdict = compare_with_published(stream, {"flow": flow, "rain": rain})
    log.log(logging.INFO if agrees else logging.WARNING, "%s", verdict)
    grid = Grid.covering(flow.index, _STEP, names[0])
    return Record.from_frame(
        pd.DataFrame({"flow": grid.levels(flow), "rain": grid.totals(rain, _STEP)}, index=grid.times),
        _STEP,
        has_rain=True,
        unit="ft³/s",
        credit=f"{stream}: Santa Clara Valley Water District; Li, Xu and Anastasiu",
        caveat="" if agrees else "not the published data",
        notes=(verdict,),
        checksums={name: hashlib.sha256(content).hexdigest() for name, content in files.items()},
    )


def _contents(names: list[str], archive: RemoteFile, folders: list[Path]) -> dict[str, bytes]:
    """The files from anywhere in these folders, or else from anywhere in the archive."""
    unpacked = {name: path for name in names if (path := _find(name, folders))}
    if len(unpacked) == len(names):
        return {name: path.read_bytes() for name, path in unpacked.items()}
    try:
        path = _find(archive.name, folders[1:]) or fetch(_FOLDER, archive)
    except UserError as error:
        raise UserError(
            f"{error} Without a download, put {archive.name}, or just {' and '.join(names)} from it, in {folders[0]}."
        ) from error
    try:
        with zipfile.ZipFile(path) as zipped:
            return {name: _member(zipped, name, path) for name in names}
    except DAMAGED_ARCHIVE as error:
        raise UserError(
            f"{path} is not a whole zip archive. Delete it and try again, or replace it with {archive.url}."
        ) from error


def _find(name: str, folders: list[Path]) -> Path | None:
    return next((path for folder in folders for path in sorted(folder.rglob(name))), None)


def _member(zipped: zipfile.ZipFile, name: str, path: Path) -> bytes:
    for entry in zipped.infolist():
        if PurePosixPath(entry.filename.replace("\\", "/")).name.lower() == name.lower():
            check_size(entry.file_size, f"{name} in {path} has")
            return zipped.read(entry)
    raise UserError(f"{path} holds no {name}. Put that stream's two files in {path.parent}.")


def _parse(name: str, content: bytes) -> pd.Series:
    try:
        table = pd.read_csv(
            io.BytesIO(content), sep="\t", skiprows=1, names=["id", "time", "value"], dtype={"value": float}
        )
        times = pd.DatetimeIndex(pd.to_datetime(table["time"], format="ISO8601"))
    except ValueError as error:
        raise _foreign(name) from error
    if table["value"].count() == 0 or times.hasnans:
        raise _foreign(name)
    return table["value"].set_axis(times).groupby(level=0).last()


def _foreign(name: str) -> UserError:
    return UserError(
        f"{name} is not as its authors publish it: a header, then id, time and value, set apart by tabs. "
        "Get it again, or read it with data=file."
    )
