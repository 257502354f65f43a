"""A file of weights and plain values, with its kind and its format's version."""

import io
import zipfile
from pathlib import Path
from typing import Any

import torch

from xtreme import __version__
from xtreme.atomic import write_bytes
from xtreme.errors import UserError

FORMAT_VERSION = 1


def save_tensors(path: Path, kind: str, content: dict[str, Any]) -> None:
    header = {"format": f"xtreme {kind}", "format_version": FORMAT_VERSION, "xtreme_version": __version__}
    # Through memory, because torch reports a full disk as an obscure RuntimeError.
    buffer = io.BytesIO()
    torch.save(header | content, buffer)
    write_bytes(path, buffer.getbuffer())


def load_tensors(path: Path, kind: str) -> dict[str, Any]:
    if not path.is_file():
        raise UserError(f"there is no checkpoint at {path}.")
    try:
        with zipfile.ZipFile(path) as archive:
            # torch does not look at the checksums, and would load damaged weights without a word.
            if archive.testzip() is not None:
                raise zipfile.BadZipFile
        content = torch.load(path, map_location="cpu", weights_only=True)
    except PermissionError as error:
        raise UserError(f"could not read {path}: {error.strerror}.") from error
    except Exception as error:  # torch raises many kinds, by where the file breaks off
        raise UserError(
            f"{path} cannot be read as a checkpoint: it is truncated, damaged, or holds more than "
            "weights and plain values. Nothing in it was run. Copy it again from its run's folder."
        ) from error
    if not isinstance(content, dict) or content.get("format") != f"xtreme {kind}":
        raise UserError(f"{path} is not an xtreme {kind} checkpoint. Use the {kind}.ckpt that a run leaves.")
    if content.get("format_version") != FORMAT_VERSION:
        raise UserError(
            f"{path} has format {content.get('format_version')}, from xtreme {content.get('xtreme_version')}; "
            f"this is xtreme {__version__}, which reads format {FORMAT_VERSION}. Upgrade xtreme."
        )
    return content
