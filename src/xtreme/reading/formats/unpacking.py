"""A file's bytes, out of any zip or gzip wrapping, within limits."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from xtreme.errors import UserError

LARGEST_FILE = 4 << 30  # bytes, packed or unpacked
LARGEST_DOCUMENT = 256 << 20  # bytes of JSON, XML or ZRXP, which take 10 to 15 times their size in memory
DEEPEST_DOCUMENT = 64  # levels

_DEEPEST_NESTING = 3
_CHUNK_BYTES = 1 << 20
_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".rdb", ".json", ".parquet", ".xlsx", ".gz"}
_OTHER_SUFFIXES = {
    ".nc",
    ".xls",
    ".xml",
    ".zrx",
    ".zrxp",
}  # these give way, since metadata often comes as XML
# zipfile reports a password as RuntimeError, and an unknown compression as its subclass.
DAMAGED_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


def unpack(path: Path, member: str | None) -> tuple[bytes, list[str]]:
    """The innermost content, and the wrappings that were taken off it."""
    try:
        check_size(path.stat().st_size, f"{path} has")
        content = path.read_bytes()
    except OSError as error:
        raise UserError(f"could not read {path}: {error.strerror or error}.") from error
    wrappings: list[str] = []
    try:
        while len(wrappings) <= _DEEPEST_NESTING:
            if content.startswith(b"\x1f\x8b"):
                content = _gunzip(content, path)
                wrappings.append("gzip")
            elif content.startswith(b"PK\x03\x04") and not _is_workbook(content, path):
                content = _unzip(content, path, member)
                wrappings.append("zip")
            else:
                return content, wrappings
    except DAMAGED_ARCHIVE as error:
        raise UserError(f"{path} is damaged, cut short or locked ({error}). Get or save it again.") from error
    raise UserError(f"{path} holds archives within archives. Unpack it, and name the file of readings.")


def check_size(size: int, subject: str) -> None:
    if size > LARGEST_FILE:
        raise UserError(
            f"{subject} more than the limit of {LARGEST_FILE / 2**30:g} GiB. "
            "Keep only the columns and years that you need."
        )


def check_document_size(size: int, label: str) -> None:
    if size > LARGEST_DOCUMENT:
        raise UserError(
            f"{label} has more than the limit of {LARGEST_DOCUMENT >> 20} MiB for its format. "
            "Ask for fewer years at a time, or for CSV."
        )


def _gunzip(content: bytes, path: Path) -> bytes:
    # gzip does not state its size reliably, so measure it before holding it.
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        while stream.read(_CHUNK_BYTES):
            check_size(stream.tell(), f"{path} unpacks to")
    return gzip.decompress(content)


def _is_workbook(content: bytes, path: Path) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        check_size(sum(entry.file_size for entry in archive.infolist()), f"{path} unpacks to")
        return True


def _unzip(content: bytes, path: Path, member: str | None) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and not _is_hidden(name)]
        if member is not None and len(names) > 1:
            chosen = [name for name in names if member in (name, PurePosixPath(name).name)]
        else:
            chosen = _with_readings(names, _DATA_SUFFIXES) or _with_readings(names, _OTHER_SUFFIXES) or names
        if len(chosen) != 1:
            raise UserError(
                f"{path} holds {', '.join(names[:20]) or 'no file'}. Choose one with data.read.member=NAME."
            )
        size = archive.getinfo(chosen[0]).file_size
        check_size(size, f"{path} unpacks to")
        with archive.open(chosen[0]) as file:
            return file.read(size + 1)


def _is_hidden(name: str) -> bool:
    return name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")


def _with_readings(names: list[str], suffixes: set[str]) -> list[str]:
    paths = {name: PurePosixPath(name.lower()) for name in names}
    return [
        name
        for name, path in paths.items()
        if path.suffix in suffixes and not path.name.startswith(("readme", "licen", "metadat"))
    ]
