"""The download cache: `<XTREME_DATA_DIR>/<data set>/<file>`."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pooch
import requests
from filelock import FileLock

from xtreme.atomic import atomic_path
from xtreme.data.checksum import sha256_of
from xtreme.errors import UserError

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 30
_CHUNK_BYTES = 1 << 16
_UNWRITABLE = "Set XTREME_DATA_DIR to a writable folder with room."


@dataclass(frozen=True)
class RemoteFile:
    name: str
    url: str
    sha256: str | None = None  # None where the publisher gives none


def cache_folder(dataset: str) -> Path:
    return Path(os.environ.get("XTREME_DATA_DIR") or pooch.os_cache("xtreme")).expanduser() / dataset


def fetch(dataset: str, file: RemoteFile) -> Path:
    """The file's place in the cache, downloaded if need be. Nothing is written when it is there already."""
    path = cache_folder(dataset) / file.name
    if path.is_file():
        if not _is_intact(path, file):
            raise UserError(f"{path} has the wrong checksum. Delete it, and the next run downloads it again.")
        return path
    log.info("Downloading %s", file.url)
    with cache_entry(path) as scratch:
        _download(file, scratch, path)
        if not _is_intact(scratch, file):
            raise UserError(
                f"the download of {file.url} has the wrong checksum and was discarded. "
                f"Try again, or save a copy whose SHA-256 is {file.sha256} as {path}."
            )
    return path


@contextmanager
def cache_entry(path: Path) -> Iterator[Path]:
    """`atomic_path`, with the remedy for a cache that is full or read-only."""
    try:
        with atomic_path(path) as scratch:
            yield scratch
    except UserError as error:
        cause = error.__cause__
        if isinstance(cause, OSError) and not isinstance(cause, requests.RequestException):
            raise UserError(f"{error} {_UNWRITABLE}") from cause
        raise


@contextmanager
def cache_lock(path: Path) -> Iterator[None]:
    """Keeps other processes from downloading `path` at the same time."""
    with ExitStack() as held:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(path.with_name(f".{path.name}.lock")))
        except OSError as error:
            raise UserError(
                f"could not write to {path.parent}: {error.strerror or error}. {_UNWRITABLE}"
            ) from error
        yield


def _is_intact(path: Path, file: RemoteFile) -> bool:
    return file.sha256 is None or sha256_of(path) == file.sha256.lower()


def _download(file: RemoteFile, scratch: Path, path: Path) -> None:
    remedy = f"Try again, or download it yourself and save it as {path}."
    downloader = pooch.HTTPDownloader(progressbar=True, chunk_size=_CHUNK_BYTES, timeout=_TIMEOUT_SECONDS)
    try:
        with scratch.open("wb") as output:
            downloader(file.url, output, None)
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", "an error")
        raise UserError(f"{file.url} answered with HTTP {status}. {remedy}") from error
    except requests.exceptions.ChunkedEncodingError as error:
        raise UserError(f"the download of {file.url} was cut short. {remedy}") from error
    except requests.RequestException as error:
        raise UserError(f"could not reach {file.url}. {remedy}") from error
