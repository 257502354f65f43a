"""The running xtreme as a wheel, for a model's requirements: on an index, the name may be anyone's."""

import base64
import hashlib
import io
import zipfile
from functools import cache
from importlib import metadata
from pathlib import Path

from xtreme import __version__
from xtreme.runs.configs import CONFIGS

WHEEL_NAME = f"xtreme-{__version__}-py3-none-any.whl"
_PACKAGE = Path(__file__).parents[1]
_INFO = f"xtreme-{__version__}.dist-info"


@cache
def wheel() -> bytes:
    """Packed here, since an installed package has no pyproject.toml to build from."""
    installed = metadata.distribution("xtreme")
    description = [
        "Metadata-Version: 2.1",
        "Name: xtreme",
        f"Version: {__version__}",
        f"Requires-Python: {installed.metadata['Requires-Python']}",
        *(f"Provides-Extra: {extra}" for extra in installed.metadata.get_all("Provides-Extra", [])),
        *(f"Requires-Dist: {requirement}" for requirement in installed.requires or []),
    ]
    files = {
        **_files(_PACKAGE, "xtreme"),
        **_files(CONFIGS, "xtreme/configs"),
        **_files(_PACKAGE.parent / "hydra_plugins", "hydra_plugins", "xtreme_*"),
        f"{_INFO}/METADATA": "\n".join([*description, ""]).encode(),
        f"{_INFO}/WHEEL": b"Wheel-Version: 1.0\nGenerator: xtreme\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{_INFO}/entry_points.txt": (installed.read_text("entry_points.txt") or "").encode(),
    }
    record = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[f"{_INFO}/RECORD"] = "\n".join([*record, f"{_INFO}/RECORD,,", ""]).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _files(folder: Path, name: str, pattern: str = "*") -> dict[str, bytes]:
    return {
        f"{name}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for path in sorted(folder.rglob(pattern))
        # The pretrained weights would add megabytes to every run, whose model has its own.
        if path.is_file() and path.parent.name != "__pycache__" and path.suffix != ".ckpt"
    }


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
